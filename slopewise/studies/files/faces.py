"""Zones from welded strokes: closed outlines as they stand, or the faces between loose lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from slopewise.errors import InputError
from slopewise.studies.files.drafting import Stroke, at, segments_of


@dataclass(frozen=True)
class Face:
    label: str
    place: str
    polygon: shapely.Polygon


def face_of(stroke: Stroke) -> Face:
    if len(stroke.path) < 4:
        raise InputError(f"{stroke.place} has no area. Give it at least three points, not in line.")
    return Face(stroke.label, stroke.place, shapely.Polygon(stroke.path))


def enclosed(strokes: Sequence[Stroke]) -> np.ndarray:
    """The polygons into which the strokes cut the plane."""
    return shapely.get_parts(shapely.polygonize(_noded(strokes)))


def closed_faces(strokes: Sequence[Stroke], notes: list[str]) -> list[Face]:
    """An outline drawn twice counts once. One wholly inside another is a lens, and is cut out."""
    unique: dict[tuple[str, bytes], Face] = {}
    for face in map(face_of, strokes):
        unique.setdefault((face.label, face.polygon.normalize().wkb), face)
    faces = list(unique.values())
    polygons = np.array([face.polygon for face in faces])
    if not shapely.is_valid(polygons).all():
        return faces  # tiling says where
    for host, lens in shapely.STRtree(polygons).query(polygons, "contains_properly").T:
        faces[host] = replace(faces[host], polygon=faces[host].polygon - polygons[lens])
        notes.append(f"As a lens, {faces[lens].place} is cut out of {faces[host].place}.")
    return faces


def loose_faces(strokes: Sequence[Stroke]) -> list[Face]:
    """A boundary may be drawn once, on the layer of either zone that it bounds."""
    polygons, cuts, dangles, _ = map(shapely.get_parts, shapely.polygonize_full(_noded(strokes)))
    if len(dangles) or len(cuts):
        raise _open_end(strokes, np.concatenate([dangles, cuts]))
    borders = _borders(polygons, strokes)
    labels: dict[int, str] = {}
    for _ in polygons:
        known = len(labels)
        for label, sides in borders:
            free = [side for side in sides if side not in labels]
            if len(free) == 1 and label not in map(labels.get, sides):
                labels[free[0]] = label
        if len(labels) == known:
            break
    places = [at(polygon.representative_point().coords[0]) for polygon in polygons]
    remedy = "Draw its whole outline, and no other line, on its material's layer."
    for index in set(range(len(polygons))) - labels.keys():
        raise InputError(f"The zone around {places[index]} has no material. {remedy}")
    for label, sides in borders:
        if label not in map(labels.get, sides):
            raise InputError(
                f"The zone around {places[sides[0]]} could be {labels[sides[0]]} or {label}: "
                f"lines of both layers bound it. {remedy}"
            )
    return [
        Face(labels[index], f"the zone around {places[index]} ({labels[index]})", polygon)
        for index, polygon in enumerate(polygons)
    ]


def _noded(strokes: Sequence[Stroke]) -> np.ndarray:
    return shapely.get_parts(shapely.union_all(segments_of([stroke.path for stroke in strokes])[0]))


def _borders(polygons: np.ndarray, strokes: Sequence[Stroke]) -> list[tuple[str, tuple[int, ...]]]:
    """For each stretch of line: its layer, and the one or two polygons beside it."""
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    edges, ring_of = segments_of([shapely.get_coordinates(ring) for ring in rings])
    middles = shapely.get_coordinates(edges).reshape(-1, 2, 2).mean(axis=1)
    beside = defaultdict(list)
    for middle, polygon in zip(map(tuple, middles), polygon_of[ring_of].tolist(), strict=True):
        beside[middle].append(polygon)
    drawn, stroke_of = segments_of([stroke.path for stroke in strokes])
    edge, found = shapely.STRtree(drawn).query(shapely.points(middles), "dwithin", 1e-7)
    pairs = zip(edge, stroke_of[found], strict=True)
    return sorted({(strokes[s].label, tuple(beside[tuple(middles[e])])) for e, s in pairs})


def _open_end(strokes: Sequence[Stroke], stray: np.ndarray) -> InputError:
    points, counts = np.unique(shapely.get_coordinates(_noded(strokes)), axis=0, return_counts=True)
    end = points[counts == 1][0] if (counts == 1).any() else shapely.get_coordinates(stray)[0]
    segments, owner = segments_of([stroke.path for stroke in strokes])
    stroke = strokes[owner[shapely.distance(segments, shapely.Point(end)).argmin()]]
    return InputError(
        f"The outline is open at {at(end)} m, where {stroke.place} bounds no zone. Join or "
        "trim the line, move it to another layer, or raise geometry.tolerance to close the gap."
    )
