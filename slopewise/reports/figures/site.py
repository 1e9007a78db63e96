"""Readings against depth, the fields that they condition, and the worth of another boring."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.reports import formatting
from slopewise.reports.accessors import soil_slope
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, COLOURS, GREY, INK, MARKERS, RED, Entries
from slopewise.reports.figures.cross_section import borings, ground_axes
from slopewise.reports.figures.fields import BLUES, draw_cells
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.trends import depth_below
from slopewise.variables import Distribution, Lognormal

BAND = (0.05, 0.95)  # quantiles
MOST_HOLES = 12  # that are told apart


def readings(
    study: Any, result: Any = None, name: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """A property's readings against depth, with the band that holds 90% of the soil.

    Parameters
    ----------
    study : Study
        The study.
    result : FitResult, optional
        Of `Study.fit`, whose band is then drawn. By default the band is the study's own.
    name : str, optional
        Such as "clay.cohesion". By default, the first property with readings.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = soil_slope(study, result)
    name = _chosen(name, read_names(slope), "the study has no readings")
    each, tables = slope.site.inputs[name], [t for t in slope.site.readings if t.of == name]
    law, trend, datum = each.quantity.distribution, each.quantity.trend, each.quantity.trend_datum
    fit = next((fit for fit in getattr(result, "fits", ()) if fit.of == name), None)
    if fit:
        law = Lognormal(fit.mean, fit.mean * fit.cov)
        trend = fit.trend or 0.0
        datum = fit.trend_datum
    holes, x, y, values = (
        np.concatenate([getattr(t, key) for t in tables]) for key in ("boring", "x", "y", "value")
    )
    depth = depth_below(slope.section, datum, x, y) if datum is None else datum - y
    below = "the ground" if datum is None else f"elevation {datum:g}"
    label = formatting.with_unit(name, slope.units.symbol(each.quantity.unit))
    ax = canvas.chart(ax, label, f"Depth below {below} ({slope.units.length})", 4.6, 3.6)
    ends = min(depth.min(), 0), 1.05 * max(depth.max(), 1e-3)
    entries = _band(ax, law, trend, ends, "Fitted" if fit else "Stated") if law else []
    canvas.legend(ax, entries + _holes(ax, holes, values, depth), columns=4)
    ax.set_ylim(ends[::-1])
    if each.is_logarithm:
        ax.set_xscale("log")
    elif values.min() >= 0:
        ax.set_xlim(left=0)
    return ax


def conditional(
    study: Any, name: str | None = None, *, deviation: bool = False, ax: Axes | None = None
) -> Axes:
    """A field's mean on the section, given its trend and its readings.

    Parameters
    ----------
    study : Study
        The study.
    name : str, optional
        Such as "clay.cohesion". By default, the first field with readings, or else with a trend.
    deviation : bool, default False
        Draw its standard deviation instead.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = soil_slope(study)
    slope.site.require_usable()
    known = list(dict.fromkeys([*slope.variables.conditioned_names, *slope.variables.trends]))
    name = _chosen(name, known, "no field has readings or a trend")
    each, grid = slope.inputs[name], slope.site.grid(name)
    values = slope.variables.moments(name)[int(deviation)].reshape(grid.rows, grid.columns)
    inside = slope.inside[each.material or 0]
    shown = values[inside] if inside.any() else values
    colours: dict[str, Any] = {"cmap": "cividis"}
    colours["norm"] = (LogNorm if each.is_logarithm else Normalize)(shown.min(), shown.max())
    if deviation:
        colours = {"cmap": LinearSegmentedColormap.from_list("blues", BLUES)}
        colours["norm"] = Normalize(0, shown.max())
    ax = ground_axes(ax, slope.section)
    picture = draw_cells(ax, slope, {each.material or 0: values}, **colours)
    borings(ax, slope)
    label = f"{'Standard deviation' if deviation else 'Mean'} of {name}"
    unit = slope.units.symbol(each.quantity.unit)
    canvas.colour_bar(ax, picture, formatting.with_unit(label, unit))
    return ax


def boring_worth(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """The worth of one more boring along the section.

    Parameters
    ----------
    study : Study
        The study.
    result : BoringsResult
        Of `Study.borings`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope, candidates = soil_slope(study, result), list(getattr(result, "candidates", ()))
    canvas.require(candidates, "the result has no candidate borings")
    rows = sorted((each.x, 100 * each.variance_reduction, 100 * each.error) for each in candidates)
    x, worth, error = (np.array(column) for column in zip(*rows, strict=True))
    best = candidates[0]
    ax = canvas.chart(ax, f"x ({slope.units.length})", "Variance removed (%)", canvas.WIDTH, 2.2)
    (line,) = ax.plot(x, worth, color=BLUE, linewidth=1.6)
    (star,) = ax.plot(best.x, 100 * best.variance_reduction, "*", color=RED, markersize=11)
    entries: Entries = [(line, "One more boring"), (star, "The best")]
    if error.any():
        band = ax.fill_between(x, worth - error, worth + error, color=BLUE, alpha=0.15, linewidth=0)
        entries.append((band, "± one standard error"))
    if places := sorted({x for each in slope.site.readings for x in each.x.round(2).tolist()}):
        marks = ax.plot(places, np.zeros(len(places)), "^", color=INK, markersize=6, clip_on=False)
        entries.append((marks[0], "Holes so far"))
    ax.set(xlim=slope.section.bounds[::2], ylim=(0, min(1.15 * (worth + error).max(), 105) or 1))
    ax.ticklabel_format(useOffset=False, style="plain")
    canvas.legend(ax, entries)
    return ax


def read_names(slope: SoilSlope) -> list[str]:
    return list(dict.fromkeys(each.of for each in slope.site.readings))


def _chosen(name: str | None, known: list[str], lacking: str) -> str:
    canvas.require(known, lacking)
    if name is not None and name not in known:
        raise InputError(f"There is nothing to draw for '{name}'. {suggestion(name, known)}")
    return name or known[0]


def _band(
    ax: Axes, law: Distribution, trend: float, ends: tuple[float, float], whose: str
) -> Entries:
    depth = np.array([ends[0], 0, ends[1]])
    share = np.maximum(1 + trend / law.mean * np.maximum(depth, 0), 0) if trend else np.ones(3)
    low, high = law.quantile(BAND)
    band = ax.fill_betweenx(depth, low * share, high * share, color=GREY, alpha=0.18, linewidth=0)
    (line,) = ax.plot(law.mean * share, depth, color=INK, linewidth=1.2)
    return [(line, f"{whose} mean"), (band, "90% of the soil")]


def _holes(ax: Axes, holes: np.ndarray, values: Floats, depth: Floats) -> Entries:
    names, size = list(dict.fromkeys(holes)), 4 if len(values) < 150 else 2
    groups = {name: holes == name for name in names}
    if len(names) > MOST_HOLES:
        groups = {f"{len(names)} holes": np.ones(len(holes), dtype=bool)}
    entries = []
    for index, (name, rows) in enumerate(groups.items()):
        marker, colour = MARKERS[index % len(MARKERS)], COLOURS[index % len(COLOURS)]
        (dots,) = ax.plot(values[rows], depth[rows], marker, color=colour, markersize=size)
        entries.append((dots, name))
    return entries
