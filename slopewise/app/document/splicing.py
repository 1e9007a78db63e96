"""Single changes to the text of a study file. Each leaves every other line as it is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from slopewise.app.document.spans import Entry, Value, scan
from slopewise.io.study_file.cases import merges
from slopewise.io.study_file.numbers import Path
from slopewise.io.study_file.writer import WIDTH, assignment_text, inline_text, key_text

_BY_NAME = ("materials", "cases")  # each of their entries has a header

Splice = tuple[int, int, str]


class Source:
    """Valid TOML, which is empty or ends in a newline."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def entries(self) -> list[Entry]:
        return scan(self.text)

    def line_of(self, path: Path) -> int | None:
        """The line, from 1, of this key or else of the nearest table that holds it."""
        for depth in range(len(path), 0, -1):
            if found := self._value(path[:depth]) or next(iter(self._under(path[:depth])), None):
                return self.text.count("\n", 0, found.start) + 1
        return None

    def remark_on(self, path: Path) -> str:
        """The comment at the end of a key's line."""
        entry = next((each for each in self.entries if each.path == path), None)
        rest = self.text[entry.value.end : entry.end] if entry and entry.value else ""
        return rest.strip().lstrip("#").strip()

    def replace_scalars(self, values: Mapping[Path, Any]) -> None:
        found = ((self._value(path), value) for path, value in values.items())
        self._splice(*((old.start, old.end, inline_text(new)) for old, new in found if old))

    def replace(self, path: Path, value: Any) -> None:
        if old := self._value(path):
            is_own_line = any(each.path == path for each in self.entries)
            text = _wrapped(value) if is_own_line else inline_text(value)
            self._splice((old.start, old.end, text))
        else:
            self.remove(path, 1)
            self.add(path, value)

    def rename(self, path: Path, name: str) -> None:
        holder = self._inline_holder(path)
        entries = (holder[1].entries or []) if holder else self.entries
        spans = (each.names.get(len(path) - 1) for each in entries if each.is_under(path))
        self._splice(*((*span, key_text(name)) for span in spans if span))

    def add(self, path: Path, value: Any) -> None:
        parent = path[:-1]
        if holder := self._inline_holder(path):
            depth, table = holder
            text = f"{_dotted(path[depth:])} = {inline_text(value)}"
            end = table.entries[-1].end if table.entries else None
            self._splice(
                (end, end, f", {text}") if end else (table.start, table.end, f"{{ {text} }}")
            )
            return
        under = self._under(parent)
        own = [x for x in under if (x.depth <= len(parent) if x.value else x.path == parent)]
        is_dotted = any(each.value and each.depth < len(parent) for each in own)
        end = under[-1].end if under and parent else len(self.text)
        if _wants_header(path, value) and not is_dotted:
            self._put_block(end, "".join(_blocks(path, value)))
        elif own:
            depth = own[-1].depth if own[-1].value else len(parent)
            self._splice(
                (own[-1].end, own[-1].end, f"{_dotted(path[depth:])} = {_wrapped(value)}\n")
            )
        elif parent:
            line = assignment_text(str(path[-1]), value)
            self._put_block(end, f"\n[{_dotted(parent)}]\n{line}\n")
        else:
            gap = "\n" if self.text else ""
            self._splice((0, 0, f"{assignment_text(str(path[-1]), value)}\n{gap}"))

    def insert(self, path: Path, values: Sequence[Any]) -> None:
        parent, index = path[:-1], int(path[-1])
        if (holder := self._value(parent)) and holder.items:
            items, joint = holder.items, self._joint(holder)
            joint = f",\n{' ' * 4}" if len(values) > 8 and "\n" not in joint else joint
            text = joint.join(map(inline_text, values))
            if index < len(items):
                self._splice((items[index].start, items[index].start, text + joint))
            elif "\n" in joint and (rest := self._rest_of_line(items[-1].end)):
                self._splice((rest, rest, f"{joint[2:]}{text},\n"))
            else:
                self._splice((items[-1].end, items[-1].end, joint + text))
            return
        text = "".join(_blocks(parent, values))
        if index:
            self._put_block(self._under((*parent, index - 1))[-1].end, text)
        else:
            self._put_block(self._start_of_block(self._under(path)[0]), text)

    def remove(self, path: Path, count: int) -> None:
        """A key, or `count` items of a list from this one on."""
        if isinstance(first := path[-1], int):
            if (holder := self._value(path[:-1])) and holder.items:
                self._cut(holder, holder.items, first, count)
                return
            paths = [(*path[:-1], index) for index in range(first, first + count)]
        elif self._inline_holder(path):
            while (found := self._inline_holder(path)) and (entries := found[1].entries):
                if not (own := [n for n, each in enumerate(entries) if each.is_under(path)]):
                    break
                self._cut(found[1], entries, own[0], 1)
            return
        else:
            paths = [path]
        gone = [each for own in paths for each in self._under(own)]
        self._splice(*((self._start_of_block(each), each.end, "") for each in gone))

    def _cut(self, holder: Value, parts: Sequence[Value | Entry], first: int, count: int) -> None:
        start, end = parts[first].start, parts[first + count - 1].end
        line = self.text.rfind("\n", 0, start) + 1
        if not self.text[line:start].strip() and (rest := self._rest_of_line(end)):
            start, end = line, rest
        elif count == len(parts):
            start, end = holder.start + 1, holder.end - 1
        elif first + count < len(parts) and (first == 0 or not self._rest_of_line(end)):
            end = parts[first + count].start
        elif "\n" in self.text[parts[first - 1].end : start]:
            end += self.text[end:].startswith(",")
        else:
            start = parts[first - 1].end
        self._splice((start, end, ""))

    def _rest_of_line(self, position: int) -> int:
        """The start of the next line, if only a comma and a comment come before it. Else 0."""
        rest = re.compile(r"[ \t]*,[ \t]*(#.*)?\n").match(self.text, position)
        return rest.end() if rest else 0

    def _joint(self, holder: Value) -> str:
        """What separates the items: a new line if each has its own."""
        lines = (
            self.text[self.text.rfind("\n", 0, x.start) + 1 : x.start] for x in holder.items or ()
        )
        indents = list(lines)
        return f",\n{indents[-1]}" if not "".join(indents).strip() else ", "

    def _start_of_block(self, entry: Entry) -> int:
        """A header takes with it the blank line above."""
        is_spaced = entry.value is None and self.text[: entry.start].endswith("\n\n")
        return entry.start - 1 if is_spaced else entry.start

    def _put_block(self, position: int, text: str) -> None:
        """The keys of the table that holds this position must all stay above the new header."""
        for entry in (each for each in self.entries if each.start >= position):
            if entry.value is None:
                break
            position = entry.end
        self._splice((position, position, text if position else text.lstrip("\n")))

    def _under(self, path: Path) -> list[Entry]:
        return [each for each in self.entries if each.is_under(path)]

    def _value(self, path: Path) -> Value | None:
        """The value that is written at this path, unless headers or dotted keys make it up."""
        entries, value, depth = self.entries, None, 0
        while depth < len(path):
            if value and value.items is not None:
                if not isinstance(index := path[depth], int) or index >= len(value.items):
                    return None
                value, depth = value.items[index], depth + 1
            else:
                own = (x for x in entries if x.value and x.path == path[: len(x.path)])
                if not (entry := next(own, None)):
                    return None
                value, depth = entry.value, len(entry.path)
            entries = (value and value.entries) or []
        return value

    def _inline_holder(self, path: Path) -> tuple[int, Value] | None:
        """The innermost inline table in which this key is written, and its depth."""
        for depth in range(len(path) - 1, 0, -1):
            if (value := self._value(path[:depth])) and value.entries is not None:
                return depth, value
        return None

    def _splice(self, *splices: Splice) -> None:
        parts, position = [], 0
        for start, end, text in sorted(splices):
            parts += [self.text[position:start], text]
            position = end
        if splices:
            self.text = "".join([*parts, self.text[position:]])
            self.__dict__.pop("entries", None)


def _dotted(path: Path) -> str:
    return ".".join(key_text(key) for key in path if isinstance(key, str))


def _wrapped(value: Any) -> str:
    return assignment_text("_" * (WIDTH // 5), value).partition(" = ")[2]


def _wants_header(path: Path, value: Any) -> bool:
    if isinstance(value, list):
        is_of_tables = bool(value) and all(
            isinstance(each, dict) and merges(each) for each in value
        )
        return is_of_tables and len(path) <= 2
    return merges(value) and (len(path) == 1 or (len(path) == 2 and path[0] in _BY_NAME))


def _blocks(path: Path, value: Any) -> Iterator[str]:
    is_list = not isinstance(value, Mapping)
    for table in value if is_list else [value]:
        own = (*path, 0) if is_list else path
        later = [key for key, each in table.items() if _wants_header((*own, key), each)]
        if is_list or not later or len(later) < len(table):
            yield f"\n[[{_dotted(path)}]]\n" if is_list else f"\n[{_dotted(path)}]\n"
        yield from (f"{assignment_text(k, each)}\n" for k, each in table.items() if k not in later)
        for key in later:
            yield from _blocks((*path, key), table[key])
