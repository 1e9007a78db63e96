"""The bedding planes through each toe, along which the upper bound lets blocks slip.

A shear band that crosses the elements must strain the intact rock too. Where that is strong, the
bound would close on such a plane only slowly.
"""

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Ground

MOST_BEDS = 8
SHARP_TURN = np.radians(10)


def beds(section: Ground) -> list[Floats]:
    """Lines that reach across the section."""
    dips = sorted({m.bedding_dip % 180 for m in section.materials if m.bedding_dip is not None})
    if not dips:
        return []
    left, bottom, right, top = section.bounds
    reach = np.array([[-1], [1]]) * np.hypot(right - left, top - bottom)
    ways = [np.array([np.cos(dip), np.sin(dip)]) for dip in np.radians(dips)]
    return [toe + reach * way for toe in _toes(section) for way in ways][:MOST_BEDS]


def blocks(section: Ground, mesh: Triangulation) -> Ints:
    """Equal for triangles of one material that no such bed parts. Blocks may touch at a toe."""
    from scipy.sparse.csgraph import connected_components

    if not (lines := beds(section)):
        return mesh.material
    is_bedded = np.array([each.is_bedded for each in section.materials])[mesh.material]
    block = mesh.material.copy()
    for number, (start, end) in enumerate(lines):
        is_above = ((mesh.centres - start) @ [1, 1j] / ((end - start) @ [1, 1j])).imag > 0
        block += len(section.materials) * 2**number * (is_above & is_bedded)
    own, side = np.nonzero(~mesh.separates(block))
    joined = sparse.coo_array((side + 1, (own, mesh.twin[own, side] // 3)), (len(mesh), len(mesh)))
    return connected_components(joined, directed=False)[1].astype(int)


def _toes(section: Ground) -> Floats:
    """Hollow corners of the ground, the sharpest first, and its ends that lie on the base."""
    ground = section.ground
    along = np.diff(ground, axis=0) @ [1, 1j]
    turn = np.angle(along[1:] / along[:-1])
    order = np.argsort(-turn, kind="stable")
    ends = ground[[0, -1]][ground[[0, -1], 1] == section.base[[0, -1], 1]]
    return np.vstack([ends, ground[1:-1][order[turn[order] > SHARP_TURN]]])
