"""The sparsity pattern of the Cholesky factor, analysed once for a mesh.

The unit is a node: an entry of the factor is a 2 x 2 block. A supernode is a run of columns with
the same rows, stored as one dense panel, row after row.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from slopewise.arrays import Bools, Floats, Ints

# Wider panels save stores, until the rows that an update rereads no longer fit the L1 cache.
WIDEST = 12


class Pattern(NamedTuple):
    """Panel s has the columns `first[s]:first[s + 1]`, and starts at block `offset[s]`."""

    first: Ints
    offset: Ints
    row_start: Ints
    rows: Ints  # of each panel, ascending, its own columns included
    update_start: Ints
    updates: Ints  # of each panel: an earlier panel, and the span of its rows that are our columns
    free: Floats  # (nodes, 2): 0 where a roller holds the node, else 1


def elimination_order(elements: Ints, held: Bools) -> Ints:
    """A new number for each node: minimum degree, then a postorder of the elimination tree.

    Nodes that are `held` both ways have no unknowns. They all get the one number after the last,
    and so does index -1.
    """
    live = np.flatnonzero(~held)
    number = np.full(len(held) + 1, len(live))
    number[live] = np.arange(len(live))
    graph = _graph(number[elements], len(live))
    dominant = sparse.diags_array(graph.sum(axis=0) + 1) - graph
    options = {"SymmetricMode": True}
    number[live] = splu(dominant.tocsc(), "MMD_AT_PLUS_A", 0, options=options).perm_c
    below = _columns(_graph(number[elements], len(live)))
    number[live] = _postorder([column[0] if len(column) else -1 for column in below])[number[live]]
    return number


def analyse(elements: Ints, free: Floats) -> Pattern:
    """The pattern for elements whose nodes are numbered in their order of elimination."""
    below = _columns(_graph(elements, len(free)))
    first = _supernodes(below)
    rows = [np.r_[j, below[j]] for j in first[:-1]]
    heights = np.array([len(r) for r in rows])
    updates, update_start = _updates(first, rows)
    offset = np.r_[0, np.cumsum(heights * np.diff(first))]
    row_start = np.r_[0, np.cumsum(heights)]
    indices = (first, offset, row_start, np.concatenate(rows), update_start, updates)
    return Pattern._make([*(np.ascontiguousarray(a, dtype=np.uint32) for a in indices), free])


def _graph(elements: Ints, nodes: int) -> sparse.csc_array:
    element = np.repeat(np.arange(len(elements)), elements.shape[1])
    entries = (np.ones(elements.size), (element, elements.ravel()))
    incidence = sparse.csc_array(entries, shape=(len(elements), nodes + 1))[:, :nodes]
    return (incidence.T @ incidence).tocsc()


def _columns(graph: sparse.csc_array) -> list[Ints]:
    """The factor's rows below each diagonal: the matrix's own, and those of the children."""
    lower = sparse.tril(graph, k=-1, format="csc")
    pending = [set(rows.tolist()) for rows in np.split(lower.indices, lower.indptr[1:-1])]
    below: list[Ints] = []
    for rows in pending:
        ascending = sorted(rows)
        if ascending:
            pending[ascending[0]].update(ascending[1:])
        below.append(np.array(ascending, dtype=np.int32))
        rows.clear()
    return below


def _postorder(parent: list[int]) -> Ints:
    """A rank for each node that keeps every subtree together, so that it stays in the cache."""
    size = [1] * len(parent) + [0]
    for node, above in enumerate(parent):
        size[above] += size[node]
    rank, vacant = [0] * len(parent), [0] * len(parent) + [len(parent)]
    for node in reversed(range(len(parent))):
        rank[node] = vacant[node] = vacant[parent[node]] - 1
        vacant[parent[node]] -= size[node]
    return np.array(rank)


def _supernodes(below: list[Ints]) -> Ints:
    first = [0]
    for j in range(1, len(below)):
        same_rows = len(below[j - 1]) == len(below[j]) + 1 and below[j - 1][0] == j
        if not same_rows or j - first[-1] == WIDEST:
            first.append(j)
    return np.array([*first, len(below)])


def _updates(first: Ints, rows: list[Ints]) -> tuple[Ints, Ints]:
    panel_of = np.repeat(np.arange(len(rows)), np.diff(first))
    source = np.repeat(np.arange(len(rows)), [len(r) for r in rows])
    target = panel_of[np.concatenate(rows)]
    position = np.concatenate([np.arange(len(r)) for r in rows])
    start = np.flatnonzero(np.r_[True, (np.diff(source) != 0) | (np.diff(target) != 0)])
    length = np.diff(np.r_[start, len(source)])
    spans = np.column_stack([source[start], position[start], position[start] + length])
    later = target[start] != source[start]
    spans, target = spans[later], target[start][later]
    order = np.argsort(target, kind="stable")
    return spans[order], np.searchsorted(target[order], np.arange(len(first)))
