"""The figures of an earthquake, with their captions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.reports import figures
from slopewise.reports.report_figure import ReportFigure
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.protocol import Slope
from slopewise.studies.results.displacement import DisplacementResult
from slopewise.variables.hazard_table import Table

MOST_RECORDS = 40


def of_displacement(
    slope: Slope, result: DisplacementResult, is_brief: bool = False
) -> Iterator[ReportFigure]:
    """A brief report has no records."""
    if result.displacement:
        caption = "The displacement that this earthquake gives to a slope of any critical kh."
        yield ReportFigure("slip-curve", caption, partial(figures.slip_curve, slope, result))
    rows = result.records if result.critical_kh and not is_brief else ()
    slips = [max(row.normal or 0, row.reversed or 0) for row in rows]
    for index in sorted(sorted(range(len(rows)), key=lambda i: -slips[i])[:MOST_RECORDS]):
        caption = f"The scaled record {rows[index].name}, and the slip."
        if result.model != "rigid":
            caption += " The slide's own response drives it, and may exceed the ground's motion."
        if len(rows) > MOST_RECORDS:
            caption += f" Only the {MOST_RECORDS} records that slide furthest are drawn."
        yield ReportFigure("record", caption, partial(figures.record, slope, result, index + 1))


def of_hazard(slope: Slope, result: Any) -> Iterator[ReportFigure]:
    earthquake = earthquake_of(slope)
    if earthquake and earthquake.equivalent and isinstance(earthquake.equivalent.law, Table):
        caption = (
            "The hazard curve of the equivalent kh. A slope whose critical kh is known slides too "
            "far with the probability that this curve has there."
        )
        yield ReportFigure("hazard-curve", caption, partial(figures.hazard_curve, slope, result))
