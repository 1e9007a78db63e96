"""The upper-bound element (after Makrodimopoulos and Martin 2007), with seams that may slip.

The velocity is quadratic in each triangle. Its strain is linear and the cone is convex, so a flow
rule that holds at the corners holds everywhere. Across a seam the velocity jumps by j, and the
strain is sym(j x normal). Its flow rule is kept for the three Bernstein coefficients of j, which
bound j along the edge.

The unknowns are the velocity's Bernstein coefficients, and not its values. The strain at a corner
then depends on three nodes, as the lower bound's stress does, so both bounds use the same kernels.

The base has one seam. Between two blocks there are two, one of each soil, with nodes of their
own between them. So the slip takes whichever is the weaker under the stress there. A support lies
between two seams as well, and is joined to those nodes. So the soil beside it can give way at once.

A point takes the soil's values from where the work of a linear strength comes out exact.
"""

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.fem.bounds.layout import ENDS, Boundary, BoundElements
from slopewise.meshes import Mesh
from slopewise.meshes.triangles.triangulation import Triangulation

SIDE_NODES = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])  # start, middle and end of each side
CORNER_NODES = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # from each corner, toward each corner
SEAM_BLEND = np.array([[3, 1], [2, 2], [1, 3]]) / 4
TRIANGLE_BLEND = (np.eye(3) + 1) / 4
# A seam's strain is its jump over this share of its length. That scales the solver's start alone.
THICKNESS = 0.1


def upper_elements(
    mesh: Triangulation,
    quadratic: Mesh,
    is_seam: Bools,
    boundary: Boundary,
    is_weak: Bools,
    dilates: Bools,
) -> BoundElements:
    """The first nodes are those of `quadratic`. A seam that `is_weak` ends on nodes of its own."""
    count, own = len(mesh), quadratic.elements[:, SIDE_NODES]
    owner, side = np.nonzero(((mesh.twin >= 0) & is_seam) | boundary.fixed)
    beyond = _nodes_beyond(mesh, owner, side, is_weak[owner, side], len(quadratic.nodes))
    side_nodes = np.full(own.shape, -1)
    is_tip = _tips(mesh, own, owner, side) & dilates[owner, None]
    side_nodes[owner, side] = beyond = np.where(is_tip, own[owner, side], beyond)
    seam, place = np.nonzero(~is_tip)
    lengths = mesh.lengths[owner, side][seam]
    normals = mesh.normals[owner, side][seam] / (THICKNESS * lengths[:, None] ** 2)
    seam_nodes = [own[owner, side][~is_tip], beyond[~is_tip], np.full(len(seam), -1)]
    nodes = np.vstack(
        [quadratic.elements[:, CORNER_NODES].reshape(-1, 3), np.transpose(seam_nodes)]
    )
    slopes = [np.repeat(2 * mesh.gradients, 3, axis=0), normals[:, None] * [[-1], [1], [0]]]
    seam_blend = (SEAM_BLEND @ np.eye(3)[ENDS])[side[seam], place]
    return BoundElements(
        nodes=nodes,
        slopes=np.concatenate(slopes),
        weights=np.r_[np.repeat(mesh.areas, 3), THICKNESS * lengths**2] / 3,
        owner=np.r_[np.repeat(np.arange(count), 3), owner[seam]],
        blend=np.vstack([np.tile(TRIANGLE_BLEND, (count, 1)), seam_blend]),
        held=np.zeros(nodes.max() + 1, dtype=bool),
        rollers=own[boundary.rollers].ravel(),
        body=quadratic.elements[:, :6],
        loaded=own[boundary.ground],
        traction=SEAM_BLEND / 3,
        side_nodes=side_nodes,
        side_blend=SEAM_BLEND,
    )


def nodal_velocities(coefficients: Floats, quadratic: Mesh, elements: BoundElements) -> Floats:
    """The velocity at each node. In the middle of an edge it is (b0 + 2 bm + b1) / 4."""
    sides = np.vstack([quadratic.elements[:, SIDE_NODES], elements.side_nodes]).reshape(-1, 3)
    start, middle, end = sides[sides[:, 1] >= 0].T
    velocities = coefficients.copy()
    velocities[middle] = (coefficients[start] + 2 * coefficients[middle] + coefficients[end]) / 4
    return velocities


def _tips(mesh: Triangulation, own: Ints, owner: Ints, side: Ints) -> Bools:
    """(seams, 3): the nodes that the two sides share, where a seam ends inside a block.

    Soil that dilates can have no jump there. To ask it for one would leave its stress unbounded.
    """
    twin = mesh.twin[owner, side]
    return (own[owner, side] == own.reshape(-1, 3)[twin, ::-1]) & (twin >= 0)[:, None]


def _nodes_beyond(mesh: Triangulation, owner: Ints, side: Ints, is_weak: Bools, first: int) -> Ints:
    """Three new nodes on each edge between blocks, in the owner's order. -1 is the base."""
    inner, edge = (mesh.twin[owner, side] >= 0) | is_weak, mesh.edge_of[owner, side]
    forward = mesh.triangles[owner, side] == mesh.edges[edge, 0]
    edge = edge + len(mesh.edges) * (is_weak & forward)
    start = first + 3 * np.searchsorted(np.unique(edge[inner]), edge)
    return np.where(
        inner[:, None], start[:, None] + np.where(forward[:, None], [0, 1, 2], [2, 1, 0]), -1
    )
