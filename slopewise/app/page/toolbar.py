"""What lies around the canvas: its tools, its choice of layer, and its key."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.app.drawing.tools import TOOLS
from slopewise.app.page import controls, scene, tracing
from slopewise.app.page.elements import Element, h
from slopewise.app.tab import Tab
from slopewise.io.study_file.cases import BASE

_HINTS = {
    "Section": "Drag a corner. Double-click an edge to add one.",
    "Soils": "Click a soil to see its values.",
    "Water": "Drag the water, or a drain.",
    "Loads": "Drag a load along the ground.",
    "Supports": "Drag the first row's head or tail, or the second row's head.",
}


def tool_button(tab: Tab, name: str, before: str = "") -> Element:
    is_on = tab.shows.tool == name

    def toggle() -> None:
        tab.shows.tool, tab.shows.point = "" if is_on else name, None
        tab.focus = "canvas"

    label = f"{before}{TOOLS[name].label.lower()}" if before else TOOLS[name].label
    return controls.button(
        label, toggle, "" if before else "tool", name, aria_pressed=str(is_on).lower()
    )


def invitation(tab: Tab, text: str, *tools: str) -> Element:
    """What an empty panel says, with the tools that would fill it."""
    buttons = (tool_button(tab, name, "Draw: ") for name in tools if TOOLS[name].suits(tab.table))
    return h("div.callout", h("p", text), h("div.buttons", buttons), key="invitation")


def toolbar(tab: Tab) -> Iterator[Any]:
    table, shows = tab.table, tab.shows
    if table.get("kind", "soil") != "soil" or tab.study.now.error:
        return
    yield [
        tool_button(tab, name)
        for name, each in TOOLS.items()
        if each.page == shows.page and each.suits(table)
    ]
    if layers := [each["name"] for each in scene.layers_of(tab)]:
        now = scene.shown_layer(tab).get("name", scene.NOTHING)
        menu = controls.choice(
            "Show", now, [*layers, scene.NOTHING], partial(setattr, shows, "layer")
        )
        yield h("label.inline", "Show", menu, key="layer")
        if shows.page == "Soils":
            yield controls.button(
                "Another sample", partial(setattr, shows, "sample", shows.sample + 1), "tool"
            )


def overlays(tab: Tab) -> Iterator[Any]:
    """They lie over the canvas."""
    drawing, shows = tab.view.drawing, tab.shows
    tags = [f"Case {tab.case}: changes hold for it alone"] if tab.case != BASE else []
    yield h(
        "div.tags",
        [h("span.tag.case", x) for x in tags],
        [h("span.tag", x) for x in drawing.get("corner", ())],
    )
    if "sketch" in drawing:
        picture = drawing["sketch"] and h("img", src=drawing["sketch"], alt=drawing["caption"])
        yield h(
            "figure.sketch",
            picture,
            h("figcaption", drawing.get("caption", "This study has no section to draw.")),
        )
        return
    if scale := scene.shown_layer(tab).get("scale"):
        bar = h(
            "span.bar",
            style={"background": f"linear-gradient(to right, {', '.join(scale['colours'])})"},
        )
        yield h(
            "div.scale",
            h("span", scale["title"]),
            h("div", h("span", scale["low"]), bar, h("span", scale["high"])),
        )
    if shows.tool:
        yield h(
            "p.prompt",
            TOOLS[shows.tool].hint if shows.tool in TOOLS else tracing.HINT,
            role="status",
        )
    elif drawing.get("shapes") and (hint := _HINTS.get(shows.page)):
        yield h("p.tip", hint)
