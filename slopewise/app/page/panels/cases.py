"""The load cases: what each must reach, and what it changes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.document.renaming import with_case_renamed
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms import starters, typing
from slopewise.app.page.forms.cards import card, name_field
from slopewise.app.page.forms.fields import field, fields
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import Node, root_of
from slopewise.app.page.pages import KEYS, is_of_soil, page_of
from slopewise.app.page.running import choose_analysis
from slopewise.app.tab import Tab
from slopewise.io.study_file.cases import BASE, differences
from slopewise.io.study_file.factor_schema import SETS
from slopewise.io.study_file.numbers import Path, dotted

_OWN = ("title", *KEYS["Cases"][1:])
# The usual cases, each with its name, the factor that it starts with, and the table that it adds.
_USUAL = {
    "Flood": ("flood", 1.4, ""),
    "Drawdown": ("drawdown", 1.1, "drawdown"),
    "Earthquake": ("earthquake", 1.1, "seismic"),
    "Other": ("case", None, ""),
}
_OWN_FACTORS = "own values"
_REMARK = "While a case is chosen, what you change on any page holds for that case alone."


def cases_panel(tab: Tab) -> Iterator[Any]:
    form = Form.of_file(tab)
    names = tables.names_at(form.table, "cases")
    tab.shows.selected = ("cases", tab.case)
    yield h("p.help", _REMARK)
    yield [_case(form, name, number) for number, name in enumerate([BASE, *names])]
    has_water = bool(form.table.keys() & {"water", "seepage"})
    kinds = [
        x
        for x in _USUAL
        if x == "Other" or (is_of_soil(form.table) and (has_water or x == "Earthquake"))
    ]
    buttons = (
        controls.button(
            kind, partial(_add, tab, kind), picture="add", aria_label=f"Add a case: {kind}"
        )
        for kind in kinds
    )
    yield controls.section("Add a case", h("div.buttons", buttons))
    yield h(
        "div.buttons",
        controls.button("Assess every case", partial(choose_analysis, tab, "assess"), "primary"),
        key="assess",
    )


def _case(form: Form, name: str, number: int) -> Element:
    tab, path = form.tab, ("cases", name)
    place: Path = () if name == BASE else path
    root, needs = root_of(form.table.get("kind")), form.at((*place, "required_factor"))

    def rename(new: str) -> None:
        tab.study.edit(lambda table: with_case_renamed(table, name, new))
        tab.shows.case = new

    def body() -> Iterator[Any]:
        yield place and name_field(name, rename)
        for key in (key for key in _OWN if key in root.keys and (place or key != "title")):
            yield (_factors if key == "partial_factors" else field)(
                form, (*place, key), root.key(key)
            )
        if place:
            nothing = h("p.help", "Nothing yet. Change it on any page.")
            yield controls.section("What differs from the base", list(_changes(tab)) or nothing)

    summary = f"needs F ≥ {typing.shown(needs)}" if needs is not None else ""
    return card(
        form,
        path,
        h("strong", name),
        summary,
        body,
        name=f"the case {name}" if place else "",
        key=f"case {number}",
        on_open=partial(setattr, tab.shows, "case", name),
    )


def _factors(form: Form, path: Path, node: Node) -> Element:
    """None, a code's set, or a table of the study's own."""
    given = form.at(path)
    now = _OWN_FACTORS if isinstance(given, dict) else typing.shown(given)
    options = {
        "": "none" if len(path) == 1 else "as the base",
        **{x: x for x in (*SETS, _OWN_FACTORS)},
    }

    def take(new: str) -> None:
        form.set(path, {"friction": 1.25, "cohesion": 1.25} if new == _OWN_FACTORS else new or None)

    return h(
        "div.field",
        h(
            "div.line",
            h("span.label", "Partial factors"),
            controls.choice("Partial factors", now, options, take),
        ),
        h("p.help", node.help_for(path[-1])),
        now == _OWN_FACTORS and h("div.nested", fields(form, path, node.forms["table"])),
        key=path[-1],
        data_path=dotted(path),
    )


def _changes(tab: Tab) -> Iterator[Element]:
    base = {key: x for key, x in tab.study.now.table.items() if key not in (*_OWN, "cases")}
    own = {key: x for key, x in tab.table.items() if key not in _OWN}
    for key, old, new in differences(base, own):
        path = tables.path_named(own if new is not None else base, key)
        words = " → ".join("none" if x is None else typing.shown(x)[:40] for x in (old, new))
        yield h(
            "button.change",
            h("code", key),
            h("span", words),
            type="button",
            key=key,
            on_click=lambda _, path=path: tab.go(page_of(path, own), path),
        )


def _add(tab: Tab, kind: str) -> None:
    stem, factor, key = _USUAL[kind]
    table, ground = tab.study.now.table, tab.view.drawing.get("ground", [])
    name = tables.free_name(stem, tables.names_at(table, "cases"))
    table = tables.put(table, ("cases", name), {"required_factor": factor} if factor else {})
    own, lacking = tables.in_case(table, name), list[str]()
    if key:
        own = own | {key: starters.new_table(own, (key,), ground)}
    if key == "drawdown":
        own, lacking = starters.completed(own | {"direction": "left"})
    tab.study.edit(lambda _: tables.with_case_as(table, name, own))
    tab.shows.case = name
    tab.go({"Flood": "Water", "Drawdown": "Water", "Earthquake": "Loads"}.get(kind, "Cases"))
    also = " Each soil has a B-bar of 1 in it." if lacking else ""
    tab.say(
        "Raise the water for this case."
        if kind == "Flood"
        else f"Check the values of this case.{also}"
    )
