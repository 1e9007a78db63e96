"""[cases]: each load case as a whole study's table."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from slopewise.errors import InputError, key_error, suggestion
from slopewise.io.limits import MAX_CASES, require_within
from slopewise.io.study_file.numbers import Path, dotted

BASE = "base"
REQUIREMENTS = ("required_factor", "allowable_probability")  # which a case does not inherit
_OF_THE_FILE = ("format", "kind", "units", "project", "cases")


def cases_of(table: Mapping[str, Any]) -> Mapping[str, Mapping[str, Any]]:
    cases = table.get("cases", {})
    if not isinstance(cases, Mapping):
        raise key_error("cases needs a name for each. Write [cases.NAME], with single brackets.")
    require_within(len(cases), MAX_CASES, "cases", "Split the study, or sweep a number.")
    for name, case in cases.items():
        path = f"cases.{name}"
        if not isinstance(case, Mapping):
            raise InputError(f"{path} must be a table of keys. Write [cases.NAME].", path=path)
        if name == BASE or not isinstance(name, str) or not name.strip():
            raise InputError(
                f"A case cannot be named {name!r}. The study itself is '{BASE}'.", path=path
            )
    return cases


def written_out(
    table: Mapping[str, Any], case: Mapping[str, Any], known: Collection[str]
) -> dict[str, Any]:
    """The base study, less the keys of `without`, and then with the case's own.

    `known` are the top-level keys of this kind of study.
    """
    for key in (each for each in _OF_THE_FILE if each in case):
        raise key_error(f"{key} holds for the whole file, so a case cannot change it. Remove it.")
    base = {key: value for key, value in table.items() if key not in ("cases", *REQUIREMENTS)}
    without = case.get("without", [])
    if not isinstance(without, list | tuple) or not all(isinstance(k, str) for k in without):
        raise key_error('without must be a list of keys, such as ["seismic"].')
    base = _without(base, {_path_to_drop(base, key, known) for key in without})
    if isinstance(file := base.get("materials"), str) and isinstance(
        case.get("materials"), Mapping
    ):
        raise key_error(
            f"materials come from {file}, so a case cannot change one of their keys. Name another "
            'file in the case, or give all the materials there, after without = ["materials"].'
        )
    return _merged(base, {key: value for key, value in case.items() if key != "without"})


def differences(base: Any, case: Any, path: Path = ()) -> Iterator[tuple[str, Any, Any]]:
    """Each key that differs, with its value in the base and in the case, or None."""
    if base == case:
        return
    if any(map(merges, (base, case))) and all(x is None or merges(x) for x in (base, case)):
        base, case = base or {}, case or {}
        for key in {**base, **case}:
            yield from differences(base.get(key), case.get(key), (*path, key))
    elif all(isinstance(x, list) and x and merges(x[0]) for x in (base, case)):
        yield from differences(dict(enumerate(base)), dict(enumerate(case)), path)
    else:
        yield dotted(path), base, case


def merges(value: Any) -> bool:
    """Whether a case changes it key by key. A distribution or a table of points is one value."""
    if not isinstance(value, Mapping) or isinstance(value.get("points"), str | list):
        return False
    return not isinstance(value.get("distribution"), str)


def _merged(base: Any, change: Any) -> Any:
    """Tables merge key by key. A list or a distribution replaces the base's whole."""
    if not (isinstance(base, Mapping) and merges(change)):
        return change
    return {**base, **{key: _merged(base.get(key), value) for key, value in change.items()}}


def _path_to_drop(base: Mapping[str, Any], key: str, known: Collection[str]) -> Path:
    """A top-level key need not be there, so that a case may insist on its absence."""
    if key in _OF_THE_FILE:
        raise key_error(f"without: {key} holds for the whole file, so a case cannot drop it.")
    if key in known:
        return (key,)
    holder: Any = base
    path, rest = list[str | int](), key
    while isinstance(holder, Mapping | list | tuple):
        keys = {
            dotted((k,)): k for k in (holder if isinstance(holder, Mapping) else range(len(holder)))
        }
        if rest in keys:
            return (*path, keys[rest])
        if (name := next((n for n in keys if rest.startswith(f"{n}.")), None)) is None:
            break
        path, holder, rest = [*path, keys[name]], holder[keys[name]], rest[len(name) + 1 :]
    advice = suggestion(rest.partition(".")[0], keys if path else known)
    raise key_error(f"without names '{key}', which the base study does not have. {advice}")


def _without(value: Any, paths: Collection[Path]) -> Any:
    if not paths:
        return value
    items = value.items() if isinstance(value, Mapping) else enumerate(value)
    kept = {
        key: _without(item, [path[1:] for path in paths if path[0] == key])
        for key, item in items
        if (key,) not in paths
    }
    return kept if isinstance(value, Mapping) else list(kept.values())
