"""Where each key and value stands in valid TOML.

tomlkit keeps comments, but it gathers the [[zones]] that other tables separate, and refuses the
unquoted names that study files may have. So edits are made in the text itself.
"""

import re
import tomllib
from dataclasses import dataclass, field

from slopewise.io.study_file.numbers import Path

_BLANK = re.compile(r"(?:\s|#[^\n]*)*")
_STRING = r'"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\''
_KEY = re.compile(rf"[ \t]*({_STRING}|[\w-]+)[ \t]*(\.?)")
_SCALAR = re.compile(
    rf'"""(?:[^\\]|\\.)*?"{{3,5}}|\'\'\'.*?\'{{3,5}}|{_STRING}|[^\s,\]}}#]+(?: \d\d:[^\s,\]}}#]+)?',
    re.DOTALL,
)

Span = tuple[int, int]


@dataclass(slots=True)
class Value:
    start: int
    end: int
    items: list["Value"] | None = None  # of a list
    entries: list["Entry"] | None = None  # of an inline table


@dataclass(slots=True)
class Entry:
    """A header, or a key with its value. At the top level it spans its whole lines."""

    start: int
    end: int
    path: Path  # from the top of the file, with the index of each table in a list
    names: dict[int, Span] = field(default_factory=dict)  # of the keys that it spells, by depth
    value: Value | None = None  # a header has none

    @property
    def depth(self) -> int:
        """That of the table in which it is written."""
        return min(self.names)

    def is_under(self, path: Path) -> bool:
        return self.path[: len(path)] == path


def scan(text: str) -> list[Entry]:
    entries: list[Entry] = []
    counts: dict[Path, int] = {}
    table: Path = ()
    position = 0
    while (position := _skip(text, position)) < len(text):
        start = text.rfind("\n", 0, position) + 1
        if text[position] == "[":
            entry = _header(text, position, counts)
            table = entry.path
        else:
            entry = _assignment(text, position, table)
        position = text.find("\n", entry.end) + 1 or len(text)
        entry.start, entry.end = start, position
        entries.append(entry)
    return entries


def _skip(text: str, position: int) -> int:
    blank = _BLANK.match(text, position)
    return blank.end() if blank else position


def _keys(text: str, position: int) -> tuple[list[tuple[str, Span]], int]:
    keys = []
    while key := _KEY.match(text, position):
        name = tomllib.loads(f"x = {key[1]}")["x"] if key[1][0] in "\"'" else key[1]
        keys.append((name, key.span(1)))
        position = key.end()
        if not key[2]:
            break
    return keys, position


def _header(text: str, position: int, counts: dict[Path, int]) -> Entry:
    is_of_list = text.startswith("[[", position)
    keys, end = _keys(text, position + (2 if is_of_list else 1))
    entry = Entry(position, end, ())
    for number, (name, span) in enumerate(keys, 1):
        entry.names[len(entry.path)] = span
        entry.path += (name,)
        if is_of_list and number == len(keys):
            counts[entry.path] = counts.get(entry.path, 0) + 1
        if entry.path in counts:
            entry.path += (counts[entry.path] - 1,)
    return entry


def _assignment(text: str, position: int, table: Path) -> Entry:
    keys, equals = _keys(text, position)
    path = (*table, *(name for name, _ in keys))
    names = {depth: span for depth, (_, span) in enumerate(keys, len(table))}
    value = _value(text, _skip(text, equals + 1), path)
    return Entry(position, value.end, path, names, value)


def _value(text: str, start: int, path: Path) -> Value:
    if text[start] not in "[{":
        scalar = _SCALAR.match(text, start)
        assert scalar
        return Value(start, scalar.end())
    items: list[Value] = []
    entries: list[Entry] = []
    is_list, position = text[start] == "[", _skip(text, start + 1)
    while text[position] not in "]}":
        if is_list:
            items.append(_value(text, position, (*path, len(items))))
        else:
            entries.append(_assignment(text, position, path))
        position = _skip(text, (items[-1] if is_list else entries[-1]).end)
        position = _skip(text, position + 1) if text[position] == "," else position
    return Value(start, position + 1, items if is_list else None, None if is_list else entries)
