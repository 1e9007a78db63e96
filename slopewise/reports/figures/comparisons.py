"""Cost and accuracy side by side."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.errors import InputError, suggestion
from slopewise.reports import formatting
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, INK, RED, Entries

if TYPE_CHECKING:
    from slopewise.studies.comparisons import Comparison

# For each kind of comparison, the keys of its rows that can be drawn, with their axes' labels.
QUANTITIES = {
    "searches": {
        "seconds": "Time for one sample on one core (s)",
        "mean_difference": "Difference from the direct search's factor of safety",
    },
    "methods": {
        "probability_of_failure": "Probability of failure",
        "evaluations": "Real solves in one run",
    },
    "surrogates": {
        "error": "Error over the factor's standard deviation",
        "error_near_failure": "Error near failure, on the same scale",
        "probability_of_failure": "Probability of failure",
    },
}


def comparison(
    result: "Comparison", quantity: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """One quantity of a comparison's rows: by default, the first in QUANTITIES.

    Parameters
    ----------
    result : Comparison
        Of one of a study's comparisons.
    quantity : str, optional
        A key of the rows, such as "seconds" or "error".
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    known = QUANTITIES[result.kind]
    quantity = quantity or next(iter(known))
    if quantity not in known:
        raise InputError(
            f"'{quantity}' is not drawn for {result.kind}. {suggestion(quantity, known)}"
        )
    if result.kind == "surrogates":
        return _learning(result, quantity, canvas.chart(ax, "Training solves", known[quantity]))
    ax = canvas.rows_chart(ax, known[quantity], [row.name for row in result.rows])
    if quantity == "probability_of_failure":
        return _estimates(result.rows, ax)
    if quantity == "mean_difference":
        return _differences(result.rows, ax)
    values = [getattr(row, quantity) or 0.0 for row in result.rows]
    bars = ax.barh(range(len(values)), values, 0.6, color=BLUE)
    style = formatting.count if quantity == "evaluations" else formatting.number
    ax.bar_label(bars, [style(value or None) for value in values], padding=3, size=canvas.TEXT - 1)
    ax.margins(x=0.15)
    return ax


def _differences(rows: Any, ax: Axes) -> Axes:
    places = range(len(rows))
    means = ax.barh(places, [row.mean_difference for row in rows], 0.6, color=BLUE)
    (worst,) = ax.plot([row.largest_difference for row in rows], places, "D", color=RED, ms=4)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=6)
    canvas.legend(ax, [(means, "Mean"), (worst, "Worst sample")])
    return ax


def _estimates(rows: Any, ax: Axes) -> Axes:
    shown, entries = [], {}
    for y, row in enumerate(rows):
        value, runs = row.probability_of_failure, [each for each in row.estimates if each]
        shown += [*runs, *(row.interval or ())]
        if row.interval:
            ends = (row.interval[0] or 1e-300, row.interval[1])
            entries["95% interval"] = ax.plot(ends, [y, y], color=BLUE, lw=5, alpha=0.3)[0]
        if value:
            entries["Each seed"] = ax.plot(runs, [y] * len(runs), "|", color=INK, ms=9, mew=0.7)[0]
            entries["Mean"] = ax.plot(value, y, "o", color=BLUE, markersize=5)[0]
    # One method's vast interval must not squeeze all the others.
    least = min((each for row in rows for each in row.estimates if each), default=0)
    canvas.logarithmic(ax.xaxis, [each for each in shown if each >= least / 10], most=1.2)
    canvas.legend(ax, [(handle, text) for text, handle in entries.items()])
    return ax


def _seed_range(row: Any, quantity: str) -> tuple[float, float]:
    """The least and greatest probability, or an error's mean less and plus its scatter."""
    if quantity == "probability_of_failure":
        return max(min(row.estimates), 1e-300), max(*row.estimates, 1e-300)
    mean, scatter = getattr(row, quantity), getattr(row, f"{quantity}_scatter")
    return max(mean - scatter, 1e-300), mean + scatter


def _learning(result: Any, quantity: str, ax: Axes) -> Axes:
    entries, shown = Entries(), [getattr(row, quantity) for row in result.rows]
    names = list(dict.fromkeys(row.name for row in result.rows))
    largest = max(row.training_solves for row in result.rows)
    step = 0.04 * largest / len(names) if (result.repeats or 1) > 1 else 0
    for index, name in enumerate(names):
        own = [row for row in result.rows if row.name == name]
        # Each surrogate is set a little to one side, so that its bars hide no other's.
        sizes = [row.training_solves + step * (index - (len(names) - 1) / 2) for row in own]
        colour = canvas.COLOURS[index % len(canvas.COLOURS)]
        if step:
            spans = np.array([_seed_range(row, quantity) for row in own]).T
            ax.vlines(sizes, *spans, color=colour, alpha=0.5, linewidth=1)
        (line,) = ax.plot(
            sizes,
            [getattr(row, quantity) or np.nan for row in own],
            color=colour,
            marker=canvas.MARKERS[index % len(canvas.MARKERS)],
            markersize=4.5,
            linewidth=1.1,
        )
        entries.append((line, name))
    if quantity == "probability_of_failure" and result.reference_probability:
        ends = result.reference_interval or (result.reference_probability,) * 2
        band = ax.axhspan(*ends, color=GREY, alpha=0.3, linewidth=1)
        entries.append((band, "Reference, 95% interval"))
        shown += ends
    ax.set_xticks(sorted({row.training_solves for row in result.rows}))
    canvas.logarithmic(ax.yaxis, shown)
    canvas.legend(ax, entries)
    return ax
