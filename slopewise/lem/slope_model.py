"""The slope model of slices: a batch of soils in, a batch of factors of safety out."""

import math
from collections.abc import Callable
from dataclasses import replace
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from slopewise.arrays import Bools, Floats
from slopewise.errors import AnalysisError, InputError, key_error
from slopewise.lem import settings
from slopewise.lem.admissibility import admissibility_warnings
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.critical_warnings import critical_warnings
from slopewise.lem.cross_checks import FAR_LOWER
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN, UNSOLVED
from slopewise.lem.given_surface import fixed_circle, fixed_polyline, fixed_two_circles
from slopewise.lem.methods import BY_NAME
from slopewise.lem.result import (
    SLAB,
    SliceResult,
    describe,
    stage_warnings,
    stand_in_warning,
)
from slopewise.lem.shifting_water import ShiftingWater
from slopewise.lem.slice_table import SliceTable, slice_table
from slopewise.lem.slices import DrySlices
from slopewise.lem.slip_surfaces import Arcs, Shapes
from slopewise.lem.support_cuts import HeldRow
from slopewise.lem.surface_search.critical_surface import (
    Candidates,
    Slicer,
    SurfaceSearch,
)
from slopewise.lem.surface_search.leads import Leads
from slopewise.lem.surface_search.trial_surfaces import preselect, under_other_waters
from slopewise.lem.surface_search.tried_surfaces import trial_surfaces
from slopewise.notices import Notice
from slopewise.section import Batch, Cells, CrossSection, mean_batch
from slopewise.section.restriction import Restriction
from slopewise.section.water import PRESSURE_ARRAYS

_FIXED = {"circle": fixed_circle, "surface": fixed_polyline, "two_circles": fixed_two_circles}


def _critical_areas(soils: Batch, solvers: list[BatchSolver]) -> Floats:
    lowest, areas = np.full(soils.count, UNDRIVEN), np.full(soils.count, np.nan)
    for solver in solvers:
        lowest, critical = solver.lowest(soils, lowest)
        areas[critical >= 0] = solver.areas[critical[critical >= 0]]
    return areas


def _held_rows(solver: BatchSolver, soils: Batch, table: SliceTable | None) -> tuple[HeldRow, ...]:
    if not solver.supports or not table:
        return ()
    friction = np.tan(np.radians(table.friction_angle)) / table.factor_of_safety
    return tuple(solver.supports.rows(soils, solver.cuts.slices, friction))


class SliceModel:
    """Limit equilibrium on one section, on a fixed surface or with a search.

    Parameters
    ----------
    section : CrossSection
        The ground under its load case.
    cells : Cells
        The cells to which a sample gives values.
    method : str
        The method of slices: one of `METHODS`.
    circle : (x, y, radius), optional
        A fixed circle.
    surface : array_like, optional
        The points of a fixed surface. With no fixed surface, each sample has a search.
    surfaces : {"circular", "non-circular"}
        The shapes that a search tries.
    slices : int, optional
        The slices of every surface, before they are split at interfaces, bends and load edges.
    min_depth : float, optional
        A search leaves out shallower surfaces.
    region : (left, right), optional
        A search keeps between these two x.
    waters : callable
        If the water is random, it gives samples that span its range.
    is_rough : bool
        Whether a batch tries only the few circles of a short search, for a first guess.
    highest_kh : float
        If it is given, a batch's surfaces are chosen for every kh from 0 to this.
    two_circles : (x, y, x, y, level), optional
        A fixed surface of the Uplift-Van method: its two centres, and the level of its bar.
    """

    def __init__(
        self,
        section: CrossSection,
        cells: Cells,
        *,
        method: str = "bishop",
        circle: ArrayLike | None = None,
        surface: ArrayLike | None = None,
        surfaces: str = "circular",
        slices: int | None = None,
        min_depth: float | None = None,
        region: ArrayLike | None = None,
        waters: Callable[[], list[Batch]] = list,
        is_rough: bool = False,
        highest_kh: float = 0.0,
        two_circles: ArrayLike | None = None,
    ) -> None:
        offered = zip(_FIXED, (circle, surface, two_circles), strict=True)
        given = {name: value for name, value in offered if value is not None}
        settings.check_choices(method, given, surfaces, min_depth)
        if region is not None and given:
            raise key_error("region steers a search, and has no effect on a fixed surface.")
        self._within = Restriction.of(section, region=region)
        settings.require_known_models(section, method)
        self._settings: dict[str, Any] = {**given, "region": region}
        self._settings |= {"surfaces": surfaces, "slices": slices, "min_depth": min_depth}
        self._settings |= {"is_rough": is_rough, "highest_kh": highest_kh}
        fixed = bool(given)
        frames = settings.frames_of(section, cells, fixed, self._within)
        self.section, self.cells, self.method, self.surfaces = section, cells, method, surfaces
        self.slices = settings.slice_count(slices, frames[0], cells)
        self.min_depth = depth = settings.least_depth(min_depth, frames[0])
        self._slicers = [
            Slicer(frame, cells, method, self.slices, depth, not fixed, highest_kh=highest_kh)
            for frame in frames
        ]
        self._waters, self._mean = waters, mean_batch(section, cells)
        self._fixed = [_FIXED[name](frame, x) for name, x in given.items() for frame in frames]
        self._trials: list[tuple[int, Shapes]] | None = None  # each with its slicer
        self._begin()

    @property
    def is_fixed(self) -> bool:
        return bool(self._fixed)

    def raised(self, rise: float, like: "SliceModel | None" = None) -> "SliceModel":
        """The same model with its water that much higher, and the trial surfaces of `like`."""
        section = self.section.under(water=self.section.case.water.fixed_at(rise))
        model = SliceModel(section, self.cells, method=self.method, **self._settings)
        if like:
            like._solvers()
            model._trials = like._trials
        return model

    def factors(self, soils: Batch) -> Floats:
        """Each sample's least factor of safety on the prepared surfaces.

        Parameters
        ----------
        soils : Batch
            The samples.

        Returns
        -------
        ndarray
            One for each sample. It is infinite if nothing drives a slide.
        """
        return self.solve(soils)[0]

    def solve(self, soils: Batch) -> tuple[Floats, Bools]:
        """The factors, and for each whether Bishop's method had to stand in.

        Parameters
        ----------
        soils : Batch
            The samples.

        Returns
        -------
        factors, is_bishops : ndarray
            One of each for each sample.
        """
        settings.check_soils(self.section, self._mean, soils)
        if soils.count == 0:
            return np.empty(0), np.empty(0, dtype=bool)
        if self._shifting:
            return self._shifting.solve(soils)
        if not self._has_own_water(soils):
            return self._solve(soils, self._solvers())
        ones = (soils.take([row]) for row in range(soils.count))
        factors, is_bishops = zip(
            *(self._solve(s, self._solvers_under(s)) for s in ones), strict=True
        )
        return np.concatenate(factors), np.concatenate(is_bishops)

    def sliding_areas(self, soils: Batch) -> Floats:
        """The area of each sample's critical mass among the prepared surfaces, or else NaN."""
        if self._shifting:
            return self._shifting.sliding_areas(soils)
        if not self._has_own_water(soils):
            return _critical_areas(soils, self._solvers())
        ones = (soils.take([row]) for row in range(soils.count))
        return np.concatenate([_critical_areas(one, self._solvers_under(one)) for one in ones])

    def _solve(self, soils: Batch, solvers: list[BatchSolver]) -> tuple[Floats, Bools]:
        lowest = np.full(soils.count, UNSOLVED)
        for solver in solvers:
            lowest, _ = solver.lowest(soils, lowest)
        own, lowest = lowest, self._with_bishops(soils, lowest, solvers)
        is_bishops = lowest < own
        undriven = np.flatnonzero(lowest >= UNDRIVEN).tolist()
        for sample in undriven:
            one = soils.take([sample])
            unsolved = any((solver.every(one)[1] == UNSOLVED).any() for solver in solvers)
            if unsolved or self.min_depth:
                raise self._no_solution()
        lowest[undriven] = np.inf
        return lowest, is_bishops

    def _with_bishops(self, soils: Batch, lowest: Floats, solvers: list[BatchSolver]) -> Floats:
        """Lowered to Bishop's factor on a circle with no other solution, if that is far lower."""
        if not BY_NAME[self.method].is_rigorous or self._fixed:
            return lowest
        ceiling, lowered = FAR_LOWER * np.minimum(lowest, UNDRIVEN), lowest.copy()
        for solver in (each for each in solvers if each.has_circles):
            for sample in np.flatnonzero(solver.simplified.lowest(soils, ceiling)[1] >= 0).tolist():
                (simplified,), (final,) = solver.every(soils.take([sample]))
                hidden = simplified[(final == UNSOLVED) & (simplified < ceiling[sample])]
                lowered[sample] = hidden.min(initial=lowered[sample])
        return lowered

    def analyse(self, soils: Batch, leads: Leads | None = None) -> SliceResult:
        """The factor of safety and critical surface of one sample, by a full search.

        Parameters
        ----------
        soils : Batch
            One sample.
        leads : Leads, optional
            It keeps the critical circles. If it `is_followed`, a search of circles only stays
            near its last ones, and gives no warnings.

        Returns
        -------
        SliceResult
            The factor, the surface and any warnings.
        """
        settings.check_soils(self.section, self._mean, soils)
        if soils.count != 1:
            raise InputError(f"analyse takes one sample, not {soils.count}. Use factors for many.")
        if rise := self.section.case.water.shift_in(soils.sample(0)):
            return self.raised(rise).analyse(soils, leads)
        is_own = self._has_own_water(soils)
        searches = [SurfaceSearch(s.under(soils) if is_own else s, soils) for s in self._slicers]
        is_near = bool(leads and leads.is_followed)
        found = [self._critical(index, search, leads) for index, search in enumerate(searches)]
        index = int(np.argmin([factor for factor, _ in found]))
        factor, shape = found[index]
        notes: list[str] = []
        if not is_near and (other := self._stand_in(searches, factor)) is not None:
            notes.append(stand_in_warning(self.method, factor))
            index, factor = other, searches[other].lowest_left_out
            shape = searches[other].circle_left_out or shape
        undriven = f"Nothing drives a slide{self._way()}, so the factor of safety is infinite."
        result = SliceResult(
            factor_of_safety=math.inf,
            method=self.method,
            surface=None,
            slices=0,
            surfaces_tried=1 if self._fixed else sum(s.tried for s in searches),
            surfaces_left_out=0 if self._fixed else sum(s.left_out for s in searches),
            warnings=(Notice(undriven, "extreme-factor"),),
        )
        if factor >= UNDRIVEN:
            if factor == UNSOLVED or self.min_depth or any(search.unsolved for search in searches):
                raise self._no_solution()
            return result
        slicer = searches[index].slicer
        solver, _ = (replace(slicer, method="simplified") if notes else slicer).solver(shape)
        result = replace(result, factor_of_safety=factor, surface=describe(solver, shape))
        if is_near:
            return replace(result, warnings=())
        stages = solver.stages(soils)
        notes += stage_warnings(stages)
        if solver.method.has_side_shear:
            notes += admissibility_warnings(solver, soils, factor)
        elif isinstance(shape, Arcs) and solver.method.balances_moments and not solver.has_circles:
            notes.append(SLAB)
        last = stages[-1] if stages else factor
        table = slice_table(solver, soils, last) if 0 < last < UNDRIVEN else None
        notes += critical_warnings(
            solver,
            shape,
            factor,
            searches[index],
            searches,
            is_circular=self.surfaces == "circular",
            within=self._within,
            fixed_masses=self._fixed[0][1] if self._fixed else 0,
        )
        return replace(
            result,
            slices=len(solver.cuts.slices),
            stages=stages and tuple(math.inf if each >= UNDRIVEN else each for each in stages),
            warnings=tuple(notes),
            supports=_held_rows(solver, soils, table),
            table=table,
            trial_surfaces=None if self._fixed else trial_surfaces(searches),
        )

    @property
    def surface_count(self) -> int:
        """How many surfaces `factors` tries for each sample."""
        return sum(len(solver.cuts.surfaces) for solver in self._solvers())

    def __getstate__(self) -> dict[str, Any]:
        # Workers prepare the same surfaces for themselves, which is quicker than sending them.
        return self.__dict__ | dict.fromkeys(("_trials", "_prepared", "_dry", "_lock", "_shifting"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._begin()

    def _begin(self) -> None:
        self._prepared: list[BatchSolver] | None = None
        self._dry: list[tuple[int, DrySlices]] | None = None
        self._lock, is_random = Lock(), self.section.case.water.can_shift
        self._shifting = ShiftingWater(self, self._slicers[0].frame.relief) if is_random else None

    def _solvers(self) -> list[BatchSolver]:
        with self._lock:
            if self._prepared is None:
                waters = [] if self._trials or self._fixed else self._waters()
                self._trials = self._trials or [
                    (index, shapes)
                    for index in range(len(self._slicers))
                    for shapes in self._trial_surfaces(index, waters)
                ]
                self._prepared = [self._slicers[i].solver(shapes)[0] for i, shapes in self._trials]
            return self._prepared

    def _has_own_water(self, soils: Batch) -> bool:
        names = soils.arrays.keys() & PRESSURE_ARRAYS
        return any((soils[name] != self._mean[name]).any() for name in names)

    def _solvers_under(self, one: Batch) -> list[BatchSolver]:
        """The same slices, with this sample's water."""
        self._solvers()
        with self._lock:
            self._dry = self._dry or [
                (i, self._slicers[i].dry_slices(shapes)[0]) for i, shapes in self._trials or ()
            ]
        slicers = [each.under(one) for each in self._slicers]
        return [slicers[index].solver_of(dry) for index, dry in self._dry]

    def _trial_surfaces(self, index: int, waters: list[Batch]) -> list[Shapes]:
        if self._fixed:
            return [self._fixed[index][0]]
        slicer = self._slicers[index]
        search = SurfaceSearch(slicer, self._mean)
        if self._settings["is_rough"]:
            return [search.few_circles()]
        surfaces = preselect(slicer, *self._search(search))
        return [*surfaces, *under_other_waters(slicer, waters)] if waters else surfaces

    def _search(self, search: SurfaceSearch, leads: Leads | None = None) -> list[Candidates]:
        circles = leads.search(search) if leads else search.circles()
        if BY_NAME[self.method].takes_two_circles:
            return [circles, *search.two_circles(circles)]
        if self.surfaces == "circular":
            return [circles]
        blocks = search.bedding_blocks() + search.support_blocks()
        return [circles, search.polylines(circles, *blocks), *blocks]

    def _critical(
        self, index: int, search: SurfaceSearch, leads: Leads | None
    ) -> tuple[float, Shapes]:
        if self._fixed:
            masses, _ = self._fixed[index]
            factors = search.factors(masses)
            return float(factors.min()), masses.take(np.argsort(factors)[:1])
        candidates = min(self._search(search, leads), key=lambda candidates: candidates.factors[0])
        return float(candidates.factors[0]), candidates.family.shapes(candidates.rows[:1])

    def _stand_in(self, searches: list[SurfaceSearch], factor: float) -> int | None:
        """The search with a circle that has no solution, and a far lower factor by Bishop."""
        if self._fixed or not min(each.lowest_left_out for each in searches) < factor:
            return None
        for search in searches:
            bishop = SurfaceSearch(replace(search.slicer, method="simplified"), search.soils)
            circles = bishop.circles()
            search.factors(circles.family.shapes(circles.rows))
        lowest = [each.lowest_left_out for each in searches]
        return int(np.argmin(lowest)) if min(lowest) < FAR_LOWER * min(factor, UNDRIVEN) else None

    def _way(self) -> str:
        return (
            ""
            if self.section.case.direction == "both"
            else f" to the {self.section.case.direction}"
        )

    def _no_solution(self) -> AnalysisError:
        if self.min_depth:
            remedy = "Lower min_depth."
        else:
            remedy = "Flatten the surface's ends, add a [tension_crack], or try another solver."
        where = "the surface" if self._fixed else "any surface"
        return AnalysisError(
            f"The method '{self.method}' found no converged, admissible solution on {where}. "
            + remedy
        )
