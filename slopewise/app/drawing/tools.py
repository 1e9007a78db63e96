"""The drawing tools: what each asks for, and what its points add to a study."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from slopewise.app.document.tables import Table, appended, at, names_at, put
from slopewise.app.document.typical import in_units, with_new_soil
from slopewise.app.drawing.layering import with_ground, with_layer
from slopewise.app.drawing.numbers import neat
from slopewise.app.drawing.shapes import Point
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path

Drawn = tuple[Table, Path]  # the study, and the path of what is new in it

_FINISH = "Press Enter or double-click to finish."
_CAPACITIES: dict[str, Table] = {  # placeholders, in SI units
    "nail": {"spacing": 1.5, "tensile_strength": 150, "bond": 25},
    "anchor": {"spacing": 2.5, "tensile_strength": 500, "bond": 100},
    "sheet": {"tensile_strength": 40, "friction_angle": 25},
    "pile": {"spacing": 2, "shear_strength": 500, "lateral_resistance": 300},
}


@dataclass(frozen=True)
class Tool:
    label: str
    page: str
    hint: str
    draw: Callable[[Table, list[Point]], Drawn]
    count: int = 0  # of its points, unless the user says when there are enough
    on_ground: int = 0  # how many of the first points lie on the ground
    is_closed: bool = False
    suits: Callable[[Table], bool] = lambda table: has_section(table)

    def to_dict(self) -> dict[str, Any]:
        return {"count": self.count, "onGround": self.on_ground, "closed": self.is_closed}


def has_section(table: Table) -> bool:
    return bool(table.get("zones") or at(table, ("geometry", "ground")) or _is_from_file(table))


def _is_from_file(table: Table) -> bool:
    return at(table, ("geometry", "file")) is not None


def _listed(points: list[Point]) -> list[list[float]]:
    return [[neat(x), neat(y)] for x, y in points]


def _zone(table: Table, points: list[Point], overlay: str = "replace") -> Drawn:
    if len(points) < 3:
        raise InputError("A zone needs at least three points.")
    zone: Table = {"polygon": _listed(points)}
    zone |= {"overlay": overlay} if has_section(table) else {}
    if overlay != "dig":
        listed = names_at(table, "materials") if isinstance(table.get("materials"), str) else None
        table, name = (table, "") if listed is not None else with_new_soil(table)
        zone = {"material": name} | zone
    return appended(table, ("zones",), zone)


def _water_line(table: Table, points: list[Point]) -> Drawn:
    table = put(table, ("water", "layer"), None) or {}
    return put(table, ("water", "phreatic"), _listed(sorted(points))), ("water", "phreatic")


def _drain(table: Table, points: list[Point]) -> Drawn:
    return appended(table, ("seepage", "boundaries"), {"along": _listed(points), "type": "drain"})


def _cutoff(table: Table, points: list[Point]) -> Drawn:
    return appended(table, ("seepage", "cutoffs"), {"along": _listed(points)})


def _strip_load(table: Table, points: list[Point]) -> Drawn:
    load = in_units(table, ("loads", 0), {"pressure": 10})
    return appended(table, ("loads",), {"x": sorted(neat(x) for x, _ in points)} | load)


def _line_load(table: Table, points: list[Point]) -> Drawn:
    load = in_units(table, ("loads", 0), {"force": [0, -50]})
    return appended(table, ("loads",), {"at": _listed(points)[0]} | load)


def _support(kind: str, table: Table, points: list[Point]) -> Drawn:
    (x1, y1), (x2, y2) = points
    length = neat(math.hypot(x2 - x1, y2 - y1), 2)
    angle = neat(math.degrees(math.atan2(y2 - y1, x2 - x1)), 1)
    support = {"type": kind, "head": _listed(points)[0], "angle": angle, "length": length}
    support |= {"bond_length": neat(0.4 * length, 1)} if kind == "anchor" else {}
    support = in_units(table, ("supports", 0), {"type": kind} | _CAPACITIES[kind]) | support
    order = sorted(support, key=lambda key: key in _CAPACITIES[kind])
    return appended(table, ("supports",), {key: support[key] for key in order})


def _has_seepage(table: Table) -> bool:
    return has_section(table) and "seepage" in table


TOOLS = {
    "ground": Tool(
        "Ground line",
        "Section",
        f"Click along the ground, from one side to the other. {_FINISH}",
        with_ground,
        suits=lambda table: not has_section(table) or bool(at(table, ("geometry", "ground"))),
    ),
    "layer": Tool(
        "Layer",
        "Section",
        f"Click along the boundary between two soils. {_FINISH}",
        with_layer,
        suits=lambda table: has_section(table) and not _is_from_file(table),
    ),
    "zone": Tool(
        "Zone",
        "Section",
        f"Click the corners of a zone, which covers what is there. {_FINISH}",
        _zone,
        is_closed=True,
        suits=lambda _: True,
    ),
    "fill": Tool(
        "Fill",
        "Section",
        f"Click around a berm or a fill. Only its part above the ground counts. {_FINISH}",
        partial(_zone, overlay="fill"),
        is_closed=True,
    ),
    "dig": Tool(
        "Dig",
        "Section",
        f"Click around the soil to dig out, and up through the ground. {_FINISH}",
        partial(_zone, overlay="dig"),
        is_closed=True,
    ),
    "water": Tool(
        "Water line",
        "Water",
        f"Click along the water, from one side to the other. {_FINISH}",
        _water_line,
        suits=lambda table: has_section(table) and "seepage" not in table,
    ),
    "drain": Tool("Drain", "Water", f"Click along it. {_FINISH}", _drain, suits=_has_seepage),
    "cutoff": Tool("Cutoff", "Water", f"Click along it. {_FINISH}", _cutoff, suits=_has_seepage),
    "strip": Tool("Strip load", "Loads", "Click its two ends.", _strip_load, 2, 2),
    "line": Tool("Line load", "Loads", "Click where it acts on the ground.", _line_load, 1, 1),
    **{
        kind: Tool(
            kind.capitalize(),
            "Supports",
            "Click its head on the ground, and then its tail.",
            partial(_support, kind),
            count=2,
            on_ground=1,
        )
        for kind in _CAPACITIES
    },
}
