"""Forward and back substitution, with a Cholesky factor and a right-hand side in each lane.

Memory sets the pace here, so both go row by row, in the order in which the factor is stored.
"""

import numpy as np

from slopewise.arrays import Floats
from slopewise.fem.linalg.symbolic import Pattern
from slopewise.simd import inline, kernel, load, prefetch, splat, store

AHEAD = 64  # vectors: the processor's own prefetch stops at each page, and at each short row


@inline
def _prefetch_block(values: Floats, at: int) -> None:
    for entry in range(4):
        prefetch(values, at + entry)


@inline
def forward_panel(pattern: Pattern, values: Floats, panel: int, x: Floats) -> None:
    first, rows = np.int64(pattern.first[panel]), np.int64(pattern.row_start[panel])
    width = pattern.first[panel + 1] - first
    for i in range(pattern.row_start[panel + 1] - rows):
        node, at = pattern.rows[rows + i], 4 * (pattern.offset[panel] + i * width)
        a, b = load(x, (node, 0)), load(x, (node, 1))
        more_a = more_b = splat(0.0)
        for k in range(first, first + min(i, width)):
            _prefetch_block(values, at + AHEAD)
            u, v = load(x, (k, 0)), load(x, (k, 1))
            a, more_a = a - load(values, at) * u, more_a - load(values, at + 1) * v
            b, more_b = b - load(values, at + 2) * u, more_b - load(values, at + 3) * v
            at += 4
        a, b = a + more_a, b + more_b
        if i < width:
            _prefetch_block(values, at + AHEAD)
            a = a * load(values, at)
            b = (b - load(values, at + 2) * a) * load(values, at + 3)
        store(x, (node, 0), a)
        store(x, (node, 1), b)


@kernel
def forward(pattern: Pattern, values: Floats, x: Floats) -> None:
    """x = inv(L) x."""
    for panel in range(len(pattern.first) - 1):
        forward_panel(pattern, values, panel, x)


@inline
def _backward_panel(pattern: Pattern, values: Floats, panel: int, x: Floats) -> None:
    first, rows = np.int64(pattern.first[panel]), np.int64(pattern.row_start[panel])
    width = pattern.first[panel + 1] - first
    for i in range(pattern.row_start[panel + 1] - rows - 1, -1, -1):
        node, start = pattern.rows[rows + i], 4 * (pattern.offset[panel] + i * width)
        a, b = load(x, (node, 0)), load(x, (node, 1))
        if i < width:
            _prefetch_block(values, np.int64(start + 4 * i) - AHEAD)
            b = b * load(values, start + 4 * i + 3)
            a = (a - load(values, start + 4 * i + 2) * b) * load(values, start + 4 * i)
            store(x, (node, 0), a)
            store(x, (node, 1), b)
        for k in range(min(i, width) - 1, -1, -1):
            at, u, v = start + 4 * k, load(x, (first + k, 0)), load(x, (first + k, 1))
            _prefetch_block(values, np.int64(at) - AHEAD)
            store(x, (first + k, 0), u - load(values, at) * a - load(values, at + 2) * b)
            store(x, (first + k, 1), v - load(values, at + 1) * a - load(values, at + 3) * b)


@kernel
def backward(pattern: Pattern, values: Floats, x: Floats) -> None:
    """x = inv(L') x, and zero at the spare node."""
    for panel in range(len(pattern.first) - 2, -1, -1):
        _backward_panel(pattern, values, panel, x)
    store(x, (len(x) - 1, 0), 0.0)
    store(x, (len(x) - 1, 1), 0.0)
