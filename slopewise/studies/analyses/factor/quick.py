"""The factor of safety by slices, of a slope that changes a little from one call to the next."""

from dataclasses import replace

from slopewise.lem.surface_search.leads import Leads
from slopewise.studies.analyses.factor.command import plan_factor, solve_factor
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.water import Flows
from slopewise.studies.options import REFINING, Options
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.solvers.slices import SliceSolver

FLOWS_KEPT = 4


class QuickFactor:
    """It uses the study's own method of slices, or else Bishop's, and keeps the last flows."""

    def __init__(self) -> None:
        self._leads = Leads()
        self._flows: Flows = {}

    def solve(self, slope: Slope, is_near: bool) -> tuple[Slope, FactorResult]:
        """The slope with its flow, and its factor. That is the factor of `fs` with this method.

        If it `is_near`, a search of circles stays near the last critical ones.
        """
        given = {}
        if isinstance(slope, SoilSlope):
            for key in list(self._flows)[:-FLOWS_KEPT]:
                del self._flows[key]
            slope = slope.sharing(self._flows)
            default = "spencer" if slope.section.case.has_stages else "fem"
            given = {"solver": "bishop"} if slope.analysis.get("solver", default) == "fem" else {}
        plan = plan_factor(slope, Options.of(given, slope.analysis, REFINING))
        if isinstance(solver := plan.solver, SliceSolver):
            self._leads.is_followed = is_near
            plan = replace(plan, solver=replace(solver, leads=self._leads))
        return slope, solve_factor(plan)
