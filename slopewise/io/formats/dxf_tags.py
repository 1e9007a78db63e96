"""A DXF file as pairs of a code and a value, before ezdxf spends time on building entities."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from slopewise.errors import InputError
from slopewise.io.encoding import decode
from slopewise.io.limits import MAX_DRAWING_POINTS, MAX_VERTICES, require_within

Tag = tuple[int, Any]

SIMPLIFY = "Save only the section, and thin its points."
_FLOATS = frozenset([*range(10, 60), *range(110, 150), *range(210, 240)])
_LINE = re.compile(r"(.*)\n?")
_OUTLINES = ("LINE", "LWPOLYLINE", "VERTEX", "ARC", "CIRCLE", "ELLIPSE")


def text_tags(content: bytes, encoding: str | None) -> Iterator[Tag]:
    """A text file's tags, without a title, empty rows or decimal commas, and with the keywords in
    capitals.
    """
    # Many programs write ANSI_1252 whatever they use, so only another code page is believed.
    stated = re.search(
        rb"\$DWGCODEPAGE\s+3\s+ANSI_(874|9(?:32|36|49|50)|125[013-8])", content, re.I
    )
    text = decode(content, encoding or (f"cp{stated[1].decode()}" if stated else None)).rstrip()
    start = re.search(r"^[ \t]*0\s+SECTION\b", text, re.I | re.M)
    if not start or not re.search(r"\n\s*EOF$", text[-200:], re.I):
        raise InputError(
            f"line {text.count(chr(10)) + 1:,}: The file ends without EOF, so it is cut short or "
            "is not DXF. Save the drawing again."
        )
    require_within(text.count("\n 10\n"), MAX_DRAWING_POINTS, "points in the drawing", SIMPLIFY)
    lines = (line[1] for line in _LINE.finditer(text, start.start()))
    return _pairs(lines, text.count("\n", 0, start.start()))


def _pairs(lines: Iterable[str], skipped: int) -> Iterator[Tag]:
    """A value may be empty, and a code may not."""
    numbered, value = enumerate(lines, skipped + 1), ""
    for number, line in numbered:
        if not line.strip():
            continue
        if not line.strip().isdecimal():
            raise InputError(
                f"line {number:,}: The drawing is damaged: '{line[:40]}' is not a group code. "
                "Audit it in CAD, and save it again."
            )
        code, names_part = int(line), value in ("SECTION", "TABLE")
        value = next(numbered, (0, ""))[1]
        if code in _FLOATS:
            value = value.replace(",", ".")
        elif code in (0, 9) or (code == 2 and names_part):
            value = value.strip().upper()
        yield code, value


def within_limits(tags: Iterable[Tag], takes: Callable[[str, bool], bool]) -> Iterator[Tag]:
    """The same tags, until there are too many points. `takes(layer, is_hidden)` chooses layers."""
    points = vertices = 0
    takes, hidden = cache(takes), set[str]()
    section = kind = layer = ""
    on_paper = False
    for code, value in tags:
        yield code, value
        if code == 0:
            kind, on_paper = value, on_paper and value == "VERTEX"
        elif code == 10 or (code == 11 and kind == "LINE"):
            drawn = section == "ENTITIES" and kind in _OUTLINES and not on_paper
            points += code == 10
            vertices += drawn and takes(layer, layer.lower() in hidden)
            require_within(points, MAX_DRAWING_POINTS, "or more points in the drawing", SIMPLIFY)
            require_within(vertices, MAX_VERTICES, "or more vertices", SIMPLIFY)
        elif code == 8 or (code == 2 and kind == "LAYER"):
            layer = value
        elif code == 2 and kind == "SECTION":
            section = value
        elif code == 67:
            on_paper = str(value).strip() == "1"
        elif kind == "LAYER" and _hides(code, str(value).strip()):
            hidden.add(layer.lower())


def _hides(code: int, value: str) -> bool:
    """A negative colour turns a layer off, and an odd flag freezes it."""
    return value.startswith("-") if code == 62 else code == 70 and value.endswith(tuple("13579"))
