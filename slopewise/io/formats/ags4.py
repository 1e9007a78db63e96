"""Undrained strengths and cone resistances from an AGS4 file."""

import math
import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, listing
from slopewise.io.formats.ags_groups import Group, read_groups
from slopewise.io.formats.hole_logs import Log, resistance_and_pressure
from slopewise.io.formats.soundings import number
from slopewise.units import System

# Each group's headings for the value, and for the depth, the best first.
TESTS = {
    "IVAN": (("IVAN_IVAN",), ("IVAN_DPTH",)),
    "LVAN": (("LVAN_VNPK",), ("SPEC_DPTH", "SAMP_TOP")),
    "TRIT": (("TRIT_CU",), ("SPEC_DPTH", "SAMP_TOP")),
    "SCPT": (("SCPT_QT", "SCPT_RES"), ("SCPT_DPTH",)),
}
REMOULDED = "of a remoulded specimen"
MOST_LEAN = 5.0  # degrees from the vertical, at which a hole is 0.4% shallower than it is long

_SPECIMEN = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
_REMOULDED = re.compile(r"(?i)remou?ld|reconstit|compacted|(?<!un)(?<!un-)disturbed")
_INTACT = re.compile(r"(?i)un-?disturbed|intact|natural")


def read_ags(text: str, tests: Sequence[str], system: System, notes: list[str]) -> list[Log]:
    """The logs of an AGS4 file. Without `tests`: all measured strengths, or else the cones."""
    groups = read_groups(text, (*TESTS, "LOCA", "SCPG", "TRIG", "ABBR", "HORN"), system, notes)
    held = [name for name in TESTS if any(any(groups[name].texts(h)) for h in TESTS[name][0])]
    if missing := [name for name in tests if name not in held] or ([] if held else list(TESTS)):
        found = f"It has {', '.join(held)}." if held else "Name a file that has strengths."
        raise InputError(f"The file has no readings in {' or '.join(missing)}. {found}")
    chosen = list(dict.fromkeys(tests)) or [name for name in held if name != "SCPT"] or held
    if not tests and len(held) > 1:
        notes.append(
            f"It has readings in {', '.join(held)}. Those of {' and '.join(chosen)} are used. To "
            f'choose, or to give each test its own error, add for instance tests = ["{held[-1]}"].'
        )
    names = {name for test in chosen for name in groups[test].texts("LOCA_ID")}
    holes = _holes(groups["LOCA"], names, notes)
    notes += _leaning(groups["HORN"], names)
    return [log for name in chosen for log in _logs(groups[name], groups, holes)]


def _holes(group: Group, names: Collection[str], notes: list[str]) -> dict[str, Floats]:
    """The easting, northing and ground level of each of these."""
    places = np.transpose([group.lengths(f"LOCA_{key}") for key in ("NATE", "NATN", "GL")])
    holes, repeats = dict[str, Floats](), []
    for name, place, line in zip(group.texts("LOCA_ID"), places, group.lines, strict=True):
        if name in holes and name in names:
            repeats.append(f"{name} (line {line})")
        holes[name] = place
    if repeats:
        notes.append(
            f"LOCA repeats these holes, and the last row of each is used: {listing(repeats, 10)}."
        )
    return holes


def _leaning(group: Group, names: Collection[str]) -> Iterator[str]:
    """HORN_INCL is measured down from the horizontal."""
    pairs = zip(group.texts("LOCA_ID"), group.numbers("HORN_INCL"), strict=True)
    leaning = {name: None for name, dip in pairs if name in names and abs(dip - 90) > MOST_LEAN}
    if leaning:
        yield (
            f"HORN says that these holes lean, but they are taken as vertical: {listing(leaning)}. "
            "To place their readings exactly, give each one's x and elevation in a table."
        )


def _logs(group: Group, groups: dict[str, Group], holes: dict[str, Floats]) -> Iterator[Log]:
    (heading, *_), depth_headings = TESTS[group.name]
    values, depth = group.stresses(heading), np.full(len(group.rows), np.nan)
    for each in depth_headings:
        depth = np.where(np.isnan(depth), group.lengths(each), depth)
    is_cone, rows_of = group.name == "SCPT", dict[str, list[int]]()
    if is_cone:
        qc, u2 = group.stresses("SCPT_RES"), group.stresses("SCPT_PWP2")
        values, pressure = resistance_and_pressure(qc, values, u2)
        ratios = _area_ratios(group, groups["SCPG"])
    unfit = _remoulded(group, groups["TRIG"], groups["ABBR"]) if group.name == "TRIT" else None
    for row, name in enumerate(group.texts("LOCA_ID")):
        rows_of.setdefault(name, []).append(row)
    for name, rows in rows_of.items():
        east, north, level = map(float, holes.get(name, [math.nan] * 3))
        yield Log(
            name=name,
            kind="cone" if is_cone else "undrained strength",
            values=values[rows],
            lines=[group.lines[row] for row in rows],
            on_map=None if math.isnan(east + north) else (east, north),
            ground_level=None if math.isnan(level) else level,
            depth=depth[rows],
            pore_pressure=pressure[rows] if is_cone else None,
            area_ratio=ratios[rows] if is_cone else np.nan,
            unfit=None if unfit is None else unfit[rows],
        )


def _area_ratios(group: Group, cones: Group) -> Floats:
    """The area ratio of the cone in each reading's own push."""
    pushes = zip(cones.texts("LOCA_ID"), cones.texts("SCPG_TESN"), strict=True)
    ratios = dict(zip(pushes, cones.numbers("SCPG_CAR"), strict=True))
    own = zip(group.texts("LOCA_ID"), group.texts("SCPG_TESN"), strict=True)
    return np.array([ratios.get(push, np.nan) for push in own])


def _remoulded(tests: Group, specimens: Group, abbreviations: Group) -> np.ndarray:
    """Why each triaxial test is left out. TRIG has its specimen's condition, as a word or code."""
    keys = [each for each in _SPECIMEN if each in tests.headings and each in specimens.headings]
    rows = zip(*(abbreviations.texts(f"ABBR_{c}") for c in ("HDNG", "CODE", "DESC")), strict=True)
    meanings = {code: meaning for heading, code, meaning in rows if heading.upper() == "TRIG_COND"}
    conditions: dict[tuple[object, ...], set[str]] = {}
    for key, code in zip(_keys(specimens, keys), specimens.texts("TRIG_COND"), strict=True):
        conditions.setdefault(key, set()).add(f"{code} {meanings.get(code, '')}".strip())
    reasons, unknown = [], set[str]()
    for key in _keys(tests, keys):
        own = conditions.get(key, set())
        is_remoulded = bool(own) and all(map(_REMOULDED.search, own))
        reasons.append(REMOULDED if is_remoulded else "")
        if not is_remoulded:
            unknown |= {each for each in own if each and not _INTACT.search(each)}
    if unknown:
        tests.notes.append(
            "Triaxial tests are used whose TRIG_COND may not mean undisturbed: "
            f"{listing(repr(each[:40]) for each in sorted(unknown))}. Remove any that is remoulded."
        )
    return np.array(reasons, dtype=object)


def _keys(group: Group, headings: list[str]) -> list[tuple[object, ...]]:
    """One group may write a depth as 3.0, and another as 3.00."""
    columns = [
        [text if math.isnan(number(text)) else number(text) for text in group.texts(heading)]
        for heading in headings
    ]
    return [tuple(column[row] for column in columns) for row in range(len(group.rows))]
