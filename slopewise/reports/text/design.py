"""The words for `design`."""

from itertools import groupby
from typing import TYPE_CHECKING

from slopewise.reports import formatting
from slopewise.reports.text.factor_of_safety import SOLVERS
from slopewise.reports.text.result_text import Fact, ResultText, TextTable, filled
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.studies.design import Calibration, DesignResult


def of_design(result: "DesignResult") -> ResultText:
    outcome = "are equivalent" if result.equivalent else "are not equivalent"
    sign = "-" if result.slope < 0 else "+"
    line = f"F_Sk = {result.intercept:.3f} {sign} {abs(result.slope):.3f} eta_GR"
    calibrations = [*result.calibrations, result.reverse_calibration]
    return ResultText(
        f"Design by factor of safety and design by reliability {outcome} for these slopes.",
        [
            *map(_meaning, calibrations),
            ("Test", f"{line}, adjusted R² = {result.r_squared:.3f}"),
            ("Solver", SOLVERS[result.solver].removeprefix("the ")),
            ("Solves", f"{result.evaluations:,} in {formatting.duration(result.seconds)}"),
            ("Seed", str(result.seed)),
        ],
        filled(
            [_accepted(result, calibrations), _steepest(result, calibrations), _designs(result)]
        ),
    )


def criterion(calibration: "Calibration") -> str:
    """The one of the two criteria that the study gave."""
    if calibration.given == "allowable_factor":
        return f"Factor {formatting.given(calibration.allowable_factor)}"
    return f"Target {formatting.given(calibration.target_probability)}"


def height_heading(result: "DesignResult") -> str:
    return f"Height ({System(result.units).length})"


def _meaning(each: "Calibration") -> Fact:
    if each.allowable_factor is None or each.target_probability is None:
        return criterion(each), "has no counterpart: no design just meets it"
    if each.given == "allowable_factor":
        found = f"probability of {formatting.probability(each.target_probability)}"
        interval = formatting.span(each.interval)
    else:
        found = f"factor of {formatting.factor(each.allowable_factor)}"
        interval = formatting.span(each.interval, formatting.factor)
    return criterion(each), f"stands for a {found}" + (f" ({interval})" if each.interval else "")


def _accepted(result: "DesignResult", calibrations: "list[Calibration]") -> TextTable:
    rows = [
        [
            criterion(each),
            formatting.MISSING
            if each.height is None
            else f"{each.height:.3g} {System(result.units).length}, {each.angle:.3g}°",
            formatting.count(each.accepted_by_factor),
            formatting.count(each.accepted_by_reliability),
            formatting.count(None if each.height is None else len(each.disagreements)),
        ]
        for each in calibrations
    ]
    return TextTable(
        f"Designs accepted, of {len(result.heights) * len(result.angles):,}",
        ["Given", "Critical design", "By factor", "By reliability", "By one only"],
        rows,
        words=2,
    )


def _steepest(result: "DesignResult", calibrations: "list[Calibration]") -> TextTable:
    shown = [each for each in calibrations if each.steepest_angles]
    cells = [
        (
            row[0].height,
            [
                f"{formatting.given(a.by_factor)} / {formatting.given(a.by_reliability)}"
                for a in row
            ],
        )
        for row in zip(*(each.steepest_angles for each in shown), strict=True)
    ]
    rows = []
    for angles, alike in groupby(cells, key=lambda cell: cell[1]):
        heights = [height for height, _ in alike]
        ends = (heights[0], heights[-1])
        rows.append(
            [formatting.span(ends, formatting.given) if heights[1:] else f"{ends[0]:g}", *angles]
        )
    note = "By factor / by reliability. A dash: none is accepted, or there is no such criterion."
    headings = [height_heading(result), *map(criterion, shown)]
    return TextTable("Steepest accepted angle (degrees)", headings, rows, note, words=0)


def _designs(result: "DesignResult") -> TextTable:
    rows = [
        [
            f"{each.height:.2f}",
            f"{each.angle:.1f}",
            formatting.factor(each.characteristic_factor_of_safety),
            formatting.factor(each.safety_ratio),
            formatting.span(each.interval, formatting.factor),
        ]
        for each in result.designs
    ]
    note = (
        "F_Sk: the factor of safety at characteristic values. eta_GR: the factor of safety that is "
        f"undercut with a probability of {formatting.given(result.target_probability)}."
    )
    headings = [height_heading(result), "Angle (degrees)", "F_Sk", "eta_GR", "95% interval"]
    return TextTable("Designs tested", headings, rows, note, words=0)
