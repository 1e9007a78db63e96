"""A soil study solved by a method of slices."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import notices
from slopewise.section import Batch
from slopewise.section.uplift import uplift_warnings
from slopewise.section.water import PRESSURE_ARRAYS
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import SoilSolver, margin_of
from slopewise.studies.solvers.support_rows import rows_by_slices, slice_warnings

if TYPE_CHECKING:
    from slopewise.lem import SliceModel
    from slopewise.lem.surface_search.leads import Leads

WATERS, WIDER = 24, 2.0  # samples of random water, and their scatter over the real one
HIGHEST_KH = 0.6  # for which trial surfaces are chosen


@dataclass(frozen=True, eq=False)
class SliceSolver(SoilSolver):
    method: str
    settings: Mapping[str, Any]  # the keywords of `SliceModel`
    leads: "Leads | None" = None

    @cached_property
    def model(self) -> "SliceModel":
        from slopewise.lem import SliceModel

        slope = self.slope
        waters = partial(_wide_waters, slope) if slope.has_random_flow else list
        own: dict[str, Any] = {"waters": waters, "highest_kh": _highest_kh(slope)}
        return SliceModel(slope.section, slope.cells, method=self.method, **own, **self.settings)

    @property
    def name(self) -> str:
        return self.method

    @property
    def subject(self) -> str:
        return f"the {self.name} solver"

    @property
    def is_costly(self) -> bool:
        """Whether each sample has water of its own, and so slices of its own."""

        arrays = {each.arrays[0] for each in self.slope.inputs.values()}
        return self.slope.has_random_flow or not arrays.isdisjoint(PRESSURE_ARRAYS)

    @property
    def chunk(self) -> tuple[int, int]:
        if self.is_costly:
            return 1, 16
        return 8, int(np.clip(2**21 // self.slope.cells.count // 8 * 8, 8, 512))

    def require_batches(self) -> None:
        from slopewise.lem.settings import require_fixed

        random = {array for each in self.slope.inputs.values() for array in each.arrays}
        require_fixed(self.slope.section, random.__contains__)

    def factors(self, soils: Batch) -> Floats:
        return self.model.factors(soils)

    def sliding_areas(self, soils: Batch) -> Floats:
        return self.model.sliding_areas(soils)

    @property
    def hints(self) -> dict[str, Any]:
        return {"log_offset": 1.0, "noise": 1e-4}

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        soils, clipped = self.slope.soils_and_clipped(u)
        factors, is_bishops = self.model.solve(soils)
        return np.column_stack(
            [margin_of(factors, self.slope.model_factors(u)), clipped, is_bishops]
        )

    def likely_failure(self, typical: Floats) -> tuple[FactorResult, list[str]]:
        if not len(typical):
            likely = self.at_mean()
            return likely, list(likely.warnings)
        likely, prepared = self.sample(typical), self.factors(self.slope.soils(typical))[0]
        return likely, [*likely.warnings, *_search_warnings(prepared, likely)]

    def analyse(self, soils: Batch) -> FactorResult:
        found = self.model.analyse(soils, self.leads)
        uplift = uplift_warnings(self.slope.section, self.slope.cells, soils.sample(0))
        supports = rows_by_slices(self.slope.section, found.supports)
        notes = () if self.model.is_fixed else slice_warnings(supports)
        return FactorResult(
            factor_of_safety=found.factor_of_safety,
            solver=self.name,
            warnings=(*uplift, *found.warnings, *notes),
            supports=supports,
            surface=found.surface,
            stages=found.stages,
            surfaces_tried=found.surfaces_tried,
            surfaces_left_out=found.surfaces_left_out,
            slices=found.table,
            trial_surfaces=found.trial_surfaces,
        )


def _highest_kh(slope: SoilSlope) -> float:
    """The section of a study with an earthquake is static, and its samples are not."""
    equivalent = slope.earthquake.equivalent if slope.earthquake else None
    return min(float(equivalent.law.quantile(1 - 1e-12)), HIGHEST_KH) if equivalent else 0.0


def _wide_waters(slope: SoilSlope) -> list[Batch]:
    """Samples whose plain variables scatter widely. They only suggest surfaces, so may be lost."""
    u = np.random.default_rng(0).standard_normal((WATERS // 2, slope.variables.dimension))
    samples = []
    for row in np.vstack([u, -u])[:, None]:
        usual, wide = slope.variables.values(row), slope.variables.values(WIDER * row)
        values = {
            n: usual[n] if each.quantity.scales else wide[n] for n, each in slope.inputs.items()
        }
        with suppress(AnalysisError):
            samples.append(slope.soils_of(values))
    return samples


def _search_warnings(prepared: float, likely: FactorResult) -> list[str]:
    """Samples choose among prepared surfaces. A full search of one shows what that costs."""
    if not prepared > 1.01 * likely.factor_of_safety > 0:
        return []
    return notices("missed-surface")(
        f"A full search of a typical failing sample gives a factor of {likely.factor_of_safety:.3f}"
        f", against {prepared:.3f} on the surfaces that every sample tries. So the probability "
        "is underestimated. Check it with --solver fem."
    )
