"""A case's displacement against the allowable one."""

from collections.abc import Iterator
from dataclasses import replace

from slopewise.errors import option
from slopewise.notices import Notice
from slopewise.studies.analyses.assess.plan import Row
from slopewise.studies.analyses.displacement import displacement_of
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.sliding_block import SlidingBlock
from slopewise.studies.results.assessment import CaseResult
from slopewise.studies.results.displacement import DisplacementResult
from slopewise.studies.results.verdicts import Verdict, at_most, together


def with_displacement(case: CaseResult, row: Row) -> CaseResult:
    """The case as it is, unless it has an earthquake."""
    if not (earthquake := earthquake_of(row.slope)):
        return case
    static = case.probability.probability_of_static_failure if case.probability else None
    case = replace(
        case, allowable_displacement=earthquake.allowable, probability_of_static_failure=static
    )
    if not (required := row.case.required_displacement):
        return case if case.probability else replace(case, warnings=(*case.warnings, _UNCHECKED))
    if not case.factor and not isinstance(row.slope, SlidingBlock):
        return replace(case, displacement_verdict="undecided")
    slip = replace(displacement_of(row.factor, case.factor), subject=row.slope)
    verdict = _verdict(slip, required, case.converged)
    others = filter(None, [case.factor_verdict, case.probability_verdict])
    return replace(
        case,
        displacement=slip.displacement,
        displacement_bounds=slip.bounds,
        displacement_verdict=verdict,
        verdict=together([verdict, *others]),
        warnings=tuple(dict.fromkeys([*case.warnings, *slip.warnings, *_doubts(slip, verdict)])),
        slip=slip,
    )


_UNCHECKED = Notice(
    "The earthquake is not checked, and the factor of safety is the static one. Give "
    "earthquake.allowable_displacement, and with a hazard table also allowable_probability.",
    "design",
    "earthquake",
)


def _verdict(slip: DisplacementResult, allowable: float, has_settled: bool) -> Verdict:
    """A mesh that has not settled overestimates the critical kh, so it can show only a failure."""
    static = slip.factor
    if slip.displacement is None and static and static.ends[0] < 1 <= static.ends[1]:
        return "undecided"
    verdict = at_most(slip.ends, allowable)
    return "undecided" if verdict == "pass" and not has_settled else verdict


def _doubts(slip: DisplacementResult, verdict: Verdict) -> Iterator[str]:
    if slip.solver == "fem" and "mesh_tolerance" not in slip.options:
        yield Notice(
            "The verdict leaves out the error of the mesh, which lowers the displacement. "
            f"{option('mesh_tolerance')} includes it.",
            "coarse-mesh",
        )
    if verdict == "undecided" and slip.bounds:
        yield Notice(
            f"The allowable displacement lies between {slip.bounds[0]:.3g} and "
            f"{slip.bounds[1]:.3g}, which the bounds on the critical kh give. A smaller "
            f"{option('mesh_tolerance')} may decide it.",
            "design",
        )
