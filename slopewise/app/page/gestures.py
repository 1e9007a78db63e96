"""What the canvas tells the server: a selection, a drag, a deletion, or the points of a tool."""

import math
from typing import Any

from slopewise.app.document import tables
from slopewise.app.document.document import digest
from slopewise.app.drawing import moving
from slopewise.app.drawing.shapes import Point, Shape, shapes_of
from slopewise.app.drawing.tools import TOOLS
from slopewise.app.page import tracing
from slopewise.app.page.pages import page_of
from slopewise.app.tab import Drag, Tab
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path, dotted

_PLACEHOLDERS = "Its values are placeholders. Replace them with your own."
_FIXED = "That point follows from an expression. Change its parameter, under Study."


def act(tab: Tab, kind: str, message: dict[str, Any]) -> None:
    shows = tab.shows
    if kind == "escape":
        if not (shows.tool or shows.drag):
            shows.selected, shows.point = (), None
        shows.tool, shows.drag = "", None
    elif kind == "drawn":
        _draw(tab, list(map(_point, message["points"])))
    elif kind == "soil":
        tab.go("Soils", ("materials", str(message["soil"])))
    elif kind == "select":
        path = tables.path_named(tab.table, str(message["shape"]))
        _select(tab, path, index if isinstance(index := message.get("index"), int) else None)
    else:
        shape, index = _shape(tab, message)
        _select(tab, shape.path, index)
        _OF_A_SHAPE[kind](tab, shape, index, message)


def _select(tab: Tab, path: Path, index: int | None) -> None:
    if (tab.shows.selected, tab.shows.point) != (path, index):
        tab.go(page_of(path), path)
        tab.shows.point = index
        tab.shows.first_rows.pop(path, None)


def _shape(tab: Tab, message: dict[str, Any]) -> tuple[Shape, int | None]:
    """The canvas may be a moment behind the study, so what it names is checked."""
    index, shapes = message.get("index"), shapes_of(tab.table, tab.view.drawing.get("ground"))
    for shape in (each for each in shapes if dotted(each.path) == message["shape"]):
        if index is None or (isinstance(index, int) and 0 <= index < len(shape.points)):
            return shape, index
    raise InputError("That cannot be changed on the section. Use its form.")


def _point(given: Any) -> Point:
    x, y = map(float, given)
    if not math.isfinite(x + y):
        raise InputError("Give the point as two numbers, such as 12.5, 8.")
    return x, y


def _drag(tab: Tab, shape: Shape, index: int, message: dict[str, Any]) -> None:
    to = _point(message["to"])
    whole = tab.in_its_case(lambda own: moving.moved(own, shape, index, to))(tab.study.now.table)
    is_resting = bool(message.get("rests"))
    key = digest([tab.study.now.key, shape.path, index, to, is_resting])
    tab.shows.drag = Drag(whole, key, is_resting)


def _drop(tab: Tab, shape: Shape, index: int, message: dict[str, Any]) -> None:
    to, before, tab.shows.drag = _point(message["to"]), tab.study.now, None
    tab.edit(
        lambda table: moving.moved(table, shape, index, to), message.get("nudge") and shape.path
    )
    old, new = (
        tables.parameters_of(tables.in_case(x.table, tab.case)) for x in (before, tab.study.now)
    )
    if moved := [f"{name} = {value:g}" for name, value in new.items() if value != old.get(name)]:
        tab.say(f"That point follows the parameters: {', '.join(moved)}.")
    elif (
        tab.study.now is before
        and shape.moves == "freely"
        and math.dist(to, shape.points[index]) > 1e-3
    ):
        tab.say(_FIXED)


def _insert(tab: Tab, shape: Shape, index: int, message: dict[str, Any]) -> None:
    """After the point `index`."""
    if shape.is_listed:
        point = _point(message["to"])
        tab.edit(lambda table: moving.with_corner_added(table, shape, index + 1, point))
        tab.shows.point = index + 1


def _delete(tab: Tab, shape: Shape, index: int | None, _: dict[str, Any]) -> None:
    if index is not None and shape.is_listed:
        tab.edit(lambda table: moving.with_corner_removed(table, shape, index))
    else:
        tab.edit(lambda table: tables.put(table, _whole(shape), None) or {})
        tab.shows.selected = ()
    tab.shows.point = None


def _whole(shape: Shape) -> Path:
    """A line goes with the zone, the layer or the drain that it is the line of."""
    is_of_an_item = len(shape.path) > 2 and isinstance(shape.path[-2], int)
    return shape.path[:-1] if is_of_an_item else shape.path


def _draw(tab: Tab, points: list[Point]) -> None:
    name, tab.shows.tool = tab.shows.tool, ""
    if name == tracing.TOOL:
        tracing.ask_for_coordinates(tab, points)
    elif tool := TOOLS.get(name):
        old = tab.table
        new, path = tool.draw(old, points)
        tab.edit(lambda _: new)
        tab.go(page_of(path), path)
        if added := tables.names_at(new, "materials")[len(tables.names_at(old, "materials")) :]:
            tab.say(f"The new soil is named {added[0]}. {_PLACEHOLDERS[:-1]}, under Soils.")
        elif tool.page in ("Loads", "Supports"):
            tab.say(_PLACEHOLDERS)


_OF_A_SHAPE: dict[str, Any] = {
    "drag": _drag,
    "drop": _drop,
    "insert": _insert,
    "delete": _delete,
}
