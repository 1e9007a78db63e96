"""A solved surface for its checker: the base stresses, the line of thrust, and the trials."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from slopewise.arrays import Floats
from slopewise.reports import formatting
from slopewise.reports.accessors import outcome_of, solved_slope, solved_soils
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import GREEN, GREY, INK, RED, SKY, Entries
from slopewise.reports.figures.cross_section import ground_axes, outline
from slopewise.reports.figures.failure_mechanism import fill_ground, window_of
from slopewise.section import CrossSection
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.lem.slice_table import SliceTable
    from slopewise.studies.results.factor import FactorResult

MARGIN = 0.12  # of the view, on each side of a slide
PALEST = 0.75  # the quantile of the trials' factors at which their colours end


def base_stresses(result: Any, *, ax: Axes | None = None) -> Axes:
    """The stresses on the base of each slice.

    Parameters
    ----------
    result : FactorResult or ProbabilityResult
        By a method of slices.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    solved, table = _sliced(result)
    units, order = System(solved.units), np.argsort(table.x)
    ax = canvas.chart(ax, f"x ({units.length})", f"Stress ({units.stress})", height=2.3)
    entries, edges = [], _edges(table)
    for values, colour, style, name in (
        (table.effective_stress, INK, "-", "Effective normal stress"),
        (table.pore_pressure, SKY, "-", "Pore pressure"),
        (table.strength, GREEN, "-", "Strength"),
        (table.shear_force / table.base_length, RED, "--", "Shear stress"),
    ):
        if values.any():
            steps = ax.stairs(values[order], edges, baseline=None, color=colour, ls=style, lw=1.2)
            entries.append((steps, name))
    ax.axhline(0, color=GREY, linewidth=0.6)
    canvas.legend(ax, entries)
    return ax


def line_of_thrust(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """The slices, and for Spencer's or the Morgenstern-Price method, where their side forces act.

    Parameters
    ----------
    study : Study
        The study.
    result : FactorResult or ProbabilityResult
        Of that study, by a method of slices.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    (solved, table), ground = _sliced(result), _ground(study, result)
    assert solved.surface
    edges, points = _edges(table), solved.surface.points
    ax = _filled(ax, ground, _around(ground, edges, MARGIN))
    feet = np.interp(edges, *points[np.argsort(points[:, 0], kind="stable")].T)
    tops = np.interp(edges, *ground.ground.T)
    entries: Entries = [(ax.vlines(edges, feet, tops, colors=GREY, lw=0.4), f"{len(table)} slices")]
    ax.plot(*points.T, color="#a33f00", linewidth=1.6, zorder=5)
    if np.isfinite(table.thrust_level).any():
        x = table.x + table.width / 2 * (1 if solved.surface.direction == "right" else -1)
        pushes, limits = table.interslice_normal > 0, ax.get_ylim()
        (line,) = ax.plot(
            x, np.where(pushes, table.thrust_level, np.nan), ".-", c=INK, lw=1, ms=3, zorder=6
        )
        entries.append((line, "Line of thrust"))
        if (pulls := ~pushes & np.isfinite(table.thrust_level)).any():
            levels = np.interp(x[pulls], edges, (feet + tops) / 2)
            entries.append((ax.plot(x[pulls], levels, "x", c=RED, ms=4, zorder=6)[0], "In tension"))
        ax.set_ylim(limits)
    canvas.legend(ax, [*entries, *outline(ax, ground)])
    return ax


def trial_surfaces(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """A sample of the surfaces that the search tried, coloured by their factors of safety.

    Parameters
    ----------
    study : Study
        The study.
    result : FactorResult or ProbabilityResult
        Of that study, by a method of slices with a search.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    solved = outcome_of(result).solved_sample()
    canvas.require(solved and solved.trial_surfaces and solved.surface, "no surfaces were searched")
    ground, tried, least = _ground(study, result), solved.trial_surfaces, solved.factor_of_safety
    ax, order = _filled(ax, ground, window_of(ground, solved)), np.argsort(-tried.factors)
    most = float(np.clip(np.quantile(tried.factors, PALEST), 1.1 * least + 1e-3, 3 * least + 1e-3))
    lines = LineCollection(list(tried.points[order]), cmap="viridis", linewidths=0.45, zorder=2)
    lines.set(array=tried.factors[order], norm=Normalize(least, most), rasterized=True)
    ax.add_collection(lines, autolim=False)
    (critical,) = ax.plot(*solved.surface.points.T, color=RED, linewidth=1.8, zorder=5)
    canvas.colour_bar(ax, lines, f"Factor of safety (yellow is {most:.2f} or more)")
    canvas.legend(ax, [(critical, f"Critical: {formatting.factor(least)}"), *outline(ax, ground)])
    return ax


def _sliced(result: Any) -> tuple["FactorResult", "SliceTable"]:
    solved = outcome_of(result).solved_sample()
    canvas.require(solved and solved.slices, "the result has no slices")
    return solved, solved.slices


def _ground(study: Any, result: Any) -> CrossSection:
    slope = solved_slope(study, outcome_of(result))
    return slope.section.loaded_as(solved_soils(slope, outcome_of(result)).sample(0))


def _edges(table: "SliceTable") -> Floats:
    """The sides of the slices, from left to right."""
    return np.r_[np.sort(table.x - table.width / 2), (table.x + table.width / 2).max()]


def _around(ground: CrossSection, x: Floats, margin: float) -> tuple[float, float]:
    left, _, right, _ = ground.bounds
    return max(x[0] - margin * np.ptp(x), left), min(x[-1] + margin * np.ptp(x), right)


def _filled(ax: Axes | None, ground: CrossSection, window: tuple[float, float]) -> Axes:
    ax = ground_axes(ax, ground, window)
    fill_ground(ax, ground)
    return ax
