"""What the reports need to know of a study, whichever kind it is."""

from typing import TYPE_CHECKING, Any

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.meshes import Mesh
from slopewise.section import Soils
from slopewise.studies.options import SOLVING, Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers import FiniteElementSolver, choose_solver

if TYPE_CHECKING:
    from slopewise.studies.analyses.factor_of_safety import FactorResult
    from slopewise.studies.slopes.rock import RockSlope


def subject_of(study: Any) -> Any:
    """A Study's slope or family of slopes. Either of those stands for itself."""
    return getattr(study, "subject", study)


def is_family(study: Any) -> bool:
    return hasattr(subject_of(study), "slope")


def drawn_slope(study: Any) -> "SoilSlope | RockSlope":
    """A family is shown by its highest and flattest design, which holds all the others."""
    subject = subject_of(study)
    if not is_family(subject):
        return subject
    ranges = subject.summary()
    return subject.slope(ranges["height"][1], ranges["angle"][0])


def soil_slope(study: Any) -> SoilSlope:
    slope = drawn_slope(study)
    if not isinstance(slope, SoilSlope):
        raise InputError("This figure is of soil, and the study is of rock. Use section instead.")
    return slope


def planned_mesh(slope: SoilSlope) -> Mesh | None:
    """The mesh that the study's own options would solve on, before any refinement."""
    from slopewise.studies.meshing import mesh_for

    if slope.mesh or slope.analysis.get("solver", "fem") != "fem":
        return slope.mesh
    solver = choose_solver(slope, Options({}, slope.analysis, SOLVING))
    assert isinstance(solver, FiniteElementSolver)
    return mesh_for(slope.section, solver.elements)


def solved_sample(result: Any) -> "FactorResult | None":
    """The one sample that a result holds in full: the mean soil, or a typical failure."""
    return result if hasattr(result, "mechanism") else getattr(result, "likely_failure", None)


def solved_soils(slope: SoilSlope, result: Any) -> Soils:
    """The soil of `solved_sample`."""
    if hasattr(result, "likely_failure"):
        from slopewise.studies.analyses.typical_failures import typical_failures

        if len(typical := typical_failures(result, 1)):
            return slope.soils(typical)
    return slope.mean_soils()


def importance_densities(slope: SoilSlope, result: Any) -> dict[int, Floats]:
    """For each material in the importance map, the share of the resistance per square metre."""
    names, densities = [material.name for material in slope.section.materials], {}
    for each in result.importance_map:
        index = names.index(each.material)
        grid = slope.cells.grids[index] if each.x is not None else None
        whole = sum(zone.polygon.area for zone in slope.section.zones if zone.material == index)
        densities[index] = each.share / (grid.dx * grid.dy if grid else whole)
    return densities
