"""The words for `find`."""

import math
from typing import TYPE_CHECKING

from slopewise.reports import formatting
from slopewise.reports.formatting import MISSING
from slopewise.reports.text.cases import verdict_table
from slopewise.reports.text.factor_of_safety import slide
from slopewise.reports.text.partial_factors import design_tables
from slopewise.reports.text.result_text import ResultText, TextTable, facts
from slopewise.reports.text.slices import slice_tables

if TYPE_CHECKING:
    from slopewise.studies.results.find import FindResult


def of_find(result: "FindResult") -> ResultText:
    nearest, unit = result.nearest, f" {result.unit}".rstrip()
    name = "95% interval" if result.probability else "Interval"
    spent = f", with {result.evaluations:,} solves" if result.evaluations else ""
    solved = nearest.solved_sample()
    tables = [verdict_table(nearest)] if nearest.topic == "assess" else []
    tables += design_tables(nearest.design) if result.factor else []
    return ResultText(
        _answer(result),
        facts(
            (
                name,
                result.interval
                and formatting.span(result.interval, lambda x: _value(result, x)) + unit,
            ),
            ("Met", f"{'above' if result.met_above else 'below'} that value"),
            *(slide(solved) if solved else ()),
            ("Trials", f"{result.trials}{spent}, in {formatting.duration(result.seconds)}"),
            ("Seed", result.seed is not None and str(result.seed)),
        ),
        [_trials(result), *tables],
        appendix=slice_tables(solved),
    )


def _answer(result: "FindResult") -> str:
    value = (
        _value(result, result.value)
        if result.factor or result.probability
        else f"{result.value:.12g}"
    )
    where = f"{result.parameter} = {value} {result.unit}".rstrip()
    caveat = "" if result.converged else " The analysis has not converged."
    if result.factor:
        values = " on design values" if result.nearest.design else ""
        return f"The factor of safety{values} is {result.factor:g} at {where}."
    if result.probability:
        target = formatting.number(result.probability)
        return f"The probability of failure is {target} at {where}.{caveat}"
    return f"The assessment just passes at {where}."


def _value(result: "FindResult", value: float) -> str:
    """Four figures, and more where the range is narrow beside its values."""
    low, high = result.range
    more = math.log10(max(abs(value) / (high - low), 1))
    return formatting.number(value, 4 + int(more))


def _trials(result: "FindResult") -> TextTable:
    rows = [
        [
            f"{row.value:.12g}",
            row.verdict or MISSING,
            row.governing_case or MISSING,
            formatting.factor(row.factor_of_safety),
            " to ".join(formatting.outward(row.bounds)) if row.bounds else MISSING,
            formatting.probability(row.probability_of_failure),
            formatting.span(row.interval),
        ]
        for row in result.rows
    ]
    value = formatting.with_unit(result.parameter, result.unit)
    headings = [value, "Verdict", "Worst case", "Factor", "Bounds", "Probability", "95% interval"]
    return TextTable("Trials", headings, rows, words=3).without_empty_columns(MISSING)
