"""The triangle that holds each point, by a grid of buckets."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section.vertical_strips import ranges
from slopewise.simd import inline, kernel

BUCKETS = 4  # for each triangle


class _Buckets(NamedTuple):
    left: float
    bottom: float
    size: float
    columns: int
    start: Ints
    members: Ints
    planes: Floats  # (triangles, 3, 3): each area coordinate as a + b x + c y, from the corner
    heights: Floats  # (triangles, 3): of each corner over the side that faces it


class Locator:
    """A point outside the mesh takes a triangle that is near it."""

    def __init__(self, mesh: Triangulation) -> None:
        self.mesh, origin = mesh, mesh.points.min(axis=0)
        extent, corners = np.ptp(mesh.points, axis=0), mesh.corners - origin
        size = float(np.sqrt(extent.prod() / (BUCKETS * len(mesh))))
        columns, rows = counts = (extent // size).astype(int) + 1
        low, high = (
            np.clip((end + margin * size) // size, 0, counts - 1).astype(int)
            for end, margin in ((corners.min(axis=1), -0.01), (corners.max(axis=1), 0.01))
        )
        row, triangle = ranges(low[:, 1], (high - low)[:, 1] + 1)
        column, piece = ranges(low[triangle, 0], (high - low)[triangle, 0] + 1)
        index = (row[piece] * columns + column, triangle[piece])
        table = sparse.csr_array((np.ones(len(piece)), index), shape=(rows * columns, len(mesh)))
        constant = 1 - (mesh.gradients * corners).sum(axis=2)
        planes = np.concatenate([constant[..., None], mesh.gradients], axis=2)
        heights = 1 / np.linalg.norm(mesh.gradients, axis=2)
        start, members = table.indptr.astype(int), table.indices.astype(int)
        self._buckets = _Buckets(
            origin[0], origin[1], size, int(columns), start, members, planes, heights
        )

    def locate(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """Each point's triangle, and its three area coordinates."""
        triangle, shares = np.empty(len(x), dtype=int), np.empty((len(x), 3))
        x, y = (np.require(each, float, ["C", "W"]) for each in (x, y))
        _locate(self._buckets, x, y, triangle, shares)
        return triangle, shares

    def matrix(self, x: Floats, y: Floats) -> sparse.csr_array:
        """Maps values at the mesh's points to values at these."""
        triangle, shares = self.locate(x, y)
        arrays = shares.ravel(), self.mesh.triangles[triangle].ravel(), 3 * np.arange(len(x) + 1)
        return sparse.csr_array(arrays, shape=(len(x), len(self.mesh.points)))


@inline
def _share(buckets: _Buckets, triangle: int, corner: int, x: float, y: float) -> float:
    planes = buckets.planes
    return (
        planes[triangle, corner, 0]
        + planes[triangle, corner, 1] * x
        + planes[triangle, corner, 2] * y
    )


@inline
def _holder(buckets: _Buckets, x: float, y: float) -> int:
    """The triangle of the point's bucket that the point lies deepest in."""
    rows = (len(buckets.start) - 1) // buckets.columns
    row = min(max(int(y / buckets.size), 0), rows - 1)
    bucket = row * buckets.columns + min(max(int(x / buckets.size), 0), buckets.columns - 1)
    first, last = buckets.start[bucket], buckets.start[bucket + 1]
    if first == last:
        first, last = 0, len(buckets.members)
    best, deepest = 0, -np.inf
    for index in range(first, last):
        triangle, depth = buckets.members[index], np.inf
        for corner in range(3):
            depth = min(
                depth, _share(buckets, triangle, corner, x, y) * buckets.heights[triangle, corner]
            )
        if depth > deepest:
            best, deepest = triangle, depth
            if depth >= 0:
                break
    return best


@kernel
def _locate(buckets: _Buckets, x: Floats, y: Floats, triangle: Ints, shares: Floats) -> None:
    for i in range(len(x)):
        across, up, total = x[i] - buckets.left, y[i] - buckets.bottom, 0.0
        triangle[i] = _holder(buckets, across, up)
        for corner in range(3):
            shares[i, corner] = max(_share(buckets, triangle[i], corner, across, up), 0.0)
            total += shares[i, corner]
        for corner in range(3):
            shares[i, corner] /= total
