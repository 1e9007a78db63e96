"""The elimination tree of a Cholesky factor, and the rows of its columns (Liu 1990).

A matrix is given by compressed rows: `earlier[starts[i] : starts[i + 1]]` are columns of row i,
up to its diagonal. A column's parent is its first row below the diagonal, or -1.
"""

import numpy as np

from slopewise.arrays import Ints
from slopewise.kernel_cache import compiled


@compiled(nogil=True)
def elimination_tree(starts: Ints, earlier: Ints) -> Ints:
    count = len(starts) - 1
    parent, ancestor = np.empty(count, np.int64), np.empty(count, np.int64)
    for row in range(count):
        parent[row] = ancestor[row] = -1
        for entry in range(starts[row], starts[row + 1]):
            node = earlier[entry]
            while 0 <= node < row:
                above, ancestor[node] = ancestor[node], row
                if above < 0:
                    parent[node] = row
                node = above
    return parent


@compiled(nogil=True)
def postorder(parent: Ints) -> Ints:
    """A rank for each node that keeps every subtree together, so that it stays in the cache."""
    count = len(parent)
    size, vacant = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)  # last: the roots'
    for node in range(count + 1):
        size[node], vacant[node] = 1, count
    for node in range(count):
        size[parent[node]] += size[node]
    rank = np.empty(count, np.int64)
    for node in range(count - 1, -1, -1):
        rank[node] = vacant[node] = vacant[parent[node]] - 1
        vacant[parent[node]] -= size[node]
    return rank


@compiled(nogil=True)
def column_heights(starts: Ints, earlier: Ints, parent: Ints) -> Ints:
    """The entries in each column, with the diagonal.

    Row i has the columns on the paths from its entries up to i.
    """
    heights, seen = np.empty_like(parent), np.empty_like(parent)
    for row in range(len(parent)):
        heights[row], seen[row] = 1, row
        for entry in range(starts[row], starts[row + 1]):
            node = earlier[entry]
            while seen[node] != row:
                heights[node] += 1
                seen[node], node = row, parent[node]
    return heights


@compiled(nogil=True)
def list_rows(starts: Ints, earlier: Ints, parent: Ints, place: Ints, rows: Ints) -> None:
    """Write each column's rows, ascending, from its `place` on. A place of -1 skips a column."""
    seen = np.empty_like(parent)
    for row in range(len(parent)):
        seen[row] = -1
        for entry in range(starts[row] - 1, starts[row + 1]):
            node = row if entry < starts[row] else earlier[entry]  # the diagonal comes first
            while 0 <= node <= row and seen[node] != row:
                if place[node] >= 0:
                    rows[place[node]] = row
                    place[node] += 1
                seen[node], node = row, parent[node]


@compiled(nogil=True)
def supernodes(parent: Ints, heights: Ints, widest: int) -> Ints:
    """The first column of each run that has the same rows, and then the count of columns."""
    first, runs = np.empty(len(parent) + 1, np.int64), 0
    for j in range(len(parent)):
        same_rows = j > 0 and heights[j - 1] == heights[j] + 1 and parent[j - 1] == j
        if not same_rows or j - first[runs - 1] == widest:
            first[runs] = j
            runs += 1
    first[runs] = len(parent)
    return first[: runs + 1]
