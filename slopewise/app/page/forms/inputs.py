"""The controls of single values: numbers, words, choices, pairs and short lists."""

from collections.abc import Callable
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms import starters, typing
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.relevance import relevance
from slopewise.app.page.forms.schema import Node
from slopewise.io.study_file.numbers import Path, dotted
from slopewise.reports.formatting import given

UNITS = {"si": "SI: m, kPa", "us": "US: ft, psf"}
_PAIRS = {
    "x": ("left", "right"),
    "region": ("left", "right"),
    "circle": ("x", "y", "radius"),
    "scale_of_fluctuation": ("horizontal", "vertical"),
    "cell_size": ("width", "height"),
    "extent": ("width", "height"),
    **dict.fromkeys(("head", "step", "at", "origin"), ("x", "y")),
}


def control(
    form: Form, path: Path, node: Node, kind: str, label: str, blank: Any = None
) -> Element:
    """`blank` is what an entry that is cleared leaves in the study."""
    value = form.at(path)
    is_faulty = any(each.is_error for each in form.problems_under(path))

    def entry(text: str, read: Callable[[str], Any], **more: Any) -> Element:
        def take(text: str) -> None:
            form.type_in(path, blank if (own := read(text)) is None else own)

        return controls.entry(
            label,
            text,
            take,
            key="value",
            placeholder=node.default or None,
            aria_invalid=is_faulty and "true",
            **more,
        )

    if kind == "flag":
        default = node.schema.get("default", False)
        is_on = default if value is None else value

        def toggle(is_on: bool) -> None:
            form.type_in(path, None if is_on == default else is_on)

        return h(
            "input", type="checkbox", checked=is_on, aria_label=label, key="value", on_change=toggle
        )
    if kind == "choice" or (
        kind == "text" and path[-1] in ("material", "case", "of") and form.names_for(path)
    ):
        return _choice(form, path, node, label)
    if kind == "choices":
        return _choices(form, path, node, label)
    if kind == "pair":
        return _pair(form, path, node, label)
    if kind == "number":
        return entry(typing.shown(value), typing.typed, unit=form.unit(path))
    if kind == "list":
        return entry(
            ", ".join(map(typing.shown, value or ())), typing.typed_list, unit=form.unit((*path, 0))
        )
    if kind == "raw":
        return entry(
            typing.shown(value) if not isinstance(value, str) else f'"{value}"',
            typing.typed_toml,
            on="change",
        )
    if kind == "names" or (
        kind == "text"
        and path[-1] in ("file", "records")
        and path[0] != "geometry"
        and len(path) <= 3
    ):
        text = (
            "; ".join(map(typing.shown, value)) if isinstance(value, list) else typing.shown(value)
        )
        return entry(text, lambda text: _names(text, is_listed=kind == "names"))
    names, key = form.names_for(path), f"names-{dotted(path)}"
    own = entry(typing.shown(value), lambda text: text.strip() or None, list=key if names else None)
    own.children += (
        [h("datalist", [h("option", value=each) for each in names], id=key)] if names else []
    )
    return own


def worked_out(form: Form, path: Path) -> str:
    """The value of an expression, to go before a line of help."""
    value = form.at(path)
    number = (
        tables.number(value, tables.parameters_of(form.table)) if isinstance(value, str) else None
    )
    return (
        ""
        if number is None or path[-1] in ("title", "material")
        else f"It comes to {given(number)}. "
    )


def _names(text: str, is_listed: bool) -> Any:
    names = [each.strip() for each in text.split(";") if each.strip()]
    return names[0] if len(names) == 1 and not is_listed else names or None


def _choice(form: Form, path: Path, node: Node, label: str) -> Element:
    value, names = form.at(path), node.choices or form.names_for(path)
    options = {each: UNITS.get(each, each) for each in names}
    if not node.default and (
        value is None or path[-1] not in ("distribution", "type", "material", "of")
    ):
        options = {"": "default" if path[0] == "analysis" else "none", **options}

    def change(table: tables.Table, new: str) -> tables.Table:
        holder = path[:-1]
        if path[-1] == "distribution":
            law = starters.with_law(tables.at(table, holder), new, tables.parameters_of(table))
            return tables.put(table, holder, law)
        table = tables.changed(table, path, new or None)
        idle = relevance(table, holder).idle if path[-1] in ("model", "type") else ()
        for key in (each for each in idle if tables.at(table, (*holder, each)) is not None):
            table = tables.changed(table, (*holder, key), None)
        return table

    def take(new: str) -> None:
        form.tab.shows.edited = path
        form.edit(lambda table: change(table, new), None)
        if path == ("units",):
            form.tab.say("The numbers are as they were. They are now read in the other units.")

    return controls.choice(label, typing.shown(value) or node.default, options, take, key="value")


def _choices(form: Form, path: Path, node: Node, label: str) -> Element:
    chosen = form.at(path) or []

    def box(name: str) -> Element:
        def toggle(is_on: bool) -> None:
            others = [each for each in form.at(path) or () if each != name]
            form.type_in(path, [*others, name] if is_on else others or None)

        return h(
            "label",
            h("input", type="checkbox", checked=name in chosen, key=name, on_change=toggle),
            name,
        )

    return h("div.boxes", map(box, node.item.choices), role="group", aria_label=label)


def _pair(form: Form, path: Path, node: Node, label: str) -> Element:
    values = form.at(path) or [""] * node.length
    parts = _PAIRS.get(str(path[-1])) or [str(number) for number in range(1, node.length + 1)]

    def part(index: int) -> Element:
        def take(text: str) -> None:
            own = text.strip() if "number" not in node.item.forms else typing.typed(text)
            new = list(form.at(path) or values)
            new[index] = "" if own is None else own
            form.type_in(path, new if any(each != "" for each in new) else None)

        unit = form.unit((*path, index)) if index == node.length - 1 else ""
        name = f"{label}, {parts[index]}"
        if "number" not in node.item.forms and (names := form.names_for(path)):
            return controls.choice(name, typing.shown(values[index]), names, take)
        return controls.entry(
            name,
            typing.shown(values[index]),
            take,
            unit=unit,
            placeholder=parts[index],
            title=parts[index],
        )

    return h(
        f"span.pair{'.wide' if 'number' not in node.item.forms or node.length > 2 else ''}",
        map(part, range(node.length)),
    )
