"""The ground, the layers and the zones, and what a search may take for a slide."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.drawing.tools import has_section
from slopewise.app.page import controls, opening, tracing
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.cards import card
from slopewise.app.page.forms.fields import field, fields
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import Node, definition, root_of
from slopewise.app.page.pages import is_of_soil, page_of
from slopewise.app.page.panels.soils import swatch
from slopewise.app.page.toolbar import invitation
from slopewise.app.tab import Tab
from slopewise.io.study_file.numbers import Path
from slopewise.reports.formatting import counted

_OF_A_SEARCH = ("min_depth", "region", "solver", "surfaces")
_IN_A_FILE = "This geometry is read from a file, so it cannot be dragged."


def section_panel(tab: Tab) -> Iterator[Any]:
    form, root = Form.of_case(tab), root_of(tab.table.get("kind"))
    if not is_of_soil(form.table):
        keys = [key for key in root.keys if page_of((key,), form.table) == "Section"]
        yield from fields(form, (), root, [key for key in keys if key not in ("format", "kind")])
        return
    if not has_section(form.table):
        yield invitation(
            tab, "Draw the ground line first. Then divide the soil with Layer.", "ground"
        )
        yield h("p.help", "Or drop a drawing, a table of points, or a picture to trace over.")
    if _has_files(form.table):
        copy = controls.button("Copy into the study", partial(opening.copy_geometry, tab))
        yield h("div.callout", h("p", _IN_A_FILE), copy, key="copy")
    yield from _geometry(form)
    if parameters := list(_parameters(form)):
        yield controls.section("Parameters", parameters)
    if has_section(form.table):
        search = fields(
            form, ("analysis",), definition("OptionsTable"), _OF_A_SEARCH, ["min_depth"]
        )
        yield controls.section(
            "Sliding", field(form, ("direction",), root.key("direction")), search
        )
    if picture := tab.study.picture:
        scale = controls.button("Scale it again", partial(setattr, tab.shows, "tool", tracing.TOOL))
        remove = controls.button("Remove the picture", partial(tab.study.set_picture, None))
        name = h("p.help", str(picture.get("name")))
        yield controls.section("Picture", name, h("div.buttons", scale, remove))


def _geometry(form: Form) -> Iterator[Element]:
    options = partial(fields, form, ("geometry",), definition("GeometryTable"))
    if form.at(path := ("geometry", "ground")) is not None:
        body = partial(options, ["ground", "tolerance", "units", "encoding"])
        ground = card(form, path, h("strong", "Ground line"), _extent(form, path), body)
        yield controls.section("Ground", ground)
    elif "geometry" in form.table:
        yield controls.section("Geometry", options())
    if layers := tables.tables_at(form.table, "layers"):
        node = definition("LayerTable")
        cards = (_part(form, ("layers", n), node, "bottom", f"layer {n + 1}") for n, _ in layers)
        yield controls.section("Layers, from the top", cards)
    if zones := tables.tables_at(form.table, "zones"):
        node = definition("ZoneTable")
        cards = (_part(form, ("zones", n), node, "polygon", f"zone {n + 1}") for n, _ in zones)
        yield controls.section("Zones", cards)


def _part(form: Form, path: Path, node: Node, line: str, name: str) -> Element:
    own, summary = form.at(path), _extent(form, (*path, line))
    soil = str(own.get("material", "dug out"))

    def body() -> Iterator[Any]:
        yield from fields(form, path, node)
        if soil in tables.names_at(form.table, "materials"):
            go = partial(form.tab.go, "Soils", ("materials", soil))
            yield controls.button(f"Values of {soil}", go, "quiet", "right", key="soil")

    summary = f"{own['overlay']}, {summary}" if "overlay" in own else summary
    return card(
        form, path, [swatch(form, soil), h("strong", soil)], summary, body, name=name, line=line
    )


def _extent(form: Form, path: Path) -> str:
    if isinstance(given := form.at(path), list):
        return counted(len(given), "point")
    is_level = tables.number(given, tables.parameters_of(form.table)) is not None
    return f"down to {form.amount(path)}" if is_level else str(given)


def _parameters(form: Form) -> Iterator[Element]:
    """Those that are plain numbers. The comment on each one's line is its help."""
    for name in tables.names_at(form.table, "parameters"):
        if not isinstance(form.at(path := ("parameters", name)), str) or form.is_in_use(path):
            remark = form.tab.study.now.source.remark_on(path)
            yield field(form, path, Node({"type": "number", "description": remark}), True, name)


def _has_files(table: tables.Table) -> bool:
    lines = [tables.at(table, ("geometry", key)) for key in ("file", "ground")]
    lines += [each.get("polygon") for _, each in tables.tables_at(table, "zones")]
    bottoms = (each.get("bottom") for _, each in tables.tables_at(table, "layers"))
    node = definition("LayerTable").key("bottom")
    return any(isinstance(x, str) for x in lines) or any(node.kind_of(x) == "text" for x in bottoms)
