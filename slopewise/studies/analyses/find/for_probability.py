"""The value that gives a probability of failure, in two or three estimates of it.

The reliability index is nearly linear in a rough index that costs a few solves. So the rough one
places the first estimate, its miss places the second, and the line through the two gives the
value. The nearer estimate's interval, carried along that line, is the value's own. Where the rough
index is no guide, the estimates themselves are bracketed, as factors are.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from slopewise.notices import notices
from slopewise.studies.analyses.assess.plan import with_shared_flow
from slopewise.studies.analyses.assess.solves import probability_of
from slopewise.studies.analyses.find.goal import Found, Goal
from slopewise.studies.analyses.find.roots import Search, rounded
from slopewise.studies.analyses.find.rough_index import rough_index
from slopewise.studies.analyses.probability.command import plan_probability
from slopewise.studies.analyses.sweep.sharing import is_statistic
from slopewise.studies.estimation import Estimation
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.find import Trial
from slopewise.studies.results.probability import ProbabilityResult
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.runs.identity import digest

# All of these are differences of the reliability index.
NEAR = 0.25  # an estimate this near to the target needs only a small correction
APART = 0.3  # two estimates that give a slope
LINEAR = 1.0  # the widest bracket over which a line will do
ROUGH_NOISE, LEAST_TRAVEL = 0.15, 0.3
BEND = 0.1  # of a line's slope, over the stretch that it is carried along
MOST_GUIDED = 5  # estimates
FURTHEST = 9.0


def index_of(probability: float) -> float:
    return float(np.clip(-ndtri(probability), -FURTHEST, FURTHEST))


@dataclass(eq=False)
class ProbabilityGoal(Goal):
    probability: float
    _plans: dict[float, Estimation] = field(default_factory=dict, init=False)
    _work: dict[object, SharedWork] = field(default_factory=dict, init=False)

    def plan(self, value: float) -> Estimation:
        own = self.at(value)
        options = self.options.for_study(own.subject.analysis)
        return plan_probability(with_shared_flow(own.slope, self.flows), options)

    @property
    def wanted(self) -> str:
        return f"gives a probability of {self.probability:g}"

    def outcome(self, trial: Trial) -> str:
        if trial.interval and not trial.probability_of_failure:
            return f"the probability is below {trial.interval[1]:.2g}"
        return f"the probability is {trial.probability_of_failure:.3g}"

    def search(self, setup: RunSetup) -> Found:
        guide = Search(partial(self._rough_margin, setup), self.low, self.high, ROUGH_NOISE)
        travel = guide.margin(self.high) - guide.margin(self.low)
        guide.fill_gaps(0.6, 3)
        if guide.is_monotonic and abs(travel) > LEAST_TRAVEL:
            if guide.brackets():
                guide.close_in(roughly=True)
            if found := self._guided(setup, guide, travel > 0):
                return found
        return self._bracketed(setup)

    def _guided(self, setup: RunSetup, guide: Search, met_above: bool) -> Found | None:
        """None if the estimates do not follow the rough index."""
        level = 0.0
        for _ in range(MOST_GUIDED):
            value = self._rounded(_Scale(guide, met_above).value_at(level))
            if value in self.trials:
                return None
            margin, level = self._margin(setup, value), guide.margin(value)
            is_last = value == (self.high if (margin < 0) == met_above else self.low)
            if is_last and not self._is_bracketed():
                raise self.no_answer(margin >= 0)
            scale = _Scale(guide, met_above)
            if not (line := self._line(scale)) and len(self._with_failures()) > 1:
                return None
            if not line:
                level -= math.copysign(min(max(abs(margin), 1.5 * APART), 3.0), margin)
            elif line.slope <= 0:
                return None
            elif line.is_enough:
                return self._found(line, scale, met_above)
            else:
                level = line.level_at(0.0)
        return None

    def _bracketed(self, setup: RunSetup) -> Found:
        search = Search(partial(self._margin, setup), self.low, self.high, NEAR / 2)
        for value in list(self.trials):
            search.margin(value)
        value = self.crossing(search, roughly=True)
        nearest = self.nearest(value).result
        ends = [
            search.shifted_crossing(value, way * math.hypot(reach, NEAR * BEND))
            for way, reach in zip((1, -1), _reaches(nearest), strict=True)
        ]
        interval = (min(ends), max(ends)) if nearest.interval else None
        return Found(value, interval, search.margin(self.high) >= 0, nearest.converged)

    def _with_failures(self) -> list[float]:
        """The trials in which some samples failed, and not all."""
        return [
            x for x, trial in self.trials.items() if 0 < (trial.probability_of_failure or 0) < 1
        ]

    def _line(self, scale: "_Scale") -> "_Line | None":
        """Through the estimate that is nearest to the target, and the nearest apart from it."""
        seen = sorted(self._with_failures(), key=lambda x: abs(self._miss(x)))
        others = (x for x in seen if abs(self._miss(x) - self._miss(seen[0])) >= APART / 2)
        if (other := next(others, None)) is None:
            return None
        ends = seen[0], other
        return _Line(ends, tuple(map(scale.level_at, ends)), tuple(map(self._miss, ends)))

    def _found(self, line: "_Line", scale: "_Scale", met_above: bool) -> Found:
        near, far = (self.trials[x].result for x in line.values)
        share = line.margins[0] / (
            line.margins[0] - line.margins[1]
        )  # of the far one, in the value
        bend = BEND * abs(line.margins[0]) * min(abs(line.margins[1]), 1.0)
        reaches = (
            math.hypot(abs(1 - share) * own + abs(share) * other, bend)
            for own, other in zip(_reaches(near), _reaches(far), strict=True)
        )
        ends = [
            scale.value_at(line.level_at(way * x)) for way, x in zip((1, -1), reaches, strict=True)
        ]
        if near.interval and {self.low, self.high} & set(ends):
            self.notes += notices("method")("The value's interval is cut short by the range's end.")
        interval = (min(ends), max(ends)) if near.interval else None
        value = scale.value_at(line.level_at(0.0))
        return Found(value, interval, met_above, near.converged and far.converged)

    def _rough_margin(self, setup: RunSetup, value: float) -> float:
        with self.trying(value, "First guess"):
            plan = self._ready(value)
            name = digest(
                "rough",
                plan.solver.slope.identity.fingerprint,
                plan.options.identity | {"seed": None},
            )
            index, solves = rough_index(plan.solver, setup.run, name)
        self.evaluations += solves
        return index - index_of(self.probability)

    def _margin(self, setup: RunSetup, value: float) -> float:
        """Trials that differ only in their statistics share a mesh, and the solves made on it."""
        if value not in self.trials:
            with self.trying(value):
                plan = self._ready(value)
                earlier = [
                    trial.result.subject.identity.fingerprint for trial in self.trials.values()
                ]
                work = self._work.setdefault(self._model(plan, value), SharedWork())
                found = probability_of(plan, setup, work, after=[self.parameter, *earlier])
            self.evaluations += found.solves
            self.trials[value] = Trial(
                value=value,
                probability_of_failure=found.probability_of_failure,
                interval=found.interval,
                result=replace(found, subject=plan.solver.slope),
            )
        return self._miss(value)

    def _ready(self, value: float) -> Estimation:
        if value not in self._plans:
            self._plans[value] = self.plan(value).ready()
        return self._plans[value]

    def _model(self, plan: Estimation, value: float) -> object:
        """Equal for trials whose samples could be solved as one batch."""
        slope, paths = plan.solver.slope, self.scenario.reached_by(self.parameter)
        if isinstance(slope, SoilSlope) and all(
            is_statistic(self.scenario.resolved, p) for p in paths
        ):
            return slope.cells.grids, slope.water.flow_key, slope.time
        return value

    def _miss(self, value: float) -> float:
        return index_of(self.trials[value].result.probability_of_failure) - index_of(
            self.probability
        )

    def _is_bracketed(self) -> bool:
        return len({self._miss(x) >= 0 for x in self.trials}) > 1

    def _rounded(self, value: float) -> float:
        if value in (self.low, self.high):
            return value
        return rounded(value, 1e-3 * min(value - self.low, self.high - value))


@dataclass(frozen=True)
class _Line:
    """The margin of the index against that of the rough one, through two trials."""

    values: tuple[float, ...]  # the one that is nearer to the target is first
    levels: tuple[float, ...]
    margins: tuple[float, ...]

    @property
    def slope(self) -> float:
        return (self.margins[1] - self.margins[0]) / (self.levels[1] - self.levels[0])

    @property
    def is_enough(self) -> bool:
        near, far = self.margins
        is_near = abs(near) <= NEAR and (near * far <= 0 or abs(near) <= abs(far - near) / 2)
        return is_near or (near * far <= 0 and abs(far - near) <= LINEAR)

    def level_at(self, margin: float) -> float:
        return self.levels[0] + (margin - self.margins[0]) / self.slope


class _Scale:
    """The rough margin against the value, made to rise strictly, and its smooth inverse."""

    def __init__(self, guide: Search, rises: bool) -> None:
        from scipy.interpolate import PchipInterpolator

        self._values = sorted(guide.trials, reverse=not rises)
        levels = np.maximum.accumulate([guide.margin(x) for x in self._values])
        self._levels = levels + 1e-6 * np.arange(len(levels))
        self._inverse = PchipInterpolator(self._levels, self._values)

    def level_at(self, value: float) -> float:
        return float(self._levels[self._values.index(value)])

    def value_at(self, level: float) -> float:
        if self._levels[0] < level < self._levels[-1]:
            return float(self._inverse(level))
        return self._values[0 if level <= self._levels[0] else -1]


def _reaches(result: ProbabilityResult) -> tuple[float, float]:
    """How far the true index may lie below the estimate's, and how far above."""
    own, (low, high) = index_of(result.probability_of_failure), result.ends
    return own - index_of(high), index_of(low) - own
