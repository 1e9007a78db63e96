"""The command check, and what a study holds, for reports."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from slopewise import job
from slopewise.errors import key_error
from slopewise.notices import prefixed
from slopewise.studies.analyses.factor.command import MESH_TOLERANCE, plan_factor
from slopewise.studies.analyses.sweep.grid import SweepGrid
from slopewise.studies.model.earthquake import KH, earthquake_of
from slopewise.studies.model.protocol import Slope, Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import ESTIMATING, REFINING, Options, swept
from slopewise.studies.plan import plan_solver
from slopewise.studies.results.summary import RandomInput, ReadingsSummary, Summary
from slopewise.studies.scenario import Scenario
from slopewise.variables import Variable
from slopewise.variables.joint_distribution import is_random


def check(scenario: Scenario, is_alone: bool = False) -> Summary:
    """Read and plan every case, unless this one `is_alone`. Nothing is solved."""
    cases = [scenario] if is_alone else scenario.cases
    for case in cases:
        job.checkpoint()
        with case.naming_errors():
            _check_analysis(case)
    own = scenario.subject.warnings
    of_cases = (
        prefixed(f"In case '{case.name}': ", warning)
        for case in cases[1:]
        for warning in case.subject.warnings
        if warning not in own
    )
    return replace(
        summarise(scenario.subject),
        parameters=scenario.parameters,
        cases=tuple(case.summary(scenario) for case in cases if cases[1:]),
        warnings=(*own, *idle_in_all(cases), *of_cases),
    )


def idle_in_all(cases: Sequence[Scenario]) -> list[str]:
    """The warnings of materials and keys that no case uses."""
    first, *others = (case.idle_warnings for case in cases)
    return [each for each in first if others and all(each in own for own in others)]


def require_something_random(case: Scenario) -> None:
    if case.allowable_probability and not is_random(case.subject.variables):
        raise key_error(
            "allowable_probability needs a probability, and nothing here is random. Give an input "
            "a distribution, or remove the key."
        )


def _has_probability(slope: Slope) -> bool:
    """An earthquake may be there for its displacement alone."""
    earthquake = earthquake_of(slope)
    has_past = isinstance(slope, SoilSlope) and bool(slope.past)
    return is_random(slope.variables) and not (
        earthquake and (has_past or not earthquake.allowable)
    )


def _check_analysis(case: Scenario) -> None:
    require_something_random(case)
    subject = case.subject
    soil = subject if isinstance(subject, SoilSlope) else None
    if (
        case.allowable_probability
        and (earthquake := earthquake_of(subject))
        and not earthquake.allowable
    ):
        raise key_error(
            "earthquake.allowable_displacement is missing. allowable_probability is that of "
            "sliding further, so add it."
        )
    if subject.kind == "design" or (soil and soil.site.refusal):
        return
    if soil and soil.factoring:
        plan_factor(soil, Options.of({}, subject.analysis, REFINING))
    # Any other study has a solver that takes it, whatever its [analysis] lacks.
    if not (subject.analysis or (soil and soil.section.case.has_stages)):
        return
    from slopewise.studies.analyses.probability.command import plan_probability

    slope, options = case.slope, Options.of({}, subject.analysis, REFINING + ESTIMATING)
    if texts := slope.analysis.get("sweep"):
        grid = SweepGrid.of(case, swept(texts))
        case.with_values(grid.at(grid.points[0])).subject  # noqa: B018  (reading it checks it)
    if _has_probability(slope):
        plan_probability(slope, options)
    elif not (earthquake_of(slope) and is_random(slope.variables)):
        plan = plan_solver(
            slope, options, MESH_TOLERANCE if soil and soil.section.case.supports else None
        )
        by = f", solved by {plan.solver.subject}" if soil else ""
        plan.checked(f"a study with nothing random{by}")


def given_variables(subject: Subject) -> list[Variable]:
    """Those of the study file, where an earthquake's own stand for its equivalent kh."""
    earthquake = earthquake_of(subject)
    own = [each for each in subject.variables.variables if not (earthquake and each.name == KH)]
    return [*own, *(earthquake.variables.variables if earthquake else ())]


def summarise(subject: Subject) -> Summary:
    details, earthquake = subject.details(), earthquake_of(subject)
    quantities = {**subject.shown.quantities, **(earthquake.quantities if earthquake else {})}
    inputs = tuple(
        RandomInput(
            name=v.name,
            distribution=re.sub(r"(?<=.)(?=[A-Z])", "-", type(v.distribution).__name__).lower(),
            mean=v.distribution.mean,
            std=v.distribution.std,
            cells=v.cells,
            unit=subject.units.symbol(quantities[v.name].unit),
        )
        for v in given_variables(subject)
    )
    return Summary(
        title=subject.title,
        kind=subject.kind,
        details={key: value for key, (value, _) in details.items()},
        units=subject.units.name,
        detail_units={key: unit for key, (_, unit) in details.items()},
        variables=inputs,
        readings=tuple(_readings(subject)) if isinstance(subject, SoilSlope) else (),
        dimension=subject.variables.dimension,
        warnings=tuple(subject.warnings),
    )


def _readings(slope: SoilSlope) -> Iterator[ReadingsSummary]:
    for each in slope.site.used:
        yield ReadingsSummary(
            of=each.of,
            source=each.source,
            used=len(each),
            holes=tuple(dict.fromkeys(each.boring)),
            points=np.column_stack([each.points, each.value]),
            left_out=each.left_out,
            hole_of_each=tuple(each.boring),
            unit=slope.units.symbol(slope.site.inputs[each.of].quantity.unit),
        )
