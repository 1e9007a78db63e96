"""Zones from a ground line and the bottom of each layer, from the top layer down."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.geometry.polygonize import Face
from slopewise.io.geometry.snapping import Stroke, at, weld
from slopewise.units import SI, System


def left_to_right(line: Floats) -> Floats:
    """The line's points with x ascending. It may have vertical steps, but may not turn back."""
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    line = line[::-1].copy() if line[0, 0] > line[-1, 0] else line
    back = np.diff(line[:, 0]) < 0
    if back.any():
        raise InputError(
            f"The line turns back at {at(line[back.argmax()])}. "
            "List its points from one side to the other."
        )
    if line[0, 0] == line[-1, 0]:
        raise InputError("The line has no width. Give points with different x.")
    return line


def layer_faces(
    ground: Stroke,
    bottoms: Sequence[Stroke],
    tolerance: float,
    notes: list[str],
    units: System = SI,
) -> list[Face]:
    """A layer is all that lies above its bottom line and is not in an earlier layer."""
    left, right = ground.points[[0, -1], 0]
    levels = np.concatenate([stroke.points[:, 1] for stroke in (ground, *bottoms)])
    floor, sky = levels.min() - 1, levels.max() + 1
    reaching = [_reach_sides(bottom, left, right, tolerance, notes, units) for bottom in bottoms]
    welded = weld([ground, *reaching], tolerance, notes, units)
    shown = f"{tolerance:g} {units.length}"
    if len(welded) <= len(bottoms):
        raise InputError(f"A line is shorter than the tolerance of {shown}. Lengthen it.")
    remaining, faces = _between(welded[0].points, floor), []
    for number, bottom in enumerate(welded[1:], 1):
        for end in bottom.points[[0, -1]]:
            if remaining.contains(shapely.Point(end).buffer(tolerance / 10)):
                raise InputError(
                    f"The bottom of {bottom.place} stops inside the soil, at {at(end)}. "
                    "Extend it to the side, to the ground or to the boundary above."
                )
        above = _between(bottom.points, sky)
        parts = _solid_parts(remaining & above)
        if not parts and _area_as_drawn(ground, reaching[:number], floor, sky) > 0:
            raise InputError(
                f"{bottom.place} is thinner than geometry.tolerance, {shown}, so its top "
                "and bottom were joined. Give a lower tolerance under [geometry]."
            )
        if not parts:
            raise InputError(
                f"{bottom.place} is empty: its bottom is nowhere below the ground and the layers "
                "before it. List the layers from the top down."
            )
        faces += [Face(bottom.label, bottom.place, part) for part in parts]
        remaining = shapely.MultiPolygon(_solid_parts(remaining - above))
    return faces


def _area_as_drawn(ground: Stroke, bottoms: Sequence[Stroke], floor: float, sky: float) -> float:
    """The area of the last layer, before any gap is closed."""
    soil = _between(ground.points, floor) & _between(bottoms[-1].points, sky)
    for bottom in bottoms[:-1]:
        soil -= _between(bottom.points, sky)
    return sum(part.area for part in _solid_parts(soil))


def _reach_sides(
    line: Stroke, left: float, right: float, tolerance: float, notes: list[str], units: System
) -> Stroke:
    points = line.points.copy()
    for end, side in ((0, left), (-1, right)):
        if 0 < (gap := abs(points[end, 0] - side)) <= tolerance:
            points[end, 0] = side
            notes.append(f"Closed a gap of {units.gap(gap)} at {at(points[end])}.")
    return replace(line, points=points)


def _between(line: Floats, level: float) -> shapely.Geometry:
    ring = np.vstack([line, [[line[-1, 0], level], [line[0, 0], level]]])
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def _solid_parts(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(geometry) if part.area > 1e-6 * part.length]
