"""The lower-bound element (after Makrodimopoulos and Martin 2006).

Stress is linear in each triangle, with a point at each corner, and may jump between triangles. The
multipliers of equilibrium act as seven nodes, so that its equations are sum(w B' stress) = f:

    at the centre:           -A div(stress) = A body force
    at each end of an edge:  (L/2) stress . normal, over both its triangles, = (L/2) traction

The strength is linear too and the cone is convex, so stresses that are admissible at the corners
are admissible everywhere.
"""

import numpy as np

from slopewise.fem.bounds.layout import ENDS, PLACES, BoundElements, Supports
from slopewise.meshes.triangles.triangulation import Triangulation


def lower_elements(mesh: Triangulation, supports: Supports) -> BoundElements:
    count = len(mesh)
    is_second = mesh.triangles[:, ENDS] == mesh.edges[mesh.edge_of, 1:]
    ends = count + 2 * mesh.edge_of[..., None] + is_second  # (triangles, sides, ends)
    slopes = np.zeros((count, 3, PLACES, 2))
    slopes[:, :, 0] = -3 * mesh.gradients
    for side, corners in enumerate(ENDS):
        places = 1 + 2 * side + np.arange(2)
        slopes[:, corners, places] = (1.5 * mesh.normals[:, side] / mesh.areas[:, None])[:, None]
    return BoundElements(
        nodes=np.column_stack([np.arange(count), ends.reshape(count, 6)]),
        slopes=slopes,
        weights=mesh.areas,
        owner=np.arange(count),
        blend=np.broadcast_to(np.eye(3), (count, 3, 3)),
        held=np.isin(np.arange(count + 2 * len(mesh.edges)), ends[supports.fixed]),
        rollers=ends[supports.rollers].ravel(),
        body=np.eye(PLACES)[0],
        loaded=ends[supports.ground],
        traction=np.eye(2) / 2,
    )
