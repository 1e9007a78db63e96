"""A sweep as a curve, or a grid as a family of curves."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from slopewise.reports import formatting
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, RED, Entries
from slopewise.reports.figures.probability import estimates, extent
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.studies.results.sweep import Sweep

MOST_NAMED = 12  # curves in the legend
WIDE_RANGE = 10  # of the values along x, beyond which a doubling series gets a log axis


def sweep(result: "Sweep", along: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The probability with its 95% interval, or the factor with its bounds, over a sweep.

    A grid has a curve for each value of its other parameters.

    Parameters
    ----------
    result : SweepResult, FactorSweepResult or DisplacementSweepResult
        Of `Study.sweep`, `Study.sweep_factor` or `Study.sweep_displacement`.
    along : str, optional
        The parameter on the x axis. By default, the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    names, command = result.parameters, result.command()
    canvas.require(along in (None, *names), f"the sweep is of {' and '.join(names)}, not {along}")
    axis = names.index(along) if along else 0
    across = formatting.with_unit(names[axis], result.units[axis])
    ax = canvas.chart(ax, across, _quantity(result))
    curves: dict[tuple[float, ...], list[Any]] = {}
    for row in sorted(result.rows, key=lambda row: row.values[axis]):
        curves.setdefault(row.values[:axis] + row.values[axis + 1 :], []).append(row)
    entries, marks = Entries(), dict[str, Any]()
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(curves))) if len(curves) > 1 else [BLUE]
    for index, (others, colour) in enumerate(zip(sorted(curves), colours, strict=True)):
        x, rows = [row.values[axis] for row in curves[others]], curves[others]
        marker = canvas.MARKERS[index % len(canvas.MARKERS)]
        values, ranges, text = _HEIGHTS[command](rows)
        ax.plot(x, values, color=colour, linewidth=1)
        handle = estimates(ax, x, values, ranges, colour, marker)
        entries.append((handle, _name(result, axis, others) or text))
        marks |= {} if command != "pf" else _cautions(ax, x, rows, colour if others else RED)
    named = np.unique(np.linspace(0, len(entries) - 1, MOST_NAMED).round().astype(int))
    if command == "pf":
        canvas.logarithmic(ax.yaxis, extent(result.rows), most=1.2)
    _scale_x(ax, np.unique(result.axes[axis]))
    canvas.legend(ax, [entries[index] for index in named] + [(h, t) for t, h in marks.items()])
    return ax


def _probabilities(rows: Any) -> tuple[list[float], list[Any], str]:
    """The heights, their ranges, and what a single curve is called."""
    values, ranges = [r.probability_of_failure or np.nan for r in rows], [r.interval for r in rows]
    return values, ranges, "Estimate and 95% interval" if any(ranges) else "Estimate"


def _factors(rows: Any) -> tuple[list[float], list[Any], str]:
    values = [row.factor_of_safety if np.isfinite(row.factor_of_safety) else np.nan for row in rows]
    ranges = [row.bounds if row.bounds and np.isfinite(row.bounds[1]) else None for row in rows]
    return values, ranges, "Factor and strict bounds" if any(ranges) else "Factor"


def _displacements(rows: Any) -> tuple[list[float], list[Any], str]:
    values = [np.nan if row.displacement is None else row.displacement for row in rows]
    ranges = [row.bounds if row.bounds and np.isfinite(row.bounds[1]) else None for row in rows]
    return values, ranges, "Displacement and mesh error" if any(ranges) else "Displacement"


_HEIGHTS = {"pf": _probabilities, "fs": _factors, "displacement": _displacements}


def _quantity(result: "Sweep") -> str:
    first = result.rows[0].result
    if result.command() == "displacement":
        return f"Displacement ({System(first.units).length})"
    if result.command() == "fs":
        return "Factor of safety"
    return f"Probability of {'sliding further' if first.allowable_displacement else 'failure'}"


def _cautions(ax: Axes, x: list[float], rows: Any, colour: Any) -> dict[str, Any]:
    """Mark the points that have only an upper bound, and those that have not converged."""
    marks = {}
    for place, row in zip(x, rows, strict=True):
        height = row.probability_of_failure or (row.interval[1] if row.interval else np.nan)
        if row.interval and not row.probability_of_failure:
            (marks["No failure: upper bound"],) = ax.plot(place, height, "v", color=colour)
        if not row.converged:
            (marks["Not converged"],) = ax.plot(place, height, "o", c=GREY, mfc="none", ms=11)
    return marks


def _name(result: "Sweep", axis: int, others: tuple[float, ...]) -> str:
    """Each parameter by the shortest ending that tells it from the rest."""
    lasts = [name.rpartition(".")[2] for name in result.parameters]
    labels = [
        (last if lasts.count(last) == 1 and not last.isdigit() else name, unit)
        for name, last, unit in zip(result.parameters, lasts, result.units, strict=True)
    ]
    parts = zip(labels[:axis] + labels[axis + 1 :], others, strict=True)
    return ", ".join(f"{name} = {formatting.given(x)} {unit}".rstrip() for (name, unit), x in parts)


def _scale_x(ax: Axes, values: Any) -> None:
    if len(values) > 2 and values[0] > 0 and values[-1] > WIDE_RANGE * values[0]:
        steps, ratios = np.diff(values), np.diff(np.log(values))
        if ratios.std() / ratios.mean() < steps.std() / steps.mean():
            ax.set_xscale("log")
            ax.minorticks_off()
            ticks = values[:: -(-len(values) // MOST_NAMED)]
            ax.set_xticks(ticks, [formatting.given(float(each)) for each in ticks])
