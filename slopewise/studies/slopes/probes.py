"""The likeliest ways for one part of a slope to be weak, as unit vectors of standard normals."""

from collections.abc import Iterator

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.section import Section
from slopewise.studies.slopes import field_grids
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.slopes.solver_inputs import SoilInputs
from slopewise.variables.hazard_table import Table

FLATTEST_FACE = 0.1  # rise over run
MOST_FACES = 6


def probes(slope: SoilSlope) -> Floats:
    """Each material weak in turn, then the ground behind each face, then each input alone."""
    everywhere = shapely.box(*slope.section.bounds)
    strengths = [name for name, each in slope.inputs.items() if each.role == "resists"]
    parts = [
        ([name for name in strengths if slope.inputs[name].material == index], everywhere)
        for index in range(len(slope.section.materials))
    ]
    parts += [(strengths, window) for window in _faces(slope.section)]
    parts += [([name], everywhere) for name in slope.inputs]
    found = [_weakening(slope, names, window) for names, window in parts]
    # A soil may do harm by letting water in, or by holding it back.
    flows = [name for name, each in slope.inputs.items() if each.is_logarithm]
    found += [-_weakening(slope, [name], everywhere) for name in flows]
    ways: list[Floats] = []
    for way in found:
        if way.any() and all(way @ other < 0.98 for other in ways):
            ways.append(way)
    return np.reshape(ways, (-1, slope.variables.dimension))


def _weakening(slope: SoilSlope, names: list[str], window: shapely.Polygon) -> Floats:
    """Down the gradient of the mean logarithm of these strengths in the window; up, for loads."""
    entries, origin = SoilInputs(slope), np.zeros((1, slope.variables.dimension))
    weights = np.zeros((1, slope.variables.cells))
    for name in names:
        inside = _inside(slope, name, window)
        sign = -1 if slope.inputs[name].role == "resists" else 1
        weights[0, slope.variables.cell_spans[name]] = sign * inside / max(inside.sum(), 1)
    # A hazard table may be flat at its median, and a water level is no amount to take a share of.
    if len(names) == 1 and _is_hazard(slope, names[0]):
        origin[0, slope.variables.spans[names[0]]] = sign
        return origin[0]
    is_standard = len(names) == 1 and slope.inputs[names[0]].is_logarithm
    way = entries.pullback(origin, weights / (1 if is_standard else entries(origin) + 1e-9))[0]
    return way / (np.linalg.norm(way) or 1)


def _is_hazard(slope: SoilSlope, name: str) -> bool:
    is_level = slope.inputs[name].arrays[0] in ("level_shift", "boundary_values")
    return is_level or isinstance(slope.variables[name].distribution, Table)


def _inside(slope: SoilSlope, name: str, window: shapely.Polygon) -> Floats:
    """1 for each of an input's values that acts in the window."""
    material = slope.inputs[name].material
    if material is None:
        return np.ones(1)
    ground = field_grids.region(slope.section, material) & window
    grid = slope.cells.grids[material]
    if grid is None or slope.variables[name].field is None:
        return np.array([float(ground.area > 0)])
    return shapely.intersects_xy(ground, grid.x, grid.y[:, None]).ravel().astype(float)


def _faces(section: Section) -> Iterator[shapely.Polygon]:
    """A box about each of the highest runs of ground that slope one way."""
    run, rise = np.diff(section.ground, axis=0).T
    way = np.sign(rise) * (np.abs(rise) > FLATTEST_FACE * np.abs(run))
    starts = np.flatnonzero(np.diff(way, prepend=np.nan))
    ends = np.r_[starts[1:], len(way)]
    faces = [section.ground[[a, b]] for a, b in zip(starts, ends, strict=True) if way[a]]
    for face in sorted(faces, key=lambda face: -np.ptp(face[:, 1]))[:MOST_FACES]:
        (left, bottom), (right, top) = face.min(axis=0), face.max(axis=0)
        reach = (top - bottom) / 2
        yield shapely.box(left - reach, bottom - reach / 2, right + reach, top)
