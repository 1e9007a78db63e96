"""The section, to true scale."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from slopewise.meshes import Mesh
from slopewise.reports.accessors import drawn_slope
from slopewise.reports.figures import canvas, rock
from slopewise.reports.figures.canvas import GREY, INK, Entries
from slopewise.reports.figures.load_marks import arrow_length, load_marks
from slopewise.reports.figures.support_marks import support_marks
from slopewise.reports.figures.water_marks import highest_water, water_marks
from slopewise.section import CrossSection
from slopewise.studies.model.soil import SoilSlope

# They stay apart with each common colour blindness. Past the fifth, hatching tells which is which.
FILLS = ("#eedd88", "#ee8866", "#44bb99", "#dddddd", "#9184d9")
HATCHES = ("", "//", "..", "\\\\", "xx", "--", "oo", "++")
TALLEST = 3.0  # inches
MOST_VECTOR_ELEMENTS = 5000


def section(study: Any, mesh: Mesh | None = None, *, ax: Axes | None = None) -> Axes:
    """Materials, water, loads, supports and borings, with any `mesh`. A rock slope gets a sketch.

    Parameters
    ----------
    study : Study
        The study.
    mesh : Mesh, optional
        Such as `result.mechanism.mesh`. By default, the mesh that the study imports, if any.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope: Any = drawn_slope(study)
    canvas.require(slope.kind != "sliding-block", "a sliding block has no section")
    if not isinstance(slope, SoilSlope):
        return rock.sketch(slope, ax)
    ground = slope.section
    ax, entries = ground_axes(ax, ground), []
    for index, material in enumerate(ground.materials):
        fill, hatch = FILLS[index % len(FILLS)], HATCHES[index // len(FILLS) % len(HATCHES)]
        patch = PathPatch(region(ground, index), fc=fill, ec=GREY, hatch=hatch, linewidth=0)
        entries.append((ax.add_patch(patch), material.name))
    if mesh := mesh or slope.mesh:
        entries.append((_mesh(ax, mesh), f"{len(mesh):,} elements"))
    canvas.legend(ax, [*entries, *outline(ax, ground), *_crack(ax, ground), *borings(ax, slope)])
    return ax


def ground_axes(
    ax: Axes | None, ground: CrossSection, window: tuple[float, float] | None = None
) -> Axes:
    """`window` is the range of x to show, if not all of it."""
    corners = [corner for rock in ground.bedrock for corner in rock.outline]
    left, bottom, right, top = shapely.MultiPoint(
        [*ground.outline.exterior.coords, *corners]
    ).bounds
    if window and window[1] - window[0] < top - bottom:  # a close view of a tall section
        (left, right), x = window, np.linspace(*window, 50)
        levels = np.interp(x, *ground.ground.T)
        bottom, top = max(bottom, levels.min() - (right - left) / 6), levels.max()
    left, right = window or (left, right)
    top = max(top, highest_water(ground, left, right))
    top += 2.2 * arrow_length(ground) if ground.case.loads else 0.04 * (top - bottom)
    width = min(canvas.WIDTH, TALLEST * (right - left) / (top - bottom))
    ax = canvas.axes(ax, width, width * (top - bottom) / (right - left))
    side = 0.004 * (right - left)
    ax.set(aspect="equal", xlim=(left - side, right + side), ylim=(bottom - side, top))
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=1))
    canvas.label(ax, f"x ({ground.units.length})", f"y ({ground.units.length})")
    return ax


def region(ground: CrossSection, material: int) -> Path:
    zones = [zone.polygon for zone in ground.zones if zone.material == material]
    rings = shapely.get_rings(shapely.orient_polygons(np.array(zones)))
    return Path.make_compound_path(*(Path(np.array(r.coords), closed=True) for r in rings))


def outline(ax: Axes, ground: CrossSection) -> Entries:
    """The interfaces, water and loads, over whatever fills the ground. Returns legend entries."""
    rings = shapely.get_rings(np.array([zone.polygon for zone in ground.zones]))
    lines = [np.array(ring.coords) for ring in rings]
    ax.add_collection(LineCollection(lines, colors="#555555", linewidths=0.5, zorder=3))
    ax.plot(*ground.outline.exterior.xy, color=INK, linewidth=0.9, zorder=3)
    marks = (_bedrock, _bedding, water_marks, load_marks, support_marks)
    return [entry for mark in marks for entry in mark(ax, ground)]


def borings(ax: Axes, slope: SoilSlope) -> Entries:
    """Each hole as a line from the ground, with a mark at each reading."""
    if not (tables := slope.site.readings):
        return []
    names, x, y = (
        np.concatenate([getattr(t, key) for t in tables]) for key in ("boring", "x", "y")
    )
    ground = np.interp(x, *slope.section.ground.T)
    ends = np.column_stack([x, np.maximum(ground, y), x, y]).reshape(-1, 2, 2)
    deepest = [
        rows[y[rows].argmin()] for n in set(names) if len(rows := np.flatnonzero(names == n))
    ]
    ax.add_collection(LineCollection(list(ends[sorted(deepest)]), colors=INK, lw=0.7, zorder=4))
    style: Any = {"markersize": 3.2 if len(x) < 150 else 1.6, "markeredgewidth": 0.5, "zorder": 5}
    (dots,) = ax.plot(x, y, "o", color=INK, markerfacecolor="white", **style)
    return [(dots, f"{len(x):,} readings")]


def _bedrock(ax: Axes, ground: CrossSection) -> Entries:
    style: Any = {"facecolor": "#bdbdbd", "edgecolor": GREY, "hatch": "xx", "linewidth": 0}
    fills = {rock.name: ax.fill(*np.transpose(rock.outline), **style)[0] for rock in ground.bedrock}
    return [(fill, f"{name} (rigid)") for name, fill in fills.items()]


def _bedding(ax: Axes, ground: CrossSection) -> Entries:
    entries, (left, bottom, right, top) = [], ground.bounds
    reach = np.hypot(right - left, top - bottom) / 2
    for index, material in enumerate(ground.materials):
        if material.bedding_dip is not None:
            beds = np.linspace(-1, 1, 41)[:, None] * 1j + np.array([-1, 1, np.nan])
            beds = reach * beds.ravel() * np.exp(1j * np.radians(material.bedding_dip))
            x, y = beds.real + (left + right) / 2, beds.imag + (bottom + top) / 2
            (line,) = ax.plot(x, y, color=GREY, linewidth=0.35, zorder=2)
            line.set_clip_path(region(ground, index), ax.transData)
            entries.append((line, "Bedding"))
    return entries[:1]


def _mesh(ax: Axes, mesh: Mesh) -> Any:
    ends = np.stack([mesh.corners, np.roll(mesh.corners, 1, axis=1)], axis=2).reshape(-1, 2, 2)
    # One line with gaps is far smaller and quicker than a shape for each element.
    points = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)
    large = len(mesh) > MOST_VECTOR_ELEMENTS
    return ax.plot(*points.T, color=INK, alpha=0.4, linewidth=0.3, rasterized=large)[0]


def _crack(ax: Axes, ground: CrossSection) -> Entries:
    if ground.case.crack is None:
        return []
    x, y = ground.ground.T
    (line,) = ax.plot(x, y - ground.case.crack.depth, ":", color=INK, linewidth=1.2, zorder=4)
    line.set_clip_path(Path(np.array(ground.outline.exterior.coords)), ax.transData)
    return [(line, "Depth of tension crack")]
