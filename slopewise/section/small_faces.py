"""Cuts, banks and footings that are small beside the slope that they lie in."""

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.section.cross_section import CrossSection
from slopewise.units import SI, System

SMALL = 0.15  # of the whole relief
LOWEST, DETAIL = 0.5, 0.1  # m: a lower step, or a smaller bend, is the roughness of a survey
STEEPER = np.radians(10)  # than the ground around it
MOST = 24


def small_faces(ground: Floats, load_edges: Floats, relief: float, units: System = SI) -> Floats:
    """(faces, 2): the stations of each one's head and foot, the highest face first.

    A search that scales its surfaces to the whole relief would pass over them.
    """
    line, lowest, detail = shapely.LineString(ground), units.from_si(LOWEST), units.from_si(DETAIL)
    points = shapely.get_coordinates(shapely.simplify(line, min(detail, 2e-3 * relief)))
    stations = shapely.line_locate_point(line, shapely.points(points))

    def at(station: Floats) -> Floats:
        return np.interp(station, stations, points @ [1, -1j])

    middles, reach = (stations[:-1] + stations[1:]) / 2, 2 * SMALL * relief
    around = np.angle(at(middles + reach) - at(middles - reach))
    is_steep = np.angle(np.diff(at(stations))) > np.maximum(around, 0) + STEEPER
    faces = stations[np.flatnonzero(np.diff(np.r_[0, is_steep, 0]))].reshape(-1, 2)
    heights = np.diff(at(faces)).imag.ravel()
    order = np.argsort(-heights, kind="stable")
    faces = faces[order[(heights[order] >= lowest) & (heights[order] < SMALL * relief)]]
    edges = np.interp(load_edges, points[:, 0], stations)
    loads = np.column_stack([edges[:-1], edges[1:]])
    widths = np.diff(loads).ravel()
    return np.vstack([faces[:MOST], loads[(widths > detail) & (widths < SMALL * relief)][:MOST]])


def has_small_faces(section: CrossSection) -> bool:
    ground = section.ground
    ways = {"right": [1], "left": [-1], "both": [1, -1]}[section.case.direction]
    edges = np.unique([[load.left, load.right] for load in section.case.pressures])
    relief = float(np.ptp(ground[:, 1])) or section.bounds[3] - section.bounds[1]
    return any(
        len(small_faces(ground[::s] * [s, 1], s * edges[::s], relief, section.units)) for s in ways
    )
