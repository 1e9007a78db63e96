"""The words for load cases: what each changes, and the verdicts of `assess`."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from slopewise.errors import listing
from slopewise.reports import formatting
from slopewise.reports.formatting import MISSING, counted
from slopewise.reports.text.result_text import ResultText, TextTable, facts

if TYPE_CHECKING:
    from slopewise.studies.results.assessment import Assessment, CaseResult
    from slopewise.studies.results.cases import CaseSummary, Change

LONGEST_VALUE = 400  # characters
_VERBS = {"pass": "passes", "fail": "fails", "undecided": "is undecided"}


def of_assessment(result: "Assessment") -> ResultText:
    rows = counted(len({case.name for case in result.cases}), "load case")
    return ResultText(
        _answer(result),
        facts(
            ("Checked", f"{rows}, in {formatting.duration(result.seconds)}"),
            ("Seed", result.seed is not None and str(result.seed)),
        ),
        [verdict_table(result)],
    )


def verdict_table(result: "Assessment") -> TextTable:
    rows = [row for case in result.cases for row in _checks(case)]
    note = "A factor's range is its strict bounds, and a probability's is its 95% interval."
    note = note if any(case.bounds or case.interval for case in result.cases) else ""
    if any(case.displacement_bounds for case in result.cases):
        note += " A slip's comes from the bounds on the critical kh."
    if any(map(_is_doubtful, result.cases)):
        note += " *A warning says that this result may be on the unsafe side."
    headings = ["Case", "Face", "Verdict", "Check", "Value", "Range", "Limit"]
    return TextTable("Verdicts", headings, rows, note.strip(), words=4).without_empty_columns(
        MISSING
    )


def cases_table(cases: Sequence["CaseSummary"]) -> TextTable:
    rows = [
        [
            case.name,
            formatting.given(case.required_factor),
            formatting.number(case.allowable_probability),
            formatting.given(case.required_displacement),
            formatting.count(len(case.changes)),
        ]
        for case in cases
    ]
    headings = [
        "Case",
        "Required factor",
        "Allowable probability",
        "Allowable slip",
        "Keys changed",
    ]
    return TextTable("Load cases", headings, rows).without_empty_columns(MISSING)


def parameters_table(parameters: dict[str, float]) -> TextTable:
    rows = [[name, formatting.given(value)] for name, value in parameters.items()]
    return TextTable("Parameters", ["Name", "Value"], rows, words=2)


def changes_table(
    changes: Sequence["Change"], title: str = "What differs from the base"
) -> TextTable:
    rows = [[each.key, _shown(each.base), _shown(each.value)] for each in changes]
    return TextTable(title, ["Key", "Base", "This case"], rows, words=3)


def _answer(result: "Assessment") -> str:
    if result.verdict == "pass":
        return "The assessment passes: every case meets its requirements."
    if not any(case.has_requirement for case in result.cases):
        return "The assessment is undecided, since no requirement is stated."
    parts = []
    for verdict, words in (("fail", "fail"), ("undecided", "are undecided")):
        if labels := [case.label for case in result.cases if case.verdict == verdict]:
            named = listing(labels, 6, ", ")
            parts.append(f"{named} {words if labels[1:] else _VERBS[verdict]}")
    return f"The assessment {_VERBS[result.verdict]}: {'; '.join(parts)}."


def _checks(case: "CaseResult") -> Iterator[list[str]]:
    """A row for each requirement, so that a code's verdict stands beside the probability's."""
    place, mark = [case.name, case.direction or MISSING], "*" if _is_doubtful(case) else ""
    lacks_factor = not case.factor and case.solver != "sliding-block"
    if case.required_factor or not case.has_requirement or lacks_factor:
        yield [
            *place,
            (case.factor_verdict or case.verdict) + mark,
            (case.design.partial_factors or "design") if case.design else "factor",
            formatting.factor(case.factor_of_safety),
            " to ".join(formatting.outward(case.bounds)) if case.bounds else MISSING,
            formatting.given(case.required_factor),
        ]
    unit = case.slope.units.length
    if case.displacement_verdict:
        yield [
            *place,
            case.displacement_verdict + mark,
            f"slip ({unit})",
            formatting.number(
                case.slip.ends[0] if case.slip and not case.displacement else case.displacement
            ),
            formatting.span(case.displacement_bounds, formatting.number),
            formatting.given(case.allowable_displacement),
        ]
    if case.allowable_probability:
        slip = case.allowable_displacement
        yield [
            *place,
            f"{case.probability_verdict}{mark}",
            f"P(slip > {slip:g} {unit})" if slip else "probability",
            formatting.probability(case.probability_of_failure, 2),
            formatting.span(case.interval, lambda end: formatting.probability(end, 2)),
            formatting.number(case.allowable_probability),
        ]


def _is_doubtful(case: "CaseResult") -> bool:
    is_unsafe = any(getattr(each, "severity", "") == "unsafe" for each in case.warnings)
    return is_unsafe and case.verdict != "fail"


def _shown(value: Any) -> str:
    text = "not given" if value is None else _as_toml(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]} ..."


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_as_toml(x)}' for key, x in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return (
        f"{value:.10g}"
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False, default=str)
    )
