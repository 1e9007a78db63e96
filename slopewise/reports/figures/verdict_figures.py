"""An assessment's margins, and the trials of `find`."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from slopewise.reports import formatting
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREEN, GREY, INK, ORANGE, RED, Entries
from slopewise.reports.figures.probability import estimates, extent

if TYPE_CHECKING:
    from slopewise.studies.results.assessment import Assessment
    from slopewise.studies.results.find import FindResult

_MARKS = {"pass": (GREEN, "o"), "fail": (RED, "X"), "undecided": (ORANGE, "D")}
WIDEST = 3  # of a factor that is drawn, over the greatest requirement


def verdicts(result: "Assessment", *, ax: Axes | None = None) -> Axes:
    """Each case's factor of safety, with its bounds, beside the one that is required.

    Parameters
    ----------
    result : Assessment
        Of `Study.assess`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    cases = [case for case in result.cases if case.factor and case.required_factor]
    canvas.require(cases, "no case has both a factor of safety and a required one")
    ax = canvas.rows_chart(ax, "Factor of safety", [case.label for case in cases], pitch=0.24)
    required, keys = [case.required_factor or 1 for case in cases], dict[str, Any]()
    (keys["Required"],) = ax.plot(required, range(len(cases)), "|", color=INK, ms=12, mew=1.6)
    for row, case in enumerate(cases):
        assert case.factor and case.factor_verdict
        value, *ends = np.minimum(
            [case.factor.factor_of_safety, *case.factor.ends], WIDEST * max(required)
        )
        colour, marker = _MARKS[case.factor_verdict]
        ax.plot([required[row], value], [row, row], color=colour, linewidth=0.8)
        ax.plot(ends, [row, row], color=colour, linewidth=4, solid_capstyle="butt")
        (keys[case.factor_verdict.capitalize()],) = ax.plot(value, row, marker, color=colour, ms=6)
    canvas.legend(ax, [(handle, name) for name, handle in keys.items()])
    return ax


def trials(result: "FindResult", *, ax: Axes | None = None) -> Axes:
    """What each trial of `find` gave, with the value that was found and its interval.

    Parameters
    ----------
    result : FindResult
        Of `Study.find`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    across, x = formatting.with_unit(result.parameter, result.unit), [r.value for r in result.rows]
    if result.probability:
        ax = canvas.chart(ax, across, "Probability of failure")
        values = [row.probability_of_failure or np.nan for row in result.rows]
        entries = [
            (estimates(ax, x, values, [r.interval for r in result.rows], BLUE, "o"), "Trials")
        ]
        canvas.logarithmic(ax.yaxis, [*extent(result.rows), result.probability], most=1.2)
    elif result.factor:
        ax = canvas.chart(ax, across, "Factor of safety")
        factors = np.minimum(
            [r.result.factor_of_safety for r in result.rows], WIDEST * result.factor
        )
        entries = [(ax.plot(x, factors, "o-", color=BLUE, linewidth=1)[0], "Trials")]
    else:
        ax = canvas.chart(ax, across, "Result over requirement")
        entries = _ratios(ax, result)
    target = ax.axhline(result.probability or result.factor or 1, color=GREY, linestyle="--", lw=1)
    entries += [(target, "Sought"), (ax.axvline(result.value, color=RED, lw=1), "Found")]
    if result.interval:
        entries.append((ax.axvspan(*result.interval, color=RED, alpha=0.15, lw=0), "Its interval"))
    canvas.legend(ax, entries)
    return ax


def _ratios(ax: Axes, result: "FindResult") -> Entries:
    """The curves that come nearest to failing: of the factor, and of the reliability index."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for row in result.rows:
        for case in row.result.cases:
            if case.required_factor:
                ratio = case.factor_of_safety / case.required_factor
                curves.setdefault(case.label, []).append((row.value, min(ratio, WIDEST)))
            if case.slip and case.allowable_displacement:
                ratio = case.allowable_displacement / max(
                    case.displacement or case.slip.ends[1], 1e-9
                )
                name = f"{case.label}, allowable over slip"
                curves.setdefault(name, []).append((row.value, min(ratio, WIDEST)))
            if case.allowable_probability and case.allowable_probability < 0.5:
                ratio = case.probability.reliability_index / -ndtri(case.allowable_probability)
                name = f"{case.label}, by its index"
                curves.setdefault(name, []).append((row.value, float(np.clip(ratio, 0, WIDEST))))
    lowest = sorted(curves, key=lambda name: min(ratio for _, ratio in curves[name]))
    styles = zip(lowest[:5], canvas.COLOURS, canvas.MARKERS, strict=False)
    return [
        (ax.plot(*np.transpose(curves[name]), marker=marker, color=colour, ms=4, lw=1)[0], name)
        for name, colour, marker in styles
    ]
