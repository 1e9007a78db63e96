"""The flow net, and the factor of safety against time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from slopewise.arrays import Floats
from slopewise.reports import formatting
from slopewise.reports.accessors import outcome_of, solved_slope
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREEN, INK, RED, Entries
from slopewise.reports.figures.cross_section import ground_axes, outline, region
from slopewise.section.water.head_field import HeadField
from slopewise.studies.model.soil import SoilSlope

DROPS, CHANNELS = 12, 6
ARROWS = 36  # across the section


def flow_net(study: Any, result: Any = None, *, ax: Axes | None = None) -> Axes:
    """Total heads in the saturated soil, with lines of flow and the phreatic surface.

    The same flow passes between each two lines. Transient flow, and flow to a drain that the soil
    surrounds, have arrows instead.

    Parameters
    ----------
    study : Study
        With [seepage]. It is drawn at mean values, before any drawdown.
    result : result, optional
        A transient flow is drawn at its `time`, and otherwise at the start.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = solved_slope(study, outcome_of(result))
    flow = slope.section.case.water.earlier
    canvas.require(flow.varies, "the study has no [seepage]")
    assert isinstance(flow, HeadField)
    ground = slope.section.under(water=flow, drawdown=None)
    mesh, head, ax = slope.water.model.mesh, flow.head, ground_axes(ax, ground)
    for index in range(len(ground.materials)):
        ax.add_patch(PathPatch(region(ground, index), facecolor="#f3f0e8", linewidth=0))
    grid, entries = Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles), []
    pressure = head - mesh.points[:, 1] + 1e-6 * np.ptp(mesh.points[:, 1])
    wet = head[pressure > 0]
    if len(wet) and np.ptp(wet) > 1e-6 * np.ptp(mesh.points[:, 1]):
        levels = np.linspace(wet.min(), wet.max(), DROPS + 1)
        bands = ax.tricontourf(
            grid, np.clip(head, *levels[[0, -1]]), levels, cmap="Blues", alpha=0.6
        )
        lines = ax.tricontour(grid, head, levels[1:-1], colors=BLUE, linewidths=0.5, linestyles="-")
        (saturated,) = ax.tricontourf(grid, pressure, [0, 2 * pressure.max()], alpha=0).get_paths()
        for each in (bands, lines):
            each.set_clip_path(saturated, ax.transData)
        canvas.colour_bar(ax, bands, f"Total head ({ground.units.length})", MaxNLocator(5))
        entries = _flow_lines(ax, slope)
    if point := getattr(result, "exit_point", None):
        entries.append((ax.plot(*point, "o", color=RED, markersize=4, zorder=6)[0], "Exit point"))
    canvas.legend(ax, [*entries, *outline(ax, ground)])
    return ax


def _flow_lines(ax: Axes, slope: SoilSlope) -> Entries:
    from slopewise.seepage.flow_lines import beside_a_jump, stream_function, velocities

    model = slope.water.model
    (step,) = model.at_mean([slope.time or 0.0])
    if (stream := stream_function(model, step.state)) is None:
        _arrows(ax, slope, velocities(model, step.state))
        return [(ax.plot([], [], ">", color=INK, markersize=3)[0], "Direction of flow")]
    levels = np.linspace(stream.min(), stream.max(), CHANNELS + 1)[1:-1]
    x, y = model.mesh.points.T
    grid = Triangulation(x, y, model.mesh.triangles, mask=beside_a_jump(model))
    ax.tricontour(grid, stream, levels, colors=INK, linewidths=0.7, linestyles="-")
    return [(ax.plot([], [], color=INK, linewidth=0.7)[0], "Flow line")]


def _arrows(ax: Axes, slope: SoilSlope, velocity: Floats) -> None:
    """Draw arrows whose length follows the root of the speed, so that slow flow shows too."""
    import shapely

    left, bottom, right, top = slope.section.bounds
    step = max(right - left, 2 * (top - bottom)) / ARROWS
    step = min(step, (right - left) / 2)
    grids = (np.arange(low + step / 2, high, step) for low, high in ((left, right), (bottom, top)))
    x, y = (each.ravel() for each in np.meshgrid(*grids))
    x, y = (each[shapely.contains_xy(slope.section.outline, x, y)] for each in (x, y))
    own = velocity[slope.water.model.interpolation.locator.locate(x, y)[0]]
    speed = np.hypot(*own.T) + 1e-300
    length = 0.8 * step * np.sqrt(speed / speed.max(initial=1e-300))
    shown = length > 0.08 * step
    arrows = (own * (length / speed)[:, None])[shown].T
    style: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches"}
    ax.quiver(x[shown], y[shown], *arrows, color=INK, width=0.008, pivot="middle", **style)


def history(result: Any, *, ax: Axes | None = None) -> Axes:
    """The factor of safety of a transient study against time.

    Parameters
    ----------
    result : FactorResult
        Of `Study.factor_of_safety`, with no `time` given.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    rows = getattr(result, "history", None)
    canvas.require(
        rows and outcome_of(result).topic == "fs", "the result has no history of factors"
    )
    assert rows
    size, unit = formatting.time_unit(rows[-1].time)
    ax = canvas.chart(ax, f"Time ({unit})", "Factor of safety")
    times = [row.time / size for row in rows]
    (line,) = ax.plot(
        times, [row.factor_of_safety for row in rows], "o-", color=GREEN, markersize=4
    )
    (worst,) = ax.plot(result.time / size, result.factor_of_safety, "o", color=RED, markersize=7)
    label = (
        f"Worst: {formatting.factor(result.factor_of_safety)} at {formatting.moment(result.time)}"
    )
    canvas.legend(ax, [(line, "At the study's times"), (worst, label)])
    return ax
