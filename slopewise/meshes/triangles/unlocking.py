"""More edges at the points where linear stresses would be locked.

Each edge at a point gives two equations for the stresses there, and each triangle three unknowns.
Where all its edges lie on two straight lines, one equation repeats the others and the stress keeps
a freedom (Nagtegaal, Parks and Rice 1974). Where they lie only nearly so, that freedom is lost, and
the equation's multiplier is huge. On the ground this forces the stress to zero, so that a surveyed
line with two triangles at each point cannot stand.
"""

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.meshes.triangles.triangulation import Triangulation

# Sines of the angles by which the edges miss two straight lines. Rounding is below the first.
STRAIGHT, NEARLY_STRAIGHT = 1e-8, 0.02
WIDEST_CORNER = np.radians(120)  # a sharper corner of the ground carries no stress anyway
MOST_ROUNDS = 6


def unlocked(mesh: Triangulation, on_straight_ground: bool = False) -> Triangulation:
    """Halve the widest angle at each locked point.

    Two triangles of sand on a straight face can balance only one and the same body force. So such
    points are unlocked too between two soils, and with `on_straight_ground` everywhere.
    """
    for _ in range(MOST_ROUNDS):
        angles = np.where(_is_locked(mesh, on_straight_ground)[mesh.triangles], mesh.angles, 0)
        widest = np.zeros(len(mesh.points))
        np.maximum.at(widest, mesh.triangles, angles)
        if not (chosen := (angles > 0) & (angles == widest[mesh.triangles])).any():
            break
        mesh = mesh.split(np.unique(np.roll(mesh.edge_of, -1, axis=1)[chosen]))
    return mesh


def without_ears(mesh: Triangulation) -> Triangulation:
    """One stress cannot match the tractions on two faces, so no triangle keeps two outer sides."""
    is_ear = (mesh.twin < 0).sum(axis=1) == 2
    return mesh.split(np.unique(mesh.edge_of[is_ear[:, None] & (mesh.twin >= 0)]))


def _is_locked(mesh: Triangulation, on_straight_ground: bool) -> Bools:
    corners, count = mesh.triangles.ravel(), len(mesh.points)
    around, angle = np.bincount(corners), np.bincount(corners, mesh.angles.ravel())
    is_outer = np.isin(np.arange(count), mesh.triangles[mesh.twin < 0])
    bend = _bends(mesh)
    is_bent = bend > STRAIGHT
    is_junction = np.isin(
        np.arange(count), mesh.triangles[mesh.separates(mesh.material) & (mesh.twin >= 0)]
    )
    outer = (around <= 2) & (angle > WIDEST_CORNER) & (is_bent | is_junction | on_straight_ground)
    return np.where(is_outer, outer, (around == 4) & is_bent & (bend < NEARLY_STRAIGHT))


def _bends(mesh: Triangulation) -> Floats:
    """At each point, the largest sine of the sum of two neighbouring angles."""
    triangle, side = np.nonzero(mesh.twin >= 0)
    other, other_side = np.divmod(mesh.twin[triangle, side], 3)
    sums = mesh.angles[triangle, side] + mesh.angles[other, (other_side + 1) % 3]
    bends = np.zeros(len(mesh.points))
    np.maximum.at(bends, mesh.triangles[triangle, side], np.abs(np.sin(sums)))
    return bends
