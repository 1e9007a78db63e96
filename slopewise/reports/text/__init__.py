"""Each command's result as a sentence, facts and tables. Nothing here imports matplotlib."""

from typing import Any

from slopewise.reports.text import (
    cases,
    comparisons,
    design,
    displacement,
    factor_of_safety,
    find,
    imported,
    probability,
    seepage,
    site,
    sweeps,
)
from slopewise.reports.text.result_text import ResultText, TextTable

__all__ = ["ResultText", "TextTable", "describe"]

_WRITERS: dict[str, Any] = {
    "check": factor_of_safety.of_summary,
    "fit": site.of_fit,
    "borings": site.of_borings,
    "seepage": seepage.of_seepage,
    "fs": factor_of_safety.of_factor,
    "pf": probability.of_estimate,
    "sweep": sweeps.of_probabilities,
    "fs sweep": sweeps.of_factors,
    "displacement": displacement.of_displacement,
    "displacement sweep": sweeps.of_displacements,
    "compare": comparisons.of_comparison,
    "design": design.of_design,
    "assess": cases.of_assessment,
    "find": find.of_find,
    "import": imported.of_import,
}


def describe(result: Any) -> ResultText:
    return _WRITERS[result.topic](result)
