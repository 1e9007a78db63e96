"""A study's plain table: reading and changing it by paths. No function changes its argument."""

from collections.abc import Mapping
from typing import Any

from slopewise.app.document.rewriting import is_same
from slopewise.errors import InputError
from slopewise.io.study_file.cases import BASE, REQUIREMENTS, merges, written_out
from slopewise.io.study_file.expressions import Expression
from slopewise.io.study_file.numbers import Path, dotted
from slopewise.io.study_file.parameters import Expressions
from slopewise.studies.subjects import schema_of

Table = dict[str, Any]

_IDLE_WHEN_EMPTY = ("analysis", "project", "geometry", "parameters", "cases", "materials")


def at(table: Any, path: Path) -> Any:
    """None if there is no such key."""
    for key in path:
        if isinstance(table, dict):
            table = table.get(key)
        elif isinstance(table, list) and isinstance(key, int) and key < len(table):
            table = table[key]
        else:
            return None
    return table


def tables_at(table: Any, *path: str) -> list[tuple[int, Table]]:
    """Each table of a list with its index. Whatever else a faulty study has there is left out."""
    found = at(table, path)
    items = enumerate(found) if isinstance(found, list) else ()
    return [(index, each) for index, each in items if isinstance(each, dict)]


def names_at(table: Any, *path: str) -> list[str]:
    return list(found) if isinstance(found := at(table, path), dict) else []


def put(table: Any, path: Path, value: Any) -> Any:
    """None removes the key or the item. A table or a list that loses its last entry goes too."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    inner = put(at(table, (key,)), rest, value)
    if isinstance(key, int):
        items = table if isinstance(table, list) else []
        inner = {} if inner is None and rest and isinstance(rest[0], str) else inner
        return [*items[:key], *([] if inner is None else [inner]), *items[key + 1 :]] or None
    keys = dict(table) if isinstance(table, dict) else {}
    if inner is not None:
        return keys | {key: inner}
    return {name: each for name, each in keys.items() if name != key} or None


def changed(table: Table, path: Path, value: Any) -> Table:
    """Like `put`, but a table stays when its last key is cleared, unless it then means nothing."""
    found, holder = put(table, path, value) or {}, path[:-1]
    is_kept = holder and holder[-1] not in _IDLE_WHEN_EMPTY and isinstance(at(table, holder), dict)
    return put(found, holder, {}) if is_kept and at(found, holder) is None else found


def appended(table: Table, path: Path, item: Any) -> tuple[Table, Path]:
    """The table with one more item in this list, and the item's path."""
    items = found if isinstance(found := at(table, path), list) else []
    return put(table, path, [*items, item]), (*path, len(items))


def renamed_key(table: Table, path: Path, name: str) -> Table:
    holder = at(table, path[:-1])
    if not name.strip() or (name in holder and name != path[-1]):
        raise InputError(f"The name '{name}' is taken." if name.strip() else "Give a name.")
    return put(table, path[:-1], {name if k == path[-1] else k: x for k, x in holder.items()})


def free_name(stem: str, taken: Any) -> str:
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def path_named(table: Any, name: str) -> Path:
    """The path of an error or a warning, such as "loads.2.x". A key may itself hold a dot."""
    if not name:
        return ()
    keys = (
        range(len(table)) if isinstance(table, list) else table if isinstance(table, dict) else ()
    )
    for key in keys:
        if f"{name}.".startswith(f"{dotted((key,))}."):
            return (key, *path_named(table[key], name[len(dotted((key,))) + 1 :]))
    return (name.partition(".")[0],)


def parameters_of(table: Table) -> dict[str, float]:
    try:
        own = {"parameters": table.get("parameters", {})}
        return dict(Expressions.of(own, lambda _: "number").evaluated()["parameters"])
    except InputError:
        return {}


def number(value: Any, parameters: Mapping[str, float]) -> float | None:
    """The value of a number, of an expression, or of a distribution's mean, if it has one."""
    if isinstance(value, dict):
        return number(value.get("mean"), parameters)
    if isinstance(value, str):
        try:
            return float(Expression.of(value).value(parameters))
        except InputError:
            return None
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) <= 1e15 else None


def in_case(table: Table, case: str) -> Table:
    """The study as one of its load cases has it."""
    if case == BASE or not isinstance(own := at(table, ("cases", case)), dict):
        return table
    try:
        return written_out(table, own, schema_of(table).model_fields)
    except InputError:  # the check reports it
        return _inherited(table)


def with_case_as(table: Table, case: str, wanted: Table) -> Table:
    """The study in which `in_case` gives this table. Only that case's own keys change."""
    if case == BASE or not isinstance(own := at(table, ("cases", case)), dict):
        return wanted
    base, without = _inherited(table), own.get("without", [])
    without = list(without) if isinstance(without, list) else []

    def revised(own: Any, old: Any, new: Any, path: Path) -> Any:
        for key in (key for key in {**old, **new} if not is_same(old.get(key), new.get(key))):
            here, value = (*path, key), new.get(key)
            is_dropped = any(f"{dotted(here)}.".startswith(f"{each}.") for each in without)
            inherited = None if is_dropped else at(base, here)
            if merges(value) and merges(inherited) and merges(old.get(key)):
                own = put(own, (key,), revised(at(own, (key,)), old[key], value, here))
                continue
            if value is None and inherited is not None:
                without.append(dotted(here))
            elif dotted(here) in without and is_same(value, at(base, here)):
                without.remove(dotted(here))
                inherited = value
            own = put(own, (key,), None if is_same(value, inherited) else value)
        return own

    own = revised(own, in_case(table, case), wanted, ())
    return put(table, ("cases", case), put(own, ("without",), without or None) or {})


def _inherited(table: Table) -> Table:
    return {key: value for key, value in table.items() if key not in ("cases", *REQUIREMENTS)}
