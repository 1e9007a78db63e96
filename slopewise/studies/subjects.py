"""A study's table as its subject: a soil slope, a rock slope, or a family of slopes."""

from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any

from slopewise.errors import InputError, suggestion, within
from slopewise.io.study_file.hazard_files import with_curves
from slopewise.section.water.given import PorePressure
from slopewise.studies.model.protocol import Subject
from slopewise.studies.model.soil import SoilSlope

KINDS = ("soil", "rock-wedge", "rock-plane", "design")


def read_subject(
    table: Mapping[str, Any], source: str, folder: Path, pore_pressure: PorePressure | None
) -> Subject:
    notes: list[str] = []
    with within(source):
        table = with_curves(table, folder, notes)
    subject: Any = _subject(table, source, folder, pore_pressure)
    if notes and is_dataclass(type(subject)):
        subject = replace(subject, warnings=(*notes, *subject.warnings))
    elif notes:  # a family of slopes
        subject.warnings = (*notes, *subject.warnings)
    return subject


def _subject(
    table: Mapping[str, Any], source: str, folder: Path, pore_pressure: PorePressure | None
) -> Subject:
    kind = table.get("kind", "soil")
    if kind not in KINDS:
        raise InputError(f"{source}: kind cannot be {kind!r}. {suggestion(str(kind), KINDS)}")
    if kind == "soil":
        slope = SoilSlope.from_table(table, source, folder)
        return slope if pore_pressure is None else slope.with_pore_pressure(pore_pressure)
    if pore_pressure is not None:
        raise InputError(f"{source}: A source of pore pressure is for one soil slope, not {kind}.")
    if kind == "design":
        from slopewise.studies.design import DesignStudy

        return DesignStudy.from_table(table, source)
    from slopewise.studies.model.rock import RockSlope

    return RockSlope.from_table(table, source)
