"""The words for `displacement`, and for an earthquake's inputs."""

import math
from typing import TYPE_CHECKING

from slopewise.earthquake.record_suite import RecordSuite
from slopewise.reports import formatting
from slopewise.reports.formatting import MISSING, given, number
from slopewise.reports.text.factor_of_safety import SOLVERS, critical_kh, slide
from slopewise.reports.text.partial_factors import design_tables
from slopewise.reports.text.result_text import ResultText, TextTable, facts, filled
from slopewise.reports.text.slices import slice_tables
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.units import TIME, System

if TYPE_CHECKING:
    from slopewise.studies.model.protocol import Slope
    from slopewise.studies.results.displacement import DisplacementResult


def of_displacement(result: "DisplacementResult") -> ResultText:
    unit, factor, moved = System(result.units).length, result.factor, result.solved_sample()
    allowed = result.allowable_displacement
    lines = facts(
        ("Model", result.model),
        ("16% to 84%", _scatter(result, unit)),
        ("Chance of no slip", formatting.probability(result.probability_of_no_displacement, 2)),
        ("Mesh error", result.bounds and f"{formatting.span(result.bounds, number)} {unit}"),
        ("Allowable", allowed and f"{given(allowed)} {unit}"),
        ("Critical kh", critical_kh(result.critical_kh, result.critical_kh_bounds)),
        ("Static factor", factor and formatting.factor(factor.factor_of_safety)),
        ("At", result.time is not None and formatting.moment(result.time)),
        *(slide(moved) if moved else ()),
        ("Solver", factor and SOLVERS[result.solver].removeprefix("the ")),
        ("Time", formatting.duration(result.seconds)),
    )
    tables = [_records(result, unit), *design_tables(factor.design if factor else None)]
    lines = [each for each in lines if each[1] != MISSING]
    return ResultText(_answer(result, unit), lines, filled(tables), appendix=slice_tables(moved))


def _answer(result: "DisplacementResult", unit: str) -> str:
    if result.displacement is None:
        return "The slope fails with no earthquake to push it, so it has no displacement."
    values = "on design values" if result.factor and result.factor.design else "at mean values"
    if not result.displacement:
        return f"The slope does not slide {values}: the shaking never exceeds its critical kh."
    slip = f"{number(result.displacement)} {unit}"
    if not result.records:
        return f"The median displacement {values} is {slip}."
    count = sum((row.normal is not None) + (row.reversed is not None) for row in result.records)
    return f"The displacement {values} is {slip}" + (
        f", as the mean of {count} motions." if count > 1 else "."
    )


def _scatter(result: "DisplacementResult", unit: str) -> str | None:
    if not (result.displacement and result.log_std):
        return None
    ends = [result.displacement * math.exp(way * result.log_std) for way in (-1, 1)]
    return f"{formatting.span(ends, number)} {unit}"


def _records(result: "DisplacementResult", unit: str) -> TextTable:
    rows = [[x.name, number(x.scale), number(x.normal), number(x.reversed)] for x in result.records]
    headings = ["Record", "Scale", f"Normal ({unit})", f"Reversed ({unit})"]
    return TextTable("Displacements", headings, rows).without_empty_columns(MISSING)


def earthquake_inputs(slope: "Slope") -> list[TextTable]:
    if not (earthquake := earthquake_of(slope)):
        return []
    table, units = earthquake.table, slope.units
    quantities = table.shaking | ({"critical_kh": table.critical_kh} if table.critical_kh else {})
    rows = [["model", table.model]]
    for key, each in quantities.items():
        value = f"{given(each.mean)} {units.symbol(each.unit)}".rstrip()
        rows.append([key, "random, as below" if each.distribution else value])
    for key, unit in (
        ("slide_period", TIME.symbol),
        ("damping", ""),
        ("allowable_displacement", units.length),
    ):
        if (fixed := getattr(table, key)) is not None:
            rows.append([key, f"{given(fixed)} {unit}".rstrip()])
    records = []
    if isinstance(suite := earthquake.model, RecordSuite):
        rows.append(["polarity", suite.polarity])
        records = [
            [x.name, f"{len(x.accelerations):,}", given(x.step), number(x.peak)]
            for x in suite.records
        ]
    return [
        TextTable("Earthquake", ["", "Value"], rows, words=2),
        TextTable("Records, unscaled", ["Record", "Samples", "Step (s)", "Peak (g)"], records),
    ]
