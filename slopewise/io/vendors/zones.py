"""A vendor's regions as a study's zones, which neither overlap nor have holes."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from slopewise.errors import InputError
from slopewise.io.limits import MAX_VERTICES, MAX_ZONES, require_within
from slopewise.io.vendors.analysis import Table

GRID = 1e-6  # coordinates are rounded to this
SLIVER = 1e-3  # a part that is thinner on average is rounding

Region = tuple[str, shapely.Geometry]  # with its material


def polygon(points: ArrayLike) -> shapely.Geometry:
    points = np.asarray(points, dtype=float)
    if len(points) < 3:
        return shapely.Polygon()
    require_within(len(points), MAX_VERTICES, "vertices", "Thin the points.")
    solid = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    return shapely.set_precision(solid, GRID)


def beneath(line: ArrayLike, bounds: Sequence[float]) -> shapely.Geometry:
    """All that lies under a line, which is level beyond its ends, as far as the bounds."""
    line, (left, bottom, right, _) = np.asarray(line, dtype=float), bounds
    left, right = min(left, line[0, 0]) - 1, max(right, line[-1, 0]) + 1
    low = min(bottom, line[:, 1].min()) - 1
    ends = [[right, line[-1, 1]], [right, low], [left, low], [left, line[0, 1]]]
    return polygon(np.vstack([line, ends]))


def unnested(shapes: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    """Where two overlap, the smaller keeps that part."""
    require_within(len(shapes), MAX_ZONES, "regions", "Merge some.")
    found, rank = list(shapes), np.argsort(np.argsort(shapely.area(shapes), kind="stable"))
    for large, small in shapely.STRtree(shapes).query(shapes, "intersects").T if shapes else ():
        if rank[large] > rank[small] and not shapes[large].touches(shapes[small]):
            found[large] = shapely.difference(found[large], shapes[small], grid_size=GRID)
    return found


def zones_of(regions: Iterable[Region]) -> list[Table]:
    zones = [
        {"material": name, "polygon": shapely.get_coordinates(part.exterior)[:-1].round(6).tolist()}
        for name, shape in regions
        for part in _without_holes(shape)
        if 2 * part.area > SLIVER * part.length
    ]
    if not zones:
        raise InputError("It has no section: no region has a soil.")
    return zones


def _without_holes(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """A polygon is cut in two along a vertical through each hole."""
    waiting, cuts = list(shapely.get_parts(shape)), 0
    while waiting:
        if not isinstance(part := waiting.pop(0), shapely.Polygon) or part.is_empty:
            continue
        holes = [h for h in map(shapely.Polygon, part.interiors) if 2 * h.area > SLIVER * h.length]
        if not holes:
            yield shapely.Polygon(part.exterior)
            continue
        require_within(cuts := cuts + 1, MAX_ZONES, "holes", "Merge some regions.")
        x, (left, bottom, right, top) = holes[0].representative_point().x, part.bounds
        halves = shapely.box([left - 1, x], bottom - 1, [x, right + 1], top + 1)
        waiting += list(shapely.get_parts(shapely.intersection(part, halves, grid_size=GRID)))


def ground_of(zones: Sequence[Table]) -> shapely.Geometry:
    """The outline of the section."""
    return shapely.union_all([polygon(each["polygon"]) for each in zones], grid_size=GRID).boundary


def is_off(outline: shapely.Geometry, points: ArrayLike) -> bool:
    """Whether points that should lie on the ground do not, so that they are of another section."""
    _, bottom, _, top = outline.bounds
    return bool(shapely.distance(outline, shapely.points(points)).max() > 0.005 * (top - bottom))
