"""What the reports need to know of a study, whichever kind it is."""

from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.meshes import Mesh
from slopewise.section import Batch
from slopewise.studies.analyses.factor.command import MESH_TOLERANCE
from slopewise.studies.model.protocol import Slope, Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import REFINING, Options
from slopewise.studies.plan import plan_solver
from slopewise.studies.results.displacement import DisplacementResult
from slopewise.studies.results.outcome import Outcome
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.finite_elements import FiniteElementSolver
from slopewise.studies.solvers.fixed_mesh import mesh_for


def subject_of(study: Any, result: Any = None) -> Subject:
    """A Study's slope or family of slopes. Either of those stands for itself.

    A result of another case, or of changed numbers, has its own.
    """
    return outcome_of(result).subject or getattr(study, "subject", study)


def outcome_of(result: Any) -> Outcome:
    """An estimate straight from `reliability` has none of what a study adds."""
    return result if isinstance(result, Outcome) else Outcome()


def drawn_slope(study: Any, result: Any = None) -> Slope:
    """A family is shown by its highest and flattest design, which holds all the others."""
    return subject_of(study, result).shown


def soil_slope(study: Any, result: Any = None) -> SoilSlope:
    if not isinstance(slope := drawn_slope(study, result), SoilSlope):
        other = "has none" if slope.kind == "sliding-block" else "is of rock. Use section instead"
        raise InputError(f"This figure is of soil, and the study {other}.")
    return slope


def solved_slope(study: Any, result: Outcome) -> SoilSlope:
    """The slope as it was solved: on any design values, with its water at the result's time."""
    slope = soil_slope(study, result)
    if (left_out := result.loads_left_out()) is not None:
        slope = slope.on_design_values().without_loads(left_out)
    return slope.with_water(result.flow_time())


def planned_mesh(slope: SoilSlope) -> Mesh | None:
    """The mesh that the study's own options would solve on, before any refinement."""
    if slope.mesh or slope.analysis.get("solver", "fem") != "fem" or slope.site.refusal:
        return slope.mesh
    solver = plan_solver(slope, Options.of({}, slope.analysis, REFINING), MESH_TOLERANCE).solver
    if isinstance(solver, FiniteElementSolver):
        return mesh_for(slope.section, solver.elements)
    return solver.domain.quadratic if isinstance(solver, BoundSolver) else None


def solved_soils(slope: SoilSlope, result: Outcome) -> Batch:
    """The soil of the result's solved sample."""
    typical = result.failures(1)
    if isinstance(result, DisplacementResult) and result.critical_kh:
        return slope.mean_soils() | {"kh": np.array([[result.critical_kh]])}
    return slope.soils(typical) if len(typical) else slope.mean_soils()


def importance_densities(slope: SoilSlope, result: Outcome) -> dict[int, Floats]:
    """For each material in the importance map, the share of the resistance per square metre."""
    names, densities = [material.name for material in slope.section.materials], {}
    for each in result.importance():
        index = names.index(each.material)
        grid = slope.cells.grids[index] if each.x is not None else None
        whole = sum(zone.polygon.area for zone in slope.section.zones if zone.material == index)
        densities[index] = each.share / (grid.dx * grid.dy if grid else whole)
    return densities
