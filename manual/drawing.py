"""The few marks that the sketches are made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from slopewise.reports.figures.canvas import BLUE, GREY, INK

Point = Sequence[float]
SOIL, DARK_SOIL, WATER = "#efe3c8", "#d9c49a", "#d5eaf7"


def polar(start: Point, length: float, degrees: float) -> tuple[float, float]:
    turn = np.radians(degrees)
    return start[0] + length * np.cos(turn), start[1] + length * np.sin(turn)


def area(ax: Axes, points: Any, colour: str = SOIL) -> Polygon:
    edge = "none" if colour == WATER else INK
    ax.add_patch(patch := Polygon(points, facecolor=colour, edgecolor=edge, linewidth=0.8))
    return patch


def line(ax: Axes, points: Any, style: str = "-", colour: str = INK, width: float = 1.0) -> Any:
    return ax.plot(*np.transpose(points), style, color=colour, linewidth=width, markersize=5)[0]


def label(ax: Axes, at: Point, text: str, align: str = "center", colour: str = INK) -> None:
    ax.text(at[0], at[1], text, ha=align, va="center", color=colour, fontsize=10)


def arrow(ax: Axes, tail: Point, head: Point, colour: str = INK, style: str = "-|>") -> None:
    look = {"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1}
    ax.annotate("", (head[0], head[1]), (tail[0], tail[1]), arrowprops=look, annotation_clip=False)
    ax.update_datalim([tail, head])


def span(ax: Axes, start: Point, end: Point) -> None:
    arrow(ax, start, end, GREY, "<|-|>")


def angle(ax: Axes, corner: Point, radius: float, first: float, last: float) -> None:
    line(ax, [polar(corner, radius, turn) for turn in np.linspace(first, last)], colour=BLUE)
