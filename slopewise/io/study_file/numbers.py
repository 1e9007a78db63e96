"""The numbers of a study's table, by the names that --set, --sweep and --vary give them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from slopewise.errors import InputError, suggestion

Path = tuple[str | int, ...]

PAIRS = ("scale_of_fluctuation", "cell_size")  # whose name alone sets both of their numbers
_DEEPEST = 12  # no number lies deeper in a study


def with_paths(table: Mapping[str, Any], values: Mapping[Path, float]) -> dict[str, Any]:
    """A copy of a study's table with these numbers changed. A whole one suits a count too."""
    changed = _copy(table, 0)
    for (*parents, key), value in values.items():
        holder: Any = changed
        for parent in parents:
            holder = holder[parent]
        holder[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return changed


def paths_of(
    table: Mapping[str, Any], parameter: str, expressions: Collection[Path] = ()
) -> list[Path]:
    """The keys and list indices of each number, or expression, that the name stands for.

    A name is a number's dotted path, or any ending of it that no other has. Lists count from 1.
    The name of a random input stands for its mean. Several names may be joined by commas.
    [parameters] are looked at first, then the base study, and then its cases.
    """
    known: dict[str, list[Path]] = {}
    for path in (*(path for path, _ in leaves(table, int | float)), *expressions):
        if path[0] not in ("format", "analysis"):
            known[dotted(path)] = [path]
            if len(path) > 1 and path[-2] in PAIRS:
                known.setdefault(dotted(path[:-1]), []).append(path)
    is_joined = "," in parameter and not _matches(known, parameter)
    names = [name.strip() for name in parameter.split(",")] if is_joined else [parameter]
    return [path for name in names for path in known[_only_match(known, name)]]


def label(values: Mapping[str, float], form: str = "g") -> str:
    """Named numbers in words. The form "" keeps every digit."""
    return ", ".join(f"{name} = {value:{form}}" for name, value in values.items())


def dotted(path: Path) -> str:
    return ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)


def leaves(value: Any, kind: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Each value of this kind in a table, with its path."""
    if isinstance(value, Mapping | list | tuple) and len(path) < _DEEPEST:
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from leaves(item, kind, (*path, key))
    elif isinstance(value, kind) and not isinstance(value, bool):
        yield path, value


def _copy(value: Any, depth: int) -> Any:
    if isinstance(value, Mapping) and depth < _DEEPEST:
        return {key: _copy(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [_copy(item, depth + 1) for item in value]
    return value


def _matches(known: Mapping[str, Any], parameter: str) -> list[str]:
    wanted = parameter.replace("-", "_") if parameter not in str(list(known)) else parameter
    for whole in (f"parameters.{wanted}", wanted):
        if whole in known:
            return [whole]
    found = [name for name in known if f".{name}".endswith((f".{wanted}", f".{wanted}.mean"))]
    return [name for name in found if not name.startswith("cases.")] or found


def _only_match(known: Mapping[str, Any], parameter: str) -> str:
    if len(found := _matches(known, parameter)) > 1:
        raise InputError(
            f"'{parameter}' could be {' or '.join(found[:4])}. Give more of its path. To change "
            "several numbers together, join their names with commas."
        )
    if not found:
        names = [
            n.removeprefix("materials.").removeprefix("parameters.").removesuffix(".mean")
            for n in known
            if "polygon" not in n
        ]
        raise InputError(
            f"The study file has no number named '{parameter}'. {suggestion(parameter, names)}"
        )
    return found[0]
