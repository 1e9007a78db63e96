"""The start page: templates, the folder's own studies, and the examples."""

import time
import tomllib
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from slopewise.app.document.document import draft_name
from slopewise.app.document.tables import Table, at, names_at
from slopewise.app.drawing.marks import POND, SUPPORT, WATER, rings_of, soil_look
from slopewise.app.drawing.shapes import ground_of, shapes_of
from slopewise.app.drawing.sketching import ponds, sketched_regions, support_lines
from slopewise.app.page import controls, dialogs, opening
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms import typing
from slopewise.app.page.forms.inputs import UNITS
from slopewise.app.page.icons import icon, logo
from slopewise.app.tab import Tab
from slopewise.app.templates import TEMPLATES, Template
from slopewise.errors import InputError
from slopewise.io.confinement import stamp_of
from slopewise.io.study_file import example_text, examples

MOST_STUDIES = 40
_OF_OTHER_KINDS = {  # the outline of a slope, and of what slides
    "rock-wedge": ("0,52 0,10 34,10 46,42 60,42 60,52", "12,10 34,10 46,42"),
    "rock-plane": ("0,52 0,10 20,10 36,42 52,42 52,52", "8,10 20,10 36,42 8,24"),
    "design": ("0,52 0,16 22,16 52,42 76,42 76,52", "22,16 52,42 66,42"),
}


def start_page(tab: Tab) -> Iterator[Any]:
    chooser = controls.button(
        "Open or import a file", None, "primary", "open", data_choose=",".join(opening.KNOWN)
    )
    heading = h(
        "div", h("h1", "slopewise"), h("p", "Draw a slope, and see how likely it is to fail.")
    )
    formats = h(
        "p.hint",
        "Or drop one here: a study, SLOPE/W, Slide2, D-Stability, DXF, a table or a picture.",
    )
    yield h("header", logo(), heading, h("div.chooser", chooser, formats))
    if studies := _studies(tab):
        yield controls.section(
            "Your studies",
            h("div.studies", studies),
            action=h("span.hint", str(tab.workspace.folder.root)),
        )
    units = controls.switch("Units", tab.units, UNITS, partial(setattr, tab, "units"))
    cards = (
        _card(x.title, x.meaning, _template_picture(name), partial(_ask, tab, x))
        for name, x in TEMPLATES.items()
    )
    yield controls.section("Start a new study", h("div.gallery", cards), action=units)
    cards = (
        _card(
            title, name, picture, lambda name=name: opening.new_study(tab, name, example_text(name))
        )
        for name, title, picture in _examples()
    )
    yield controls.section("Or copy an example", h("div.gallery", cards))


def _studies(tab: Tab) -> list[Element]:
    folder, recent = tab.workspace.folder, tab.workspace.recent()
    names = dict.fromkeys(
        [*recent, *(x for x in folder.files([".toml"]) if not x.endswith("pyproject.toml"))]
    )
    found = ((name, stamp) for name in names if (stamp := stamp_of(folder.root / name)))
    return [
        h(
            "button.study",
            icon("Text"),
            h("strong", name),
            "text" in folder.recall(draft_name(name)) and h("span.tag", "not saved"),
            h("span.hint", time.strftime("%d %b %Y", time.localtime(stamp[0] / 1e9))),
            type="button",
            key=name,
            on_click=lambda _, name=name: tab.open(name),
        )
        for name, stamp in list(found)[:MOST_STUDIES]
    ]


def _card(title: str, words: str, picture: Element, act: Any) -> Element:
    return h(
        "button.tile",
        h("span.picture", picture),
        h("strong", title),
        h("span.hint", words),
        type="button",
        key=words,
        on_click=lambda _: act(),
    )


def _ask(tab: Tab, template: Template) -> None:
    dimensions = list(template.dimensions(tab.units))
    given = {"": "New study" if not dimensions else template.title} | {
        x.name: typing.shown(x.value) for x in dimensions
    }

    def values() -> dict[str, Any]:
        found = {each.name: typing.typed(given[each.name]) for each in dimensions}
        for each in (each for each in dimensions if not isinstance(found[each.name], int | float)):
            raise InputError(f"{each.label} must be a number.")
        return found

    def create() -> None:
        opening.new_study(tab, given[""], template.text(tab.units, values(), given[""].strip()))
        tab.shows.tool = "" if dimensions else "ground"
        tab.say(
            "The soils' values are placeholders. Replace them with your own, under Soils."
            if dimensions
            else ""
        )

    def line(name: str, label: str, unit: str) -> Element:
        entry = controls.entry(label, given[name], partial(given.__setitem__, name), unit=unit)
        return h("label.stacked", label, entry, key=label)

    def content() -> Element:
        try:
            picture = _picture(tomllib.loads(template.text(tab.units, values())))
        except InputError:
            picture = _picture({})
        return dialogs.dialog(
            tab,
            f"New study: {template.title.lower()}",
            dimensions and h("span.picture.large", picture),
            h(
                "div.columns",
                line("", "Title", ""),
                [line(x.name, x.label, x.unit) for x in dimensions],
            ),
            buttons=[controls.button("Create", create, "primary")],
        )

    tab.dialog = content


@cache
def _template_picture(name: str) -> Element:
    return _picture(tomllib.loads(TEMPLATES[name].text("si", {})))


@cache
def _examples() -> list[tuple[str, str, Element]]:
    return [
        (name, title, _picture(tomllib.loads(example_text(name))))
        for name, title in examples().items()
    ]


def _picture(table: Table) -> Element:
    if outlines := _OF_OTHER_KINDS.get(table.get("kind", "")):
        own = (
            h("polygon", points=x, fill=soil_look(n)["fill"], stroke="#5d6670")
            for n, x in zip((3, 1), outlines, strict=True)
        )
        return h("svg", own, viewBox="-10 4 80 50", aria_hidden="true")
    shapes = shapes_of(table)
    if not (regions := [each for each in sketched_regions(table, shapes) if each[1].area]):
        return icon("ground")
    soils, ground = names_at(table, "materials"), ground_of(shapes)
    water = [each.points for each in shapes if each.role in ("water", "pool")]
    parts = [_path(each["rings"], POND, "none") for line in water for each in ponds(line, ground)]
    for name, region in regions:
        is_rigid = at(table, ("materials", name, "model")) == "rigid"
        parts.append(
            _path(rings_of(region), soil_look(soils.index(name), is_rigid)["fill"], "#5d6670")
        )
    parts += [_path(water, "none", WATER), _path(list(support_lines(table)), "none", SUPPORT)]
    bounds = np.array([region.bounds for _, region in regions])
    (left, bottom), (right, top) = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    return h(
        "svg",
        parts,
        viewBox=f"{left:g} {-top:g} {right - left:g} {top - bottom:g}",
        aria_hidden="true",
    )


def _path(lines: list[Any], fill: str, stroke: str) -> Element:
    steps = " ".join("M" + " ".join(f"{x:.5g},{-y:.5g}" for x, y in line) for line in lines)
    return h("path", d=steps, fill=fill, stroke=stroke)
