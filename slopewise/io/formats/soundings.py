"""Cone soundings from GEF and BRO-XML files, by pygef."""

import io
import re
import warnings
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.csv_tables import plain_unit
from slopewise.io.formats.hole_logs import Log
from slopewise.io.limits import MAX_FILE_READINGS, require_within
from slopewise.units import LENGTH, STRESS, System

# pygef's name for a column, with GEF's number for it and the unit that both standards fix.
_COLUMNS = {
    "penetrationLength": (1, LENGTH, "m"),
    "depth": (11, LENGTH, "m"),
    "coneResistance": (2, STRESS, "mpa"),
    "correctedConeResistance": (13, STRESS, "mpa"),
    "porePressureU2": (6, STRESS, "mpa"),
}
_COLUMN_INFO = re.compile(r"(?m)^#COLUMNINFO\s*=\s*\d+\s*,\s*([^,(]*).*,\s*(\d+)\s*$")


def is_gef(text: str) -> bool:
    return text.lstrip().startswith("#GEFID")


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def read_sounding(text: str, name: str, system: System, notes: list[str]) -> Log:
    """`name` serves if the file gives none."""
    units = {int(number): unit.strip() for unit, number in _COLUMN_INFO.findall(text)}
    cpt = _parsed(text.lstrip())
    notes += _lost_rows(text, cpt)
    require_within(len(cpt.data), MAX_FILE_READINGS, "rows", "Thin the sounding.")

    def column(key: str) -> Floats:
        number, unit, usual = _COLUMNS[key]
        sizes, stated = system.spellings(unit), plain_unit(units.get(number, usual))
        if stated not in sizes:
            raise InputError(
                f"The unit '{stated[:20]}' of {key} is not known. Mend its #COLUMNINFO line, to "
                f"one of: {', '.join(sizes)}."
            )
        return _without_voids(cpt, key) * sizes[stated]

    qc, qt = column("coneResistance"), column("correctedConeResistance")
    if np.isnan(qc).all() and np.isnan(qt).all():
        raise InputError("The sounding has no cone resistance. Name a file that has.")
    depth = column("depth") if 11 in units or not is_gef(text) else np.full(len(qc), np.nan)
    if np.isnan(depth).all():
        depth = _vertical(column("penetrationLength"), _without_voids(cpt, "inclinationResultant"))
    place, level = cpt.delivered_location, cpt.delivered_vertical_position_offset
    is_placed = place is not None and place.x is not None and place.y is not None
    return Log(
        name=str(cpt.bro_id or cpt.alias or name).strip(),
        kind="cone",
        values=np.where(np.isnan(qt), qc, qt),
        on_map=(system.from_si(place.x), system.from_si(place.y)) if is_placed else None,
        ground_level=None if level is None or _lacks_level(text) else system.from_si(level),
        depth=depth,
        pore_pressure=np.where(np.isnan(qt), column("porePressureU2"), 0.0),
        area_ratio=cpt.cone_surface_quotient or None,
    )


def _parsed(text: str) -> Any:
    try:
        import pygef
    except ImportError:
        raise InputError(
            "Reading GEF and BRO-XML needs pygef. Install it: pip install 'slopewise[cpt]'"
        ) from None
    if "<!ENTITY" in text or len(re.findall(r"<(?:\w+:)?CPT_O\b", text)) > 1:
        raise InputError("The file must hold one sounding, and no XML entity. Export it again.")
    if _lacks_level(text):  # pygef would fail obscurely
        text = re.sub(r"(?m)^#ZID.*\n", "", text).replace("\n", "\n#ZID= 31000, 0\n", 1)
    content = re.sub(r"^<\?xml[^>]*>", "", text).encode()  # it is UTF-8 now, whatever that says
    try:
        with warnings.catch_warnings(action="ignore"):
            # By default pygef interpolates voids, and drops rows that have one in any column.
            engine: Any = "gef" if is_gef(text) else "xml"
            return pygef.read_cpt(io.BytesIO(content), engine=engine, replace_column_voids=False)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # its Rust parts raise what is no Exception
        cause = str(error).strip().partition("\n")[0][:160] or type(error).__name__
        raise InputError(
            f"This is not a whole cone sounding in {'GEF' if is_gef(text) else 'BRO-XML'} "
            f"({cause}). It may be cut short, or be the log of a boring."
        ) from None


def _lost_rows(text: str, cpt: Any) -> list[str]:
    """pygef drops a row that lacks a cell. It also drops predrilled ones, as is right."""
    stated = re.search(r"(?m)^#LASTSCAN\s*=\s*(\d{1,9})", text)
    if not stated or cpt.predrilled_depth or len(cpt.data) >= int(stated[1]):
        return []
    return [f"It has {len(cpt.data):,} whole rows of the {stated[1]} stated. It may be cut short."]


def _lacks_level(text: str) -> bool:
    return is_gef(text) and not re.search(r"(?m)^#ZID\s*=[^,\n]*,\s*[+-]?\.?\d", text)


def _without_voids(cpt: Any, key: str) -> Floats:
    if key not in cpt.data.columns:
        return np.full(len(cpt.data), np.nan)
    values = np.array(cpt.data[key].cast(float, strict=False).to_numpy(), dtype=float)
    if (void := (cpt.column_void_mapping or {}).get(key)) is not None:
        # pygef has dropped the sign of lengths.
        values[(values == void) | (values == abs(void))] = np.nan
    return values


def _vertical(length: Floats, inclination: Floats) -> Floats:
    """The depth of a rod that leans. pygef's own would take a void for an angle."""
    known, depth = ~np.isnan(length), length.copy()
    steps = np.diff(length[known], prepend=0.0)
    depth[known] = np.cumsum(steps * np.cos(np.radians(np.nan_to_num(inclination[known]))))
    return depth
