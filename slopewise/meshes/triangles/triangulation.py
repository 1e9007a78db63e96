"""A conforming mesh of straight-sided triangles, and its refinement by bisecting edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.meshes.mesh import Mesh

NARROWEST_RAY = np.radians(8)


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Corners run anticlockwise. Side k of a triangle goes from corner k to the next."""

    points: Floats  # (points, 2)
    triangles: Ints  # (triangles, 3)
    material: Ints

    @classmethod
    def of(cls, mesh: Mesh) -> "Triangulation":
        """Each quadrilateral is cut in two, and curved edges become straight."""
        material = np.r_[mesh.material, mesh.material[~mesh.is_triangle]]
        return cls(mesh.nodes, mesh.triangles, material).only(np.ones(len(material), dtype=bool))

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def corners(self) -> Floats:
        """(triangles, 3, 2)."""
        return self.points[self.triangles]

    @cached_property
    def centres(self) -> Floats:
        return self.corners.mean(axis=1)

    @cached_property
    def sides(self) -> Floats:
        """(triangles, 3, 2): the vector along each side."""
        return np.roll(self.corners, -1, axis=1) - self.corners

    @cached_property
    def lengths(self) -> Floats:
        return np.hypot(self.sides[..., 0], self.sides[..., 1])

    @cached_property
    def normals(self) -> Floats:
        """(triangles, 3, 2): outward, and as long as their sides."""
        return self.sides[..., ::-1] * [1, -1]

    @cached_property
    def areas(self) -> Floats:
        return -(self.normals[:, 0] * self.sides[:, 1]).sum(axis=1) / 2

    @cached_property
    def gradients(self) -> Floats:
        """(triangles, 3, 2): of each corner's area coordinate."""
        return -np.roll(self.normals, -1, axis=1) / (2 * self.areas[:, None, None])

    @cached_property
    def angles(self) -> Floats:
        """(triangles, 3): at each corner, in radians."""
        along = self.sides @ [1, 1j]
        return np.angle(-np.roll(along, 1, axis=1) / along)

    @property
    def edges(self) -> Ints:
        """(edges, 2): the two points of each, the lower index first."""
        return self._edges[0]

    @property
    def edge_of(self) -> Ints:
        """(triangles, 3): the edge on each side."""
        return self._edges[1]

    @cached_property
    def twin(self) -> Ints:
        """(triangles, 3): 3 t + k of the neighbour's side that is the same edge, or -1."""
        order = np.argsort(self.edge_of.ravel(), kind="stable")
        paired = np.flatnonzero(np.diff(self.edge_of.ravel()[order]) == 0)
        twin = np.full(order.size, -1)
        twin[order[paired]], twin[order[paired + 1]] = order[paired + 1], order[paired]
        return twin.reshape(-1, 3)

    def separates(self, region: Ints) -> Bools:
        """(triangles, 3): whether each side lies on the outline of its triangle's region."""
        return (self.twin < 0) | (region[self.twin // 3] != region[:, None])

    def only(self, kept: Bools) -> "Triangulation":
        used, triangles = np.unique(self.triangles[kept], return_inverse=True)
        return Triangulation(self.points[used], triangles.reshape(-1, 3), self.material[kept])

    def bisected(
        self, marked: Bools, hubs: Ints | None = None, metric: Floats | None = None
    ) -> "Triangulation":
        """Halve the longest edge of these triangles, and of any that is then cut (Rivara 1984).

        No angle ever falls below half of the least that the first mesh had, except at the points
        `hubs`. There the angle itself is halved, since a fan of stress needs more rays, and gains
        nothing from shorter ones. With a `metric`, (triangles, 2, 2), lengths and angles are those
        that it measures.
        """
        lengths = self._rounded_lengths
        if metric is not None:
            squares = ((self.sides @ metric) * self.sides).sum(axis=2)
            lengths = (squares / squares.max(axis=1, keepdims=True)).round(6)
        edge = self.edge_of[np.arange(len(self)), lengths.argmax(axis=1)]
        if hubs is not None:
            wide = np.isin(self.triangles, hubs) & (self.angles > NARROWEST_RAY) & marked[:, None]
            edge[np.nonzero(wide)[0]] = np.roll(self.edge_of, -1, axis=1)[wide]
        cut = np.zeros(len(self.edges), dtype=bool)
        while not cut[edge[marked]].all():
            cut[edge[marked]] = True
            marked = cut[self.edge_of].sum(axis=1) > 0
        return self.split(np.flatnonzero(cut))

    def split(self, edges: Ints, along: Floats | float = 0.5) -> "Triangulation":
        """The mesh with a new point on each of these edges.

        Two new points of one triangle are joined.
        """
        start, end = np.moveaxis(self.points[self.edges[edges]], 1, 0)
        points = np.vstack([self.points, start + np.reshape(along, (-1, 1)) * (end - start)])
        new = np.full(len(self.edges), -1)
        new[edges] = len(self.points) + np.arange(len(edges))
        mesh, middles = Triangulation(points, self.triangles, self.material), new[self.edge_of]
        while (middles >= 0).any():
            mesh, middles = mesh._halved(middles)
        return mesh

    def quadratic(self, block: Ints | None = None, cut: Bools | None = None) -> Mesh:
        """Six-node triangles. Each material or `block` has nodes of its own, so it can slip.

        So do the two sides of each edge that is `cut`, up to the point at which a cut ends.
        """
        block = self.material if block is None else block
        if cut is not None and cut.any():
            return self._parted(self.separates(block) | cut)
        points = np.vstack([self.points, self.points[self.edges].mean(axis=1)])
        shared = np.hstack([self.triangles, len(self.points) + self.edge_of])
        keys, nodes = np.unique(shared + len(points) * block[:, None], return_inverse=True)
        elements = np.pad(nodes.reshape(-1, 6), ((0, 0), (0, 2)), constant_values=-1)
        return Mesh(points[keys % len(points)], elements, self.material)

    def _parted(self, is_open: Bools) -> Mesh:
        """Six-node triangles that share nodes only across the sides which are not open."""
        from scipy.sparse.csgraph import connected_components

        own, side = np.nonzero(~is_open)
        other, other_side = np.divmod(self.twin[own, side], 3)
        places = np.r_[6 * own + side, 6 * own + 3 + side]
        same = np.r_[6 * other + (other_side + 1) % 3, 6 * other + 3 + other_side]
        joined = sparse.coo_array((np.ones(len(same)), (places, same)), (6 * len(self),) * 2)
        count, nodes = connected_components(joined, directed=False)
        points = np.empty((count, 2))
        points[nodes] = np.hstack([self.corners, self.corners + self.sides / 2]).reshape(-1, 2)
        elements = np.pad(nodes.astype(int).reshape(-1, 6), ((0, 0), (0, 2)), constant_values=-1)
        return Mesh(points, elements, self.material)

    def _halved(self, middles: Ints) -> tuple["Triangulation", Ints]:
        """Cut each triangle that has new points, from that on its longest side."""
        cut = (middles >= 0).any(axis=1)
        side = (self._rounded_lengths * (middles >= 0))[cut].argmax(axis=1)
        turned = (side[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(self.triangles[cut], turned, axis=1).T
        ab, bc, ca = np.take_along_axis(middles[cut], turned, axis=1).T
        none = np.full(len(a), -1)
        triangles = np.vstack([self.triangles[~cut], np.c_[a, ab, c], np.c_[ab, b, c]])
        left = np.vstack([middles[~cut], np.c_[none, none, ca], np.c_[none, bc, none]])
        material = np.r_[self.material[~cut], self.material[cut], self.material[cut]]
        return Triangulation(self.points, triangles, material), left

    @cached_property
    def _rounded_lengths(self) -> Floats:
        """The sides' lengths, rounded so that rounding errors do not decide between equal sides."""
        return self.lengths.astype(np.float32)

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:
        start, end = self.triangles, np.roll(self.triangles, -1, axis=1)
        count = len(self.points)
        keys, edge_of = np.unique(
            np.minimum(start, end) * count + np.maximum(start, end), return_inverse=True
        )
        return np.column_stack(divmod(keys, count)), edge_of.reshape(-1, 3)
