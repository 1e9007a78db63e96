"""Zones that are laid over the ground, or dug out of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.geometry.polygonize import Face
from slopewise.io.geometry.snapping import at
from slopewise.section.tiling import share_vertices


def overlay_shapes(points: Floats, tolerance: float) -> list[shapely.Polygon]:
    """The parts of an overlay that have an area. A parameter may well shrink one to nothing."""
    if len(points) < 3:
        raise InputError("It needs at least three points.")
    drawn = shapely.Polygon(points)
    parts = list(_solid(shapely.make_valid(drawn), tolerance))
    if abs(sum(part.area for part in parts) - drawn.area) > tolerance * drawn.length:
        raise InputError("It crosses itself. List its points in order around the outline.")
    return parts


def overlaid(
    faces: Sequence[Face], overlay: Face, kind: str, tolerance: float
) -> list[Face] | None:
    """The faces after one overlay, or None if it changes nothing.

    "fill" adds the overlay only where there is no ground. "replace" adds all of it, and "dig" takes
    it away. Slivers that are thinner than `tolerance` are dropped.
    """
    # An edge that is drawn along the ground must have the ground's own vertices, or rounding
    # would leave a hair between the two.
    *polygons, shape = share_vertices(
        [*(each.polygon for each in faces), overlay.polygon], tolerance
    )
    ground, shape = shapely.union_all(shapely.make_valid(polygons)), shapely.make_valid(shape)
    added = (
        []
        if kind == "dig"
        else list(_solid(shape - ground if kind == "fill" else shape, tolerance))
    )
    if not added and (kind != "dig" or not list(_solid(shape & ground, tolerance))):
        return None
    kept = list(faces)
    if kind != "fill":
        rests = (shapely.make_valid(polygon) - shape for polygon in polygons)
        pairs = zip(faces, rests, strict=True)
        kept = [
            replace(face, polygon=part) for face, rest in pairs for part in _solid(rest, tolerance)
        ]
    for part in added:
        _require_support(part, ground, tolerance)
    result = kept + [replace(overlay, polygon=part) for part in added]
    _require_one_body([each.polygon for each in result], tolerance)
    return result


def _solid(geometry: shapely.Geometry, tolerance: float) -> Iterator[shapely.Polygon]:
    for part in shapely.get_parts(shapely.get_parts(geometry)):
        if isinstance(part, shapely.Polygon) and not part.buffer(-tolerance / 2).is_empty:
            yield part


def _require_support(added: shapely.Polygon, ground: shapely.Polygon, tolerance: float) -> None:
    """The underside of a section is its fixed base, so an overhang would be held up by the air."""
    corners, own = shapely.get_coordinates(ground), shapely.get_coordinates(added)
    for way in (-1, 1):
        side = (way * corners[:, 0]).max()
        foot = corners[way * corners[:, 0] > side - tolerance, 1].min()
        beyond = own[way * own[:, 0] > side + tolerance]
        if len(beyond) and beyond[:, 1].min() > foot + tolerance:
            raise InputError(
                f"It reaches past the side of the section at x = {way * side:.10g}, with nothing "
                "under it. Widen the section, or shorten the overlay."
            )


def _require_one_body(polygons: list[shapely.Polygon], tolerance: float) -> None:
    if not polygons:
        raise InputError("It digs away the whole section.")
    whole = shapely.union_all(shapely.buffer(np.array(polygons), tolerance, join_style="bevel"))
    parts = sorted(shapely.get_parts(whole), key=lambda part: -part.area)
    if len(parts) > 1:
        raise InputError(
            f"It leaves the ground around {at(parts[1].representative_point().coords[0])} apart "
            "from the rest. A section must be one body."
        )
    if parts[0].interiors:
        inside = shapely.Polygon(parts[0].interiors[0]).representative_point()
        raise InputError(
            f"It leaves a hollow around {at(inside.coords[0])}. Draw a fill down into the ground, "
            "and a dig up through it."
        )
