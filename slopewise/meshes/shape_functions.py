"""Finite elements: their shape functions and Gauss points on a mesh."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError
from slopewise.meshes import Mesh


@dataclass(frozen=True, eq=False)
class Quadrature:
    nodes: Ints  # (elements, nodes): indices into the mesh's nodes, or -1 for an idle place
    shapes: Floats  # (elements, points, nodes)
    slopes: Floats  # (elements, points, nodes, 2): d shape / d(x, y), the entries of B
    weights: Floats  # (elements, points), m2
    positions: Floats  # (elements, points, 2)


class Element(Protocol):
    """A displacement element, with any number of nodes and Gauss points."""

    def quadrature(self, mesh: Mesh) -> Quadrature:
        """B and the weights at every Gauss point. The shapes spread the body forces."""

    def edge_shapes(self, along: Floats) -> tuple[Floats, Floats]:
        """Shapes of an edge's start, middle and end node at `along` in [0, 1], and their slopes.

        They spread the loads on the ground.
        """


class QuadraticElement:
    """The eight-node quadrilateral with 2 x 2 points, and the six-node triangle with three.

    So that one mesh can hold both, a triangle has two idle nodes, and its last point twice at half
    the weight.
    """

    def quadrature(self, mesh: Mesh) -> Quadrature:
        kind = mesh.is_triangle.astype(int)
        pairs = zip(_quadrilateral(), _triangle(), strict=True)
        return isoparametric(mesh, mesh.elements, *(np.array(pair)[kind] for pair in pairs))

    def edge_shapes(self, along: Floats) -> tuple[Floats, Floats]:
        t = along
        shapes = [(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)]
        return np.stack(shapes, axis=-1), np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1)


def isoparametric(
    mesh: Mesh, elements: Ints, shapes: Floats, local: Floats, weights: Floats
) -> Quadrature:
    """Map each element's shapes, local slopes and weights. Raises InputError if one is inverted."""
    nodes = mesh.nodes[elements] - mesh.centres[:, None]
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
    return Quadrature(elements, shapes, slopes, weights * determinant, positions)


def _quadrilateral() -> tuple[Floats, Floats, Floats]:
    nodes = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]])
    powers = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [2, 1], [1, 2]])
    return *interpolate(nodes, powers, nodes[:4] / np.sqrt(3)), np.ones(4)


def _triangle() -> tuple[Floats, Floats, Floats]:
    nodes = np.array([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]]) / 2
    powers = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]])
    shapes, slopes = interpolate(nodes, powers, np.array([[1, 1], [4, 1], [1, 4], [1, 4]]) / 6)
    idle = [(0, 0), (0, 2)]
    return np.pad(shapes, idle), np.pad(slopes, [*idle, (0, 0)]), np.array([2, 2, 1, 1]) / 12


def interpolate(nodes: Floats, powers: np.ndarray, points: Floats) -> tuple[Floats, Floats]:
    """The polynomials with these powers that are 1 at one node and 0 at the others."""

    def monomials(at: Floats, exponents: np.ndarray) -> Floats:
        return (at[:, None] ** np.maximum(exponents, 0)).prod(axis=-1)

    coefficients = np.linalg.inv(monomials(nodes, powers))
    slopes = [powers[:, a] * monomials(points, powers - np.eye(2)[a]) for a in range(2)]
    return monomials(points, powers) @ coefficients, np.stack(slopes @ coefficients, axis=-1)
