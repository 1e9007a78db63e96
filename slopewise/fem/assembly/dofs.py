"""A mesh as the kernels see it: supports applied, nodes and elements in elimination order."""

from typing import NamedTuple

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats, Ints, sum_by
from slopewise.errors import InputError
from slopewise.fem.linalg.symbolic import analyse, elimination_order
from slopewise.meshes import Mesh
from slopewise.meshes.shape_functions import quadrature
from slopewise.section import Section


class ElementArrays(NamedTuple):
    """Element e has the Gauss points 4e to 4e + 3, and lists its nodes in ascending order."""

    nodes: Ints  # (elements, 8)
    live: Ints  # how many of them have unknowns; the rest are the spare last node
    slopes: Floats  # (points, 8, 2): d shape / d(x, y)
    weights: Floats  # (points,)
    around_start: Ints
    around: Ints  # of each node: 8 * element + its place there, for every element that has it


class Layout:
    """The base is fixed, and the two sides are on rollers.

    A nodal array has one spare row at the end. It stands for every fixed node: displacements
    there are zero, and forces there are ignored.
    """

    def __init__(self, section: Section, mesh: Mesh) -> None:
        self.mesh = mesh
        base, side = _base_and_sides(section, mesh)
        self.ground_edges = mesh.boundary[~base & ~side]
        held = np.isin(np.arange(len(mesh.nodes)), mesh.boundary[base])
        if held.all() or not held.any():
            raise InputError("The mesh needs nodes both on the section's base and above it.")
        self.number = elimination_order(mesh.elements, held)
        self.size = int(self.number[-1]) + 1
        self.free = np.ones((self.size, 2))
        self.free[self.number[mesh.boundary[side]], 0] = self.free[-1] = 0
        numbered = self.number[mesh.elements]
        self.pattern = analyse(numbered, self.free[:-1])

        self.order = np.argsort(numbered.min(axis=1), kind="stable")
        places = np.argsort(numbered[self.order], axis=1, kind="stable")
        nodes = np.take_along_axis(numbered[self.order], places, axis=1)
        points = quadrature(mesh)
        self.shapes = np.take_along_axis(points.shapes[self.order], places[:, None], axis=2)
        slopes = np.take_along_axis(points.slopes[self.order], places[:, None, :, None], axis=2)
        self.weights = points.weights[self.order].ravel()
        self.x, self.y = points.positions[self.order].reshape(-1, 2).T
        self.material = np.repeat(mesh.material[self.order], 4)
        around = np.argsort(nodes.ravel(), kind="stable")
        self.elements = ElementArrays(
            nodes.astype(np.uint32),
            (nodes < self.size - 1).sum(axis=1).astype(np.uint32),
            np.ascontiguousarray(slopes.reshape(-1, 8, 2)),
            self.weights,
            np.searchsorted(nodes.ravel()[around], np.arange(self.size)).astype(np.uint32),
            around.astype(np.uint32),
        )

    @property
    def points(self) -> int:
        return len(self.weights)

    def by_node(self, values: Floats) -> Floats:
        """A nodal array, in the mesh's own order of nodes."""
        return values[self.number[:-1]]

    def by_element(self, values: Floats) -> Floats:
        """Values at the Gauss points, summed over each of the mesh's elements."""
        return sum_by(np.repeat(self.order, 4), values, len(self.order))

    def shear_strain(self, displacement: Floats) -> Floats:
        """The largest shear strain at each Gauss point."""
        nodal = np.repeat(displacement[self.elements.nodes], 4, axis=0)
        (xx, xy), (yx, yy) = np.einsum("pna,pnb->abp", nodal, self.elements.slopes)
        return np.hypot(xx - yy, xy + yx)


def _base_and_sides(section: Section, mesh: Mesh) -> tuple[Bools, Bools]:
    left, _, right, _ = section.bounds
    near = 1e-5 * (right - left)
    ends = mesh.nodes[mesh.boundary[:, [0, 2]]]
    side = np.abs(ends[..., :1] - [left, right]).max(axis=1).min(axis=1) < near
    middles = shapely.points(ends.mean(axis=1))
    to_base, to_ground = (
        shapely.distance(middles, shapely.LineString(line))
        for line in (section.base, section.ground)
    )
    return ~side & (to_base < to_ground), side
