"""The child that reads a user's file for the server: a vendor's model, a drawing or a table."""

from pathlib import Path, PurePosixPath
from typing import Any

import slopewise
from slopewise.app.document import tables
from slopewise.app.document.typical import SOIL, in_units, system_of
from slopewise.app.work import reading
from slopewise.app.work.worker import Link, explained
from slopewise.io.study_file.first_study import geometry_of
from slopewise.io.study_file.inlining import inlined
from slopewise.io.study_file.writer import study_text
from slopewise.reports.text import describe

_PLACEHOLDERS = "The soils' values are placeholders. Replace them with your own."


def serve(link: Link) -> None:
    chores: dict[str, Any] = {"import": _imported, "adopt": _adopted, "copy": _copied}
    request = link.requests.get()
    try:
        link.send("done", **chores[request.pop("chore")](**request))
    except Exception as error:
        link.send("failed", error=explained(error))


def _imported(name: str) -> dict[str, Any]:
    home = PurePosixPath(name).parent
    result = slopewise.import_model(name, home)
    own = dict.fromkeys((home / x.study).as_posix() for x in result.analyses if x.study)
    left_out = dict.fromkeys(text for each in result.analyses for text in each.left_out)
    notes = [*map(str, result.warnings), *(f"Left out: {each}" for each in left_out)]
    return {"studies": list(own), "answer": describe(result).answer, "notes": notes}


def _adopted(name: str, units: str) -> dict[str, Any]:
    """The text of a new study whose geometry is this file."""
    table: tables.Table = {"format": 1, "title": PurePosixPath(name).stem}
    table |= {"units": "us"} if units == "us" else {}
    keys, soils = geometry_of(Path(name), system_of(table))
    table["materials"] = {each: in_units(table, ("materials", each), SOIL) for each in soils}
    return {"text": study_text(table | keys, {(): [_PLACEHOLDERS]})}


def _copied(name: str, table: tables.Table, case: str) -> dict[str, Any]:
    study = reading.study_of(table, name).with_case(case)
    section = study.subject.shown.section  # type: ignore[attr-defined]
    soils = [each.name for each in (*section.materials, *section.bedrock)]
    soils = tables.names_at(study.table, "materials") or list(dict.fromkeys(soils))
    return {"table": inlined(tables.in_case(table, case), soils, study.folder)}
