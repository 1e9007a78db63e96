"""The search for the time at which a transient study has its lowest factor of safety.

It tries the listed times, the main bends of the levels and the rain, and enough others that the
water moves little between any two. It then closes in on the lowest. Distances between times are
measured by how far the water moves, since a flood may take an hour and its seepage a year.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from slopewise import job
from slopewise.errors import SlopewiseError
from slopewise.notices import notices
from slopewise.section.water.conditions import Seepage
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.protocol import SoilSolver

if TYPE_CHECKING:
    from slopewise.seepage.course import Course

WIDEST_GAP = 0.125  # between two times that are tried, as a share of the water's whole travel
MAIN_BEND = 0.03  # how far a level or rate strays from a straight course, as a share of its range
MOST_DEFAULT_TIMES = 41
CLOSER, MOST_ROUNDS = 0.3, 5  # the share of the way from the lowest to each neighbour
GAIN, RISE = 0.001, 0.02  # it stops once a round gains less, and both neighbours are this near
NOTABLY = 0.995


@dataclass(frozen=True, eq=False)
class History:
    results: dict[float, FactorResult]
    slope: SoilSlope  # at the worst of those times

    @property
    def worst(self) -> FactorResult:
        return self.results[self.slope.time or 0.0]


def factor_history(solver: SoilSolver) -> History:
    """The factor at the listed times, at the worst, and at any later ones that were tried."""
    slope, seepage = solver.slope, solver.slope.section.case.seepage
    assert seepage
    job.stage("Solving the flow")
    notes, results = list[str](), dict[float, FactorResult]()
    course, listed = _course(slope, seepage, notes), seepage.times
    if seepage.has_default_times and len(listed) > MOST_DEFAULT_TIMES:
        listed = tuple(sorted({0.0, *_main_bends(seepage), listed[-1]}))
    slope.water.model.at_mean(listed)

    def lowest_with(times: list[float]) -> float:
        job.stage("Factor of safety at each time", len(times))
        for time in times:
            if time not in results:
                results[time] = solver.at(time).at_mean()
            job.advance(1)
        return min(results, key=lambda time: results[time].factor_of_safety)

    last = float(course.times[-1])
    last = last if last <= _end(seepage) else _round_time(last, _end(seepage))
    first = sorted({*listed, last, *(time for time in _main_bends(seepage) if time < last)})
    worst = lowest_with([*listed, *first, *_between(first, course)])
    for _ in range(MOST_ROUNDS):
        before, closer = results[worst].factor_of_safety, _beside(worst, sorted(results), course)
        worst = lowest_with(closer)
        factors = [results[time].factor_of_safety for time in (worst, *closer)]
        if factors[0] >= (1 - GAIN) * before and max(factors) <= (1 + RISE) * before:
            break
    lowest_listed = min(listed, key=lambda time: results[time].factor_of_safety)
    if results[worst].factor_of_safety >= (1 - GAIN) * results[lowest_listed].factor_of_safety:
        worst = lowest_listed
    notes += _remarks(results, worst, lowest_listed, seepage)
    later = (time for time in results if time > _end(seepage))
    shown = {time: results[time] for time in sorted({*listed, worst, *later})}
    return History(shown, slope.with_water(worst).warned(*notes))


def _end(seepage: Seepage) -> float:
    return max(*seepage.times, *seepage.bends)


def _course(slope: SoilSlope, seepage: Seepage, notes: list[str]) -> "Course":
    """Unless the study lists its times, the flow runs on until it settles."""
    from slopewise.seepage.course import course_of

    model, end = slope.water.model, _end(seepage) or 1.0
    try:
        return course_of(model, end, settles=seepage.has_default_times)
    except SlopewiseError as error:
        notes += notices("worst-time")(
            f"No time after {seepage.times[-1]:.10g} s is tried. {error}"
        )
        return course_of(model, seepage.times[-1] or 1.0, settles=False)


def _main_bends(seepage: Seepage) -> Iterator[float]:
    """Points along a straight part of a hydrograph are left out, and so is the noise of a gauge."""
    for series in (each for each in seepage.values if each and each.changes):
        values = np.array(series.values) / np.ptp(series.values)
        # Time is so stretched that the distance of a point from a chord is that of its value.
        times = 1e4 * np.array(series.times) / (series.times[-1] or 1)
        line = shapely.simplify(shapely.LineString(np.column_stack([times, values])), MAIN_BEND)
        kept = np.isin(times, shapely.get_coordinates(line)[:, 0])
        yield from np.array(series.times)[kept].tolist()


def _between(times: list[float], course: "Course") -> Iterator[float]:
    for start, stop in pairwise([0.0, *times]):
        ends = course.travel_at(start), course.travel_at(stop)
        parts = math.ceil((ends[1] - ends[0]) / WIDEST_GAP)
        for travel in np.linspace(*ends, parts + 1)[1:-1]:
            yield _round_time(course.time_at(travel), start, stop)


def _beside(time: float, times: list[float], course: "Course") -> list[float]:
    index, travel = times.index(time), course.travel_at(time)
    return [
        _round_time(
            course.time_at(travel + CLOSER * (course.travel_at(other) - travel)), time, other
        )
        for other in times[max(index - 1, 0) : index + 2]
        if other != time
    ]


def _round_time(time: float, *others: float) -> float:
    """Round a time to two figures of its distance from the nearest other, so that it is the same
    anywhere.
    """
    distance = min(abs(time - other) for other in others)
    return float(round(time, 1 - math.floor(math.log10(distance)))) if distance else time


def _remarks(
    results: dict[float, FactorResult], worst: float, lowest_listed: float, seepage: Seepage
) -> Iterator[str]:
    factors = {time: each.factor_of_safety for time, each in results.items()}
    times = sorted(results)
    if worst > _end(seepage):
        yield from notices("worst-time")(
            f"The worst time, {worst:.10g} s, comes after the last point of the levels and the "
            "rain. Each is held at its last value until the flow settles."
        )
    elif not seepage.has_default_times and factors[worst] < NOTABLY * factors[lowest_listed]:
        yield from notices("worst-time")(
            f"The worst time, {worst:.10g} s, is not among seepage.times, whose lowest factor is "
            f"{factors[lowest_listed]:.3f}."
        )
    is_falling = len(times) > 1 and factors[times[-1]] < (1 - GAIN) * factors[times[-2]]
    if is_falling and not seepage.has_default_times:
        yield from notices("worst-time")(
            f"The factor is still falling at the last time, {times[-1]:.10g} s. Add a later one to "
            "seepage.times, or leave that key out to run on until the flow settles."
        )
