"""A section's water, drawn over whatever fills the ground."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes

from slopewise.arrays import Floats
from slopewise.reports.figures.canvas import BLUE, GREEN, INK, PURPLE, SKY, Entries
from slopewise.section import CrossSection
from slopewise.section.water import Water
from slopewise.section.water.head_field import HeadField
from slopewise.section.water.phreatic_line import PhreaticLine

WATER = "#cfe8f7"
_BOUNDARIES = {"drain": PURPLE, "head": SKY, "flux": GREEN, "impervious": INK}


def water_marks(ax: Axes, ground: CrossSection) -> Entries:
    marks = (_drawn_line, _groundwater, _piezometric, _other_state, _boundaries)
    return [entry for mark in marks for entry in mark(ax, ground)]


def highest_water(ground: CrossSection, left: float, right: float) -> float:
    states = ground.case.water, ground.case.water.earlier
    levels = [w.pond_level(np.clip(_stations(ground, w), left, right)).max() for w in states]
    return float(max([*levels, *(line[0, 1] for line in _given_levels(ground))]))


def _stations(ground: CrossSection, water: Water) -> Any:
    left, _, right, _ = ground.bounds
    bends = np.empty(0) if water.line is None else water.line[:, 0]
    return np.unique(np.clip(np.r_[ground.ground[:, 0], bends], left, right))


def _piezometric(ax: Axes, ground: CrossSection) -> Entries:
    entries, (left, _, right, _) = [], ground.bounds
    for material in (each for each in ground.materials if each.phreatic):
        along, level = np.transpose(material.phreatic or [])
        x = np.unique(np.clip(np.r_[along, left, right], left, right))
        (line,) = ax.plot(x, np.interp(x, along, level), "--", color=BLUE, linewidth=1, zorder=4)
        entries.append((line, "Piezometric line"))
    return entries[:1]


def _drawn_line(ax: Axes, ground: CrossSection) -> Entries:
    if ground.case.water.line is None:
        return []
    x = _stations(ground, ground.case.water)
    level = ground.case.water.pond_level(x)
    (line,) = ax.plot(x, level, color=BLUE, linewidth=1.2, zorder=4)
    floor = min(level.min(), ground.ground[:, 1].min()) - 1
    wet = shapely.Polygon([*zip(x, level, strict=True), (x[-1], floor), (x[0], floor)])
    soil = shapely.make_valid(shapely.Polygon([*ground.ground, (x[-1], floor), (x[0], floor)]))
    ponds = [part for part in shapely.get_parts(wet - soil) if part.area > 1e-6 * wet.area]
    fills = [ax.fill(*pond.exterior.xy, color=WATER, linewidth=0)[0] for pond in ponds]
    return [(line, "Phreatic line"), *((fill, "Ponded water") for fill in fills[:1])]


def _groundwater(ax: Axes, ground: CrossSection) -> Entries:
    if not isinstance(flow := ground.case.water, HeadField):
        return []
    surfaces = flow.interpolation.phreatic_surface(flow.head)
    lines = [ax.plot(*each.T, color=BLUE, linewidth=1.2, zorder=4)[0] for each in surfaces]
    x = np.union1d(np.linspace(ground.bounds[0], ground.bounds[2], 1000), ground.ground[:, 0])
    bed, level = np.interp(x, *ground.ground.T), ground.case.water.pond_level(x)
    is_ponded = level > bed + 1e-4 * (ground.bounds[3] - ground.bounds[1])
    pond = ax.fill_between(x, bed, level, is_ponded.tolist(), color=WATER, linewidth=0)
    entries: Entries = [(each, "Phreatic surface") for each in lines[:1]]
    return [*entries, (pond, "Ponded water")] if is_ponded.any() else entries


def _other_state(ax: Axes, ground: CrossSection) -> Entries:
    """The water before a drawdown; or in a section that is not solved, the levels it is given."""
    lines, name = list(_given_levels(ground)), "Water level"
    if isinstance(before := ground.case.water.before, HeadField):
        surfaces, name = before.interpolation.phreatic_surface(before.head), "Before drawdown"
        lines = [*surfaces, *_given_levels(ground, True)]
    elif isinstance(before, PhreaticLine):
        lines, name = [before.line], "Before drawdown"
    elif ground.case.drawdown and ground.case.drawdown.phreatic:
        lines = [*lines, np.array(ground.case.drawdown.phreatic)]
        name = "Water level, or after drawdown"
    limits = ax.get_xlim()
    drawn = [ax.plot(*each.T, ":", color=BLUE, linewidth=1.2, zorder=4)[0] for each in lines]
    ax.set_xlim(limits)
    return [(each, name) for each in drawn[:1]]


def _given_levels(ground: CrossSection, even_if_solved: bool = False) -> Iterator[Floats]:
    """Each side's first level, from that side to its shore."""
    if not ground.case.seepage or (ground.case.water.earlier.varies and not even_if_solved):
        return
    for level, way in zip(ground.case.seepage.values, (1, -1), strict=False):
        if level and (y := level.values[0]) >= (line := ground.ground[::way])[0, 1]:
            dry = np.flatnonzero(line[:, 1] > y)
            shore = (
                np.interp(y, *line[dry[0] - 1 : dry[0] + 1].T[::-1]) if len(dry) else line[-1, 0]
            )
            yield np.array([[line[0, 0], y], [shore, y]])


def _boundaries(ax: Axes, ground: CrossSection) -> Entries:
    drawn, seepage = {}, ground.case.seepage
    style: Any = {"solid_capstyle": "butt", "zorder": 5}
    left, _, right, _ = ground.bounds
    is_whole = ax.get_xlim()[0] <= left and ax.get_xlim()[1] >= right
    style["clip_on"] = not is_whole  # a line along the frame keeps its full width, if it can
    for each in seepage.boundaries if seepage else ():
        (line,) = ax.plot(*np.transpose(each.along), color=_BOUNDARIES[each.type], lw=2.5, **style)
        drawn["Fixed head" if each.type == "head" else each.type.capitalize()] = line
    for wall in seepage.cutoffs if seepage else ():
        (drawn["Cutoff"],) = ax.plot(*np.transpose(wall), color=INK, lw=2, **style)
    return [(line, name) for name, line in drawn.items()]
