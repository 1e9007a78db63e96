"""Hazard tables that name a file, with the file's curve put in its place."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slopewise.errors import InputError, at_key, within
from slopewise.notices import notices

_DEEPEST = 8  # no distribution lies deeper in a study


def with_curves(given: Any, folder: Path, notes: list[str], path: tuple[str, ...] = ()) -> Any:
    """A copy of a study's table, or of the part of it at `path`."""
    if len(path) > _DEEPEST:
        return given
    if isinstance(given, list) and any(isinstance(each, Mapping) for each in given):
        return [with_curves(v, folder, notes, (*path, str(i))) for i, v in enumerate(given, 1)]
    if not isinstance(given, Mapping):
        return given
    if given.get("distribution") == "table" and isinstance(given.get("file"), str):
        with at_key(".".join(path)), within(given["file"]):
            return _with_curve(dict(given), folder, notes, ".".join(path))
    return {key: with_curves(v, folder, notes, (*path, str(key))) for key, v in given.items()}


def _with_curve(table: dict[str, Any], folder: Path, notes: list[str], name: str) -> dict[str, Any]:
    from slopewise.io.formats.hazard_curves import read_curve

    if table.keys() & {"values", "exceedance"}:
        raise InputError("Give a file, or values and exceedance, not both.")
    curve = read_curve(folder / (file := table.pop("file")), table.pop("curve", None))
    if curve.written_as:
        notes += notices("file", name)(
            f"{file} is read as {curve.written_as}, and turned into annual probabilities."
        )
    if curve.measure and "scale" not in table and "earthquake" not in name.split("."):
        notes += notices("file", name)(
            f"{name} is taken as equal to the {curve.measure} in {file}. A seismic coefficient is "
            "usually a part of the peak acceleration. Give that part as scale, or scale = 1."
        )
    return table | {"values": curve.values.tolist(), "exceedance": curve.exceedance.tolist()}
