"""Check that zones tile one section, and make neighbours share their vertices."""

from collections.abc import Sequence

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.section.ground import Zone
from slopewise.units import SI, System

# Metres. Coordinates rounded to the millimetre leave a vertex this far from a sloping edge.
TOLERANCE = 1.5e-3
ROUNDING = 1e-7


def tile(
    zones: Sequence[Zone], names: Sequence[str], tolerance: float = TOLERANCE, units: System = SI
) -> tuple[Zone, ...]:
    """The zones with every vertex that lies on a neighbour's edge added to that edge.

    Points closer than `tolerance` count as one. Raises InputError, with the zone's entry in
    `names`, if a zone crosses itself, two overlap, or there is a gap.
    """
    for zone, name in zip(zones, names, strict=True):
        _check_simple(zone.polygon, name)
    try:
        return _tile(zones, names, tolerance, units)
    except InputError as error:
        # Snapping can fold the thin tip of a zone that was drawn exactly.
        try:
            return _tile(zones, names, ROUNDING, units)
        except InputError:
            raise error from None


def _tile(
    zones: Sequence[Zone], names: Sequence[str], tolerance: float, units: System
) -> tuple[Zone, ...]:
    polygons = share_vertices([zone.polygon for zone in zones], tolerance)
    for polygon, name in zip(polygons, names, strict=True):
        if not polygon.is_valid or polygon.is_empty:
            raise InputError(
                f"{name} is thinner than {tolerance:g} {units.length}. Widen it or remove it."
            )
    _check_overlaps(polygons, names, units)
    _check_gaps(polygons, names)
    return tuple(Zone(z.material, polygon) for z, polygon in zip(zones, polygons, strict=True))


def _place(geometry: shapely.Geometry) -> str:
    point = geometry.representative_point()
    return f"({round(point.x, 3):.12g}, {round(point.y, 3):.12g})"


def _check_simple(polygon: shapely.Polygon, name: str) -> None:
    if polygon.convex_hull.area == 0:
        raise InputError(f"{name} has no area. Give at least three points that are not in line.")
    if not polygon.is_valid:
        point = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
        raise InputError(
            f"{name} crosses itself at {_place(shapely.Point(*map(float, point[:2])))}. "
            "List its points in order around the outline."
        )


def share_vertices(polygons: list[shapely.Polygon], tolerance: float) -> list[shapely.Polygon]:
    points = shapely.get_coordinates(polygons)
    tree = shapely.STRtree(shapely.points(points))
    own, others = tree.query(tree.geometries, "dwithin", tolerance)
    leader = np.full(len(points), -1)
    for index, near in enumerate(np.split(others, np.flatnonzero(np.diff(own)) + 1)):
        if leader[index] < 0:
            leader[near[leader[near] < 0]] = index
    vertices = shapely.STRtree(shapely.points(points[np.unique(leader)]))

    def conform(ring: shapely.LinearRing) -> Floats:
        merged = points[leader[tree.nearest(shapely.points(shapely.get_coordinates(ring)))]]
        merged = merged[np.r_[True, np.diff(merged, axis=0).any(axis=1)]]
        return _insert_vertices(merged, vertices, tolerance)

    conformed = []
    for polygon in polygons:
        shell, *holes = (conform(ring) for ring in shapely.get_rings(polygon))
        holes = [hole for hole in holes if len(hole) > 3]
        conformed.append(shapely.Polygon(shell, holes) if len(shell) > 3 else shapely.Polygon())
    return conformed


def _insert_vertices(ring: Floats, vertices: shapely.STRtree, tolerance: float) -> Floats:
    if len(ring) < 4:
        return ring
    edges = shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
    edge, found = vertices.query(edges, predicate="dwithin", distance=tolerance)
    points = shapely.get_coordinates(vertices.geometries[found])
    # A ring's own vertex beside a sharp tip must not pinch the tip shut.
    foreign = ~np.isin(points @ [1, 1j], ring @ [1, 1j])
    edge, points = edge[foreign], points[foreign]
    span = ring[edge + 1] - ring[edge]
    along = ((points - ring[edge]) * span).sum(axis=1) / (span * span).sum(axis=1)
    distance = shapely.distance(edges[edge], shapely.points(points))
    nearest_first = np.argsort(distance, kind="stable")
    once = nearest_first[np.unique((points @ [1, 1j])[nearest_first], return_index=True)[1]]
    once = once[(along[once] > 0) & (along[once] < 1)]
    position = np.concatenate([np.arange(len(ring)), edge[once] + along[once]])
    return np.concatenate([ring, points[once]])[np.argsort(position, kind="stable")]


def _check_overlaps(polygons: list[shapely.Polygon], names: Sequence[str], units: System) -> None:
    for i, j in shapely.STRtree(polygons).query(polygons, predicate="intersects").T:
        if i < j and (shared := polygons[i].intersection(polygons[j])).area > 1e-9:
            raise InputError(
                f"{names[i]} and {names[j]} overlap by {shared.area:.3g} {units.length}2 near "
                f"{_place(shared)}. Give neighbouring zones the same points along their common "
                "boundary."
            )


def _check_gaps(polygons: list[shapely.Polygon], names: Sequence[str]) -> None:
    parts = sorted(shapely.get_parts(shapely.union_all(polygons)), key=lambda part: -part.area)
    if len(parts) > 1:
        gap = shapely.shortest_line(parts[0], parts[1]).centroid
    elif parts[0].interiors:
        gap = _stray_corner(shapely.Polygon(parts[0].interiors[0]))
    elif (gap := _open_sliver(parts[0])) is None:
        return
    beside = np.argsort(shapely.distance(polygons, gap), kind="stable")[:2]
    raise InputError(
        f"There is a gap near {_place(gap)}, beside {' and '.join(names[i] for i in beside)}. "
        "Give neighbouring zones the same points along their common boundary, or fill the gap."
    )


def _open_sliver(outline: shapely.Polygon) -> shapely.Point | None:
    """A wedge of air too sharp to be ground has two edges that were meant to be one.

    They meet at its tip, so the corner that strays is at the far end of the shorter.
    """
    ring = np.array(shapely.orient_polygons(outline).exterior.coords)[:-1]
    point = ring @ [1, 1j]
    turn = np.angle((np.roll(point, -1) - point) / (point - np.roll(point, 1)), deg=True)
    if turn[tip := turn.argmin()] >= -170:
        return None
    ends = (tip - 1, (tip + 1) % len(ring))
    return shapely.Point(ring[min(ends, key=lambda end: abs(point[end] - point[tip]))])


def _stray_corner(hole: shapely.Polygon) -> shapely.Geometry:
    """The corner of a thin triangle that was meant to lie on its long side, or else the hole."""
    corners = np.array(hole.exterior.coords)[:-1]
    if len(corners) > 3 or hole.area > 0.01 * hole.length**2:
        return hole
    opposite = np.hypot(*(np.roll(corners, 1, axis=0) - np.roll(corners, -1, axis=0)).T)
    return shapely.Point(corners[opposite.argmax()])
