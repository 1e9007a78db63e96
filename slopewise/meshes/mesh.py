"""A conforming mesh of quadratic plane elements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slopewise.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """Eight-node quadrilaterals and six-node triangles.

    Each row of `elements` has the corners anticlockwise, then the midside nodes, starting with
    the one between the first two corners. A triangle's row ends in -1, -1. Every node is used.
    """

    nodes: Floats  # (nodes, 2), in the section's coordinates
    elements: Ints  # (elements, 8)
    material: Ints  # (elements,), index into Section.materials

    def __len__(self) -> int:
        return len(self.elements)

    def without(self, materials: list[int]) -> "Mesh":
        """The other materials' elements, numbered as if these were not listed."""
        kept = ~np.isin(self.material, materials)
        elements, material = self.elements[kept], self.material[kept]
        used = np.unique(elements[elements >= 0])
        elements = np.where(elements < 0, -1, np.searchsorted(used, elements))
        return Mesh(self.nodes[used], elements, material - np.searchsorted(materials, material))

    @property
    def is_triangle(self) -> Bools:
        return self.elements[:, 7] < 0

    @cached_property
    def corners(self) -> Floats:
        """(elements, 4, 2). A triangle repeats its last corner."""
        index = self.elements[:, :4].copy()
        index[self.is_triangle, 3] = index[self.is_triangle, 2]
        return self.nodes[index]

    @cached_property
    def areas(self) -> Floats:
        """Areas within straight edges."""
        a, b = self.corners[:, 2] - self.corners[:, 0], self.corners[:, 3] - self.corners[:, 1]
        return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2

    @cached_property
    def centres(self) -> Floats:
        triangle = self.is_triangle[:, None]
        return np.where(triangle, self.corners[:, :3].mean(axis=1), self.corners.mean(axis=1))

    @cached_property
    def boundary(self) -> Ints:
        """(edges, 3): start, middle and end node of each outer edge, with the soil on its left."""
        quads, triangles = self.elements[~self.is_triangle], self.elements[self.is_triangle]
        edges = np.concatenate(
            [quads[:, [i, 4 + i, (i + 1) % 4]] for i in range(4)]
            + [triangles[:, [i, 3 + i, (i + 1) % 3]] for i in range(3)]
        )
        return edges[np.bincount(edges[:, 1])[edges[:, 1]] == 1]

    @cached_property
    def triangles(self) -> Ints:
        """(triangles, 3): corner nodes, with each quadrilateral cut in two."""
        quads = self.elements[~self.is_triangle]
        return np.concatenate([self.elements[:, :3], quads[:, [0, 2, 3]]])
