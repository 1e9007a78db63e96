"""What a command will do. Planning solves nothing, and raises every refusal of the options."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from slopewise import job
from slopewise.errors import InputError, at_key, key_error
from slopewise.io.limits import MAX_MESHED_SUPPORTS, require_within
from slopewise.notices import Notice, reading
from slopewise.section.facing import facing_warnings
from slopewise.section.restriction import Restriction
from slopewise.section.supports import Support
from slopewise.studies.model.own_model import OwnModel
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.sliding_block import SlidingBlock
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import FIXED_SURFACES, Options
from slopewise.studies.solvers.bounds import BRACKET_SHARE, MOST_TRIANGLES, BoundSolver
from slopewise.studies.solvers.finite_elements import (
    ADAPTED_ELEMENTS,
    ELEMENTS,
    FiniteElementSolver,
)
from slopewise.studies.solvers.own_function import OwnSolver
from slopewise.studies.solvers.protocol import SoilSolver, Solver
from slopewise.studies.solvers.rock_blocks import RockSolver
from slopewise.studies.solvers.slices import SliceSolver
from slopewise.studies.solvers.sliding_block import BlockSolver
from slopewise.studies.solvers.worst_time import factor_history

SLICE_OPTIONS = (*FIXED_SURFACES, "surfaces", "slices", "min_depth", "region")


@dataclass(frozen=True, eq=False)
class Plan:
    """A solver and the options in use. Its slope is as it was read, until the plan is `ready`."""

    solver: Solver
    options: Options

    @property
    def seeks_worst_time(self) -> bool:
        return "time" in self.options.used and self.options["time"] is None

    def checked(self, subject: str, *names: str) -> Self:
        """The plan with these last options in use, and any others refused."""
        return replace(self, options=self.options.checked(subject, *names))

    def ready(self) -> Self:
        """The plan with its water solved, at the time that is asked for, or else at the worst."""
        job.stage("Setting up the model")
        if not self.seeks_worst_time or not isinstance(self.solver, SoilSolver):
            return replace(self, solver=self.solver.at(self.options.used.get("time")))
        worst = factor_history(self.solver).slope
        note = Notice(
            f"All samples are solved at {worst.time:.10g} s, the worst time at mean values. One "
            "whose water moves faster or slower may be weaker at another. Try others with --time.",
            "worst-time",
        )
        worst = worst.warned(note) if worst.has_random_flow else worst
        return replace(self, solver=replace(self.solver, slope=worst))


def plan_solver(slope: Slope, options: Options, tolerance: float | None = None) -> Plan:
    """The direct search refines its mesh to this tolerance, unless the options fix the mesh."""
    if not isinstance(slope, SoilSlope):
        return Plan(_without_soil(slope), options)
    slope, options = _of_soil(slope, options, "fem")
    is_fixed = slope.mesh is not None or options.offered("elements") or options.offered("adapt")
    refines = options.offered("mesh_tolerance") or (tolerance and not is_fixed)
    if options["solver"] == "fem" and options.offered("search", "direct") == "direct" and refines:
        return _between_bounds(slope, options.using(search="direct", mesh_tolerance=tolerance))
    return _unrefined(slope, options, ELEMENTS)


def plan_fixed_solver(
    slope: Slope, options: Options, elements: int = ELEMENTS, default: str = "fem"
) -> Plan:
    """The plan of a solver that keeps one mesh, whose default size is `elements`."""
    if not isinstance(slope, SoilSlope):
        return Plan(_without_soil(slope), options)
    return _unrefined(*_of_soil(slope, options, default), elements)


def _without_soil(slope: Slope) -> Solver:
    if isinstance(slope, SlidingBlock):
        return BlockSolver(slope)
    return OwnSolver(slope) if isinstance(slope, OwnModel) else RockSolver(slope)


def _of_soil(slope: SoilSlope, options: Options, default: str) -> tuple[SoilSlope, Options]:
    slope.site.require_usable()
    case = slope.section.case
    within = Restriction.of(slope.section, region=options.offered("region"))
    options = options.using("time") if case.is_transient else options
    options = options.using(solver="spencer" if case.has_stages else default)
    if options["solver"] == "fem" and case.is_undrained_when_shaken:
        raise InputError(
            "Undrained strength under shaking comes from the static stresses on each trial "
            "surface, so finite elements cannot use it. Use --solver spencer, morgenstern-price or "
            'bishop. Finite elements take a soil with model = "shansep", or with no friction.'
        )
    if options["solver"] == "fem" and case.has_three_stages:
        raise InputError(
            "Three-stage drawdown takes its strengths from the stresses on each trial surface, so "
            "finite elements cannot do it. Use --solver spencer, morgenstern-price or bishop. "
            'Finite elements take drawdown.method = "b-bar", or transient [seepage].'
        )
    return slope.warned(*facing_warnings(slope.section, within)), options


def _unrefined(slope: SoilSlope, options: Options, elements: int) -> Plan:
    if options["solver"] == "fem":
        return _on_elements(slope, options.using(search="direct"), elements)
    options = options.using(*SLICE_OPTIONS)
    solver = SliceSolver(slope, options["solver"], options.present(*SLICE_OPTIONS))
    with reading(next(iter(options.present(*FIXED_SURFACES)), "solver"), "method", []):
        solver.model  # noqa: B018  (it checks the surfaces against the section, and solves nothing)
    return Plan(solver, options)


def _on_elements(slope: SoilSlope, options: Options, elements: int) -> Plan:
    from slopewise.fem import Search
    from slopewise.fem.slope_model import require_no_supports

    name, limits = options["search"], ("max_iterations", "displacement_tolerance")
    options = options.using("region", "tolerance", *(["min_depth"] if name == "direct" else limits))
    search = Search(name=name, **options.present("tolerance", *limits))
    search.require_suited(slope.section)
    require_no_supports(slope.section)
    within = Restriction.of(slope.section, **options.present("region", "min_depth"))
    if slope.mesh is None:
        adapts = options.offered("adapt")
        options = options.using("adapt", elements=ADAPTED_ELEMENTS if adapts else elements)
        if adapts and not search.is_direct:
            raise InputError(
                f"--adapt follows the direct search's mechanism, and cannot use --search {name}. "
                "Leave out one of the two."
            )
    meshing = options.present("adapt", "elements")
    return Plan(FiniteElementSolver(slope, search, within, **meshing), options)


def _between_bounds(slope: SoilSlope, options: Options) -> Plan:
    from slopewise.fem import Search

    if options.offered("adapt"):
        raise InputError("--adapt and --mesh-tolerance are two ways to refine. Leave out --adapt.")
    _require_meshable(slope.section.case.supports)
    options = options.using("tolerance", "region", "min_depth", elements=MOST_TRIANGLES)
    bracket = min(BRACKET_SHARE * options["mesh_tolerance"], 1e-3)
    search = Search(relative_tolerance=bracket, **options.present("tolerance"))
    within = Restriction.of(slope.section, **options.present("region", "min_depth"))
    limits = options["elements"], options["mesh_tolerance"]
    return Plan(BoundSolver(slope, search, within, *limits), options)


def _require_meshable(supports: Sequence[Support]) -> None:
    with at_key("supports"):
        remedy = "Merge neighbouring rows, or use a method of slices."
        require_within(len(supports), MAX_MESHED_SUPPORTS, "rows for finite elements", remedy)
    for each in supports:
        if each.kind == "pile" and "lateral_resistance" not in each.capacities:
            raise key_error(
                f"supports.{each.table}.lateral_resistance is missing. Without it, finite elements "
                "would take the row of piles for a wall. Add it, or use a method of slices."
            )


def plan_comparison(slope: Slope, options: Options, elements: int = ELEMENTS) -> Plan:
    plan = plan_fixed_solver(slope, options, elements)
    if plan.options.used.get("adapt"):
        raise InputError("A comparison keeps one mesh for every row. Leave out --adapt.")
    return plan


def require_no_observations(slope: Slope, what: str) -> None:
    if isinstance(slope, SoilSlope) and slope.past:
        other = "" if slope.earthquake else "pf, or "
        raise InputError(
            f"{what} cannot take observations into account. Use {other}a case with without = "
            '["observations"].',
            path="observations",
        )
