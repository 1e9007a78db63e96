"""The text of a Slide2 model, and of its results."""

import re
from collections.abc import Iterator

from slopewise.io.vendors.analysis import Stored, number

Sections = dict[str, list[str]]

SOLVERS = {
    "ordinary": "ordinary",
    "bishop": "bishop",
    "janbu simplified": "janbu",
    "spencer": "spencer",
    "corp of eng#1": "corps",
    "corps of engineers #1": "corps",
    "lowe": "lowe-karafiath",
    "gle": "morgenstern-price",
}
_PAIR = re.compile(r"(?<!\S)([A-Za-z_]\w{0,40}):[ \t]*(\[[^\]\[]*\]|[^\s,:]+(?=[\s,]|$))?")


def sections_of(text: str) -> Sections:
    """A section starts with a line that is not indented, and ends in a colon."""
    sections: Sections = {}
    lines: list[str] = []
    for line in text.split("\n"):
        if line[:1].isalpha() and line.rstrip().endswith(":"):
            lines = sections.setdefault(line.rstrip()[:-1], [])
        elif line.strip():
            lines.append(line.strip())
    return sections


def pairs(line: str) -> dict[str, str]:
    """The first value of each key on a line."""
    return dict(reversed(_PAIR.findall(line)))


def settings(lines: list[str]) -> dict[str, str]:
    """Of a section that has one key on each line."""
    return {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}


def listed(value: str) -> list[str]:
    return [each.strip() for each in value.strip("[]").split(",") if each.strip()]


def stored_results(text: str) -> Iterator[tuple[Stored, list[float]]]:
    """Each with the x and y of its two ends. Given circles come first, and then the minima."""
    methods: list[str] = []
    centre: list[float] = []
    for block in re.split(r"(?m)^\*", text)[1:]:
        heading, _, body = block.partition("\n")
        heading = heading.strip()
        if heading == "Analysis names":
            methods = [line.strip() for line in body.split("\n") if line.strip()]
        elif heading == "surface center":
            centre = _numbers(body.split()[:2])
        elif heading.startswith("minimum surface data (r,"):
            for method, line in zip(methods, body.split("\n"), strict=False):
                radius, *ends, factor = _numbers(line.split()[:6])
                yield from _result(method, factor, [*centre, radius], ends)
        elif heading.startswith("Global Minimum FS (xc,yc,r,"):
            for words in filter(None, map(str.split, body.split("\n"))):
                x, y, radius, *ends, factor = _numbers(words[:8])
                yield from _result(" ".join(words[8:]), factor, [x, y, radius], ends)


def _result(
    method: str, factor: float, circle: list[float], ends: list[float]
) -> Iterator[tuple[Stored, list[float]]]:
    if factor > 0:  # the others are codes of errors
        solver = next((ours for own, ours in SOLVERS.items() if method.startswith(own)), None)
        yield Stored(solver, method, factor, {"circle": circle}), ends


def _numbers(words: list[str]) -> list[float]:
    return [number(each, "A stored result") for each in words]
