"""Sketches of rock slopes at their mean values, to true scale."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.arrays import Floats
from slopewise.reports.accessors import subject_of
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, INK, RED, Entries
from slopewise.units import LINE_FORCE, System

if TYPE_CHECKING:
    from slopewise.studies.model.rock import RockSlope

ROCK, BLOCK, OTHER_BLOCK = "#e4e4e4", "#eedd88", "#ee8866"

Means = Mapping[str, float]


def sketch(slope: "RockSlope", ax: Axes | None) -> Axes:
    """The section square to the crest, with the toe at the origin."""
    means = _means(slope)
    ax = _plane(means, slope.units, ax) if slope.kind == "rock-plane" else _wedge(means, ax)
    canvas.label(
        ax, f"Into the slope ({slope.units.length})", f"Above the toe ({slope.units.length})"
    )
    return ax


def wedge_plan(study: Any, *, ax: Axes | None = None) -> Axes:
    """A wedge from above, with the faces that it leaves on its two joints.

    Parameters
    ----------
    study : Study
        The study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope: Any = subject_of(study)
    canvas.require(slope.kind == "rock-wedge", "the study is not of a wedge")
    means = _means(slope)
    toe, one, two, apex = points = wedge_corners(means)[:, :2]
    ax, entries = _true_scale(ax, points, 0.06), Entries()
    for name, corner, colour in (("1", one, BLOCK), ("2", two, OTHER_BLOCK)):
        (face,) = ax.fill(*np.array([toe, corner, apex]).T, facecolor=colour, edgecolor=INK, lw=0.7)
        dip, trace = means[f"joint_{name}.dip"], means[f"joint_{name}.trace_angle"]
        entries.append((face, f"Joint {name}: dip {dip:.3g}°, trace at {trace:.3g}°"))
    entries.append((ax.plot(*np.array([toe, apex]).T, color=INK, lw=2)[0], "Line of intersection"))
    entries.append((ax.axhline(one[1], color=GREY, linestyle="--", linewidth=1), "Crest"))
    unit = slope.units.length
    canvas.label(ax, f"Along the crest ({unit})", f"Into the slope ({unit})")
    canvas.legend(ax, entries, columns=2)
    return ax


def wedge_corners(means: Means) -> Floats:
    """The toe, the two corners on the crest, and the apex: along the crest, inward, and up."""
    height, crest = means["height"], means["height"] / _tan(means["face_angle"])
    traces = np.radians([means["joint_1.trace_angle"], means["joint_2.trace_angle"]])
    # At the crest's level, each joint is a line at this distance from the toe, in plan.
    reach = np.array([height / _tan(means[f"joint_{n}.dip"]) for n in (1, 2)])
    normals = np.column_stack([np.sin(traces) * [-1, 1], np.cos(traces)])
    along = (reach - crest * normals[:, 1]) / normals[:, 0]
    level = np.append(np.linalg.solve(normals, reach), height)
    rise = _tan(means.get("upper_slope_angle", 0))
    apex = level * (height - crest * rise) / (height - level[1] * rise)
    return np.array([[0, 0, 0], [along[0], crest, height], [along[1], crest, height], apex])


def _wedge(means: Means, ax: Axes | None) -> Axes:
    toe, crest, _, apex = wedge_corners(means)[:, 1:]
    ax = _rock_mass(ax, crest, apex)
    (block,) = ax.fill(*np.array([toe, crest, apex]).T, facecolor=BLOCK, edgecolor=INK, lw=0.7)
    (line,) = ax.plot(*np.array([toe, apex]).T, color=INK, linewidth=2)
    plunge = np.degrees(np.arctan2(apex[1], apex[0]))
    entries = [(block, f"Wedge, face at {means['face_angle']:.3g}°")]
    canvas.legend(ax, [*entries, (line, f"Line of intersection, seen at {plunge:.3g}°")])
    return ax


def _plane(means: Means, units: System, ax: Axes | None) -> Axes:
    height, face, plane = means["height"], _tan(means["face_angle"]), _tan(means["plane_angle"])
    toe, crest, back = np.array([[0, 0], [height / face, height], [height / plane, height]])
    foot = back * (1 - means["crack_depth_ratio"])
    mouth = np.array([foot[0], min(foot[0] * face, height)])
    lower, upper = [toe, foot, mouth], [foot, back, mouth]
    if foot[0] > crest[0]:
        lower.append(crest)
    else:
        upper.insert(2, crest)
    ax, entries = _rock_mass(ax, crest, back), Entries()
    for name, corners, colour in (("Lower", lower, BLOCK), ("Upper", upper, OTHER_BLOCK)):
        (block,) = ax.fill(*np.array(corners).T, facecolor=colour, edgecolor=INK, linewidth=0.7)
        entries.append((block, f"{name} block"))
    (line,) = ax.plot(*np.array([toe, back]).T, color=INK, linewidth=2)
    entries.append((line, f"Plane at {means['plane_angle']:.3g}°"))
    if share := means.get("crack_water_ratio"):
        water = np.array([foot, foot + share * (mouth - foot)])
        (line,) = ax.plot(*water.T, color=BLUE, linewidth=4, solid_capstyle="butt")
        entries.append((line, "Water in the crack"))
    if force := means.get("anchor_force"):
        head = 0.45 * min(mouth, crest, key=lambda point: point[0])
        way = np.radians(means["plane_angle"] - 90 + means.get("anchor_angle", 0))
        end = head + 0.4 * height * np.array([np.cos(way), np.sin(way)])
        (line,) = ax.plot(*np.array([head, end]).T, "-s", color=RED, markevery=[0], markersize=4)
        entries.append((line, f"Anchor, {force:.4g} {units.symbol(LINE_FORCE)}"))
    canvas.legend(ax, entries)
    return ax


def _rock_mass(ax: Axes | None, crest: Floats, back: Floats) -> Axes:
    margin = 0.15 * max(crest[1], back[0])
    far = back + (back - crest) * margin / (back[0] - crest[0])
    floor = min(far[1], 0) - margin / 2
    mass = np.array([[-margin, floor], [-margin, 0], [0, 0], crest, far, [far[0], floor]])
    ax = _true_scale(ax, mass, 0.01)
    ax.fill(*mass.T, color=ROCK, linewidth=0)
    ax.plot(*mass[1:-1].T, color=INK, linewidth=0.9)
    ax.locator_params(steps=[1, 2, 5, 10])
    return ax


def _true_scale(ax: Axes | None, points: Floats, margin: float) -> Axes:
    pad = margin * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - pad, points.max(axis=0) + pad
    ax = canvas.axes(ax, *(high - low) * min(np.array([5.5, 2.8]) / (high - low)))
    ax.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return ax


def _means(slope: "RockSlope") -> Means:
    return {name: quantity.mean for name, quantity in slope.quantities.items()}


def _tan(degrees: float) -> float:
    return float(np.tan(np.radians(degrees)))
