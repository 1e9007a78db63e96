"""Which points of a sweep have the same flow, and which the same model of stability."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from slopewise.io.study_file.numbers import Path
from slopewise.section.materials import BY_KEY
from slopewise.studies.analyses.sweep.grid import Point, SweepGrid
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope

# Tables that the flow does not read.
_DRY_TABLES = (
    "loads",
    "seismic",
    "earthquake",
    "tension_crack",
    "correlations",
    "model_factor",
    "reach",
    "supports",
)


class Stop(NamedTuple):
    """A point to solve. Points with an equal `model` differ only in their inputs' statistics."""

    point: Point
    slope: Slope
    model: Hashable


def stops(grid: SweepGrid, slopes: Mapping[Point, Slope]) -> Iterator[Stop]:
    """The points along the grid's route, with those that can share their work brought together.

    Those that have the same flow are given one `StudyWater`, so that it is meshed and solved once.
    """
    groups: dict[Hashable, dict[Hashable, list[Point]]] = {}
    for point in grid.route:
        flow, model = _keys(grid, point, slopes[point])
        groups.setdefault(flow, {}).setdefault(model, []).append(point)
    for flow, models in groups.items():
        water = None
        for model, points in models.items():
            for point in points:
                if isinstance(slope := slopes[point], SoilSlope):
                    water = water or slope.water
                    slope = replace(slope, water=water)
                yield Stop(point, slope, (flow, model))


def _keys(grid: SweepGrid, point: Point, slope: Slope) -> tuple[Hashable, Hashable]:
    if not isinstance(slope, SoilSlope):
        return point, point

    def others_than(is_harmless: Callable[[Path], bool]) -> Point:
        values = grid.at(point).items()
        return tuple(x for name, x in values if not all(map(is_harmless, grid.paths[name])))

    # Through a correlation, readings of any property may move the mean field of a permeability.
    is_conditioned = bool(slope.site.readings) and slope.has_random_flow
    flow = point if is_conditioned else others_than(_leaves_the_flow)
    model = others_than(lambda path: is_statistic(grid.scenario.resolved, path))
    return (flow if slope.section.case.is_computed else (), slope.cells.grids), model


def _leaves_the_flow(path: Path) -> bool:
    if path[0] != "materials":
        return path[0] in _DRY_TABLES
    keys = (".".join(map(str, path[2:end])) for end in (3, 4))
    return any(key in BY_KEY and BY_KEY[key].role in ("resists", "drives") for key in keys)


def is_statistic(table: Mapping[str, Any], path: Path) -> bool:
    """Whether it only changes how samples are drawn. A mesh follows a level of water, and a dip."""
    if path[0] == "water" or ("bedding" in path and "dip" in path):
        return False
    holder: Any = table
    for part in path[:-1]:
        holder = holder[part]
        if isinstance(holder, dict) and isinstance(holder.get("distribution"), str):
            return True
    return path[0] in (
        "correlations",
        "priors",
        "observations",
        "persistence",
        "reach",
        "earthquake",
    )
