"""The rows of an assessment, and what each must solve. Planning raises every refusal."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from slopewise import job
from slopewise.errors import InputError, option
from slopewise.section.facing import faces_of
from slopewise.studies.analyses.check import require_something_random
from slopewise.studies.analyses.displacement import plan_displacement
from slopewise.studies.analyses.factor.command import plan_factor
from slopewise.studies.analyses.probability.command import plan_probability
from slopewise.studies.estimation import Estimation
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.sliding_block import SlidingBlock
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.water import Flows
from slopewise.studies.options import FIXED_SURFACES, REFINING, RUNNING, Options, remedy_for
from slopewise.studies.plan import Plan
from slopewise.studies.results.cases import CaseSummary
from slopewise.studies.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Row:
    """One case, on one face."""

    case: CaseSummary
    slope: Slope  # at mean values
    factor: Plan  # with the critical kh, if a displacement is required
    probability: Estimation | None


def plan_assessment(
    scenario: Scenario, options: Options, flows: Flows, is_alone: bool
) -> list[Row]:
    """The cases that state a requirement, or all if none does. With `is_alone`, only this one."""
    job.stage("Reading each case")
    cases = [scenario] if is_alone else scenario.cases
    for case in cases:
        job.checkpoint()
        with case.naming_errors():
            require_something_random(case)
    stated = [case for case in cases if case.summary(scenario).has_requirement]
    rows, options = [], replace(options, is_lenient=True)
    for case in stated or cases:
        for face in _faces(case, options):
            with face.naming_errors():
                rows.append(_row(face, case.summary(scenario), options, flows))
    plans = (plan for row in rows for plan in (row.factor, row.probability) if plan)
    _require_some_effect(options, plans)
    return rows


def with_shared_flow(slope: Slope, flows: Flows) -> Slope:
    return slope.sharing(flows) if isinstance(slope, SoilSlope) else slope


def _faces(case: Scenario, options: Options) -> list[Scenario]:
    """One face, or a given surface or region, keeps both directions, so no slide is passed over."""
    slope, options = case.slope, options.for_study(case.subject.analysis)
    if not isinstance(slope, SoilSlope) or slope.section.case.direction != "both":
        return [case]
    is_placed = any(map(options.offered, (*FIXED_SURFACES, "region")))
    is_one = is_placed or len(faces_of(slope.section)) < 2
    return [case] if is_one else [case.facing("left"), case.facing("right")]


def _row(face: Scenario, case: CaseSummary, options: Options, flows: Flows) -> Row:
    job.checkpoint()
    slope, options = with_shared_flow(face.slope, flows), options.for_study(face.subject.analysis)
    probability = plan_probability(slope, options) if case.allowable_probability else None
    moves = case.required_displacement or isinstance(slope, SlidingBlock)
    factor = (plan_displacement if moves else plan_factor)(slope, options.only(REFINING))
    return Row(case, slope, factor, probability)


def _require_some_effect(options: Options, plans: Iterable[Plan]) -> None:
    """An option need not suit every case, but one that suits none would be ignored."""
    used = {name for plan in plans for name in plan.options.used} | set(RUNNING)
    for name, value in options.given.items():
        if name not in used and value is not False:
            remedy = remedy_for(name)
            if name not in REFINING:
                remedy = (
                    "It is for a case with an allowable_probability, and a method that takes it."
                )
            raise InputError(f"{option(name)} has no effect on any case. {remedy}", path=name)
