"""The value at which every case of an assessment just passes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, option
from slopewise.studies.analyses.assess.command import solve_assessment
from slopewise.studies.analyses.assess.plan import Row, plan_assessment
from slopewise.studies.analyses.find.for_factor import factor_margin
from slopewise.studies.analyses.find.for_probability import index_of
from slopewise.studies.analyses.find.goal import Found, Goal
from slopewise.studies.analyses.find.roots import Search
from slopewise.studies.results.assessment import Assessment, CaseResult
from slopewise.studies.results.find import Trial
from slopewise.studies.run_setup import RunSetup

# A trial that passes by no more than 0.5% of its factor, or 0.08 of its index, only just passes.
NOISE, PER_INDEX = 2.5e-3, 0.03
PER_LOG_SLIP = 0.15  # so that 3% of a displacement counts as 0.5% of a factor


@dataclass(eq=False)
class AssessmentGoal(Goal):
    is_alone: bool

    def plan(self, value: float) -> list[Row]:
        rows = plan_assessment(self.at(value), self.options, self.flows, self.is_alone)
        if not any(row.case.has_requirement for row in rows):
            raise InputError(
                f"{self.scenario.source} states no requirement, so there is nothing to pass. Give "
                f"{option('factor')} or {option('probability')}, or add required_factor or "
                "allowable_probability to the study."
            )
        return rows

    @property
    def wanted(self) -> str:
        return "passes the assessment"

    def outcome(self, trial: Trial) -> str:
        return f"the verdict is {trial.verdict}, by {trial.governing_case}"

    def search(self, setup: RunSetup) -> Found:
        """The value passes. At the other end of its interval the assessment would fail outright."""
        search = Search(partial(self._margins, setup), self.low, self.high, NOISE)
        value, met_above = self.crossing(search, is_strict=True), search.margin(self.high) >= 0
        hopeful = Search(lambda x: _margins(self.trials[x].result, 1), self.low, self.high, NOISE)
        for x in self.trials:
            hopeful.margin(x)
        other = hopeful.crossing() if hopeful.brackets() else self.low if met_above else self.high
        return Found(value, (min(value, other), max(value, other)), met_above)

    def _margins(self, setup: RunSetup, value: float) -> Floats:
        with self.trying(value):
            found = solve_assessment(
                self.at(value), self.plan(value), setup, self.options, self.flows
            )
            for case in found.cases:
                for fault in (w for w in case.warnings if getattr(w, "code", "") == "no-result"):
                    raise AnalysisError(f"In {case.label}: {fault}")
        worst = min(found.cases, key=lambda case: min(_of_case(case, 0)))
        self.trials[value] = Trial(
            value=value, verdict=found.verdict, governing_case=worst.label, result=found
        )
        self.evaluations += sum(c.probability.solves for c in found.cases if c.probability)
        return _margins(found, 0)


def _margins(found: Assessment, side: int) -> Floats:
    """Three for each face of each case, in places that no change of the section can move."""
    margins = {case.name: np.ones((2, 3)) for case in found.cases}
    for case in found.cases:
        margins[case.name][int(case.direction == "left")] = list(_of_case(case, side))
    return np.ravel(list(margins.values()))


def _of_slip(case: CaseResult, side: int) -> float:
    if not (case.slip and case.allowable_displacement):
        return 1.0
    ratio = np.clip(case.slip.ends[1 - side] / case.allowable_displacement, 1e-3, 1e3)
    return float(-PER_LOG_SLIP * np.log(ratio))


def _of_case(case: CaseResult, side: int) -> Iterator[float]:
    """By the worse end of the bounds and of the interval if `side` is 0, and the better if 1."""
    required, allowable = case.required_factor, case.allowable_probability
    yield factor_margin(case.factor.ends[side], required) if case.factor and required else 1.0
    yield _of_slip(case, side)
    if not (case.probability and allowable):
        yield 1.0
        return
    margin = PER_INDEX * (index_of(case.probability.ends[1 - side]) - index_of(allowable))
    yield margin if case.probability.converged or side else min(margin, -NOISE)
