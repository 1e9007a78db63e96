"""A file's cells as a Mesh: plane, anticlockwise, conforming and quadratic."""

import numpy as np
import shapely
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.readers.raw_cells import CORNERS, LabelledCells

_SAME = 1e-7  # of the mesh's size: nodes this near are one


def conform(cells: LabelledCells, scale: float, notes: list[str]) -> tuple[Mesh, dict[str, Ints]]:
    """The mesh times `scale`, all of material 0, and each label's elements.

    Midside nodes are put at the middle of straight edges, whether or not the file has any.
    """
    if not any(len(block) for block in cells.blocks):
        raise InputError("The file has no triangles or quadrilaterals. Mesh the surfaces.")
    used = np.unique(np.concatenate([block.ravel() for block in cells.blocks]))
    if used[0] < 0 or used[-1] >= len(cells.points) or not (abs(cells.points) < 1e15).all():
        raise InputError("An element has a node that is missing or not a number. Save it again.")
    points = _plane(cells.points, used) * scale
    _check_midsides(points, cells.blocks, notes)
    corners = np.concatenate([_corners(block) for block in cells.blocks])
    nodes, corners = _merge_nodes(points, corners, notes)
    corners, element_of = _distinct(_anticlockwise(nodes, corners))
    mesh = _quadratic(nodes, corners)
    outline = _outline(mesh)
    spare = np.delete(points, used, axis=0)
    if (count := (shapely.distance(outline, shapely.points(spare[:10_000])) > 1e-3).sum()) > 2:
        notes.append(
            f"At least {count:,} nodes lie outside the mesh's elements. "
            "Check that the file is whole and that every zone was saved."
        )
    return mesh, {label: np.unique(element_of[group]) for label, group in cells.groups.items()}


def _at(point: Floats) -> str:
    return f"({round(point[0], 3):.12g}, {round(point[1], 3):.12g})"


def _plane(points: Floats, used: Ints) -> Floats:
    """The section may lie in the xy plane, or stand in xz or yz with z upward."""
    if points.shape[1] == 2:
        return points
    extent = np.ptp(points[used], axis=0)
    flat = np.flatnonzero(extent <= 1e-6 * extent.max())
    if not len(flat):
        raise InputError(
            f"The mesh is 3D: x, y and z all vary, z by {extent[2]:.3g}. "
            "Lay the section in the xy plane."
        )
    return np.delete(points, flat[-1], axis=1)


def _corners(block: Ints) -> Ints:
    """(cells, 4). A triangle repeats its last corner."""
    return block[:, [0, 1, 2, CORNERS[block.shape[1]] - 1]]


def _check_midsides(points: Floats, blocks: list[Ints], notes: list[str]) -> None:
    worst, place = 0.0, points[0]
    for block in blocks:
        count = CORNERS[block.shape[1]]
        if block.shape[1] > count and len(block):
            start, middle = points[block[:, :count]], points[block[:, count : 2 * count]]
            end = np.roll(start, -1, axis=1)
            length = np.maximum(np.linalg.norm(end - start, axis=2), 1e-6)
            # Programs list the midside nodes in different orders, and none of them is kept.
            apart = np.linalg.norm(middle[:, :, None] - (start + end)[:, None] / 2, axis=3)
            offset = (apart / length[:, None]).min(axis=2)
            if offset.max() > worst:
                worst, place = offset.max(), middle.reshape(-1, 2)[offset.argmax()]
    if worst >= 0.25:
        raise InputError(
            f"The element with the midside node {_at(place)} is inverted: the node is far from "
            "the middle of its edge. List the corners first, or mesh again."
        )
    if worst > 0.01:
        notes.append(f"The mesh's curved edges, such as that at {_at(place)}, are made straight.")


def _components(count: int, pairs: Ints) -> Ints:
    from scipy.sparse.csgraph import connected_components

    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _merge_nodes(points: Floats, corners: Ints, notes: list[str]) -> tuple[Floats, Ints]:
    from scipy.spatial import KDTree

    nodes, index = np.unique(points[corners.ravel()], axis=0, return_inverse=True)
    pairs = KDTree(nodes).query_pairs(_SAME * np.ptp(nodes, axis=0).max(), output_type="ndarray")
    leader = _components(len(nodes), pairs)
    nodes = nodes[np.unique(leader, return_index=True)[1]]
    if merged := len(np.unique(corners)) - len(nodes):
        notes.append(f"Joined {merged:,} nodes of the mesh to others at the same place.")
    return nodes, leader[index.ravel()].reshape(corners.shape).astype(int)


def _anticlockwise(nodes: Floats, corners: Ints) -> Ints:
    # A quadrilateral with two corners in one is a triangle: turn that pair to the end.
    doubled = corners == np.roll(corners, -1, axis=1)
    triangle = doubled.any(axis=1)
    turn = np.where(triangle, doubled.argmax(axis=1) + 2, 0)
    corners = np.take_along_axis(corners, (np.arange(4) + turn[:, None]) % 4, axis=1)
    edges = nodes[np.roll(corners, -1, axis=1)] - nodes[corners]
    edges[triangle, 2] = edges[triangle, 3]
    following = np.roll(edges, -1, axis=1)
    bends = edges[..., 0] * following[..., 1] - edges[..., 1] * following[..., 0]
    bends[triangle] = bends[triangle, :1]
    clockwise = bends.sum(axis=1) < 0
    bends[clockwise] *= -1
    size = (edges**2).sum(axis=(1, 2))
    if (bad := (bends.min(axis=1) < -1e-9 * size) | (bends.sum(axis=1) <= 1e-9 * size)).any():
        raise InputError(
            f"The element at {_at(nodes[corners[bad.argmax()]].mean(axis=0))} is inverted: it is "
            "twisted, dented or flat. Mesh that part again."
        )
    backward = np.where(triangle[:, None], corners[:, [0, 2, 1, 1]], corners[:, [0, 3, 2, 1]])
    return np.where(clockwise[:, None], backward, corners)


def _distinct(corners: Ints) -> tuple[Ints, Ints]:
    """gmsh 2.2 lists an element once for each of its groups."""
    _, first, inverse = np.unique(np.sort(corners), axis=0, return_index=True, return_inverse=True)
    return corners[np.sort(first)], np.argsort(np.argsort(first))[inverse.ravel()]


def _quadratic(nodes: Floats, corners: Ints) -> Mesh:
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)
    real = edges[..., 0] != edges[..., 1]
    directed, counts = np.unique(edges[real], axis=0, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"The mesh is inverted near {_at(nodes[directed[counts.argmax()]].mean(axis=0))}: "
            "elements fold over one another. Mesh that part again."
        )
    ends, index = np.unique(np.sort(edges[real]), axis=0, return_inverse=True)
    midsides = np.full(corners.shape, -1)
    midsides[real] = len(nodes) + index.ravel()
    elements, triangle = np.hstack([corners, midsides]), ~real[:, 2]
    elements[triangle] = elements[triangle][:, [0, 1, 2, 4, 5, 7, 6, 6]]
    all_nodes = np.vstack([nodes, nodes[ends].mean(axis=1)])
    return Mesh(all_nodes, elements, np.zeros(len(elements), dtype=int))


def _outline(mesh: Mesh) -> shapely.Polygon:
    """Edges with an element on one side only must make one simple loop."""
    start, _, end = mesh.boundary.T
    following = dict(zip(start.tolist(), end.tolist(), strict=True))
    loop = _components(len(mesh.nodes), mesh.boundary[:, ::2])[start]
    stray = start[(loop != loop[start.argmin()]) | (np.bincount(start)[start] > 1)]
    if len(stray):
        place = mesh.nodes[stray[0]]
    else:
        ring = [int(start[0])]
        for _ in start[1:]:
            ring.append(following[ring[-1]])
        outline = shapely.Polygon(mesh.nodes[ring])
        if outline.is_valid:
            return outline
        place = np.array(shapely.is_valid_reason(outline).split("[")[1][:-1].split(), dtype=float)
    raise InputError(
        f"The elements do not join near {_at(place)}: there is a hole, a hanging node or a "
        "separate piece. Make the zones share their nodes (in gmsh, fragment the surfaces)."
    )
