"""A study's [[readings]]: from their files to points in their materials."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, at_key, key_error, listing, suggestion, within
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.formats import ags4, ags_groups, bro_xml, gef
from slopewise.io.formats.csv_readings import read_logs
from slopewise.io.formats.hole_logs import Kind, Log
from slopewise.io.formats.workbooks import OTHER_WORKBOOKS, WORKBOOKS, suffix_of
from slopewise.io.limits import MAX_READINGS, MAX_SITE_BYTES, require_within
from slopewise.io.study_file import cone_strength
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.place_readings import Placed
from slopewise.io.study_file.site_schema import ReadingsTable, SiteTable
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.notices import reading
from slopewise.section import CrossSection
from slopewise.section.materials import BY_KEY
from slopewise.section.readings import LeftOut, Readings
from slopewise.units import STRESS

_FORMATS = {".ags": "AGS4", ".gef": "GEF", ".xml": "BRO-XML"}
_TOO_MANY = "Thin them, or give soundings a longer interval."
OTHER_GROUND = 0.15  # of the section's height
MANY_AT_A_POINT = 3


def read_readings(
    study: SoilTable,
    materials: Mapping[str, MaterialTable],
    section: CrossSection,
    folder: Path,
    notes: list[str],
) -> tuple[Readings, ...]:
    if study.site and not study.readings:
        raise key_error("[site] has no effect, because the study has no [[readings]]. Remove it.")
    reader, found = _Reader(study, materials, section, folder, notes), list[Readings]()
    for number, table in enumerate(study.readings, 1):
        with at_key(key := f"readings.{number}"), reading(key, "readings", notes):
            found.append(reader.read(table, number))
            require_within(sum(map(len, found)), MAX_READINGS, "readings", _TOO_MANY)
    for name in reader.site.holes.keys() - reader.holes:
        advice = suggestion(name, sorted(reader.holes)[:30])
        raise key_error(f"site.holes: No file has readings from a hole '{name}'. {advice}")
    return _without_repeats(found)


@dataclass(frozen=True, eq=False)
class _Hole:
    placed: Placed
    columns: Floats  # x, y, offset and value, of the readings that are used
    left_out: list[LeftOut]

    def __len__(self) -> int:
        return self.columns.shape[1]


class _Reader:
    def __init__(
        self,
        study: SoilTable,
        materials: Mapping[str, MaterialTable],
        section: CrossSection,
        folder: Path,
        notes: list[str],
    ) -> None:
        self.study, self.materials, self.section = study, materials, section
        self.folder, self.notes, self.site = folder, notes, study.site or SiteTable()
        self.holes: set[str] = set()
        self._cones: dict[str, int] = {}  # the campaign of each property's soundings
        self._keys = {
            f"{name}.{key}": (index, key)
            for index, (name, material) in enumerate(materials.items())
            for key in material.quantities
        }

    def read(self, table: ReadingsTable, number: int) -> Readings:
        if table.of not in self._keys:
            raise InputError(
                f"of is '{table.of}', which no material in the section has. "
                + suggestion(table.of, self._keys)
            )
        holes, count = list[_Hole](), 0
        for file in table.file or [""]:
            with within(file or "points"):
                for log in self._logs(table, file):
                    holes.append(self._usable(Placed.of(log, self.site), table, file))
                    count += len(holes[-1])
                    require_within(count, MAX_READINGS, "or more readings", _TOO_MANY)
        kinds = {hole.placed.log.kind for hole in holes}
        self._check_kinds(table, kinds)
        source = listing(table.file, 3, ", ") if table.file else f"readings.{number}"
        notes = (*self._other_ground(holes), *self._sand(holes, table))
        self.notes += [f"{source}: {note}" for note in notes]
        x, y, offset, value = np.hstack([hole.columns for hole in holes])
        names = np.array([hole.placed.log.name for hole in holes], dtype=object)
        own, shared, campaign = 0.0, 0.0, number
        if "cone" in kinds:
            own, shared = cone_strength.OWN_COV, cone_strength.SHARED_COV
            campaign = self._cones.setdefault(table.of, number)
        return Readings(
            of=table.of,
            source=source,
            material=self._keys[table.of][0],
            boring=np.repeat(names, [len(hole) for hole in holes]),
            x=x,
            y=y,
            offset=offset,
            value=value,
            error_cov=own if table.error_cov is None else table.error_cov,
            shared_error_cov=shared if table.shared_error_cov is None else table.shared_error_cov,
            campaign=campaign,
            left_out=tuple(each for hole in holes for each in hole.left_out),
        )

    def _logs(self, table: ReadingsTable, file: str) -> list[Log]:
        notes: list[str] = []
        logs = self._from_file(table, file, notes) if file else _typed(table)
        self._note(file, notes)
        require_within(len(logs), MAX_READINGS, "holes", "Keep those near the section.")
        self.holes.update(log.name for log in logs)
        return logs

    def _note(self, file: str, notes: list[str]) -> None:
        """A file that several tables name is remarked on once."""
        named = dict.fromkeys(f"{file or 'points'}: {note}" for note in notes)
        self.notes += [note for note in named if note not in self.notes]

    def _from_file(self, table: ReadingsTable, file: str, notes: list[str]) -> list[Log]:
        """The content tells the format, since AGS3 and AGS4 have one suffix."""
        path, suffix, system = self.folder / file, suffix_of(file), self.study.system
        encoding, text = self.study.geometry.encoding, ""
        if suffix not in WORKBOOKS + OTHER_WORKBOOKS:
            text = decode(read_bytes(path, MAX_SITE_BYTES), encoding)
        if ags_groups.is_ags(text):
            return ags4.read_ags(text, table.tests, system, notes)
        if table.tests:
            raise InputError("tests chooses among the groups of an AGS4 file. Remove it.")
        if gef.is_gef(text):
            return [gef.read_gef(text, path.stem, notes).log(system)]
        if bro_xml.is_xml(text):
            return [bro_xml.read_bro_xml(text, path.stem).log(system)]
        if suffix in _FORMATS:
            raise InputError(
                f"The file does not begin as {_FORMATS[suffix]} does. Export it again."
            )
        return read_logs(path, BY_KEY[self._keys[table.of][1]], encoding, system, notes)

    def _usable(self, placed: Placed, table: ReadingsTable, file: str) -> _Hole:
        (material, key), notes = self._keys[table.of], list[str]()
        if is_cone := placed.log.kind == "cone":
            pond = cone_strength.pond_pressure(self.section, placed.x, placed.ground_level)
            most = float(np.nan_to_num(pond).max(initial=0))
            log = cone_strength.with_possible_values(placed.log, most, self.study.system, notes)
            placed = replace(placed, log=log)
        reasons = placed.reasons(self.section, material)
        kept = reasons == ""
        for other in self.study.readings:  # one that another table uses is not left out
            if file in (other.file or ()) and other.of.endswith(f".{key}"):
                reasons[reasons == f"in {other.of.removesuffix(f'.{key}')}"] = ""
        if is_cone and kept.any():
            columns = cone_strength.strengths(placed, kept, self.section, table, notes)
        else:
            columns = np.array([placed.x, placed.y, placed.offset, placed.log.values])[:, kept]
        if kept.sum() >= MANY_AT_A_POINT and not np.ptp([placed.x[kept], placed.y[kept]], 1).any():
            notes.append(
                f"All {kept.sum():,} readings of {placed.log.name} are at the elevation "
                f"{placed.y[kept][0]:g}. If that is its ground level, give each one's depth."
            )
        self._note(file, notes)
        return _Hole(placed, columns, list(placed.left_out(reasons)))

    def _other_ground(self, holes: list[_Hole]) -> Iterator[str]:
        (_, bottom, _, top), found = self.section.bounds, dict[str, None]()
        for hole in filter(None, holes):
            level = hole.placed.ground_level
            ground = np.interp(hole.columns[0, 0], *self.section.ground.T)
            if level is not None and abs(level - ground) > OTHER_GROUND * (top - bottom):
                found[f"{hole.placed.log.name} at {level:g}, against {ground:.4g}"] = None
        if found:
            yield (
                f"These holes start far from the section's ground level: {listing(found)}. Check "
                "that both have the same datum."
            )

    def _sand(self, holes: list[_Hole], table: ReadingsTable) -> Iterator[str]:
        system, found = self.study.system, []
        most = system.from_si(cone_strength.SAND, STRESS) / (table.nkt or cone_strength.NKT)
        for hole in (each for each in holes if each.placed.log.kind == "cone"):
            if len(y := hole.columns[1, hole.columns[3] > most]):
                ends = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (y.max(), y.min())))
                found.append(f"{hole.placed.log.name}, {len(y)} at elevations {ends}")
        if found:
            yield (
                f"Some readings are too high for most clays, and may be of sand: {listing(found)}. "
                "They are used, but Nkt gives no strength in sand. Give it a zone of its own."
            )

    def _check_kinds(self, table: ReadingsTable, kinds: set[Kind]) -> None:
        material, key = self._keys[table.of]
        name, soil = list(self.materials.items())[material]
        if "cone" in kinds and len(kinds) > 1:
            raise InputError(
                "Soundings have errors of their own. Give them their own [[readings]]."
            )
        for option in ("nkt", "area_ratio", "zeroed_at", "interval"):
            if getattr(table, option) and "cone" not in kinds:
                raise InputError(f"{option} is for cone soundings, and there is none. Remove it.")
        if key == "cohesion" and soil.cohesion_gradient and soil.cohesion_gradient.mean:
            raise InputError(
                f"A reading of {table.of} would include the part from cohesion_gradient. Remove "
                "that, and give the cohesion's distribution a trend."
            )
        if kinds == {"as named"}:
            return
        if key != "cohesion":
            raise InputError(
                f"The file gives undrained strength, which is not {table.of}. Give it as the "
                "cohesion of a material with friction_angle = 0."
            )
        if soil.friction_angle.mean:
            self.notes.append(
                f"The readings of {table.of} are undrained strengths, but {name} also has a "
                "friction angle, so its strength is counted twice. Give it friction_angle = 0."
            )


def _typed(table: ReadingsTable) -> list[Log]:
    x, y, values = np.array(table.points, dtype=float).T
    rows = {f"the hole at {each:.10g}": x == each for each in dict.fromkeys(x)}
    return [
        Log(name=name, kind="as named", x=x[own], elevation=y[own], values=values[own])
        for name, own in rows.items()
    ]


def _without_repeats(tables: list[Readings]) -> tuple[Readings, ...]:
    """An exact reading that is given twice says nothing new. Two that differ cannot both hold."""
    seen: dict[tuple[object, ...], tuple[float, str]] = {}
    result = []
    for number, each in enumerate(tables, 1):
        kept, campaign = np.ones(len(each), dtype=bool), each.shared_error_cov and each.campaign
        for row, point in enumerate(() if each.error_cov else each.points.round(6).tolist()):
            key, value = (each.of, campaign, *point), each.value[row]
            kept[row] = key not in seen
            earlier, name = seen.setdefault(key, (value, each.name(row)))
            if not np.isclose(earlier, value, rtol=1e-9, atol=0):
                raise key_error(
                    f"readings.{number}: {each.source}: {name} has two different exact readings of "
                    f"{each.of}, {earlier:g} and {value:g}. Give their error_cov, such as 0.1, or "
                    "remove one."
                )
        result.append(each.only(kept))
    return tuple(result)
