"""The sparsity pattern of the Cholesky factor, analysed once for a mesh.

The unit is a node: an entry of the factor is a 2 x 2 block. A supernode is a run of columns with
the same rows, stored as one dense panel, row after row.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.linalg.elimination_tree import (
    column_heights,
    elimination_tree,
    list_rows,
    postorder,
    supernodes,
)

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
    # Only the ordering is wanted, so the factorisation drops all that it can.
    number[live] = spilu(
        dominant.tocsc(), 1.0, 1, permc_spec="MMD_AT_PLUS_A", options=options
    ).perm_c
    parent = elimination_tree(*_earlier_nodes(number[elements], len(live)))
    number[live] = postorder(parent)[number[live]]
    return number


def analyse(elements: Ints, free: Floats) -> Pattern:
    """The pattern for elements whose nodes are numbered in their order of elimination."""
    earlier = _earlier_nodes(elements, len(free))
    parent = elimination_tree(*earlier)
    heights = column_heights(*earlier, parent)
    first = supernodes(parent, heights, WIDEST)
    row_start = np.r_[0, np.cumsum(heights[first[:-1]])]
    place, rows = np.full(len(free), -1), np.empty(row_start[-1], dtype=np.int64)
    place[first[:-1]] = row_start[:-1]
    list_rows(*earlier, parent, place, rows)
    updates, update_start = _updates(first, rows, row_start)
    offset = np.r_[0, np.cumsum(np.diff(row_start) * np.diff(first))]
    indices = (first, offset, row_start, rows, update_start, updates)
    return Pattern._make([*(np.ascontiguousarray(a, dtype=np.uint32) for a in indices), free])


def _graph(elements: Ints, nodes: int) -> sparse.csc_array:
    element = np.repeat(np.arange(len(elements)), elements.shape[1])
    entries = (np.ones(elements.size), (element, elements.ravel()))
    incidence = sparse.csc_array(entries, shape=(len(elements), nodes + 1))[:, :nodes]
    return (incidence.T @ incidence).tocsc()


def _earlier_nodes(elements: Ints, nodes: int) -> tuple[Ints, Ints]:
    """For each node, in compressed rows, the first node of each element that has it.

    Eliminating an element's first node joins all its others, so these give the whole factor.
    """
    flat = elements.ravel()
    order = np.argsort(flat, kind="stable")
    starts = np.searchsorted(flat[order], np.arange(nodes + 1))
    return starts, elements.min(axis=1).astype(np.int64)[order // elements.shape[1]]


def _updates(first: Ints, rows: Ints, row_start: Ints) -> tuple[Ints, Ints]:
    panels = np.arange(len(first) - 1)
    source, target = np.repeat(panels, np.diff(row_start)), np.repeat(panels, np.diff(first))[rows]
    start = np.flatnonzero(np.r_[True, (np.diff(source) != 0) | (np.diff(target) != 0)])
    ends = np.column_stack([start, np.r_[start[1:], len(source)]])
    spans = np.column_stack([source[start], ends - row_start[source[start], None]])
    later = target[start] != source[start]
    spans, target = spans[later], target[start][later]
    order = np.argsort(target, kind="stable")
    return spans[order], np.searchsorted(target[order], np.arange(len(first)))
