"""A study's table with the geometry of its files written into it."""

import copy
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from slopewise.io.study_file.hazard_files import with_curves
from slopewise.io.study_file.numbers import dotted, leaves
from slopewise.io.study_file.parameters import Expressions
from slopewise.io.study_file.read_geometry import GeometryReader
from slopewise.io.study_file.schema_paths import place_at
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.io.study_file.validation import validate
from slopewise.io.study_file.writer import tidied
from slopewise.io.vendors.zones import zones_of

_OF_FILES = ("file", "units", "labels", "inside", "ignore")


def inlined(table: Mapping[str, Any], materials: list[str], folder: Path) -> dict[str, Any]:
    """Overlays and expressions stay as they are."""
    own = {key: value for key, value in table.items() if key not in ("cases", "analysis")}
    resolved = with_curves(
        Expressions.of(own, partial(place_at, SoilTable)).evaluated(), folder, []
    )
    reader = GeometryReader(validate(SoilTable, resolved, "The study"), materials, folder)
    geometry, found = reader.read(), copy.deepcopy(dict(table))
    for path, _ in leaves(table, str):
        if (points := reader.files.lines.get(dotted(path))) is not None:
            holder: Any = found
            for key in path[:-1]:
                holder = holder[key]
            holder[path[-1]] = tidied(points.round(6).tolist())
    options = found.get("geometry", {})
    if "file" in options:
        zones = tidied(zones_of((face.label, face.polygon) for face in reader.beneath_overlays))
        found["zones"] = [*zones, *found.get("zones", ())]
    if found.get("water", {}).pop("layer", None) and geometry.phreatic is not None:
        found["water"]["phreatic"] = tidied(geometry.phreatic.round(6).tolist())
    found["geometry"] = {key: value for key, value in options.items() if key not in _OF_FILES}
    return {key: value for key, value in found.items() if key != "geometry" or value}
