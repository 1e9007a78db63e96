"""The last stage of one calculation as a study's table."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.io.vendors import zones
from slopewise.io.vendors.analysis import (
    Analysis,
    Points,
    Refused,
    Table,
    distinct_names,
    number,
    placed,
    tidy_name,
)
from slopewise.io.vendors.dstability import soils
from slopewise.io.vendors.dstability.parts import Part, items, xy
from slopewise.io.vendors.dstability.stage import Stage
from slopewise.io.vendors.dstability.yield_stress import pop_of

Members = dict[str, list[int]]  # the layers in which each material lies


def fill_table(analysis: Analysis, stages: Sequence[Stage], settings: Part) -> None:
    stage, table = stages[-1], analysis.table
    values = soils.Values(settings.get("CalculationType", "Deterministic"))
    _refuse_what_is_missed(analysis, stage)
    table["materials"], regions, members = {}, [], {}
    for name, soil, model, parts in _materials(stage):
        own = table["materials"][name] = soils.material(analysis, name, soil, model, values)
        if "exponent" in own:
            region = shapely.union_all(list(parts.values()), grid_size=zones.GRID)
            own |= {"pop": pop} if (pop := pop_of(analysis, stages, region, values)) else {}
        regions += [(name, shape) for shape in parts.values()]
        members[name] = list(parts)
    table["zones"] = zones.zones_of(regions)
    table["water"] = _water(stage)
    table["loads"] = [*_strips(analysis, stage, members), *_line_loads(analysis, stage)]
    table["supports"] = list(_geotextiles(analysis, stage))
    table["seismic"] = _seismic(analysis, stage.loads.get("Earthquake") or {})
    if values.kind == "Probabilistic":
        factor = (
            number(settings.get(f"ModelFactor{key}", default), "The model factor")
            for key, default in (("Mean", 1), ("StandardDeviation", 0))
        )
        table |= {"model_factor": own} if (own := soils.quantity(*factor)) != 1 else {}
        if "soilcorrelations.json" in stage.parts.archive and items(
            stage.parts.archive.json("soilcorrelations.json"), "SoilCorrelations"
        ):
            analysis.leave_out("the correlations between soils")
    if items(stage.part("reinforcements", "Reinforcements"), "ForbiddenLines"):
        analysis.leave_out("its forbidden lines, which only limit a search")
    analysis.leave_out("where its search may start and end")


def _refuse_what_is_missed(analysis: Analysis, stage: Stage) -> None:
    reinforcements = stage.part("reinforcements", "Reinforcements")
    for holder, key, feature in (
        (reinforcements, "Nails", "nails"),
        (stage.loads, "Trees", "trees"),
    ):
        if items(holder, key):
            raise Refused.of(feature)
    for each in items(stage.loads, "LayerLoads"):
        if str(each["LayerId"]) in stage.layers and _is_consolidating(each):
            raise Refused.of("soil that has not consolidated under a new layer")
    if any(
        number(each.get("Spread", 0), "A spread") for each in items(stage.loads, "UniformLoads")
    ):
        analysis.guess("A uniform load that spreads with depth is taken to bear straight down.")


def _is_consolidating(load: Part) -> bool:
    return any(number(each["Degree"], "A degree") != 100 for each in items(load, "Consolidations"))


def _materials(stage: Stage) -> Iterator[tuple[str, Part, str, dict[int, shapely.Geometry]]]:
    """A soil with another strength model under water is two materials, parted at that line."""
    shapes, found = list(stage.layers.values()), defaultdict[tuple[str, str], dict[int, Any]](dict)
    bounds = shapely.total_bounds(shapes)
    wet = shapely.Polygon() if stage.phreatic is None else zones.beneath(stage.phreatic, bounds)
    for index, (shape, key) in enumerate(zip(shapes, stage.soils, strict=True)):
        above, below = (soils.model_of(stage.all_soils[key], is_wet) for is_wet in (False, True))
        halves = {above: shapely.difference(shape, wet, grid_size=zones.GRID)}
        halves[below] = shapely.intersection(shape, wet, grid_size=zones.GRID)
        halves = {
            model: part
            for model, part in halves.items()
            if 2 * part.area > zones.SLIVER * part.length
        }
        if above == below or len(halves) < 2:
            halves = {next(iter(halves), above): shape}
        for model, part in halves.items():
            found[key, model][index] = part
    names = []
    for key, model in found:
        soil = stage.all_soils[key]
        name = tidy_name(soil.get("Name") or soil.get("Code"), "soil")
        is_parted = soils.model_of(soil, False) != soils.model_of(soil, True)
        names.append(
            f"{name} ({'wet' if model == soils.model_of(soil, True) else 'dry'})"
            if is_parted
            else name
        )
    for name, ((key, model), parts) in zip(distinct_names(names), found.items(), strict=True):
        yield name, stage.all_soils[key], model, parts


def _water(stage: Stage) -> Table:
    if stage.phreatic is None:
        return {}
    left, right = stage.strata.x[[0, -1]].tolist()
    line = stage.phreatic.tolist()
    line = (
        [[left, line[0][1]]] * (left < line[0][0])
        + line
        + [[right, line[-1][1]]] * (right > line[-1][0])
    )
    water: Table = {"phreatic": line, "unit_weight": stage.water_weight}
    if given := stage.pressures:
        water["pore_pressure"] = Points(
            "pore_pressure", np.column_stack([given.points, given.values])
        )
    water["reference_lines"] = [
        {"line": _level_or_points(line), "head": _level_or_points(above)}
        | ({} if below is above else {"head_below": _level_or_points(below)})
        for line, above, below in stage.reference_lines
    ]
    return water


def _level_or_points(line: Floats) -> Any:
    return line.tolist() if np.ptp(line, axis=0).all() else float(line[0, 1])


def _strips(analysis: Analysis, stage: Stage, members: Members) -> Iterator[Table]:
    shapes = list(stage.layers.values())
    for left, right, pressure, degrees in stage.strips():
        if not pressure or left == right:
            continue
        is_under = [shape.bounds[0] < right and shape.bounds[2] > left for shape in shapes]
        own = {
            name: {degrees[i] for i in layers if is_under[i]} for name, layers in members.items()
        }
        for name in (each for each in own if len(own[each]) > 1):
            analysis.guess(
                f"The layers of {name} differ in their consolidation, and take the least."
            )
        partly = {name: float(min(x)) for name, x in own.items() if min(x, default=1) < 1}
        load: Table = {"x": [left, right], "pressure": pressure}
        yield load | ({"consolidation": partly} if partly and stage.phreatic is not None else {})


def _line_loads(analysis: Analysis, stage: Stage) -> Iterator[Table]:
    for each in items(stage.loads, "LineLoads"):
        if number(each.get("Angle", 0), "An angle") or _is_consolidating(each):
            raise Refused.of("a line load that leans, or under which the soil has not consolidated")
        analysis.guess("A line load is taken to bear straight down, on 1 m of the ground.")
        yield {"at": xy(each["Location"]), "force": [0, -number(each["Magnitude"], "A load")]}


def _geotextiles(analysis: Analysis, stage: Stage) -> Iterator[Table]:
    for each in items(stage.part("reinforcements", "Reinforcements"), "Geotextiles"):
        head, tail = xy(each["Start"]), xy(each["End"])
        strength, fading = (number(each[key], key) for key in ("TensileStrength", "ReductionArea"))
        if strength > 0:
            analysis.guess("A geotextile is taken as passive, and to fade over its reduction area.")
            sheet: Table = {"type": "sheet", **placed(head, tail), "tensile_strength": strength}
            yield sheet | ({"bond": strength / fading, "head_strength": 0} if fading > 0 else {})


def _seismic(analysis: Analysis, quake: Part) -> Table:
    if not quake.get("IsEnabled"):
        return {}
    kh, kv, water = (
        number(quake.get(f"{key}Factor", 0), key) for key in ("Horizontal", "Vertical", "FreeWater")
    )
    if kv or water or _is_consolidating(quake):
        raise Refused.of("an earthquake that is vertical, or that acts on the water")
    analysis.guess("The earthquake's horizontal factor is taken as kh.")
    return {"kh": math.fabs(kh)} if kh else {}
