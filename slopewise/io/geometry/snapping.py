"""Lines as they were drawn, and closing the small gaps between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from slopewise.arrays import Floats, Ints
from slopewise.units import SI, System

TOLERANCE = 0.01  # m
METRES = {
    "m": 1.0,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "in": 0.0254,
    "yd": 0.9144,
}

_ROUNDING = 1e-5  # m; a smaller gap is not worth a word
_MOST_REPORTED = 100


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line or a closed outline, in the study's unit of length."""

    label: str  # its layer or material
    place: str  # how a message names it
    points: Floats
    closed: bool = False

    @property
    def path(self) -> Floats:
        """The points, back to the first if it is closed, with none twice in a row."""
        points = np.vstack([self.points, self.points[:1]]) if self.closed else self.points
        return points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]


def at(point: Floats | Sequence[float]) -> str:
    return f"({round(point[0], 3) + 0.0:.12g}, {round(point[1], 3) + 0.0:.12g})"


def segments_of(paths: Sequence[Floats]) -> tuple[np.ndarray, Ints]:
    """Every straight piece as a LineString, and the index of its path."""
    ends = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])
    owner = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
    return shapely.linestrings(ends), owner


def square_sides(
    strokes: Sequence[Stroke], tolerance: float, notes: list[str], units: System = SI
) -> list[Stroke]:
    """A side that leaned by a hair would count as a cliff, with no support."""
    x = np.concatenate([stroke.points[:, 0] for stroke in strokes])
    squared = [replace(stroke, points=stroke.points.copy()) for stroke in strokes]
    for name, side in (("left", x.min()), ("right", x.max())):
        offsets = np.abs(x - side)
        if (most := offsets[offsets <= tolerance].max()) > _ROUNDING:
            notes.append(f"Moved points by up to {units.gap(most)} onto the {name} side.")
        for stroke in squared:
            stroke.points[np.abs(stroke.points[:, 0] - side) <= tolerance, 0] = side
    return squared


def weld(
    strokes: Sequence[Stroke], tolerance: float, notes: list[str], units: System = SI
) -> list[Stroke]:
    """Strokes that pass within `tolerance` of one another now share a point there.

    Each gap that this closes is appended to `notes`. A stroke shorter than that is dropped.
    """
    paths = [stroke.path for stroke in strokes]
    points, owner = np.concatenate(paths), np.repeat(np.arange(len(paths)), list(map(len, paths)))
    ends = np.array([stroke.points[[0, -1]] for stroke in strokes])[owner]
    is_end = (points[:, None] == ends).all(axis=2).any(axis=1)
    merged = _merge(points, np.lexsort((~is_end, owner)), tolerance)
    # A point that moved onto another of its own line was only drawn densely.
    own = set(zip(owner.tolist(), *points.T.tolist(), strict=True))
    thinned = [key in own for key in zip(owner.tolist(), *merged.T.tolist(), strict=True)]
    gaps = [(merged, np.hypot(*(points - merged).T) * (is_end | ~np.array(thinned)))]
    parts = np.split(merged, np.cumsum([len(path) for path in paths])[:-1])
    kept = [replace(s, points=part, closed=False) for s, part in zip(strokes, parts, strict=True)]
    closed = [old.closed for old, new in zip(strokes, kept, strict=True) if len(new.path) > 1]
    kept = [stroke for stroke in kept if len(stroke.path) > 1]
    if not kept:
        return []
    paths, joints = _join([stroke.path for stroke in kept], tolerance)
    _report([*gaps, joints], notes, units)
    return [
        replace(stroke, points=path, closed=was or np.array_equal(path[0], path[-1]))
        for stroke, path, was in zip(kept, paths, closed, strict=True)
    ]


def _merge(points: Floats, order: Ints, tolerance: float) -> Floats:
    """Each point moved onto the first, in this order, that lies within the tolerance."""
    from scipy.spatial import KDTree

    tree, leader = KDTree(points), np.full(len(points), -1)
    for index in order:
        if leader[index] < 0:
            near = np.array(tree.query_ball_point(points[index], tolerance))
            leader[near[leader[near] < 0]] = index
    return points[leader]


def _join(paths: list[Floats], tolerance: float) -> tuple[list[Floats], tuple[Floats, Floats]]:
    """Bend each path through the points that lie beside it."""
    segments, owner = segments_of(paths)
    vertices = shapely.points(np.unique(np.concatenate(paths), axis=0))
    segment, vertex = shapely.STRtree(vertices).query(segments, "dwithin", tolerance)
    distance = shapely.distance(segments[segment], vertices[vertex])
    along = shapely.line_locate_point(segments[segment], vertices[vertex], normalized=True)
    inner = np.flatnonzero((along > 1e-12) & (along < 1 - 1e-12))
    inner = inner[np.argsort(distance[inner], kind="stable")]
    # Once for each path, at its nearest segment.
    once = inner[np.unique((owner[segment] * len(vertices) + vertex)[inner], return_index=True)[1]]
    segment = segment[once]
    along = along[once]
    added = shapely.get_coordinates(vertices[vertex[once]])
    points = np.concatenate(paths)
    position = np.concatenate([np.arange(len(points)), segment + owner[segment] + along])
    counts = np.bincount(owner[segment], minlength=len(paths)) + [len(path) for path in paths]
    joined = np.concatenate([points, added])[np.argsort(position, kind="stable")]
    return np.split(joined, np.cumsum(counts)[:-1].tolist()), (added, distance[once])


def _report(gaps: list[tuple[Floats, Floats]], notes: list[str], units: System) -> None:
    widths: dict[str, float] = {}
    for points, distances in gaps:
        for point, width in zip(
            *(a[distances > _ROUNDING] for a in (points, distances)), strict=True
        ):
            widths[at(point)] = max(width, widths.get(at(point), 0))
    widest = sorted(widths, key=lambda place: -widths[place])
    for place in widest[:_MOST_REPORTED]:
        notes.append(f"Closed a gap of {units.gap(widths[place])} at {place}.")
    if rest := widest[_MOST_REPORTED:]:
        notes.append(f"Closed {len(rest):,} more gaps, of up to {units.gap(widths[rest[0]])}.")
