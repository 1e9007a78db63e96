"""LU factors, without pivoting, of a sparse matrix whose pattern is symmetric.

The pattern is analysed once for a mesh. Entry q, in row i of column j below the diagonal, holds
both A[i, j] and A[j, i], so one index serves two updates.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from slopewise.arrays import Floats, Ints
from slopewise.simd import inline

LOWER, UPPER = 0, 1


class Pattern(NamedTuple):
    start: Ints  # of each column's entries
    rows: Ints
    row_start: Ints  # the same entries, row by row
    row_entries: Ints
    row_columns: Ints


class Factors(NamedTuple):
    diagonal: Floats  # once factored, its inverse
    entries: Floats  # (entries, 2)
    dense: Floats  # (nodes, 2): room for one column


def analyse(edges: Ints, count: int) -> tuple[Ints, Pattern]:
    """Each node's number in a minimum-degree order, and the factor's pattern in that order.

    Nothing cancels in the factors of a graph's Laplacian, so theirs is the whole pattern.
    """
    index = (edges.ravel(), edges[:, ::-1].ravel())
    graph = sparse.csc_array((np.ones(edges.size), index), shape=(count, count))
    laplacian = sparse.diags_array(graph.sum(axis=0) + 1e-9, format="csc") - graph
    options = {"SymmetricMode": True}
    factors = splu(laplacian, "MMD_AT_PLUS_A", 0, relax=1, panel_size=1, options=options)
    lower = factors.L
    lower.sort_indices()
    column = np.repeat(np.arange(count), np.diff(lower.indptr))
    rows, column = lower.indices[below := lower.indices > column], column[below]
    start = lower.indptr - np.arange(count + 1)
    by_row = sparse.csc_array((np.arange(len(rows)), rows, start), shape=(count, count)).tocsr()
    arrays = start, rows, by_row.indptr, by_row.data, by_row.indices
    return factors.perm_c.astype(int), Pattern(*(each.astype(np.uint32) for each in arrays))


def places(pattern: Pattern, low: Ints, high: Ints) -> Ints:
    """The entry of each pair of nodes."""
    count = len(pattern.start) - 1
    keys = np.repeat(np.arange(count), np.diff(pattern.start)) * count + pattern.rows
    return np.searchsorted(keys, low * count + high)


def room_for(pattern: Pattern) -> Factors:
    count = len(pattern.start) - 1
    return Factors(np.zeros(count), np.zeros((len(pattern.rows), 2)), np.zeros((count, 2)))


@inline
def factor(pattern: Pattern, matrix: Factors) -> None:
    """Factorise the matrix in place, column by column. L has a unit diagonal."""
    start, rows, (diagonal, entries, dense) = pattern.start, pattern.rows, matrix
    for j in range(len(diagonal)):
        for q in range(start[j], start[j + 1]):
            dense[rows[q], LOWER], dense[rows[q], UPPER] = entries[q, LOWER], entries[q, UPPER]
        pivot = diagonal[j]
        for k in range(pattern.row_start[j], pattern.row_start[j + 1]):
            own = pattern.row_entries[k]
            left, above = entries[own, LOWER], entries[own, UPPER]
            pivot -= left * above
            for q in range(np.uint32(own + 1), start[pattern.row_columns[k] + 1]):
                row = rows[q]
                lower = dense[row, LOWER] - entries[q, LOWER] * above
                upper = dense[row, UPPER] - entries[q, UPPER] * left
                dense[row, LOWER], dense[row, UPPER] = lower, upper
        diagonal[j] = inverse = 1 / pivot
        for q in range(start[j], start[j + 1]):
            entries[q, LOWER] = dense[rows[q], LOWER] * inverse
            entries[q, UPPER] = dense[rows[q], UPPER]


@inline
def solve(pattern: Pattern, factors: Factors, x: Floats) -> None:
    start, rows = pattern.start, pattern.rows
    for j in range(len(x)):
        known = x[j]
        for q in range(start[j], start[j + 1]):
            x[rows[q]] -= factors.entries[q, LOWER] * known
    for j in range(len(x) - 1, -1, -1):
        total = x[j]
        for q in range(start[j], start[j + 1]):
            total -= factors.entries[q, UPPER] * x[rows[q]]
        x[j] = total * factors.diagonal[j]


@inline
def solve_transposed(pattern: Pattern, factors: Factors, x: Floats) -> None:
    start, rows = pattern.start, pattern.rows
    for j in range(len(x)):
        x[j] = known = x[j] * factors.diagonal[j]
        for q in range(start[j], start[j + 1]):
            x[rows[q]] -= factors.entries[q, UPPER] * known
    for j in range(len(x) - 1, -1, -1):
        total = x[j]
        for q in range(start[j], start[j + 1]):
            total -= factors.entries[q, LOWER] * x[rows[q]]
        x[j] = total
