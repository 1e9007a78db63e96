"""The numbers of a study's table, by the names that a sweep gives them."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from slopewise.errors import InputError, suggestion

Path = tuple[str | int, ...]

PAIRS = ("scale_of_fluctuation", "cell_size")  # whose name alone sets both of their numbers


def with_values(table: Mapping[str, Any], values: Mapping[str, float]) -> dict[str, Any]:
    """A copy of a study's table with these numbers changed."""
    changed = copy.deepcopy(dict(table))
    for parameter, value in values.items():
        for *parents, key in paths_of(table, parameter):
            holder: Any = changed
            for parent in parents:
                holder = holder[parent]
            holder[key] = value
    return changed


def paths_of(table: Mapping[str, Any], parameter: str) -> list[Path]:
    """The keys and list indices of each number that the name stands for.

    A name is a number's dotted path, or any ending of it that no other has. Lists count from 1.
    The name of a random input stands for its mean. Several names may be joined by commas.
    """
    known: dict[str, list[Path]] = {}
    for path in _numbers(dict(table), ()):
        if path[0] not in ("format", "analysis"):
            known[_dotted(path)] = [path]
            if len(path) > 1 and path[-2] in PAIRS:
                known.setdefault(_dotted(path[:-1]), []).append(path)
    is_joined = "," in parameter and not _matches(known, parameter)
    names = [name.strip() for name in parameter.split(",")] if is_joined else [parameter]
    return [path for name in names for path in known[_only_match(known, name)]]


def _matches(known: Mapping[str, Any], parameter: str) -> list[str]:
    wanted = parameter.replace("-", "_") if parameter not in str(list(known)) else parameter
    if wanted in known:
        return [wanted]
    return [name for name in known if f".{name}".endswith((f".{wanted}", f".{wanted}.mean"))]


def _only_match(known: Mapping[str, Any], parameter: str) -> str:
    if len(found := _matches(known, parameter)) > 1:
        raise InputError(
            f"'{parameter}' could be {' or '.join(found[:4])}. Give more of its path. To change "
            "several numbers together, join their names with commas."
        )
    if not found:
        names = [
            n.removeprefix("materials.").removesuffix(".mean") for n in known if "polygon" not in n
        ]
        raise InputError(
            f"The study file has no number named '{parameter}'. {suggestion(parameter, names)}"
        )
    return found[0]


def _dotted(path: Path) -> str:
    return ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)


def _numbers(value: Any, path: Path) -> Iterator[Path]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*path, key))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield path
