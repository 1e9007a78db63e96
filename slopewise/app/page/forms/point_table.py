"""A table of points, which takes a paste from a spreadsheet. A long one shows a page at a time."""

from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.drawing import moving
from slopewise.app.drawing.numbers import neat
from slopewise.app.drawing.shapes import TILING, shapes_of
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.forms import typing
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import Node
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path

PAGE = 20
_HEADINGS = {
    "points": ("x", "y", "value"),
    "pore_pressure": ("x", "y", "pressure"),
    "heads": ("x", "y", "head"),
    "strength_table": ("stress", "strength"),
    "scale_of_fluctuation": ("low", "high"),
    "line": ("x", "y"),
    **dict.fromkeys(("left_level", "right_level", "rain", "flux"), ("time", "value")),
}


def point_table(form: Form, path: Path, node: Node, label: str) -> Element:
    rows, shows = form.at(path), form.tab.shows
    is_in_time = path[-1] == "head" and path[0] == "seepage"
    names = ("time", "value") if is_in_time else _HEADINGS.get(str(path[-1]), ("x", "y"))
    point = shows.point if shows.selected == path else None
    first = min(
        shows.first_rows.get(path, (point or 0) // PAGE * PAGE),
        max(len(rows) - 1, 0) // PAGE * PAGE,
    )
    units = [
        form.unit((*path, 0, column))
        or (form.tab.view.drawing.get("unit", "") if name in "xy" else "")
        for column, name in enumerate(names)
    ]

    def cell(row: int, column: int) -> Element:
        own = controls.entry(
            f"{names[column]} of point {row + 1}",
            typing.shown(tables.at(rows, (row, column))),
            partial(_type, form, path, row, column),
            on="change",
            key=column,
            on_paste=partial(_paste, form, path, row, column, len(names)),
            on_focus=partial(_select, form, path, row),
        )
        return h("td", own)

    def line(row: int) -> Element:
        remove = controls.button(
            f"Remove point {row + 1}",
            partial(form.set, (*path, row), None),
            "bare",
            "close",
            key="remove",
            tabindex=-1,
        )
        cells = [cell(row, column) for column in range(len(names))]
        return h(
            f"tr{when(row == point, 'chosen')}",
            h("th", str(row + 1), scope="row"),
            cells,
            h("td", remove),
            key=row,
        )

    def turn(step: int) -> Element:
        words, picture = ("Later points", "right") if step > 0 else ("Earlier points", "left")
        act = partial(shows.first_rows.__setitem__, path, first + step)
        return controls.button(
            words, act, "bare", picture, disabled=not 0 <= first + step < len(rows)
        )

    last = min(first + PAGE, len(rows))
    headings = [
        h("th", f"{name} ({unit})" if unit else name, scope="col")
        for name, unit in zip(names, units, strict=True)
    ]
    pages = [turn(-PAGE), h("span", f"{first + 1} to {last} of {len(rows):,}"), turn(PAGE)]
    return h(
        "div.points",
        h(
            "table",
            h("thead", h("tr", h("td"), headings, h("td"))),
            h("tbody", map(line, range(first, last))),
            aria_label=label,
        ),
        h(
            "div.under",
            controls.button(
                "Add a point", partial(_add, form, path, point, len(names)), "quiet", "add"
            ),
            h("span.pages", pages)
            if len(rows) > PAGE
            else h("span.hint", "Or paste from a spreadsheet"),
        ),
        key="points",
    )


def _select(form: Form, path: Path, row: int, _: Any) -> None:
    if path[0] != "analysis":
        form.tab.shows.selected, form.tab.shows.point = path, row


def _type(form: Form, path: Path, row: int, column: int, text: str) -> None:
    """A corner that is typed moves in every zone that has it, as one that is dragged does."""
    value: Any = "" if (own := typing.typed(text)) is None else own

    def change(table: tables.Table) -> tables.Table:
        shape = next((each for each in shapes_of(table) if each.path == path), None)
        is_plain = not any(
            isinstance(x, str) for x in (value, tables.at(table, (*path, row, column)))
        )
        if not (shape and shape.role in TILING and shape.is_listed and is_plain):
            return tables.put(table, (*path, row, column), value)
        x, y = shape.points[row]
        return moving.moved(table, shape, row, (x, value) if column else (value, y))

    form.edit(change, None)


def _paste(form: Form, path: Path, row: int, column: int, width: int, text: str) -> None:
    """Whole rows that are pasted at the top replace the table. Any others overwrite their cells."""
    block = typing.pasted(text)
    if not block or column + len(block[0]) > width:
        raise InputError(f"Nothing was pasted, since only {width - column} columns fit from there.")
    is_whole = row == column == 0 and len(block[0]) == width and len(block) > 1
    rows = [] if is_whole else [list(each) for each in form.at(path)]
    rows += [[""] * width for _ in range(row + len(block) - len(rows))]
    for own, cells in zip(rows[row:], block, strict=False):
        own[column : column + len(cells)] = cells
    form.set(path, rows)
    form.tab.say(f"Pasted {len(block):,} rows.")


def _add(form: Form, path: Path, after: int | None, width: int) -> None:
    """Between the chosen point and the next, or else before the last, where it changes no line."""
    rows, parameters = form.at(path), tables.parameters_of(form.table)
    index = min(len(rows) if after is None else after + 1, len(rows) - 1)
    pair = [
        [tables.number(x, parameters) or 0 for x in row]
        for row in rows[max(index - 1, 0) : index + 1]
    ]
    new = [neat(sum(own) / len(own)) for own in zip(*pair, strict=False)] or [0] * width
    index = len(rows) if width > 2 else max(index, 0)
    form.set(path, [*rows[:index], new, *rows[index:]])
    form.tab.shows.first_rows.pop(path, None)
    _select(form, path, index, None)
