"""The forces that follow water which each sample carries: the weight of wet soil, and the ponds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from slopewise.arrays import Bools, Floats, Ints
from slopewise.section import Gradient, Sample
from slopewise.section.water import Response, Water

STEP = 1e-6  # of a triangle's range of pressure head, for derivatives by its corners


def wet_shares(heads: Floats) -> Floats:
    """The wet share of each triangle's area, from its corners' pressure heads, (triangles, 3)."""
    shares, cut = _at_all_corners(heads >= 0).astype(float), _are_cut(heads)
    low, middle, high = np.sort(heads[cut], axis=1).T
    tip = np.where(middle <= 0, high, low)
    share = tip**2 / ((high - low) * np.abs(tip - middle))
    shares[cut] = np.where(middle <= 0, share, 1 - share)
    return shares


def _at_all_corners(holds: Bools) -> Bools:
    """numpy's own `all` is slow along so short an axis."""
    return holds[:, 0] & holds[:, 1] & holds[:, 2]


def _are_cut(heads: Floats) -> Bools:
    return ~(_at_all_corners(heads >= 0) | _at_all_corners(heads <= 0))


class CornerHeads:
    """The pressure heads at the corners of some triangles, (triangles, 3, 2)."""

    def __init__(self, water: Water, corners: Floats) -> None:
        self._heads = water.pressure_heads(*corners.reshape(-1, 2).T)

    def __call__(self, soil: Sample) -> Floats:
        return self._heads(soil).reshape(-1, 3)

    def pullback(self, soil: Sample, value: Callable[[Floats, Ints], Floats]) -> Gradient:
        """The gradient of the sum of `value(heads, rows)`, which is 0 or constant unless cut."""
        heads = self(soil)
        cut, gradient = np.flatnonzero(_are_cut(heads)), np.zeros_like(heads)
        step = STEP * np.ptp(heads[cut], axis=1, keepdims=True)
        nudged = heads[cut] + step * np.vstack([np.eye(3), -np.eye(3)])[:, None]
        high, low = value(nudged.reshape(-1, 3), np.tile(cut, 6)).reshape(2, 3, len(cut))
        gradient[cut] = (high - low).T / (2 * step)
        return self._heads.pullback(soil, gradient.ravel())


@dataclass(frozen=True, eq=False)
class WetWeight:
    """The soil in pieces, each as wet as its triangle of `heads`."""

    heads: CornerHeads
    average: sparse.csr_array  # (pieces, cells)
    spread: sparse.csr_array  # (nodes, pieces): the weight at each node, of a unit weight

    def body(self, soil: Sample) -> LinearOperator:
        """The operator from the unit weights, dry and then wet, to each node's weight."""
        wet = wet_shares(self.heads(soil))

        def forward(weights: Floats) -> Floats:
            dry, saturated = (self.average @ half for half in np.split(weights, 2))
            return self.spread @ (dry + wet * (saturated - dry))

        def backward(by_node: Floats) -> Floats:
            by_piece = self.spread.T @ by_node
            return np.concatenate([self.average.T @ (by_piece * each) for each in (1 - wet, wet)])

        shape = (self.spread.shape[0], 2 * self.average.shape[1])
        return LinearOperator(shape, forward, backward, dtype=float)

    def pullback(self, soil: Sample, by_weight: Floats) -> Gradient:
        gain = self.average @ (soil["saturated_unit_weight"] - soil["unit_weight"])
        by_share = gain * (self.spread.T @ by_weight)
        return self.heads.pullback(soil, lambda heads, rows: by_share[rows] * wet_shares(heads))


@dataclass(frozen=True, eq=False)
class WaterForces:
    """Forces at the nodes, (nodes, 2), which are linear in a cause's values."""

    cause: Response
    spread: sparse.csr_array

    def __call__(self, soil: Sample) -> Floats:
        return (self.spread @ self.cause(soil).ravel()).reshape(-1, 2)

    def pullback(self, soil: Sample, by_force: Floats) -> Gradient:
        return self.cause.pullback(soil, self.spread.T @ by_force.ravel())


def force_matrix(nodes: Ints, shares: Floats, normals: Floats, size: int) -> sparse.csr_array:
    """The matrix from pressures to forces.

    `nodes` and `shares` are (points, n); `normals` point inward.
    """
    rows = 2 * nodes[..., None] + np.arange(2)
    columns = np.broadcast_to(np.arange(len(nodes))[:, None, None], rows.shape)
    values = shares[..., None] * normals[:, None]
    index = (rows.ravel(), columns.ravel())
    return sparse.csr_array((values.ravel(), index), shape=(2 * size, len(nodes)))
