"""Shape functions and Gauss points of the two elements.

The eight-node quadrilateral has 2 x 2 points and the six-node triangle has three. So that one
kernel serves both, a triangle has two idle nodes, and its last point twice at half the weight.
"""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.meshes import Mesh

POINTS = 4


@dataclass(frozen=True, eq=False)
class Quadrature:
    shapes: Floats  # (elements, 4, 8)
    slopes: Floats  # (elements, 4, 8, 2): d shape / d(x, y)
    weights: Floats  # (elements, 4), m2
    positions: Floats  # (elements, 4, 2)


def quadrature(mesh: Mesh) -> Quadrature:
    """The isoparametric map at every Gauss point. Raises InputError if an element is inverted."""
    kind = mesh.is_triangle.astype(int)
    shapes, local, weights = (
        np.array(pair)[kind] for pair in zip(_quadrilateral(), _triangle(), strict=True)
    )
    nodes = mesh.nodes[mesh.elements] - mesh.centres[:, None]
    jacobian = np.einsum("epna,enx->epax", local, nodes)
    determinant = np.linalg.det(jacobian)
    if (determinant <= 0).any():
        x, y = mesh.centres[determinant.min(axis=1).argmin()]
        raise InputError(
            f"The element near ({x:.2f}, {y:.2f}) is inverted or too distorted. Mend the mesh "
            "there, or ask for another number of elements."
        )
    slopes = np.einsum("epxa,epna->epnx", np.linalg.inv(jacobian), local)
    positions = np.einsum("epn,enx->epx", shapes, nodes) + mesh.centres[:, None]
    return Quadrature(shapes, slopes, weights * determinant, positions)


def edge_shapes(along: Floats) -> tuple[Floats, Floats]:
    """Shapes of an edge's start, middle and end node at `along` in [0, 1], and their slopes."""
    t = along
    shapes = [(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)]
    return np.stack(shapes, axis=-1), np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1)


def _quadrilateral() -> tuple[Floats, Floats, Floats]:
    nodes = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]])
    powers = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [2, 1], [1, 2]])
    return *_interpolate(nodes, powers, nodes[:4] / np.sqrt(3)), np.ones(POINTS)


def _triangle() -> tuple[Floats, Floats, Floats]:
    nodes = np.array([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]]) / 2
    powers = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]])
    shapes, slopes = _interpolate(nodes, powers, np.array([[1, 1], [4, 1], [1, 4], [1, 4]]) / 6)
    idle = [(0, 0), (0, 2)]
    return np.pad(shapes, idle), np.pad(slopes, [*idle, (0, 0)]), np.array([2, 2, 1, 1]) / 12


def _interpolate(nodes: Floats, powers: np.ndarray, points: Floats) -> tuple[Floats, Floats]:
    """The polynomials with these powers that are 1 at one node and 0 at the others."""

    def monomials(at: Floats, exponents: np.ndarray) -> Floats:
        return (at[:, None] ** np.maximum(exponents, 0)).prod(axis=-1)

    coefficients = np.linalg.inv(monomials(nodes, powers))
    slopes = [powers[:, a] * monomials(points, powers - np.eye(2)[a]) for a in range(2)]
    return monomials(points, powers) @ coefficients, np.stack(slopes @ coefficients, axis=-1)
