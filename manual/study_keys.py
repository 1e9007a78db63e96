"""Each key of a study file in words, from its schema: its default, its values and its meaning."""

import dataclasses
import json
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, get_args, get_origin

import griffe
from pydantic.fields import FieldInfo

from manual import ROOT
from slopewise.io.study_file.design_schema import DesignTable
from slopewise.io.study_file.earthquake_schema import SlidingBlockTable
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import DistributionTable, Range
from slopewise.io.study_file.rock_schema import ROCK_TABLES
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.io.study_file.validation import StudyTable, Table
from slopewise.io.study_file.water_schema import OverTime
from slopewise.section.materials import BY_KEY, Material, Property
from slopewise.section.strength import MODELS
from slopewise.units import Unit

ROOTS: dict[str, type[Table]] = {
    "any": StudyTable,
    "soil": SoilTable,
    "design": DesignTable,
    "sliding-block": SlidingBlockTable,
    "distribution": DistributionTable,
    **ROCK_TABLES,
}
UNLIMITED = 1e15


def rows(path: str) -> Iterator[tuple[str, str, str, str]]:
    """Of a table such as "soil.seepage". "soil.materials power" has the keys of that model."""
    path, _, model = path.partition(" ")
    table, (root, *steps) = table_at(path), path.split(".")
    is_material = steps[:1] == ["materials"]
    for key, field in table.model_fields.items():
        is_shown_above = root != "any" and not steps and key in StudyTable.model_fields
        if is_shown_above or (steps == ["materials"] and not _belongs(key, model)):
            continue
        known = BY_KEY.get(".".join([*steps[1:], key])) if is_material else None
        words, _, default = meaning(table, key, steps[1:]).partition(" Default: ")
        needed = MODELS[model].required if model else ("unit_weight",) * is_material
        default = "required" if field.is_required() or key in needed else default.rstrip(".")
        yield f"`{key}`", default or _default(field, known), _values(field), words


def meaning(table: type[Table], key: str, within: list[str]) -> str:
    """`within` is the path from a material to this table, if it is one of a material's."""
    known = BY_KEY.get(".".join([*within, key]))
    if known and (within or issubclass(table, MaterialTable)):
        return known.meaning
    return table.model_fields[key].description or _docstring(table, key)


def table_at(path: str) -> type[Table]:
    root, *steps = path.split(".")
    table = ROOTS[root]
    for key in steps:
        (table,) = tables_in(table.model_fields[key])
    return table


def tables_in(field: FieldInfo) -> list[type[Table]]:
    return [each for each in _parts(field) if isinstance(each, type) and issubclass(each, Table)]


def _belongs(key: str, model: str) -> bool:
    owners = [name for name, each in MODELS.items() if key in each.required + each.optional]
    return model in owners if model else not owners


def _docstring(table: type[Table], key: str) -> str:
    for owner in table.__mro__:
        if key not in vars(owner).get("__annotations__", ()):
            continue
        if docstring := _source()[f"{owner.__module__}.{owner.__name__}.{key}"].docstring:
            return " ".join(docstring.value.split())
    raise LookupError(f"{table.__name__}.{key} needs a docstring, for the manual.")


@cache
def _source() -> Any:
    return griffe.load("slopewise", search_paths=[ROOT]).modules_collection


def _default(field: FieldInfo, known: Property | None) -> str:
    if known and (known.same_as or known.when_absent):
        return known.when_absent or f"`{known.same_as}`"
    defaults = {each.name: each.default for each in dataclasses.fields(Material)}
    value = defaults[known.name] if known else field.default
    if isinstance(value, str | bool):
        return f"`{json.dumps(value)}`"
    return f"{value:g}" if isinstance(value, int | float) else ""


def _parts(kind: Any) -> Iterator[Any]:
    """All the types and annotations within one."""
    yield kind
    inner = [kind.annotation, *kind.metadata] if isinstance(kind, FieldInfo) else get_args(kind)
    for each in inner:
        yield from _parts(each)


def _values(field: FieldInfo) -> str:
    parts = list(_parts(field))
    if tables_in(field):
        return "Tables" if {list, dict} & set(map(get_origin, parts)) else "A table"
    if words := [word for each in parts if get_origin(each) is Literal for word in get_args(each)]:
        return ", ".join(f'`"{word}"`' for word in words)
    limits = {k: getattr(p, k) for p in parts for k in ("gt", "ge", "lt", "le") if hasattr(p, k)}
    unit, note = next((each.symbol for each in parts if isinstance(each, Unit)), ""), ""
    for each in (each for each in parts if isinstance(each, Range)):
        limits, unit = {"ge": each.lower, "le": each.upper}, each.unit.symbol
        note = f"may be random{', or a field' * each.field}"
        note += ", or change with time" * isinstance(each, OverTime)
    text = "; ".join(filter(None, [_span(limits, unit), note]))
    return text[:1].upper() + text[1:] if text.startswith(("may", "above")) else text


def _span(limits: dict[str, float], unit: str) -> str:
    ends = {
        name: f"{'above ' * (name == 'gt')}{'below ' * (name == 'lt')}{value:g}"
        for name, value in limits.items()
        if abs(value) < UNLIMITED
    }
    lower, upper = ends.get("gt") or ends.get("ge"), ends.get("lt") or ends.get("le")
    span = " ".join(filter(None, [lower, upper and f"to {upper}", unit]))
    return f"{span} or more" if "ge" in ends and not upper else span
