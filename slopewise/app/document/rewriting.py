"""A study file's text, changed as little as it can be so that it reads as another table."""

from collections.abc import Iterator, Mapping
from typing import Any

from slopewise.app.document.splicing import Source
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path
from slopewise.io.study_file.toml import parse_table

PASSES = 3  # a table that loses its last dotted key vanishes, and a second pass puts it back

Step = tuple[str, Path, Any]  # a method of `Source`, and its arguments


def rewritten(text: str, table: Mapping[str, Any]) -> str:
    """The result is read back, so an edit that went wrong is refused and changes nothing."""
    has_last_newline = not text or text.endswith("\n")
    source = Source(text if has_last_newline else f"{text}\n")
    for _ in range(PASSES):
        try:
            steps = list(_steps(parse_table(source.text), table, ()))
        except InputError:
            break
        if not steps:
            return source.text if has_last_newline else source.text.removesuffix("\n")
        source.replace_scalars({path: value for name, path, value in steps if name == "scalar"})
        for name, path, value in steps:
            if name != "scalar":
                getattr(source, name)(path, value)
    raise InputError("That change does not fit the layout of the file. Make it under Text.")


def is_same(old: Any, new: Any) -> bool:
    """Unlike ==, it tells true from 1, and takes nan for itself."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(is_same(old[key], new[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(is_same, old, new))
    is_equal = old == new or (old != old and new != new)
    return bool(is_equal) and isinstance(old, bool) == isinstance(new, bool)


def _steps(old: Any, new: Any, path: Path) -> Iterator[Step]:
    if isinstance(old, dict) and isinstance(new, dict):
        yield from _of_tables(old, new, path)
    elif _are_alike(old, new):
        yield from _of_lists(old, new, path)
    elif not is_same(old, new):
        is_plain = not isinstance(old, dict | list) and not isinstance(new, dict | list)
        yield ("scalar" if is_plain else "replace"), path, new


def _are_alike(old: Any, new: Any) -> bool:
    """Whether both are lists that can be written in the same way."""
    if not (isinstance(old, list) and isinstance(new, list) and old and new):
        return False
    return all(isinstance(x, dict) for x in old) == all(isinstance(x, dict) for x in new)


def _of_tables(old: dict[str, Any], new: dict[str, Any], path: Path) -> Iterator[Step]:
    for key in (key for key in new if key in old):
        yield from _steps(old[key], new[key], (*path, key))
    gone, added = [key for key in old if key not in new], [key for key in new if key not in old]
    if len(gone) == len(added) == 1 and is_same(old[gone[0]], new[added[0]]):
        yield "rename", (*path, gone[0]), added[0]
        return
    yield from (("add", (*path, key), new[key]) for key in added)
    yield from (("remove", (*path, key), 1) for key in gone)


def _of_lists(old: list[Any], new: list[Any], path: Path) -> Iterator[Step]:
    """Items are paired from both ends, and those left over are inserted or removed."""
    shorter, kept = min(len(old), len(new)), 0
    while len(old) != len(new) and kept < shorter and is_same(old[-1 - kept], new[-1 - kept]):
        kept += 1
    for index in range(paired := shorter - kept):
        yield from _steps(old[index], new[index], (*path, index))
    if len(new) > len(old):
        yield "insert", (*path, paired), new[paired : len(new) - kept]
    elif len(new) < len(old):
        yield "remove", (*path, paired), len(old) - len(new)
