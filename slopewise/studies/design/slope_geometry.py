"""The soil study of one height and angle. The toe is at (0, 0), and the face rises to the right."""

import math
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import shapely

from slopewise.errors import key_error
from slopewise.io.study_file.design_schema import DesignTable

SURCHARGE = "surcharge.pressure"
AS_LOAD = "loads.1.pressure"  # its name in a soil study
_STRENGTHS = ("cohesion", "friction_angle", "coefficient", "ucs", "gsi", "strength_ratio")
_SHARED = ("units", "materials", "correlations", "seismic", "tension_crack")


def soil_table(
    study: DesignTable, given: Mapping[str, Any], height: float, angle: float
) -> dict[str, Any]:
    """The table of a soil study's file. `given` is the design file's, before validation."""
    table = {key: deepcopy(given[key]) for key in _SHARED if key in given}
    run = _run(height, angle)
    table |= {
        "title": f"{height:g} {study.system.length} at {angle:g} degrees",
        "direction": "left",
    }
    table["zones"] = _zones(study, height, run)
    if study.surcharge:
        start = run + study.surcharge.setback
        stop = start + study.surcharge.width if study.surcharge.width else run + study.margin
        table["loads"] = [{"x": [start, stop], "pressure": given["surcharge"]["pressure"]}]
    for pair in table.get("correlations", ()):
        pair["between"] = [AS_LOAD if name == SURCHARGE else name for name in pair["between"]]
    if _spread_scale(study, table["materials"]):
        table["fields"] = _common_grid(study)
    elif study.fields:
        raise key_error(
            "[fields] has no effect, because no property is a random field. Give it a "
            "scale_of_fluctuation and a cohesion or friction_angle a distribution, or remove it."
        )
    return table


def _run(height: float, angle: float) -> float:
    return round(height / math.tan(math.radians(angle)), 9)


def _zones(study: DesignTable, height: float, run: float) -> list[dict[str, Any]]:
    margin, base = study.margin, study.layers[-1].bottom
    right = run + margin
    before_toe = [(-margin, base), (-margin, 0.0)] if base < 0 else []
    outline = shapely.Polygon([*before_toe, (0, 0), (run, height), (right, height), (right, base)])
    zones, top = [], height
    for layer in study.layers:
        band = outline.intersection(shapely.box(-margin, layer.bottom, right, top))
        polygon = max(shapely.get_parts(band), key=lambda part: part.area)
        zones.append({"material": layer.material, "polygon": list(polygon.exterior.coords)[:-1]})
        top = layer.bottom
    return zones


def _spread_scale(study: DesignTable, materials: dict[str, Any]) -> bool:
    """Give the common scale to each random strength without its own. True if any field results."""
    scale, found = study.fields and study.fields.scale_of_fluctuation, False
    for name in {layer.material for layer in study.layers}:
        for key, value in (*materials[name].items(), *materials[name].get("bedding", {}).items()):
            if isinstance(value, dict) and key != "bedding":
                if scale and key in _STRENGTHS:
                    value.setdefault("scale_of_fluctuation", scale)
                found |= "scale_of_fluctuation" in value
    return found


def _common_grid(study: DesignTable) -> dict[str, Any]:
    """One grid that covers every design, so that a sample is the same soil under each of them."""
    height, size = study.design.height[1], study.fields and study.fields.cell_size
    left, bottom = -study.margin, study.layers[-1].bottom
    right = _run(height, study.design.angle[0]) + study.margin
    if size:  # a node at the toe
        left, bottom = (d * math.floor(v / d) for v, d in zip((left, bottom), size, strict=True))
    grid = {"origin": [left, bottom], "extent": [right - left, height - bottom]}
    return grid | ({"cell_size": size} if size else {})
