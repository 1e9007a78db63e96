"""A Slide2 file's scenarios, each with its results."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.limits import MAX_ANALYSES, MAX_MEMBER_BYTES, require_within
from slopewise.io.vendors import zones
from slopewise.io.vendors.analysis import Analysis, tidy_name, unexpected_contents
from slopewise.io.vendors.archive import Archive
from slopewise.io.vendors.slide2.model import fill_table
from slopewise.io.vendors.slide2.text import Sections, sections_of, stored_results


def read_text(text: str, path: Path) -> list[Analysis]:
    return [_analysis(path.stem, sections_of(text), partial(_beside, path.with_suffix(".s01")))]


def read_zip(archive: Archive, path: Path) -> list[Analysis]:
    if index := archive.names(end=".slmm"):
        return _scenarios(archive, archive.text(index[0]), path)
    model, results = archive.names(end=".sli")[0], archive.names(end=".s01")
    sections = sections_of(archive.text(model))
    return [_analysis(path.stem, sections, lambda: archive.text(results[0]) if results else "")]


def _scenarios(archive: Archive, index: str, path: Path) -> list[Analysis]:
    shared = [sections_of(archive.text(name)) for name in archive.names(end=".slsp")[:1]]
    members = {PurePosixPath(name).stem: name for name in archive.names(end=".slsc")}
    analyses: list[Analysis] = []
    names = {"model_name": "", "sc_name": ""}
    for key, value in re.findall(r'(model_name|sc_name|sc_filename):[ \t]*"?([^"\n]*)', index):
        names[key] = value.strip()
        if key == "sc_filename":
            require_within(len(analyses) + 1, MAX_ANALYSES, "scenarios", "Save a copy with fewer.")
            stem = PurePosixPath(names[key].replace("\\", "/")).stem
            sections = _merged(*shared, sections_of(archive.text(members.get(stem, value))))
            name = " / ".join(filter(None, (names["model_name"], names["sc_name"])))
            results = path.parent / path.stem / f"{stem}.s01"
            analyses.append(_analysis(name, sections, partial(_beside, results)))
    if not analyses:
        raise InputError("Its index names no scenario. Save the model again.")
    return analyses


def _merged(*parts: Sections) -> Sections:
    """The last wins. A material's keys lie partly in the shared data, and partly in a scenario."""
    merged = {name: lines for part in parts for name, lines in part.items() if lines}
    merged = {name: [] for part in parts for name in part} | merged
    for name in ("material types", "anchor types"):
        keys: dict[str, str] = {}
        for part in reversed(parts):
            for label, _, own in (line.partition("=") for line in part.get(name, ())):
                keys[label.strip()] = f"{keys.get(label.strip(), '')} {own}"
        merged[name] = [f"{label} = {own}" for label, own in keys.items()]
    merged["model description"] = [x for part in parts for x in part.get("model description", ())]
    return merged


def _beside(path: Path) -> str:
    return decode(read_bytes(path, MAX_MEMBER_BYTES)) if path.is_file() else ""


def _analysis(name: str, sections: Sections, results: Callable[[], str]) -> Analysis:
    def fill(analysis: Analysis) -> None:
        try:
            with unexpected_contents():
                found = list(stored_results(text := results()))
            if text and not found:
                analysis.leave_out("the stored results, which have no circle")
        except InputError as error:
            found = []
            analysis.leave_out(f"the stored results, which cannot be read ({error})")
        analysis.stored = [stored for stored, _ in found]
        fill_table(analysis, sections)
        outline, stale = zones.ground_of(analysis.table["zones"]), "its ends are off the ground"
        analysis.stored = [
            replace(stored, stale=stale)
            if zones.is_off(outline, np.reshape(ends, (2, 2)))
            else stored
            for stored, ends in found
        ]

    return Analysis(tidy_name(name, "model")).filled_by(fill)
