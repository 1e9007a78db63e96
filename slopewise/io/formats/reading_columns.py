"""What each column of a table of readings means."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from slopewise.errors import InputError
from slopewise.io.formats.csv_tables import Heading, Sheet, bare_name, find_table, plain_unit
from slopewise.io.formats.length_units import length_unit
from slopewise.section.materials import Property
from slopewise.units import STRESS

_ALIASES = {
    "boring": ("borehole", "hole", "hole_id", "bh", "loca_id", "sounding", "cpt", "孔号", "钻孔"),
    "x": ("distance", "station", "chainage", "桩号"),
    "elevation": ("y", "elev", "elev.", "el", "el.", "rl", "reduced_level", "高程", "标高"),
    "depth": ("depth_below_ground", "depth_bgl", "深度"),
    "ground_level": ("gl", "ground", "ground_elevation", "孔口高程"),
    "easting": ("east",),
    "northing": ("north",),
    "value": ("reading",),
}
_OF_COHESION = {"su": "value", "s_u": "value", "cu": "value", "c_u": "value", "qc": "qc"}
_OF_COHESION |= {"undrained_strength": "value", "undrained_shear_strength": "value"}
_OF_COHESION |= {"q_c": "qc", "cone": "qc", "cone_resistance": "qc", "q_t": "qt", "u_2": "u2"}
_VERTICAL = ("elevation", "depth", "z")  # the last is refused, in its own words
_USUAL = ("boring", "x", "elevation", "value")
RESISTANCES = ("qc", "qt")
PLACES = ("x", "offset", "easting", "northing", "elevation", "depth", "ground_level")
_KNOWN = {"boring", "value", "u2", "z", *RESISTANCES, *PLACES}


def sheet_of_readings(path: Path, of: Property, encoding: str | None) -> Sheet:
    wanted = ("value", *RESISTANCES) if of.name == "cohesion" else "value"
    table = find_table(path, partial(_name, of), (wanted, _VERTICAL), encoding, usual=_USUAL)
    headings = [_with_unit(of, heading) for heading in table.headings]
    last = max(index for index, each in enumerate(headings) if each.name)
    has_stress = any(each.name in RESISTANCES and each.unit not in ("", "-") for each in headings)
    for index, each in enumerate(headings[: last + 1]):
        if not each.name:
            headings[index] = Heading(each.text or f"number {index + 1}", f"#{index}", "")
        elif each.name in RESISTANCES and _is_normalised(each, has_stress):
            headings[index] = each._replace(name=f"normalised_{each.name}")
    if not any(each.name in ("value", *RESISTANCES) for each in headings):
        raise InputError(
            "The only cone resistance is normalised, and has no unit of stress. Add a column of "
            "the measured qc or qt."
        )
    return replace(table, headings=headings).sheet(_KNOWN)


def _meaning(of: Property, name: str) -> str:
    if name in (of.name, *of.aliases) and name not in _KNOWN:
        return "value"
    if of.name == "cohesion" and name in _OF_COHESION:
        return _OF_COHESION[name]
    return next((key for key, others in _ALIASES.items() if name in others), name)


def _name_and_unit(of: Property, name: str) -> tuple[str, str]:
    """A unit may follow a known name without brackets, as in depth_m or "qt, MPa"."""
    if (meaning := _meaning(of, name)) in _KNOWN:
        return meaning, ""
    for gap in re.finditer(r"(,?_(in_)?|[,/]_?)", name):
        known, rest = _meaning(of, name[: gap.start()].rstrip("_")), name[gap.end() :]
        for unit in (plain_unit(rest.replace("_", "")), plain_unit(rest.replace("_", "/"))):
            units = of.unit.spellings if known == "value" else STRESS.spellings
            if known in _KNOWN and (length_unit(unit) if known in PLACES else unit in units):
                return known, unit
    return meaning, ""


def _name(of: Property, name: str) -> str:
    return _name_and_unit(of, name)[0]


def _with_unit(of: Property, heading: Heading) -> Heading:
    return heading._replace(unit=heading.unit or _name_and_unit(of, bare_name(heading.text))[1])


def _is_normalised(heading: Heading, has_stress: bool) -> bool:
    """Qt, with a capital and no unit, is the net resistance over the effective stress."""
    return heading.unit == "-" or (has_stress and not heading.unit and heading.text[0] == "Q")
