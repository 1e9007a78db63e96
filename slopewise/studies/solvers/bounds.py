"""A soil study solved between strict bounds, on a mesh that is refined until they close."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.notices import notices
from slopewise.section import Batch
from slopewise.section.cell_blocks import Blocks
from slopewise.section.restriction import Restriction
from slopewise.section.uplift import uplift_warnings
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.finite_elements import (
    FiniteElementSolver,
    mechanism_of,
    solution_warnings,
)
from slopewise.studies.solvers.following import LEVEL, Following, allowances
from slopewise.studies.solvers.protocol import SoilSolver
from slopewise.studies.solvers.support_rows import plate_warnings, rows_by_bounds
from slopewise.variables import Variables

if TYPE_CHECKING:
    from slopewise.fem import Search
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.fem.bounds.gap_refinement import Bounded
    from slopewise.fem.bounds.model import Domain
    from slopewise.fem.bounds.shared_model import SharedLowerBound
    from slopewise.surrogates.mechanisms import KnownMechanisms

MOST_TRIANGLES = 15_000
BRACKET_SHARE = 0.05  # each solve's own tolerance, as a share of the bounds'
LEAST_BRACKET = 2e-4  # that a weight may narrow it to
MECHANISM_BRACKET = 0.01  # where only the size of the sliding mass is wanted
TRIANGLES_PER_BLOCK = 3  # of a field's cells, with some room for refinement


@dataclass(frozen=True, eq=False)
class BoundSolver(SoilSolver):
    """One sample is bounded on a mesh of its own. `elements` is the limit on that mesh.

    A batch has the mesh `shared`. Its factors are the lower bound there, which cannot overlook a
    mechanism.
    """

    search: "Search"
    restriction: Restriction
    elements: int
    tolerance: float
    shared: "Domain | None" = None
    threads: int = 2
    typical: Batch | None = None  # a soil that is like the samples, to start their solves from

    name = "fem"
    is_costly = True

    @cached_property
    def following(self) -> Following:
        return Following(self.slope, self.restriction, self.elements // TRIANGLES_PER_BLOCK)

    @property
    def domain(self) -> "Domain":
        return self.shared or self.following.plain

    @cached_property
    def batch(self) -> FiniteElementSolver:
        """The solver of many samples, on the shared mesh."""
        model_of = partial(_lower_bound, self.following, self.shared, self.search, self.typical)
        return FiniteElementSolver(self.slope, self.search, self.restriction, model_of=model_of)

    @property
    def model(self) -> "SharedLowerBound":
        return cast("SharedLowerBound", self.batch.model)

    # All that concerns a batch is that solver's.
    subject, chunk, hints, inputs, mesh_size = (
        property(attrgetter(f"batch.{name}"))
        for name in ("subject", "chunk", "hints", "inputs", "mesh_size")
    )

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        return self.batch.rows(u, with_gradients)

    def factors(self, soils: Batch) -> Floats:
        return self.batch.factors(soils)

    def on_variables(self, variables: Variables) -> Self:
        other = super().on_variables(variables)
        vars(other)["batch"] = self.batch.on_variables(variables)
        return other

    def known_mechanisms(self) -> "KnownMechanisms | None":
        """The known mechanisms, with the slip of each cell on a face that has no cohesion."""
        median = np.zeros((1, self.slope.variables.dimension))
        slips = self.model.slips_of_cells(self.slope.soils(median))
        # Each of these two is a solve of a sample or so, which fills only one core.
        guides = job.submit(lambda: self.model.guides, self.threads if self.threads > 1 else 0)
        known = self.batch.known_mechanisms(*((median[0], each) for each in slips))
        job.result_of(guides)
        return known

    @property
    def is_strict(self) -> bool:
        """Whether the shared mesh follows the soil and the water of every sample."""
        return self.following.follows_fields(self.domain) and LEVEL not in self.slope.inputs

    @property
    def jumps(self) -> list[tuple[str, float]]:
        return [(LEVEL, level) for level in self.model.wetting_levels()]

    def refined(
        self,
        domain: "Domain",
        soils: Batch,
        tolerance: float,
        limit: int,
        max_growth: float | None = None,
        weights: Floats | float = 1.0,
    ) -> "Bounded":
        """Refine from this mesh.

        With `weights`, each sample's bounds close that many times further.
        """
        from slopewise.fem.bounds.gap_refinement import close_bounds

        limit, search = min(limit, self.elements), self._search_for(weights, tolerance)
        return close_bounds(
            domain, soils, search, tolerance, limit, self.threads, max_growth, weights
        )

    def refined_further(self, found: "Bounded", soils: Batch, weights: Floats) -> "Bounded":
        """Refine again, with all the triangles that are allowed."""
        from slopewise.fem.bounds.gap_refinement import close_further

        limits, search = (self.tolerance, self.elements), self._search_for(weights, self.tolerance)
        return close_further(found, soils, search, *limits, self.threads, np.inf, weights)

    def bounded(self, soils: Batch, tolerance: float, limit: int) -> "Bounded":
        """Strictly, for samples that are alike in their level of water and their dips."""
        return self.refined(self.following.for_samples(soils, self.shared), soils, tolerance, limit)

    def averaging_warnings(self, blocks: tuple[Blocks, ...]) -> list[str]:
        if (allowance := allowances(blocks)[0]) <= self.tolerance / 10:
            return []
        return notices("averaged-field")(
            f"The fields have more cells than {self.elements:,} triangles can follow, so the mesh "
            "averages them in blocks. The bounds are not strict for that, and the lower one is "
            f"lowered by {allowance:.1%} to allow for it. Allow more triangles with --elements and "
            "--mesh-tolerance, or give a larger cell_size under [fields]."
        )

    def sliding_areas(self, soils: Batch) -> Floats:
        from slopewise.fem.bounds.gap_refinement import upper_bounds

        section, mesh = self.domain.section, self.domain.quadratic
        search = replace(self.search, relative_tolerance=MECHANISM_BRACKET)
        solutions = upper_bounds(self.domain, soils, search)
        found = (mechanism_of(each, section, mesh, is_graded=True) for each in solutions)
        return np.array([each.area if each else np.nan for each in found])

    def analyse(self, soils: Batch) -> FactorResult:
        found = self.bounded(soils, self.tolerance, self.elements)
        result = self.described(found, soils)
        notes = self.averaging_warnings(found.domain.cell_blocks)
        return replace(result, warnings=(*result.warnings, *notes))

    def likely_failure(self, typical: Floats) -> tuple[FactorResult, list[str]]:
        """The likeliest failure on the shared mesh, whose gap is the correction's concern and earns
        no warning.
        """
        soils = self.slope.soils(typical) if len(typical) else self.slope.mean_soils()
        found = self.refined(self.domain, soils, np.inf, 0)
        likely = replace(self, tolerance=np.inf).described(found, soils)
        return likely if self.is_strict else replace(likely, bounds=None), list(likely.warnings)

    def described(self, found: "Bounded", soils: Batch) -> FactorResult:
        """The result, with its lower and upper bounds, of one sample."""
        (below,), (above,), domain = found.below, found.above, found.domain
        lower, upper = with_allowances(found)
        bracket = float(lower[0]), float(upper[0])
        factor = float(found.estimates[0])
        is_deepened = below.is_deepened or above.is_deepened
        solution = replace(above, factor=factor or above.factor, is_deepened=is_deepened)
        if found.last.widths[0] > 0:
            solution = replace(solution, bracket=(0.0, 1.0))  # a warning below gives the range
        warnings = uplift_warnings(self.slope.section, self.slope.cells, soils.sample(0))
        warnings += self.warnings() + solution_warnings(solution, self.batch)
        mechanism = mechanism_of(above, domain.section, domain.quadratic, is_graded=True)
        if mechanism and not above.is_surface_slip:
            warnings += mechanism.warnings(domain.section, self.restriction)
        return FactorResult(
            factor_of_safety=factor,
            solver=self.name,
            warnings=(*warnings, *self._open_warnings(found)),
            search=self.search.name,
            elements=len(domain.mesh),
            trials=found.solved,
            iterations=found.iterations,
            bounds=None if is_deepened else bracket,
            bracket=bracket,
            associated_factor_of_safety=self._associated(found, soils),
            mechanism=mechanism,
            refinement=refinement_of(found, self.tolerance),
            supports=rows_by_bounds(domain.section, below, above),
            stresses=None if below.stress is None else _in_axes(below.stress),
        )

    def warnings(self) -> list[str]:
        notes = self.batch.warnings(" The bounds are those of that reduced soil.")
        notes += plate_warnings(self.following.section)
        if self.following.section is not self.slope.section:
            notes += notices("method")(
                "The section has many closely spaced points, and those that hardly bend its lines "
                "are left out. The bounds are those of the thinned section."
            )
        return notes

    def _search_for(self, weights: Floats | float, tolerance: float) -> "Search":
        own = self.search.relative_tolerance
        needed = max(BRACKET_SHARE * tolerance / float(np.max(weights)), LEAST_BRACKET)
        return replace(self.search, relative_tolerance=min(own, needed))

    def _open_warnings(self, found: "Bounded") -> list[str]:
        last = found.last
        if last.widths[0] <= self.tolerance:
            return []
        reason = f"the limit is {self.elements:,}. Allow more with --elements and --mesh-tolerance"
        if found.broke_down:
            reason = "a solve on the next mesh did not converge"
        elif found.is_stalled:
            reason = f"{len(found.steps)} meshes have been tried, and finer ones hardly narrow them"
        warning = (
            f"The bounds have not closed to {100 * self.tolerance:g}%: they are "
            f"{last.lower[0]:.3f} to {last.upper[0]:.3f} on {last.elements:,} triangles, and "
            f"{reason}."
        )
        brittle = [each.name for each in self.slope.section.materials if each.tensile_strength == 0]
        if brittle and last.lower[0] == 0:
            warning += (
                f" The likely cause is that {brittle[0]} has no tensile strength. Where seepage or "
                "an earthquake pushes on its vertical face, a slab of no thickness topples at any "
                "factor. Give it a little tensile strength, or give --min-depth."
            )
        return notices("open-bounds")(warning)

    def _associated(self, found: "Bounded", soils: Batch) -> float:
        """The factor with associated flow, on the mesh that was refined for Davis's soil, and
        further if that is not enough.
        """
        if not self.batch.uses_davis:
            return float(found.estimates[0])
        from slopewise.fem.bounds.gap_refinement import close_bounds

        section = found.domain.section
        materials = tuple(replace(each, dilation_angle=None) for each in section.materials)
        domain = replace(found.domain, section=replace(section, materials=materials))
        limits = 2 * self.tolerance, min(max(2 * len(domain.mesh), 3000), self.elements)
        other = close_bounds(domain, soils, self.search, *limits, self.threads)
        return float(replace(other, usual_fraction=found.gap_fraction).estimates[0])


def _lower_bound(
    following: Following, shared: "Domain | None", search: "Search", typical: Batch | None
) -> "SharedLowerBound":
    from slopewise.fem.bounds.shared_model import SharedLowerBound

    domain = shared or following.plain
    follow = partial(following.moved, earlier=domain) if LEVEL in following.slope.inputs else None
    return SharedLowerBound(domain, search, follow, typical)


def with_allowances(found: "Bounded") -> tuple[Floats, Floats]:
    """The last bounds, with the error of any cells that the mesh does not follow."""
    below, above = allowances(found.domain.cell_blocks)
    return found.last.lower * (1 - below), found.last.upper * (1 + above)


def refinement_of(found: "Bounded", tolerance: float) -> "Refinement":
    """Each figure is the mean over the samples."""
    from slopewise.fem.adaptive_refinement import Refinement, Step

    is_strict = not any(each.is_deepened for each in found.below + found.above)
    steps = tuple(
        Step(
            elements=each.elements,
            factor_of_safety=float(each.between(found.gap_fraction).mean()),
            bounds=(float(each.lower.mean()), float(each.upper.mean())) if is_strict else None,
        )
        for each in found.steps
    )
    width, factors = float(found.last.widths.mean()), [s.factor_of_safety for s in steps[-2:]]
    return Refinement(
        mesh_error=width * max(found.gap_fraction, 1 - found.gap_fraction),
        remaining_change=abs(factors[-1] - factors[0]) / (factors[-1] or 1),
        settled=width <= tolerance,
        steps=steps,
        mesh=found.domain.quadratic,
        is_bounded=True,
    )


def _in_axes(stress: Floats) -> Floats:
    p, q, t, strength = np.moveaxis(stress, -1, 0)
    return np.stack([p + q, p - q, t, np.hypot(q, t) / strength], axis=-1)
