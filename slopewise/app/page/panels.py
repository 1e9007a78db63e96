"""The panel at the right, for each page that edits the study."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.app import opening
from slopewise.app.document import tables, typical
from slopewise.app.document.renaming import with_soil_renamed
from slopewise.app.drawing import tracing
from slopewise.app.drawing.marks import soil_look
from slopewise.app.drawing.tools import TOOLS, has_section
from slopewise.app.page import controls, starters
from slopewise.app.page.elements import Element, h
from slopewise.app.page.fields import card, field, fields
from slopewise.app.page.form import Form
from slopewise.app.page.pages import KEYS, OF_ANY_STUDY, is_of_soil, page_of
from slopewise.app.page.running import choose_analysis
from slopewise.app.page.schema import Node, definition, root_of
from slopewise.app.page.toolbar import tool_button
from slopewise.app.tab import Tab
from slopewise.io.study_file.numbers import Path
from slopewise.reports.formatting import counted, number

_SOIL_ORDER = ("model", "unit_weight", "cohesion", "friction_angle")


def section_panel(tab: Tab) -> Iterator[Any]:
    form, root = Form.of_case(tab), root_of(tab.table.get("kind"))
    table = form.table
    if not is_of_soil(table):
        keys = [
            key
            for key in root.keys
            if page_of((key,), table) == "Section" and key not in ("format", "kind")
        ]
        yield from fields(form, (), root, keys)
        return
    if not has_section(table):
        yield _invitation(
            tab, "Draw the ground line first. Then divide the soil with Layer.", "ground"
        )
        yield h("p.help", "Or drop a drawing, a table of points, or a picture to trace over.")
    if _has_files(table):
        copy = controls.button("Copy into the study", partial(opening.copy_geometry, tab))
        yield h(
            "div.callout",
            h("p", "This geometry is read from a file, so it cannot be dragged."),
            copy,
            key="copy",
        )
    geometry = definition("GeometryTable")
    if form.at(("geometry", "file")) is not None:
        yield controls.section("Geometry file", fields(form, ("geometry",), geometry))
    if (ground := form.at(path := ("geometry", "ground"))) is not None:
        summary = counted(len(ground), "point") if isinstance(ground, list) else str(ground)
        body = partial(
            fields, form, ("geometry",), geometry, ["ground", "tolerance", "units", "encoding"]
        )
        yield controls.section(
            "Ground",
            card(form, path, h("strong", "Ground line"), summary, body, is_removable=False),
        )
    for key, name, line in (("layers", "LayerTable", "bottom"), ("zones", "ZoneTable", "polygon")):
        if own := tables.tables_at(table, key):
            cards = (_part(form, (key, index), definition(name), line) for index, _ in own)
            yield controls.section("Layers, from the top" if key == "layers" else "Zones", cards)
    if dimensions := list(_dimensions(form)):
        yield controls.section("Parameters", dimensions)
    if has_section(table):
        limits = ["min_depth", "region", "solver", "surfaces"]
        search = fields(form, ("analysis",), definition("OptionsTable"), limits, limits[:1])
        yield controls.section(
            "Sliding", field(form, ("direction",), root.keys["direction"]), search
        )
    if picture := tab.study.picture:
        rescale = controls.button(
            "Scale it again", partial(setattr, tab.shows, "tool", tracing.TOOL)
        )
        hide = controls.button("Remove the picture", partial(tab.study.set_picture, None))
        yield controls.section(
            "Picture", h("p.help", str(picture.get("name"))), h("div.buttons", rescale, hide)
        )


def soils_panel(tab: Tab) -> Iterator[Any]:
    form, root = Form.of_case(tab), root_of("soil")

    def add() -> None:
        table, name = typical.with_new_soil(tab.table)
        tab.edit(lambda _: table)
        tab.shows.selected, tab.focus = ("materials", name), f"materials.{name}"
        tab.say("Its values are placeholders. Give it to a zone or a layer, under Section.")

    if isinstance(form.table.get("materials"), str):
        yield field(form, ("materials",), Node({"type": "string"}), True, "File of soils")
    else:
        cards = (_soil(form, name) for name in tables.names_at(form.table, "materials"))
        yield controls.section(
            "Soils", cards, action=controls.button("Add a soil", add, "quiet", "add")
        )
    yield controls.section(
        "Uncertainty",
        h(
            "p.help",
            "Beside any value, choose Random, or Field for one that varies from place to place.",
        ),
        fields(form, (), root, KEYS["Soils"][1:], ["correlations"]),
    )


def water_panel(tab: Tab) -> Iterator[Any]:
    form = Form.of_case(tab)
    if not form.table.keys() & KEYS["Water"]:
        yield _invitation(
            tab,
            "The slope is dry. Draw its water line, or add seepage, which computes it.",
            "water",
        )
    keys = [
        key
        for key in KEYS["Water"]
        if key != "water" or "seepage" not in form.table or key in form.table
    ]
    yield from fields(form, (), root_of("soil"), keys, keys)


def loads_panel(tab: Tab) -> Iterator[Any]:
    form, keys = Form.of_case(tab), KEYS["Loads"][1:]
    cards = [_load(form, index, own) for index, own in tables.tables_at(form.table, "loads")]
    yield controls.section(
        "On the ground", cards or _invitation(tab, "There are no loads.", "strip", "line")
    )
    yield controls.section("Earthquake and crack", fields(form, (), root_of("soil"), keys, keys))


def supports_panel(tab: Tab) -> Iterator[Any]:
    form, node = Form.of_case(tab), definition("SupportTable")
    if not (own := tables.tables_at(form.table, "supports")):
        yield _invitation(
            tab,
            "There are no supports. Draw the first row, and then give the number of rows.",
            "nail",
            "anchor",
            "sheet",
            "pile",
        )
    for index, each in own:
        path, parameters = ("supports", index), tables.parameters_of(form.table)
        rows = counted(int(tables.number(each.get("rows"), parameters) or 1), "row")
        summary = f"{rows}, {_amount(form, (*path, 'length'))} long"
        title = h("strong", f"{str(each.get('type', 'support')).capitalize()}s")
        yield card(
            form, path, title, summary, partial(fields, form, path, node), name="these supports"
        )


def site_panel(tab: Tab) -> Iterator[Any]:
    form = Form.of_case(tab)
    yield h(
        "p.help",
        "Drop a table, an AGS4, GEF or BRO-XML file on the page, or add readings and paste them.",
    )
    if "readings" in form.table:
        yield h(
            "div.buttons",
            controls.button("Fit to the readings", partial(choose_analysis, tab, "fit")),
            key="fit",
        )
    yield from fields(
        form, (), root_of("soil"), KEYS["Site data"], ["readings", "priors", "observations"]
    )


def study_panel(tab: Tab) -> Iterator[Any]:
    form, whole, root = Form.of_case(tab), Form.of_file(tab), root_of(tab.table.get("kind"))
    own = [key for key in root.keys if page_of((key,), form.table) == "Study"]
    others = [key for key in own if key not in (*OF_ANY_STUDY, "format", "kind")]
    others += [key for key in form.table if key not in root.keys]
    for key in OF_ANY_STUDY:
        yield field(form if key in ("parameters", "analysis") else whole, (key,), root.keys[key])
    yield from fields(form, (), root, others)


def _has_files(table: tables.Table) -> bool:
    lines = [tables.at(table, ("geometry", key)) for key in ("file", "ground")]
    lines += [each.get("polygon") for _, each in tables.tables_at(table, "zones")]
    bottoms = (each.get("bottom") for _, each in tables.tables_at(table, "layers"))
    node = definition("LayerTable").keys["bottom"]
    return any(isinstance(x, str) for x in lines) or any(node.kind_of(x) == "text" for x in bottoms)


def _invitation(tab: Tab, text: str, *tools: str) -> Element:
    buttons = (tool_button(tab, name, "Draw: ") for name in tools if TOOLS[name].suits(tab.table))
    return h("div.callout", h("p", text), h("div.buttons", buttons), key="invitation")


def _amount(form: Form, path: Path) -> str:
    value = starters.central_value(form.at(path), tables.parameters_of(form.table))
    return f"{number(value, 5)} {form.unit(path)}".replace(" °", "°")


def _dimensions(form: Form) -> Iterator[Element]:
    """The plain parameters, each labelled by the comment on its line."""
    for name in tables.names_at(form.table, "parameters"):
        if (
            not isinstance(form.at(path := ("parameters", name)), str)
            or form.tab.shows.edited == path
        ):
            remark = form.tab.study.now.source.remark_on(path)
            yield field(form, path, Node({"type": "number", "description": remark}), True, name)


def _swatch(form: Form, name: Any) -> Element:
    names = tables.names_at(form.table, "materials") or form.tab.view.drawing.get("soils", [])
    is_rigid = form.at(("materials", str(name), "model")) == "rigid"
    look = soil_look(names.index(name), is_rigid) if name in names else {"fill": "#fff", "hatch": 0}
    return h(f"span.swatch.hatch-{look['hatch']}", style={"background-color": look["fill"]})


def _part(form: Form, path: Path, node: Node, line: str) -> Element:
    own = form.at(path)
    name, given = own.get("material", "dug out"), own.get(line)
    level = tables.number(given, tables.parameters_of(form.table))
    summary = (
        counted(len(given), "point")
        if isinstance(given, list)
        else str(given)
        if level is None
        else f"down to {number(level, 5)} {form.unit((*path, line))}"
    )
    summary = f"{own['overlay']}, {summary}" if "overlay" in own else summary

    def body() -> Iterator[Any]:
        yield from fields(form, path, node)
        if name in tables.names_at(form.table, "materials"):
            yield controls.button(
                f"Values of {name}",
                partial(form.tab.go, "Soils", ("materials", name)),
                "quiet",
                "right",
                key="soil",
            )

    title = [_swatch(form, name), h("strong", str(name))]
    return card(
        form,
        path,
        title,
        summary,
        body,
        name=f"{str(path[0])[:-1]} {int(path[1]) + 1}",
        shape=[line],
    )


def _soil(form: Form, name: str) -> Element:
    path, node, tab = ("materials", name), definition("MaterialTable"), form.tab
    own = given if isinstance(given := form.at(path), dict) else {}
    symbols = {"cohesion": "c", "friction_angle": "φ"}
    parts = [f"{x} {_amount(form, (*path, key))}" for key, x in symbols.items() if key in own]
    summary = ", ".join(parts) or str(own.get("model", ""))

    def rename(text: str) -> None:
        tab.study.edit(lambda table: with_soil_renamed(table, name, text.strip()))
        tab.shows.selected = ("materials", text.strip())

    def body() -> Iterator[Any]:
        if name in tables.names_at(tab.study.now.table, "materials"):
            entry = controls.entry("Name", name, rename, on="change")
            yield h("div.field", h("div.line", h("span.label", "Name"), entry), key="name")
        keys = [*_SOIL_ORDER, *(key for key in node.keys if key not in _SOIL_ORDER)]
        yield from fields(
            form, path, node, [*keys, *(key for key in own if key not in node.keys)], ["model"]
        )

    found = card(form, path, [_swatch(form, name), h("strong", name)], summary, body, name=name)
    found.key = (
        f"soil {tables.names_at(form.table, 'materials').index(name)}"  # which a new name keeps
    )
    return found


def _load(form: Form, index: int, own: tables.Table) -> Element:
    path, is_line = ("loads", index), "force" in own or "at" in own
    summary = "" if is_line else _amount(form, (*path, "pressure"))
    title = h("strong", f"{'Line' if is_line else 'Strip'} load {index + 1}")
    return card(
        form,
        path,
        title,
        summary,
        partial(fields, form, path, definition("LoadTable")),
        name=f"load {index + 1}",
    )
