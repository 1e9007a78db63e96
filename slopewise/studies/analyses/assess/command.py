"""Each case and face against its required factor, and its allowable probability or slip."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from slopewise import job
from slopewise.errors import SlopewiseError, option
from slopewise.notices import Notice, notices, prefixed
from slopewise.studies.analyses.assess.displacement import with_displacement
from slopewise.studies.analyses.assess.plan import Row, plan_assessment, with_shared_flow
from slopewise.studies.analyses.assess.solves import (
    Meshes,
    factors_of,
    on_shared_mesh,
    probability_of,
)
from slopewise.studies.analyses.check import idle_in_all
from slopewise.studies.analyses.kept_samples import thinned
from slopewise.studies.analyses.probability.reach import reach_warnings
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.water import Flows
from slopewise.studies.options import RUNNING, Options
from slopewise.studies.results.assessment import Assessment, CaseResult
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.probability import ProbabilityResult
from slopewise.studies.results.verdicts import Verdict, at_least, at_most, together
from slopewise.studies.run_setup import RunSetup, set_up_shared_run
from slopewise.studies.scenario import Scenario

_NO_REQUIREMENT = Notice(
    "No requirement is stated, so there is no verdict. Give required_factor or "
    "allowable_probability, at the top of the study or in a case.",
    "design",
    "required_factor",
)


def assess(scenario: Scenario, options: Options, is_alone: bool) -> Assessment:
    flows = Flows()
    rows = plan_assessment(scenario, options, flows, is_alone)
    setup = set_up_shared_run(options)
    with setup.run:
        found = solve_assessment(scenario, rows, setup, options, flows)
    late = tuple(setup.run.warnings)
    return replace(
        found, warnings=found.warnings + late, shared_warnings=found.shared_warnings + late
    )


def solve_assessment(
    scenario: Scenario, rows: Sequence[Row], setup: RunSetup, options: Options, flows: Flows
) -> Assessment:
    """Inside the open run of `setup`."""
    start, meshes = time.perf_counter(), Meshes()
    factors = factors_of([row.factor for row in rows], setup.run, meshes)
    probabilities = list(_probabilities(rows, setup, meshes))
    cases = tuple(map(with_displacement, map(_case_result, rows, factors, probabilities), rows))
    shared, own = _warnings(scenario, cases)
    seed = setup.seed if any(row.probability for row in rows) else None
    return Assessment(
        verdict=together(case.verdict for case in cases),
        cases=cases,
        project=dict(scenario.resolved.get("project", {})),
        parameters=scenario.parameters,
        warnings=(*shared, *own),
        shared_warnings=shared,
        seed=seed,
        seconds=time.perf_counter() - start,
        units=scenario.subject.units.name,
        options=given_options(options, seed),
        subject=with_shared_flow(scenario.slope, flows),
    )


def given_options(options: Options, seed: int | None) -> dict[str, object]:
    """Each case has an [analysis] table of its own, so only these give the result again."""
    given = {name: value for name, value in options.given.items() if name not in RUNNING}
    return given | ({} if seed is None else {"seed": seed})


def _probabilities(
    rows: Sequence[Row], setup: RunSetup, meshes: Meshes
) -> Iterator[ProbabilityResult | SlopewiseError | None]:
    """In turn, since each uses every worker."""
    count = sum(bool(row.probability) for row in rows)
    for row in rows:
        if not row.probability:
            yield None
            continue
        try:
            with job.part(f"Case {row.case.name}"):
                found = probability_of(on_shared_mesh(row.probability, meshes).ready(), setup)
            yield thinned(found, count)
        except SlopewiseError as error:
            yield error


def _case_result(
    row: Row,
    factor_or_error: FactorResult | SlopewiseError | None,
    probability_or_error: ProbabilityResult | SlopewiseError | None,
) -> CaseResult:
    case, outcomes = row.case, (factor_or_error, probability_or_error)
    factor, probability = (
        None if each is None or isinstance(each, Exception) else replace(each, subject=row.slope)
        for each in outcomes
    )
    assert not isinstance(factor, ProbabilityResult) and not isinstance(probability, FactorResult)
    faults = [
        Notice(f"There is no {name}. {each}", "no-result")
        for name, each in zip(("factor of safety", "probability"), outcomes, strict=True)
        if isinstance(each, Exception)
    ]
    of_factor: Verdict | None = None
    of_probability: Verdict | None = None
    if required := case.required_factor:
        of_factor = _factor_verdict(factor, required) if factor else "undecided"
    if allowable := case.allowable_probability:
        is_ready = probability and probability.converged
        of_probability = (
            at_most(probability.ends, allowable) if probability and is_ready else "undecided"
        )
    verdicts: list[Verdict | None] = [of_factor, of_probability, "undecided" if faults else None]
    solved = (warning for each in (factor, probability) if each for warning in each.warnings)
    doubts = _doubts(factor if required else None, probability, of_factor, of_probability)
    return CaseResult(
        name=case.name,
        title=case.title,
        direction=_direction(row, factor),
        factor_of_safety=factor.factor_of_safety if factor else None,
        bounds=factor.bounds if factor else None,
        required_factor=required,
        probability_of_failure=probability.probability_of_failure if probability else None,
        interval=probability.interval if probability else None,
        allowable_probability=allowable,
        verdict=together(filter(None, verdicts)),
        factor_verdict=of_factor,
        probability_verdict=of_probability,
        converged=not faults
        and _has_settled(factor)
        and (probability is None or probability.converged),
        solver=row.factor.solver.name,
        design=factor.design if factor else None,
        changes=case.changes,
        warnings=tuple(dict.fromkeys([*faults, *row.slope.warnings, *solved, *doubts])),
        factor=factor,
        probability=probability,
        slope=row.slope,
    )


def _factor_verdict(factor: FactorResult, required: float) -> Verdict:
    """A mesh overestimates the factor, so one that has not settled can show only a failure."""
    verdict = at_least(factor.ends, required)
    return "undecided" if verdict == "pass" and not _has_settled(factor) else verdict


def _has_settled(factor: FactorResult | None) -> bool:
    """Bounds hold however wide they are."""
    refinement = factor.refinement if factor else None
    return refinement is None or refinement.is_bounded or refinement.settled


def _direction(row: Row, factor: FactorResult | None) -> str | None:
    if not isinstance(row.slope, SoilSlope):
        return None
    slide, stated = (
        factor and (factor.mechanism or factor.surface),
        row.slope.section.case.direction,
    )
    return slide.direction if slide and stated == "both" else stated


def _doubts(
    factor: FactorResult | None,
    probability: ProbabilityResult | None,
    of_factor: Verdict | None,
    of_probability: Verdict | None,
) -> Iterator[str]:
    """What a verdict leaves out, and how to decide one that is open."""
    meshed = [each.options for each in (factor, probability) if each and each.solver == "fem"]
    if any("mesh_tolerance" not in options for options in meshed):
        yield from notices("coarse-mesh")(
            "The verdict leaves out the error of the mesh, which raises the factor of safety. "
            f"{option('mesh_tolerance')} includes it."
        )
    if probability and probability.interval is None:
        yield from notices("method")(
            f"The verdict takes the probability as exact, since {probability.method} gives no "
            "interval."
        )
    yield from reach_warnings(probability, "The verdict")
    if factor and of_factor == "undecided" and _has_settled(factor):
        narrows = option("mesh_tolerance" if "mesh_tolerance" in factor.options else "tolerance")
        yield from notices("design")(
            f"The required factor lies between {factor.ends[0]:.3f} and {factor.ends[1]:.3f}, as "
            f"the true one does. A smaller {narrows} may decide it."
        )
    if probability and probability.converged and of_probability == "undecided":
        yield from notices("design")(
            "The allowable probability lies within the 95% interval. More samples, or for finite "
            f"elements a smaller {option('mesh_tolerance')}, may decide it."
        )


def _unchecked_earthquakes(scenario: Scenario, cases: Sequence[CaseResult]) -> Iterator[str]:
    """A case that is left out for want of a requirement may seem to state one."""
    solved = {case.name for case in cases}
    for case in (each for each in scenario.cases if each.name not in solved):
        if (
            (earthquake := earthquake_of(case.subject))
            and earthquake.allowable
            and earthquake.hazard
        ):
            yield Notice(
                f"The case '{case.name}' is left out. Its earthquake is a hazard table, so it "
                "needs an allowable_probability beside its allowable_displacement.",
                "design",
            )


def _warnings(
    scenario: Scenario, cases: Sequence[CaseResult]
) -> tuple[tuple[str, ...], list[Notice]]:
    """Those that belong to no one case, and then the others, with their cases' names."""
    in_all = [each for each in cases[0].warnings if all(each in c.warnings for c in cases)]
    unused = [each for each in scenario.subject.warnings if getattr(each, "code", "") == "unused"]
    is_stated = any(case.has_requirement for case in cases)
    general = [
        *_unchecked_earthquakes(scenario, cases),
        *([] if is_stated else [_NO_REQUIREMENT]),
        *unused,
        *idle_in_all(scenario.cases),
    ]
    shared = tuple(dict.fromkeys([*general, *in_all]))
    own = [
        prefixed(f"In {case.label}: ", each)
        for case in cases
        for each in case.warnings
        if each not in shared
    ]
    return shared, own
