"""A study's table as its subject: soil, rock, a sliding block, or a family of slopes."""

from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from pathlib import Path
from typing import Any

from slopewise.errors import InputError, suggestion, within
from slopewise.io.study_file.earthquake_schema import SlidingBlockTable
from slopewise.io.study_file.hazard_files import with_curves
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.io.study_file.validation import StudyTable
from slopewise.section.water.given import PorePressure
from slopewise.studies.model.protocol import Subject
from slopewise.studies.model.sliding_block import SlidingBlock
from slopewise.studies.model.soil import SoilSlope

KINDS = ("soil", "rock-wedge", "rock-plane", "sliding-block", "design")


def schema_of(table: Mapping[str, Any]) -> type[StudyTable]:
    """The table that this kind of study is checked against."""
    kind = table.get("kind", "soil")
    if kind not in KINDS:
        raise InputError(f"kind cannot be {kind!r}. {suggestion(str(kind), KINDS)}", path="kind")
    if kind == "soil":
        return SoilTable
    if kind == "sliding-block":
        return SlidingBlockTable
    from slopewise.io.study_file.design_schema import DesignTable
    from slopewise.io.study_file.rock_schema import ROCK_TABLES

    return ROCK_TABLES.get(kind) or DesignTable


def read_subject(
    table: Mapping[str, Any],
    source: str,
    folder: Path,
    pore_pressure: PorePressure | None,
    has_cases: bool,
) -> Subject:
    """The table has no cases or expressions left."""
    notes: list[str] = []
    with within(source):
        table = with_curves(table, folder, notes)
    subject: Subject
    if (kind := table.get("kind", "soil")) == "soil":
        slope = SoilSlope.from_table(table, source, folder, has_cases)
        subject = slope if pore_pressure is None else slope.with_pore_pressure(pore_pressure)
    elif pore_pressure is not None:
        raise InputError(f"{source}: A source of pore pressure is for one soil slope, not {kind}.")
    else:
        subject = _of_another_kind(table, source, folder)
    return with_warnings(subject, (*notes, *subject.warnings))


def with_warnings(subject: Any, warnings: tuple[str, ...]) -> Subject:
    if warnings == subject.warnings:
        return subject
    if is_dataclass(type(subject)):
        return replace(subject, warnings=warnings)
    subject.warnings = warnings  # a family of slopes
    return subject


def _of_another_kind(table: Mapping[str, Any], source: str, folder: Path) -> Subject:
    if table["kind"] == "sliding-block":
        return SlidingBlock.from_table(table, source, folder)
    if table["kind"] == "design":
        from slopewise.studies.design import DesignStudy

        return DesignStudy.from_table(table, source)
    from slopewise.studies.model.rock import RockSlope

    return RockSlope.from_table(table, source)
