"""The value that gives a factor of safety."""

from dataclasses import dataclass, replace
from functools import partial

from slopewise.errors import AnalysisError
from slopewise.studies.analyses.assess.plan import with_shared_flow
from slopewise.studies.analyses.assess.solves import Meshes, factors_of
from slopewise.studies.analyses.factor.command import plan_factor
from slopewise.studies.analyses.find.goal import Found, Goal
from slopewise.studies.analyses.find.roots import USUAL_TRIALS, WIDEST_GAP, Search
from slopewise.studies.options import REFINING, RUNNING
from slopewise.studies.plan import Plan
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.find import Trial
from slopewise.studies.run_setup import RunSetup

# Shares of the factor. A search or a mesh is not a smooth function of any input.
OF_A_SEARCH, OF_A_MESH = 1e-3, 2e-3


def factor_margin(factor: float, required: float) -> float:
    """(F - required) / (F + required), which is finite for any factor."""
    return 1 - 2 * required / (factor + required)


@dataclass(eq=False)
class FactorGoal(Goal):
    factor: float

    def plan(self, value: float) -> Plan:
        own = self.at(value)
        options = self.options.for_study(own.subject.analysis)
        given = {name: x for name, x in options.given.items() if name not in RUNNING}
        options = replace(options.only(REFINING), given=given)
        return plan_factor(with_shared_flow(own.slope, self.flows), options)

    @property
    def wanted(self) -> str:
        return f"gives a factor of safety of {self.factor:g}"

    def outcome(self, trial: Trial) -> str:
        return f"the factor is {trial.factor_of_safety:.4g}"

    def search(self, setup: RunSetup) -> Found:
        noise = self._noise(self.plan(self.low))
        search = Search(partial(self._margin, setup, Meshes()), self.low, self.high, noise / 2)
        value = self.crossing(search)
        search.fill_gaps(WIDEST_GAP, USUAL_TRIALS)  # spare trials may show another answer
        self.require_one(search)
        nearest = self.nearest(value)
        ends = [search.shifted_crossing(value, x) for x in self._levels(nearest.result, noise)]
        spread = abs(nearest.value - value)
        interval = min(*ends, value - spread), max(*ends, value + spread)
        within = max(interval[0], self.low), min(interval[1], self.high)
        return Found(value, within, search.margin(self.high) >= 0)

    def _margin(self, setup: RunSetup, meshes: Meshes, value: float) -> float:
        with self.trying(value):
            (result,) = factors_of([self.plan(value)], setup.run, meshes)
            if not isinstance(result, FactorResult):
                raise AnalysisError(str(result))
        self.trials[value] = Trial(
            value=value,
            factor_of_safety=result.factor_of_safety,
            bounds=result.bounds,
            result=replace(result, subject=with_shared_flow(self.at(value).slope, self.flows)),
        )
        return factor_margin(result.factor_of_safety, self.factor)

    def _noise(self, plan: Plan) -> float:
        options = plan.options.used
        if plan.solver.name != "fem":
            return OF_A_SEARCH
        return max(
            OF_A_MESH,
            (options.get("mesh_tolerance") or 0) / 5,
            (options["tolerance"] or 0) / self.factor,
        )

    def _levels(self, result: FactorResult, noise: float) -> list[float]:
        """The margins of the estimate at which the true factor may be the one that is sought."""
        own = result.factor_of_safety
        if (result.surfaces_tried or 0) > 1:
            return [-noise / 2, noise / 2]
        return [factor_margin(own, end) for end in result.ends if own > 0]
