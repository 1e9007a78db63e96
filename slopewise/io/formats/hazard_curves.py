"""A hazard curve from a file, as annual probabilities of exceedance.

Events are taken as Poisson: a rate r gives 1 - exp(-r), and a probability P in T years gives
1 - (1 - P)^(1/T).
"""

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, listing
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.formats.csv_tables import find_table, listed
from slopewise.io.formats.soundings import number
from slopewise.io.formats.workbooks import OTHER_WORKBOOKS, WORKBOOKS, suffix_of
from slopewise.io.limits import MAX_TABLE_BYTES

_RATES = "annual rates"
_MEASURES = {
    "return_period": r"(mean_)?return_period|ari|recurrence_interval",
    "rate": r"(mean_)?(annual_)?(exceed[ae]nce_)?(frequency|rate)(_of_exceed[ae]nce)?|m?afe|afoe",
    "exceedance": r"exceed[ae]nce|aep|annual_(exceed[ae]nce_)?probability(_of_exceed[ae]nce)?",
    "value": r"value|load|level|water_level|kh|pga|sa|ground_motion|(peak_ground_)?acceleration",
}
_SITE_HEADINGS = {"name", "custom_site_id", "site_id", "lon", "lat", "depth"}


@dataclass(frozen=True)
class Curve:
    values: Floats
    exceedance: Floats  # in a year
    written_as: str = ""  # what the file holds, if not that
    measure: str = ""  # such as PGA, if it is of ground motion


def read_curve(path: Path, site: str | int | None) -> Curve:
    """`site` is a name, or counts from 1, among the curves of a file that has several."""
    is_text = suffix_of(path) not in WORKBOOKS + OTHER_WORKBOOKS
    text = decode(read_bytes(path, MAX_TABLE_BYTES)).strip() if is_text else ""
    lines = [line for line in text.split("\n") if line.strip() and line.lstrip('"')[:1] != "#"]
    if text.startswith("{"):
        curves = _of_web_service(text)
    elif lines and {"lon", "lat"} <= {cell.strip(' "').lower() for cell in lines[0].split(",")}:
        curves = _of_sites(lines, text.partition("\n")[0])
    else:
        curves = [("", _of_columns(path))]
    curve = _chosen(curves, site)
    if not np.isfinite([curve.values, curve.exceedance]).all():
        raise InputError("The curve has a cell that is blank, or not a possible number. Mend it.")
    return curve


def _chosen(curves: list[tuple[str, Curve]], site: str | int | None) -> Curve:
    names = [name for name, _ in curves]
    if site is None and len(curves) == 1:
        return curves[0][1]
    if isinstance(site, str) and names.count(site) == 1:
        return curves[names.index(site)][1]
    if type(site) is int and 1 <= site <= len(curves):
        return curves[site - 1][1]
    if not curves:
        raise InputError("The file has no curve. It may be cut short.")
    choices = listing((f"{index} is {name!r}" for index, name in enumerate(names, 1)), 10)
    raise InputError(f"Choose one of its curves by number or name, as in curve = 1: {choices}.")


def _of_sites(lines: list[str], remark: str) -> list[tuple[str, Curve]]:
    """A row for each site. OpenQuake heads a level "poe-0.1", and USGS "0.1"."""
    try:
        header, *rows = ([cell.strip() for cell in row] for row in csv.reader(lines))
    except csv.Error as error:
        raise InputError(f"This is not CSV ({error}).") from None
    columns = [i for i, heading in enumerate(header) if heading.lower() not in _SITE_HEADINGS]
    values = np.array([number(header[i].removeprefix("poe-")) for i in columns])
    if np.isnan(values).any() or not columns:
        raise InputError(
            f"The columns are {listed(header)}. After lon and lat, a hazard curve has one for each "
            "level of shaking. This may be a map, or a spectrum."
        )
    years = _years(remark) if header[columns[0]].startswith("poe-") else None
    measure = re.search(r"""imt=['"]*([\w(.)]+)""", remark)
    curves = []
    for index, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise InputError(f"Curve {index} has {len(row)} cells for {len(header)} headings.")
        cells = dict(zip(map(str.lower, header), row, strict=True))
        name = cells.get("name") or cells.get("custom_site_id") or f"{cells['lon']} {cells['lat']}"
        written = np.array([number(row[i]) for i in columns])
        kind = f"probabilities in {years:g} years" if years else _RATES
        curve = Curve(values, _annual(written, years), kind, measure[1] if measure else "shaking")
        curves.append((name, curve))
    return curves


def _years(remark: str) -> float:
    stated = re.search(r"""investigation_time=['"]*([\d.eE+]+)""", remark)
    if not stated or not number(stated[1]) > 0:
        raise InputError(
            "The file does not say for how many years its probabilities are. Export it again from "
            "OpenQuake, and keep the first line, which has investigation_time."
        )
    return number(stated[1])


def _annual(written: Floats, years: float | None = None) -> Floats:
    """Annual probabilities, from probabilities in so many years, or else from annual rates."""
    with np.errstate(all="ignore"):
        return -np.expm1(np.log1p(-written) / years if years else -written)


def _of_web_service(text: str) -> list[tuple[str, Curve]]:
    """The total hazard of each measure of shaking, in an answer of the USGS hazard service."""
    try:
        curves = [
            (name, Curve(np.array(x, dtype=float), _annual(np.array(y, dtype=float)), _RATES, name))
            for name, x, y in _totals(json.loads(text)["response"])
            if len(x) == len(y)
        ]
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        curves = []
    if not curves or any(curve.values.ndim + curve.exceedance.ndim != 2 for _, curve in curves):
        raise InputError(
            "This is not a whole answer of the USGS hazard service. Save the curve as a table with "
            "the columns value and annual_rate."
        )
    return curves


def _totals(response: Any) -> Iterator[tuple[str, Any, Any]]:
    """The service has two layouts, of which the newer has hazardCurves."""
    is_newer = "hazardCurves" in response
    for each in response["hazardCurves"] if is_newer else response:
        for total in (part for part in each["data"] if part["component"] == "Total"):
            if is_newer:
                yield str(each["imt"]["value"]), total["values"]["xs"], total["values"]["ys"]
            else:
                about = each["metadata"]
                yield str(about["imt"]["value"]), about["xvalues"], total["yvalues"]


def _of_columns(path: Path) -> Curve:
    kinds = ("exceedance", "rate", "return_period")
    usual = ("value", "and annual_probability, annual_rate or return_period")
    sheet = find_table(path, _column, ("value", kinds), usual=usual).sheet(_MEASURES)
    kind = next((each for each in kinds if each in sheet.headings), None)
    if kind is None or "value" not in sheet.headings:
        raise InputError("A column of the curve is empty. Fill it in.")
    values, written = (np.array([sheet.number(r, c) for r in sheet.rows]) for c in ("value", kind))
    values = values * _size(sheet.units.get("value"), "g")
    is_shaking = re.search(r"(?i)pga|\bsa\b|motion|accel", sheet.headings["value"])
    measure = repr(sheet.headings["value"]) if is_shaking else ""
    written *= _size(sheet.units.get(kind), "years" if kind == "return_period" else "1/yr")
    if kind == "exceedance":
        return Curve(values, written, measure=measure)
    with np.errstate(divide="ignore"):
        if kind == "return_period":  # of a year's greatest load, as floods are quoted
            return Curve(values, 1 / written, "return periods in years", measure)
    return Curve(values, _annual(written), _RATES, measure)


def _size(unit: str | None, usual: str) -> float:
    """No length is converted, so a level must be in the study's unit."""
    per_year = dict.fromkeys(("1/yr", "1/year", "1/y", "1/a", "peryear", "/yr"), 1.0)
    sizes = {
        "g": {"g": 1.0, "%g": 0.01, "m/s2": 1 / 9.80665, "cm/s2": 1 / 980.665, "gal": 1 / 980.665},
        "1/yr": per_year | {"%": 0.01},
        "years": dict.fromkeys(("years", "year", "yr", "yrs", "y", "a"), 1.0),
    }[usual] | {"-": 1.0}
    if unit and unit not in sizes:
        raise InputError(
            f"The unit '{unit[:20]}' is not converted in a hazard curve. Give the loads in the "
            "study's own unit and their exceedance by the year, and leave it out of the heading."
        )
    return sizes[unit or "-"]


def _column(name: str) -> str:
    return next((key for key, pattern in _MEASURES.items() if re.fullmatch(pattern, name)), name)
