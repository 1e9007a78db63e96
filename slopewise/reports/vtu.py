"""The mesh and its fields, for ParaView."""

from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.meshes import Mesh
from slopewise.reports.accessors import importance_densities, solved_slope, solved_soils
from slopewise.section.points import Points
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.outcome import Outcome


def write_vtu(path: Path, slope: SoilSlope, result: Outcome, mesh: Mesh) -> None:
    """The soil and mechanism are those of the result's one fully solved sample."""
    import meshio

    slope = solved_slope(slope, result)
    at_nodes, in_elements = {}, _soil(slope, result, mesh)
    if (solved := result.solved_sample()) and solved.mechanism:
        at_nodes["displacement"] = _in_space(solved.mechanism.displacement)
        in_elements["dissipation"] = solved.mechanism.dissipation / mesh.areas
    if result.importance():
        in_elements["importance"] = _importance(slope, result, mesh)
    kinds = [("quad8", ~mesh.is_triangle, 8), ("triangle6", mesh.is_triangle, 6)]
    kinds = [kind for kind in kinds if kind[1].any()]
    meshio.Mesh(
        _in_space(mesh.nodes),
        [(name, mesh.elements[rows, :nodes]) for name, rows, nodes in kinds],
        point_data=at_nodes,
        cell_data={key: [x[rows] for _, rows, _ in kinds] for key, x in in_elements.items()},
    ).write(path, "vtu")


def write_flow_vtu(path: Path, slope: SoilSlope, result: Outcome) -> None:
    """The flow at mean values, on its own mesh."""
    import meshio

    from slopewise.seepage.flow_lines import velocities

    model = slope.water.model
    (step,), mesh = model.at_mean([result.flow_time() or 0.0]), model.mesh
    head, _ = model.heads(step.state)
    pressure = slope.section.case.water.unit_weight * (head - mesh.points[:, 1])
    meshio.Mesh(
        _in_space(mesh.points),
        [("triangle", mesh.triangles)],
        point_data={"head": head, "pore_pressure": pressure, "inflow": step.state.inflow},
        cell_data={
            "material": [mesh.material + 1],
            "velocity": [_in_space(velocities(model, step.state))],
        },
    ).write(path, "vtu")


def _soil(slope: SoilSlope, result: Outcome, mesh: Mesh) -> dict[str, Any]:
    """The soil at each element's centre.

    A curve gives its tangent at the effective vertical stress.
    """
    soils, (x, y) = solved_soils(slope, result), mesh.centres.T
    rise = slope.section.case.water.shift_in(soil := soils.sample(0))
    points = Points(slope.section, slope.cells, mesh.material, x, y, rise=rise)
    cohesion, tan_phi = points.strength(soil, points.effective_overburden(soil))
    wet = y < points.water.with_arrays_of(soil).wet_level(x)
    water = {"pore_pressure": points.pore_pressure(soil)} if slope.section.is_wet else {}
    return water | {
        "material": mesh.material + 1,
        "cohesion": cohesion,
        "friction_angle": np.degrees(np.arctan(tan_phi)),
        "unit_weight": soils.unit_weights[0, points.cell + wet * slope.cells.count],
    }


def _importance(slope: SoilSlope, result: Outcome, mesh: Mesh) -> Floats:
    by_cell = np.zeros(slope.cells.count)
    for index, density in importance_densities(slope, result).items():
        by_cell[slope.cells.span(index)] = density.ravel()
    return by_cell[slope.cells.locate(mesh.material, *mesh.centres.T)]


def _in_space(plane: Floats) -> Floats:
    return np.column_stack([plane, np.zeros(len(plane))])
