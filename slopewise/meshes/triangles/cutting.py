"""Make a triangulation follow a point or a line. Nodes that are `near` it count as on it."""

from itertools import pairwise

import numpy as np

from slopewise.arrays import Floats
from slopewise.meshes.triangles.triangulation import Triangulation


def with_point(mesh: Triangulation, point: Floats, near: float) -> Triangulation:
    """The mesh with a node at this point, unless it lies outside."""
    beyond = ((point - mesh.corners) * mesh.normals).sum(axis=2) / mesh.lengths
    holder = int(beyond.max(axis=1).argmin())
    if beyond[holder].max() > near or np.hypot(*(mesh.points - point).T).min() <= 2 * near:
        return mesh
    if beyond[holder].max() > -near:
        edge = mesh.edge_of[holder, [beyond[holder].argmax()]]
        start, end = mesh.points[mesh.edges[edge[0]]]
        along = (point - start) @ (end - start) / ((end - start) @ (end - start))
        return mesh.split(edge, along) if 0 < along < 1 else mesh
    corners, others = mesh.triangles[holder], np.arange(len(mesh)) != holder
    fan = np.column_stack([corners, np.roll(corners, -1), np.full(3, len(mesh.points))])
    return Triangulation(
        np.vstack([mesh.points, point]),
        np.vstack([mesh.triangles[others], fan]),
        np.r_[mesh.material[others], mesh.material[[holder] * 3]],
    )


def with_line(mesh: Triangulation, line: Floats, near: float) -> Triangulation:
    """The mesh with edges along this polyline, wherever it lies inside."""
    for point in line:
        mesh = with_point(mesh, point, near)
    for start, end in pairwise(line):
        if not (length := np.hypot(*(end - start))):
            continue
        # In the segment's own axes, the real part runs along it and the imaginary across.
        ends = ((mesh.points - start) @ [1, 1j] * length / ((end - start) @ [1, 1j]))[mesh.edges]
        crossing = np.flatnonzero((ends.imag.min(axis=1) < -near) & (ends.imag.max(axis=1) > near))
        first, second = ends[crossing].T
        along = first.imag / (first.imag - second.imag)
        within = np.abs(first.real + along * (second - first).real - length / 2) < length / 2
        mesh = mesh.split(crossing[within], along[within])
    return mesh
