"""An import, with each stored factor beside ours."""

from pathlib import Path
from typing import TYPE_CHECKING

from slopewise.reports.formatting import MISSING, counted, factor
from slopewise.reports.text.result_text import ResultText, TextTable, facts, filled

if TYPE_CHECKING:
    from slopewise.studies.results.imported import ImportCheck, ImportedAnalysis, ImportResult


def of_import(result: "ImportResult") -> ResultText:
    kept = [each for each in result.analyses if each.study]
    studies = list(dict.fromkeys(str(each.study) for each in kept))
    every = [check for each in kept for check in each.checks if not check.stale]
    gaps = [abs(x.factor_of_safety / x.stored_factor - 1) for x in every if x.factor_of_safety]
    count = f"{len(result.analyses)} analyses" if len(result.analyses) > 1 else "1 analysis"
    count = f"{len(kept)} of its {count}" if len(kept) < len(result.analyses) else count
    answer = f"The {result.program} model gave {count}, in {counted(len(studies), 'study file')}."
    if gaps:
        answer += f" Ours is within {max(gaps):.2%} of {counted(len(gaps), 'stored factor')}."
    left_out = dict.fromkeys(what for each in kept for what in each.left_out)
    places = [
        [str(n), _title(x), x.study or "refused", x.case or MISSING]
        for n, x in enumerate(result.analyses, 1)
    ]
    checks = [
        [str(n), *_check(check)] for n, x in enumerate(result.analyses, 1) for check in x.checks
    ]
    note = "Ours is by the same method, on the stored surface."
    tables = [
        TextTable("Analyses", ["", "Name", "Study", "Case"], places, words=4).without_empty_columns(
            MISSING
        ),
        TextTable(
            "Stored factors", ["", "Solver", "Stored", "Ours", "Difference"], checks, note, 2
        ),
    ]
    pairs = (
        ("Left out", "; ".join(left_out)),
        ("Next", f"slopewise fs {Path(result.folder, studies[0])}"),
    )
    return ResultText(answer, facts(*pairs), filled(tables))


def _title(analysis: "ImportedAnalysis") -> str:
    return analysis.name[:60] + (f", step {analysis.step}" if analysis.step else "")


def _check(check: "ImportCheck") -> list[str]:
    ours = check.factor_of_safety
    gap = "stale" if check.stale else f"{ours / check.stored_factor - 1:+.2%}" if ours else MISSING
    return [check.solver, factor(check.stored_factor), factor(ours) if ours else MISSING, gap]
