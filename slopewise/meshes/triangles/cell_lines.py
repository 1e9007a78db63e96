"""Outlines with the lines between blocks of cells added to them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats, Ints
from slopewise.section import Ground
from slopewise.section.cell_blocks import Blocks

# Of a cell's shorter side. Where lines pass nearer than this to a corner, they are led through it.
SNAP = 0.01


def lines_of(blocks: Blocks) -> list[Floats]:
    """They reach a little beyond the grid."""
    grid = blocks.grid
    across = grid.left + grid.dx * np.array([-0.5, grid.columns + 0.5])
    up = grid.bottom + grid.dy * np.array([-0.5, grid.rows + 0.5])
    lines = [np.column_stack([[x, x], up]) for x in blocks.x]
    return lines + [np.column_stack([across, [y, y]]) for y in blocks.y]


def block_at(followed: Sequence[Blocks], material: Ints, points: Floats) -> Ints:
    """Equal for the points of one material that lie in one block."""
    block = np.zeros(len(points), dtype=int)
    for each in followed:
        x, y = points[material == each.material].T
        row, column = np.searchsorted(each.y, y), np.searchsorted(each.x, x)
        block[material == each.material] = row * (len(each.x) + 1) + column
    return block


def with_cell_lines(outlines: Any, section: Ground, followed: Sequence[Blocks]) -> Any:
    """The outlines keep their shape, since a new point on one of them moves only along it."""
    for each in followed:
        if lines := lines_of(each):
            zones = [zone.polygon for zone in section.zones if zone.material == each.material]
            snap = SNAP * min(each.grid.dx, each.grid.dy)
            outlines = _overlaid(outlines, lines, shapely.union_all(zones), snap)
    return outlines


def _overlaid(outlines: Any, lines: list[Floats], within: Any, snap: float) -> Any:
    corners, rounding = _segments(outlines).ravel(), 1e-4 * snap
    segments = _segments(
        shapely.node(shapely.union_all([outlines, shapely.multilinestrings(lines)]))
    )
    points, ends = np.unique(segments, return_inverse=True)
    ends, middles = ends.reshape(-1, 2), _as_points(segments.mean(axis=1))
    shapely.prepare([outlines, within])
    is_drawn = shapely.dwithin(outlines, middles, rounding)
    is_kept = is_drawn | shapely.contains(within, middles)
    ends, is_drawn = ends[is_kept], is_drawn[is_kept]
    # A point gives way to one of a higher rank: a crossing of two lines, a point on an outline, a
    # corner of an outline.
    rank = np.isin(np.arange(len(points)), ends[is_drawn]) + 1 * np.isin(points, corners)
    ends = np.unique(np.sort(_merged(points, ends, rank, is_drawn, snap)[ends], axis=1), axis=0)
    kept = points[ends[ends[:, 0] != ends[:, 1]]]
    return shapely.node(shapely.multilinestrings(np.stack([kept.real, kept.imag], axis=-1)))


def _merged(points: np.ndarray, ends: Ints, rank: Ints, is_drawn: Bools, snap: float) -> Ints:
    """The point that stands for each, once the segments shorter than `snap` are gone."""
    into, lengths = np.arange(len(points)), np.abs(np.diff(points[ends], axis=1)).ravel()

    def final(point: int) -> int:
        return point if into[point] == point else final(into[point])

    for index in np.argsort(lengths, kind="stable")[: np.count_nonzero(lengths < snap)]:
        lesser, greater = sorted(map(final, ends[index]), key=lambda point: rank[point])
        if rank[lesser] == 0 or (rank[lesser] == 1 and is_drawn[index]):
            into[lesser] = greater
    while (into != into[into]).any():
        into = into[into]
    return into


def _segments(lines: Any) -> np.ndarray:
    """(segments, 2 ends), as x + iy."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    points = points @ [1, 1j]
    return np.column_stack([points[:-1], points[1:]])[line[:-1] == line[1:]]


def _as_points(points: np.ndarray) -> Any:
    return shapely.points(points.real, points.imag)
