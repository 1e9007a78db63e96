"""Each command's result as a sentence, facts and tables. Nothing here imports matplotlib."""

from typing import Any

from slopewise.reports.text import comparisons, design, factor_of_safety, probability
from slopewise.reports.text.result_text import ResultText, TextTable

__all__ = ["ResultText", "TextTable", "describe"]

# By name, so that one command does not import the analyses of all the others.
_WRITERS: dict[str, Any] = {
    "Summary": factor_of_safety.of_summary,
    "FactorResult": factor_of_safety.of_factor,
    "ProbabilityResult": probability.of_estimate,
    "SweepResult": probability.of_sweep,
    "Comparison": comparisons.of_comparison,
    "DesignResult": design.of_design,
}


def describe(result: Any) -> ResultText:
    return _WRITERS[type(result).__name__](result)
