"""A new name for a soil, a parameter or a load case, wherever the study mentions it."""

import re
from typing import Any

from slopewise.app.document.tables import Table, at, names_at, put, renamed_key
from slopewise.errors import InputError
from slopewise.io.study_file.cases import BASE
from slopewise.io.study_file.numbers import leaves
from slopewise.io.study_file.schema_paths import place_at
from slopewise.studies.subjects import schema_of

_KEYED_BY_SOIL = ("materials", "consolidation", "inside", "persistence")


def with_soil_renamed(table: Table, old: str, new: str) -> Table:
    """A drawing or a mesh keeps the old name, so that becomes a label."""
    renamed_key(table, ("materials", old), new)  # which refuses a name that is taken

    def name(text: Any, prefix: str = "") -> Any:
        is_own = isinstance(text, str) and f"{text}.".startswith(f"{prefix}{old}.")
        return prefix + new + text[len(prefix + old) :] if is_own else text

    def walk(value: Any, key: str, holder: str) -> Any:
        if isinstance(value, dict):
            is_keyed = key in _KEYED_BY_SOIL
            return {name(k) if is_keyed else k: walk(x, k, key) for k, x in value.items()}
        if isinstance(value, list):
            return [walk(each, key, holder) for each in value]
        if key == "material" or holder == "labels":
            return new if value == old else value
        if key == "without":
            return name(value, "materials.")
        return name(value) if key in ("of", "between", "varying") else value

    found: Table = walk(table, "", "")
    geometry = found.get("geometry")
    if isinstance(geometry, dict) and "file" in geometry and "inside" not in geometry:
        labels = geometry.get("labels", {})
        if isinstance(labels, dict) and new not in labels.values():
            geometry["labels"] = labels | {old: new}
    return found


def with_parameter_renamed(table: Table, old: str, new: str) -> Table:
    if not new.isidentifier():
        raise InputError("Name a parameter with letters, digits and underscores.")
    cases = [("cases", name) for name in names_at(table, "cases")]
    word, schema = re.compile(rf"(?<![\w.]){re.escape(old)}(?![\w.(])"), schema_of(table)
    for path, text in list(leaves(table, str)):
        own = path[2:] if path[:2] in cases else path
        if own[:1] == ("analysis",) or place_at(schema, own) != "other":
            table = put(table, path, word.sub(new, text))
    for holder in ((), *cases):
        if at(table, path := (*holder, "parameters", old)) is not None:
            table = renamed_key(table, path, new)
    return table


def with_case_renamed(table: Table, old: str, new: str) -> Table:
    if new == BASE:
        raise InputError(f"The study itself is '{BASE}'. Choose another name.")

    def followed(own: Any) -> Any:
        if not isinstance(own, dict) or not isinstance(seen := own.get("observations"), list):
            return own
        is_own = [isinstance(each, dict) and each.get("case") == old for each in seen]
        pairs = zip(seen, is_own, strict=True)
        return own | {"observations": [x | {"case": new} if moves else x for x, moves in pairs]}

    found: Table = followed(renamed_key(table, ("cases", old), new))
    return found | {"cases": {k: followed(found["cases"][k]) for k in names_at(found, "cases")}}
