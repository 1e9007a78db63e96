"""Errors and warnings, each with the key and the points of the section that it concerns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from slopewise.io.study_file.cases import BASE

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_POINT = re.compile(rf"\(({_NUMBER}), ({_NUMBER})\)")
_PART = re.compile(r"\b(zone|layer) (\d+) \(")
_KEY_FIRST = re.compile(r"([a-z_]+(?:\..+?)?)(?::| (?:is|must|has|cannot) )")


@dataclass(frozen=True)
class Problem:
    text: str
    is_error: bool
    path: str = ""  # such as "loads.2.x", within its case
    case: str = ""  # that it arises in, unless it is in every one

    @property
    def points(self) -> list[tuple[float, float]]:
        return [(float(x), float(y)) for x, y in _POINT.findall(self.text)]


def of_error(text: str, path: str, source: str, cases: Sequence[str]) -> Iterator[Problem]:
    """One error may list several faults, a line each. `path` is that of the first."""
    case = next((name for name in cases if text.startswith(f"{source}, case '{name}': ")), "")
    text = text.removeprefix(f"{source}, case '{case}': " if case else f"{source}: ")
    for number, line in enumerate(text.split("\n")):
        own = key[1] if number and (key := _KEY_FIRST.match(line)) else "" if number else path
        yield Problem(line, True, _placed(line, own.removeprefix(f"cases.{case}.")), case)


def of_warning(warning: str, cases: Sequence[str], case: str = "") -> Problem:
    named = next((name for name in cases if warning.startswith(f"In case '{name}': ")), "")
    text = str(warning).removeprefix(f"In case '{named}': ")
    path = _placed(text, getattr(warning, "path", ""))
    return Problem(text, False, path, named or ("" if case == BASE else case))


def _placed(text: str, path: str) -> str:
    """A fault of the geometry names its zone or layer only in words."""
    part = _PART.search(text) if path in ("zones", "layers") else None
    return f"{part[1]}s.{part[2]}" if part else path
