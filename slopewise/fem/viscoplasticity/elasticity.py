"""The elastic system of the viscoplastic trials: one factor, and a right-hand side in each lane.

A shared factor fits the cache, and loop overhead sets the pace. Most panels are narrow and tall,
so these substitutions go column by column.
"""

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats
from slopewise.fem.assembly.unknowns import Unknowns
from slopewise.fem.linalg.cholesky import CholeskyFactor, factorise
from slopewise.fem.linalg.symbolic import Pattern
from slopewise.section import Material
from slopewise.simd import Vector, inline, load, splat, store


class Elasticity:
    """The elastic stiffness and its Cholesky factor, which every sample and thread shares."""

    def __init__(self, layout: Unknowns, materials: tuple[Material, ...]) -> None:
        self.youngs = np.array([m.youngs_modulus for m in materials])[layout.material]
        self.poisson = np.array([m.poisson_ratio for m in materials])[layout.material]
        shear = self.youngs / (2 * (1 + self.poisson))
        lame = 2 * shear * self.poisson / (1 - 2 * self.poisson)
        self.constants = np.column_stack([lame, shear])
        upper = [lame + 2 * shear, lame, 0 * lame, lame + 2 * shear, 0 * lame, shear]
        moduli, factor = simd.zeros(layout.points, 6), CholeskyFactor.empty(layout)
        moduli[:] = (upper * layout.weights).T[..., None]
        factorise(layout.pattern, layout.elements, moduli, factor, simd.zeros(0, layout.size, 2))
        self.factor = factor.values[:, 0].copy()

    def time_step(self, sin_phi: Floats) -> float:
        """The largest stable step (Cormeau 1975)."""
        nu = self.poisson
        return (4 * (1 + nu) * (1 - 2 * nu) / (self.youngs * (1 - 2 * nu + sin_phi**2))).min()


@inline
def _block(values: Floats, at: int) -> tuple[float, float, float, float]:
    # Unsigned indices spare the test for counting from the end.
    return (
        values[np.uint64(at)],
        values[np.uint64(at + 1)],
        values[np.uint64(at + 2)],
        values[np.uint64(at + 3)],
    )


@inline
def _load_node(x: Floats, node: int) -> tuple[Vector, Vector]:
    return load(x, 2 * node), load(x, 2 * node + 1)


@inline
def _store_node(x: Floats, node: int, first: Vector, second: Vector) -> None:
    store(x, 2 * node, first)
    store(x, 2 * node + 1, second)


@inline
def _forward_panel(pattern: Pattern, values: Floats, panel: int, x: Floats) -> None:
    first, top = np.int64(pattern.first[panel]), np.int64(pattern.row_start[panel])
    width, end = pattern.first[panel + 1] - first, np.int64(pattern.row_start[panel + 1])
    for k in range(width):
        at = 4 * (pattern.offset[panel] + k * width + k)
        block = _block(values, at)
        u, v = _load_node(x, first + k)
        u = u * block[0]
        v = (v - block[2] * u) * block[3]
        _store_node(x, first + k, u, v)
        for row in range(top + k + 1, end):
            at += 4 * width
            node, block = pattern.rows[np.uint64(row)], _block(values, at)
            a, b = _load_node(x, node)
            a = a - block[0] * u - block[1] * v
            b = b - block[2] * u - block[3] * v
            _store_node(x, node, a, b)


@inline
def _backward_panel(pattern: Pattern, values: Floats, panel: int, x: Floats) -> None:
    first, top = np.int64(pattern.first[panel]), np.int64(pattern.row_start[panel])
    width, end = pattern.first[panel + 1] - first, np.int64(pattern.row_start[panel + 1])
    for k in range(width - 1, -1, -1):
        at = 4 * (pattern.offset[panel] + (end - top - 1) * width + k)
        u, v = _load_node(x, first + k)
        more_u = more_v = splat(0.0)
        for row in range(end - 1, top + k, -1):
            a, b = _load_node(x, pattern.rows[np.uint64(row)])
            block = _block(values, at)
            u, more_u = u - block[0] * a, more_u - block[2] * b
            v, more_v = v - block[1] * a, more_v - block[3] * b
            at -= 4 * width
        block = _block(values, at)
        v = (v + more_v) * block[3]
        u = (u + more_u - block[2] * v) * block[0]
        _store_node(x, first + k, u, v)


@inline
def solve(pattern: Pattern, values: Floats, x: Floats) -> None:
    """Turn nodal forces into displacements, in place."""
    panels = len(pattern.first) - 1
    for panel in range(panels):
        _forward_panel(pattern, values, panel, x)
    for panel in range(panels - 1, -1, -1):
        _backward_panel(pattern, values, panel, x)
    _store_node(x, len(x) - 1, splat(0.0), splat(0.0))
