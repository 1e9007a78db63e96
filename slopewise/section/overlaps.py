"""The share of a triangle's area that lies in each cell, and the pieces of an edge that do."""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.section.cells import Cells
from slopewise.section.grid import Grid
from slopewise.section.vertical_strips import ranges


def overlaps(cells: Cells, material: Ints, corners: Floats) -> tuple[Ints, Ints, Floats]:
    """A triangle, a cell and a share, for each piece. `corners` is (triangles, 3, 2)."""
    pieces = []
    for index, grid in enumerate(cells.grids):
        rows = np.flatnonzero(material == index)
        if grid is None:
            pieces.append((rows, np.full(len(rows), cells.first[index]), np.ones(len(rows))))
        else:
            triangle, cell, share = _in_grid(grid, corners[rows])
            pieces.append((rows[triangle], cells.first[index] + cell, share))
    triangle, cell, share = map(np.concatenate, zip(*pieces, strict=True))
    return triangle, cell, share


def pieces_of_edges(cells: Cells, material: Ints, ends: Floats) -> tuple[Ints, Ints, Floats]:
    """An edge, a cell and two ends, for each piece. `ends` is (edges, 2 ends, x and y)."""
    owners, cuts = [np.repeat(np.arange(len(ends)), 2)], [np.tile([0.0, 1.0], len(ends))]
    for index, grid in enumerate(cells.grids):
        if grid is None:
            continue
        rows = np.flatnonzero(material == index)
        local = (ends[rows] - [grid.left, grid.bottom]) / [grid.dx, grid.dy]
        for along in np.moveaxis(local, -1, 0):
            first, last = np.floor(np.sort(along, axis=1)).astype(int).T
            line, edge = ranges(first + 1, last - first)
            owners.append(rows[edge])
            cuts.append((line - along[edge, 0]) / (along[edge, 1] - along[edge, 0]))
    owner, cut = np.concatenate(owners), np.concatenate(cuts)
    order = np.lexsort((cut, owner))
    owner, cut = owner[order], cut[order]
    starts = np.flatnonzero(np.diff(cut) > 1e-6)
    edge, span = owner[starts], np.column_stack([cut[starts], cut[starts + 1]])
    pieces = ends[edge, :1] + span[..., None] * (ends[edge, 1:] - ends[edge, :1])
    along = ends[edge, 1] - ends[edge, 0]
    inside = pieces.mean(axis=1) + 1e-7 * along[:, ::-1] * [-1, 1]  # the soil is on the left
    return edge, cells.locate(material[edge], *inside.T), pieces


def _in_grid(grid: Grid, corners: Floats) -> tuple[Ints, Ints, Floats]:
    (left, bottom), (right, top) = corners.min(axis=1).T, corners.max(axis=1).T
    column, triangle = ranges(grid.column(left), grid.column(right) - grid.column(left) + 1)
    row, piece = ranges(
        grid.row(bottom)[triangle], (grid.row(top) - grid.row(bottom) + 1)[triangle]
    )
    column, triangle = column[piece], triangle[piece]
    local = (corners[triangle] - [grid.left, grid.bottom]) / [grid.dx, grid.dy]
    area = _area_in_unit_square(local - np.column_stack([column, row])[:, None])
    share = area / np.bincount(triangle, area)[triangle]
    kept = share > 1e-9
    return triangle[kept], (row * grid.columns + column)[kept], share[kept]


def _area_in_unit_square(corners: Floats) -> Floats:
    """Green's theorem: minus the integral of y dx round the triangle, with both clipped to 0..1."""
    (x0, y0), (x1, y1) = np.moveaxis(np.stack([corners, np.roll(corners, -1, axis=1)]), -1, 1)
    a, b = np.clip([x0, x1], 0, 1)
    slope = np.divide(y1 - y0, x1 - x0, out=np.zeros_like(x0), where=a != b)
    low, high = np.sort([y0 + slope * (a - x0), y0 + slope * (b - x0)], axis=0)
    floor, ceiling = np.clip([low, high], 0, 1)
    under = (ceiling - floor) * (ceiling + floor) / 2 + np.maximum(high, 1) - np.maximum(low, 1)
    mean = np.divide(under, high - low, out=floor.copy(), where=high - low > 1e-9)
    return -(mean * (b - a)).sum(axis=1)
