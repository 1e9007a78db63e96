"""The soils, with their distributions, fields and correlations."""

from collections.abc import Iterator
from typing import Any

from slopewise.app.document import tables, typical
from slopewise.app.document.renaming import with_soil_renamed
from slopewise.app.drawing.marks import soil_look
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.cards import card, name_field
from slopewise.app.page.forms.fields import field, fields
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import Node, definition, root_of
from slopewise.app.page.pages import KEYS
from slopewise.app.tab import Tab

_FIRST = ("model", "unit_weight", "cohesion", "friction_angle")
_SYMBOLS = {"cohesion": "c", "friction_angle": "φ"}
_HOW = "Beside any value, choose Random, or Field for one that varies from place to place."


def soils_panel(tab: Tab) -> Iterator[Any]:
    form = Form.of_case(tab)

    def add() -> None:
        table, name = typical.with_new_soil(tab.table)
        tab.edit(lambda _: table)
        tab.shows.selected, tab.focus = ("materials", name), f"materials.{name}"
        tab.say("Its values are placeholders. Give it to a zone or a layer, under Section.")

    if isinstance(form.table.get("materials"), str):
        words = "Change the soils in that table. The app reads it again whenever it is saved."
        node = Node({"type": "string", "description": words})
        yield field(form, ("materials",), node, True, "File of soils")
    else:
        cards = (_soil(form, x, n) for n, x in enumerate(tables.names_at(form.table, "materials")))
        adder = controls.button("Add a soil", add, "quiet", "add")
        yield controls.section("Soils", cards, action=adder)
    others = fields(form, (), root_of("soil"), KEYS["Soils"][1:], ["correlations"])
    yield controls.section("Uncertainty", h("p.help", _HOW), others)


def swatch(form: Form, name: str) -> Element:
    """The soil's colour on the canvas."""
    names, look = form.names_for(("material",)), {"fill": "#fff", "hatch": 0}
    if name in names:
        look = soil_look(names.index(name), form.at(("materials", name, "model")) == "rigid")
    return h(f"span.swatch.hatch-{look['hatch']}", style={"background-color": look["fill"]})


def _soil(form: Form, name: str, place: int) -> Element:
    path, node, tab = ("materials", name), definition("MaterialTable"), form.tab
    own = tables.names_at(form.table, *path)
    parts = [f"{x} {form.amount((*path, key))}" for key, x in _SYMBOLS.items() if key in own]

    def rename(new: str) -> None:
        tab.study.edit(lambda table: with_soil_renamed(table, name, new))
        tab.shows.selected = ("materials", new)

    def body() -> Iterator[Any]:
        if name in tables.names_at(tab.study.now.table, "materials"):
            yield name_field(name, rename)
        yield from fields(form, path, node, dict.fromkeys([*_FIRST, *node.keys, *own]), ["model"])

    title, summary = [swatch(form, name), h("strong", name)], ", ".join(parts)
    summary = summary or str(form.at((*path, "model")) or "")
    return card(form, path, title, summary, body, name=name, key=f"soil {place}")
