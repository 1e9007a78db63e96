"""What the two bound elements share: the mesh's outer edges, and the maps from its triangles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.assembly.dofs import base_and_sides
from slopewise.fem.assembly.links import Links
from slopewise.fem.assembly.unknowns import InteriorPointSettings, Unknowns
from slopewise.meshes.shape_functions import Quadrature
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Ground
from slopewise.section.restriction import Restriction

ENDS = np.array([[0, 1], [1, 2], [2, 0]])  # the corners of each side


@dataclass(frozen=True, eq=False)
class Boundary:
    """Whether each side of each triangle is fixed, on rollers, or on the ground."""

    fixed: Bools
    rollers: Bools
    ground: Bools

    @classmethod
    def of(cls, section: Ground, mesh: Triangulation, restriction: Restriction) -> "Boundary":
        """The boundary of a mesh. Where a region cuts the section, the ground beyond is rigid."""
        outer = mesh.twin < 0
        ends = mesh.points[mesh.edges[mesh.edge_of[outer]]]
        base, side = base_and_sides(section, ends)
        near, middles = 1e-5 * np.ptp(section.ground[:, 0]), ends.mean(axis=1)
        is_buried = shapely.distance(shapely.points(middles), shapely.LineString(section.ground))
        for x in restriction.ends:
            base |= (np.abs(ends[..., 0] - x).max(axis=1) < near) & (is_buried > near / 100)
        kinds = np.zeros((3, *outer.shape), dtype=bool)
        kinds[:, outer] = base, side, ~base & ~side
        return cls(*kinds)


@dataclass(frozen=True, eq=False)
class BoundElements:
    """One bound's elements. Each is one stress point, with three nodes."""

    nodes: Ints  # (elements, 3); -1 is rigid ground
    slopes: Floats  # (elements, 3, 2)
    weights: Floats  # (elements,)
    owner: Ints  # the triangle whose soil each has
    blend: Floats  # (elements, 3): each point's share of the values at its owner's corners
    held: Bools  # for each node
    rollers: Ints
    body: Ints  # (triangles, n): the nodes that share each one's weight equally
    loaded: Ints  # (ground edges, n): the nodes of each
    traction: Floats  # (n, 2): their forces, over its length, from the traction at its two ends
    # What a support on a side is joined to. It has n points on each edge.
    side_nodes: Ints  # (triangles, 3, n), along the side; -1 where there is none
    side_blend: Floats  # (n, 2): each point's share of a capacity at the edge's two ends


class BoundLayout(Unknowns):
    # Some of the lower bound's equations are dependent, which needs the shift. With less damping
    # than this, the shift would keep frictionless soil out of balance.
    # Sizes differ by orders of magnitude. Small cones near a free face then pull the first steps
    # toward F = 0, where strength hardly depends on F and the climb back takes 100 iterations. So
    # F may fall only slowly, and a guide that overrates a failing sample would hold it up.
    settings = InteriorPointSettings(
        1e-14, 1e-4, 120, True, max_fall=0.06, highest_guided=1.0, guide_gap=0.3
    )

    def __init__(
        self, mesh: Triangulation, elements: BoundElements, links: Links | None = None
    ) -> None:
        """Any nodes of the links' own come last, and have only a y."""
        self.mesh, self.source = mesh, elements
        points = Quadrature(
            nodes=elements.nodes,
            shapes=np.zeros((len(elements.nodes), 1, 3)),
            slopes=elements.slopes[:, None],
            weights=elements.weights[:, None],
            # Only to tell which side of a line a point is on, and the edges follow those lines.
            positions=mesh.centres[elements.owner, None],
        )
        own = np.arange(len(elements.held), links.rows.shape[1] if links else 0)
        held, rollers = np.r_[elements.held, own < 0], np.r_[elements.rollers, own]
        super().__init__(points, mesh.material[elements.owner], held, rollers, links)
        self.owner = elements.owner[self.order]  # of each point
        corners = 3 * self.owner[:, None] + np.arange(3)
        index = (np.repeat(np.arange(self.points), 3), corners.ravel())
        # From values at the triangles' corners to values at the points.
        self.spread = sparse.csr_array(
            (elements.blend[self.order].ravel(), index), shape=(self.points, 3 * len(mesh))
        )

    def by_element(self, values: Floats) -> Floats:
        """Summed over each triangle, with the seams beside it."""
        return (self.spread.T @ values).reshape(-1, 3).sum(axis=1)

    def at_corners(self, values: Floats) -> Floats:
        """(triangles, 3, columns), from (points, columns)."""
        return (self.spread.T @ values).reshape(len(self.mesh), 3, -1)

    @cached_property
    def weight_shares(self) -> sparse.csr_array:
        """(nodes, triangles): the force of a unit weight."""
        count, each = self.source.body.shape
        index = (self.number[self.source.body].ravel(), np.repeat(np.arange(count), each))
        shares = np.repeat(self.mesh.areas / each, each)
        return sparse.csr_array((shares, index), shape=(self.size, count))

    def edge_forces(self, at_ends: Floats) -> Floats:
        """Nodal forces, from (ground edges, 2): a traction at each end times the edge's length."""
        nodes, forces = self.number[self.source.loaded], at_ends @ self.source.traction.T
        return np.bincount(nodes.ravel(), forces.ravel(), self.size).astype(float)
