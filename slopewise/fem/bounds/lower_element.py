"""The lower-bound element (after Makrodimopoulos and Martin 2006).

Stress is linear in each triangle, with a point at each corner, and may jump between triangles. The
multipliers of equilibrium act as seven nodes, so that its equations are sum(w B' stress) = f:

    at the centre:           -A div(stress) = A body force
    at each end of an edge:  (L/2) stress . normal, over both its triangles, = (L/2) traction

The strength is linear too and the cone is convex, so stresses that are admissible at the corners
are admissible everywhere.

A corner's stress enters the equations of only three nodes. So each corner is an element of its own,
which leaves a quarter fewer entries in the Cholesky factor than one element of seven nodes.
"""

import numpy as np

from slopewise.arrays import Bools
from slopewise.fem.bounds.layout import ENDS, Boundary, BoundElements
from slopewise.meshes.triangles.triangulation import Triangulation


def lower_elements(mesh: Triangulation, boundary: Boundary, is_weak: Bools) -> BoundElements:
    """On a side that `is_weak`, the triangle has nodes of its own, which only links will join."""
    count = len(mesh)
    is_second = mesh.triangles[:, ENDS] == mesh.edges[mesh.edge_of, 1:]
    ends = count + 2 * mesh.edge_of[..., None] + is_second  # (triangles, sides, ends)
    size, is_own = (
        count + 2 * len(mesh.edges),
        is_weak & (mesh.twin < np.arange(3 * count).reshape(-1, 3)),
    )
    ends[is_own] = size + np.arange(2 * is_own.sum()).reshape(-1, 2)
    centres = np.repeat(np.arange(count)[:, None], 3, axis=1)
    by_side = 1.5 * mesh.normals / mesh.areas[:, None, None]
    # A corner begins the side of its own number, and ends the one before.
    nodes = np.stack([centres, ends[..., 0], np.roll(ends[..., 1], 1, axis=1)], axis=2)
    slopes = np.stack([-3 * mesh.gradients, by_side, np.roll(by_side, 1, axis=1)], axis=2)
    return BoundElements(
        nodes=nodes.reshape(-1, 3),
        slopes=slopes.reshape(-1, 3, 2),
        weights=np.repeat(mesh.areas / 3, 3),
        owner=centres.ravel(),
        blend=np.tile(np.eye(3), (count, 1)),
        held=np.isin(np.arange(size + 2 * is_own.sum()), ends[boundary.fixed & ~is_weak]),
        rollers=ends[boundary.rollers].ravel(),
        body=centres[:, :1],
        loaded=ends[boundary.ground],
        traction=np.eye(2) / 2,
        side_nodes=ends,
        side_blend=np.eye(2),
    )
