"""A study's table as a tidy file, and the keys by which a case differs from its base."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import tomlkit

from slopewise.io.study_file.cases import merges

WIDTH = 100
DIGITS = 10  # significant ones, which hold a map's coordinates to a millimetre


def tidied(value: Any) -> Any:
    """Numbers rounded as they are written, and tables without their empty keys."""
    if isinstance(value, Mapping):
        own = {key: tidied(each) for key, each in value.items()}
        return {
            key: each
            for key, each in own.items()
            if not (isinstance(each, list | dict) and not each)
        }
    if isinstance(value, list | tuple):
        return [tidied(each) for each in value]
    if isinstance(value, float):
        rounded = float(f"{value:.{DIGITS}g}")
        return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
    return value


def case_for(base: Mapping[str, Any], study: Mapping[str, Any]) -> dict[str, Any]:
    """The case that turns the base into this study."""
    without: list[str] = []

    def changed(old: Mapping[str, Any], new: Mapping[str, Any], place: str) -> dict[str, Any]:
        without.extend(f"{place}{key}" for key in old if key not in new)
        own: dict[str, Any] = {}
        for key, value in new.items():
            if merges(value) and merges(old.get(key)):
                own |= {key: inner} if (inner := changed(old[key], value, f"{place}{key}.")) else {}
            elif value != old.get(key):
                own[key] = value
        return own

    keys = changed(base, study, "")
    return ({"without": without} if without else {}) | keys


def study_text(table: Mapping[str, Any], comments: Mapping[tuple[str, ...], Sequence[str]]) -> str:
    """`comments` are paragraphs, by the path of the header that they follow. The top's is empty."""
    return "\n".join(_lines(table, (), comments)).strip() + "\n"


def _lines(
    table: Mapping[str, Any],
    path: tuple[str, ...],
    comments: Mapping[tuple[str, ...], Sequence[str]],
) -> Iterator[str]:
    yield from _comment(comments.get(path, ()))
    later = {key: value for key, value in table.items() if _has_header(value, (*path, key))}
    yield from (assignment_text(key, value) for key, value in table.items() if key not in later)
    for key, value in later.items():
        own = (*path, key)
        header = ".".join(map(key_text, own))
        for each in value if isinstance(value, list) else [value]:
            is_implied = each and all(_has_header(x, (*own, k)) for k, x in each.items())
            if isinstance(value, list):
                yield from ("", f"[[{header}]]")
            elif not is_implied or own in comments:
                yield from ("", f"[{header}]")
            yield from _lines(each, own, comments)


def _has_header(value: Any, path: tuple[str, ...]) -> bool:
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], Mapping)
    return merges(value) and path[-1] != "consolidation"


def _comment(paragraphs: Iterable[str]) -> Iterator[str]:
    for each in paragraphs:
        words = "".join(c if c.isprintable() else " " for c in each)
        yield from textwrap.wrap(
            words, WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
        )


def key_text(key: str) -> str:
    return tomlkit.key(key).as_string()


def assignment_text(key: str, value: Any) -> str:
    line = f"{key_text(key)} = {inline_text(value)}"
    if len(line) <= WIDTH or not isinstance(value, list):
        return line
    rows = [""]
    for each in (f" {inline_text(item)}," for item in value):
        if len(rows[-1]) + len(each) > WIDTH - 3:
            rows.append("")
        rows[-1] += each
    return "\n".join([f"{key_text(key)} = [", *(f"   {row}" for row in rows if row), "]"])


def inline_text(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = ", ".join(f"{key_text(key)} = {inline_text(each)}" for key, each in value.items())
        return f"{{ {keys} }}" if keys else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_text, value))}]"
    return str(tomlkit.item(value).as_string())
