"""A mesh as the kernels see it: supports applied, nodes and elements in elimination order."""

from typing import NamedTuple

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats, Ints, sum_by
from slopewise.errors import InputError
from slopewise.fem.linalg.symbolic import analyse, elimination_order
from slopewise.meshes import Mesh
from slopewise.meshes.shape_functions import Element
from slopewise.section import Section


class ElementArrays(NamedTuple):
    """Gauss points run element by element, and each element lists its nodes in ascending order."""

    nodes: Ints  # (elements, places)
    live: Ints  # how many of them have unknowns; the rest are the spare last node
    slopes: Floats  # (points, places, 2): d shape / d(x, y)
    weights: Floats  # (points,)
    around_start: Ints
    around: Ints  # of each node: places * element + its place there, for each that has it
    # The length of a tuple is known when a kernel is compiled, so loops over these are unrolled.
    places: tuple[int, ...]  # of the nodes in an element
    gauss: tuple[int, ...]  # of the points in an element


class Layout:
    """The base is fixed, and the two sides are on rollers.

    A nodal array has one spare row at the end. It stands for every fixed node: displacements
    there are zero, and forces there are ignored.
    """

    def __init__(self, section: Section, mesh: Mesh, element: Element) -> None:
        self.mesh, self.element = mesh, element
        points = element.quadrature(mesh)
        _, self.points_per_element, places_per_element = points.shapes.shape
        base, side = _base_and_sides(section, mesh)
        self.ground_edges = mesh.boundary[~base & ~side]
        held = np.isin(np.arange(len(mesh.nodes)), mesh.boundary[base])
        if held.all() or not held.any():
            raise InputError("The mesh needs nodes both on the section's base and above it.")
        unused = ~np.isin(np.arange(len(mesh.nodes)), points.nodes)
        self.number = elimination_order(points.nodes, held | unused)
        self.size = int(self.number[-1]) + 1
        self.free = np.ones((self.size, 2))
        self.free[self.number[mesh.boundary[side]], 0] = self.free[-1] = 0
        numbered = self.number[points.nodes]
        self.pattern = analyse(numbered, self.free[:-1])

        self.order = np.argsort(numbered.min(axis=1), kind="stable")
        places = np.argsort(numbered[self.order], axis=1, kind="stable")
        nodes = np.take_along_axis(numbered[self.order], places, axis=1)
        self.shapes = np.take_along_axis(points.shapes[self.order], places[:, None], axis=2)
        slopes = np.take_along_axis(points.slopes[self.order], places[:, None, :, None], axis=2)
        self.weights = points.weights[self.order].ravel()
        self.x, self.y = points.positions[self.order].reshape(-1, 2).T
        self.material = np.repeat(mesh.material[self.order], self.points_per_element)
        around = np.argsort(nodes.ravel(), kind="stable")
        self.elements = ElementArrays(
            nodes.astype(np.uint32),
            (nodes < self.size - 1).sum(axis=1).astype(np.uint32),
            np.ascontiguousarray(slopes.reshape(-1, places_per_element, 2)),
            self.weights,
            np.searchsorted(nodes.ravel()[around], np.arange(self.size)).astype(np.uint32),
            around.astype(np.uint32),
            tuple(range(places_per_element)),
            tuple(range(self.points_per_element)),
        )

    @property
    def points(self) -> int:
        return len(self.weights)

    def by_node(self, values: Floats) -> Floats:
        """A nodal array, in the mesh's own order of nodes."""
        return values[self.number[:-1]]

    def by_element(self, values: Floats) -> Floats:
        """Values at the Gauss points, summed over each of the mesh's elements."""
        return sum_by(np.repeat(self.order, self.points_per_element), values, len(self.order))

    def shear_strain(self, displacement: Floats) -> Floats:
        """The largest shear strain at each Gauss point."""
        nodal = np.repeat(displacement[self.elements.nodes], self.points_per_element, axis=0)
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
