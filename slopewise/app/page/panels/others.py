"""The panels that are little more than their keys: water, loads, supports, site data and study."""

from collections.abc import Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.cards import card
from slopewise.app.page.forms.fields import field, fields
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import definition, root_of
from slopewise.app.page.pages import KEYS, OF_ANY_STUDY, page_of
from slopewise.app.page.running import choose_analysis
from slopewise.app.page.toolbar import invitation
from slopewise.app.tab import Tab
from slopewise.reports.formatting import counted
from slopewise.section.supports import KINDS

_DRY = "The slope is dry. Draw its water line, or add seepage, which computes it."
_UNSUPPORTED = "There are no supports. Draw the first row, and then give the number of rows."
_DROP = "Drop a table, an AGS4, GEF or BRO-XML file on the page, or add readings and paste them."


def water_panel(tab: Tab) -> Iterator[Any]:
    form, keys = Form.of_case(tab), list(KEYS["Water"])
    if not form.table.keys() & keys:
        yield invitation(tab, _DRY, "water")
    if "seepage" in form.table and "water" not in form.table:
        keys.remove("water")
    yield from fields(form, (), root_of("soil"), KEYS["Water"], keys)


def loads_panel(tab: Tab) -> Iterator[Any]:
    form, keys = Form.of_case(tab), KEYS["Loads"][1:]
    cards = [_load(form, index, own) for index, own in tables.tables_at(form.table, "loads")]
    none = invitation(tab, "There are no loads.", "strip", "line")
    yield controls.section("On the ground", cards or none)
    yield controls.section("Earthquake and crack", fields(form, (), root_of("soil"), keys, keys))


def supports_panel(tab: Tab) -> Iterator[Any]:
    form = Form.of_case(tab)
    cards = [_support(form, index, own) for index, own in tables.tables_at(form.table, "supports")]
    yield controls.section("Supports", cards or invitation(tab, _UNSUPPORTED, *KINDS))


def site_panel(tab: Tab) -> Iterator[Any]:
    form, first = Form.of_case(tab), ["readings", "priors", "observations"]
    yield h("p.help", _DROP)
    if "readings" in form.table:
        fit = controls.button("Fit to the readings", partial(choose_analysis, tab, "fit"))
        yield h("div.buttons", fit, key="fit")
    yield from fields(form, (), root_of("soil"), KEYS["Site data"], first)


def study_panel(tab: Tab) -> Iterator[Any]:
    form, whole, root = Form.of_case(tab), Form.of_file(tab), root_of(tab.table.get("kind"))
    for key in OF_ANY_STUDY:
        yield field(form if key in ("parameters", "analysis") else whole, (key,), root.key(key))
    own = (key for key in {**root.keys, **form.table} if page_of((key,), form.table) == "Study")
    yield from fields(
        form, (), root, [k for k in own if k not in (*OF_ANY_STUDY, "format", "kind")]
    )
    copy = controls.button("Work on a copy", partial(_open_a_copy, tab))
    yield controls.section("File", h("p.help", tab.study.name), h("div.buttons", copy))


def _open_a_copy(tab: Tab) -> None:
    name = tab.study.name
    wanted = f"{PurePosixPath(name).stem}-copy.toml"
    tab.open(tab.workspace.folder.add(wanted, tab.study.content, name, is_new=True))
    tab.say(f"This is the copy, {tab.study.name}.")


def _load(form: Form, index: int, own: tables.Table) -> Element:
    path, is_line = ("loads", index), "force" in own or "at" in own
    title = h("strong", f"{'Line' if is_line else 'Strip'} load {index + 1}")
    summary = "" if is_line else form.amount((*path, "pressure"))
    body = partial(fields, form, path, definition("LoadTable"))
    return card(form, path, title, summary, body, name=f"load {index + 1}")


def _support(form: Form, index: int, own: tables.Table) -> Element:
    path, rows = (
        ("supports", index),
        tables.number(own.get("rows"), tables.parameters_of(form.table)),
    )
    title = h("strong", f"{str(own.get('type', 'support')).capitalize()}s")
    summary = f"{counted(int(rows or 1), 'row')}, {form.amount((*path, 'length'))} long"
    body = partial(fields, form, path, definition("SupportTable"))
    return card(form, path, title, summary, body, name="these supports")
