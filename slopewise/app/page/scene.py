"""What one tab's canvas is sent. Each part goes only when it has changed."""

from typing import Any

from slopewise.app.drawing.tools import TOOLS
from slopewise.app.page import tracing
from slopewise.app.page.problem_list import problems_of
from slopewise.app.tab import Tab
from slopewise.io.study_file.numbers import dotted

NOTHING = "Section only"


def layers_of(tab: Tab) -> list[dict[str, Any]]:
    """Those that belong to the very model on the screen."""
    if tab.shows.drag:
        return []
    if tab.shows.page != "Results":
        return tab.view.layers if tab.view.layered == tab.view.request else []
    is_current = tab.shows.run and tab.shows.run.is_of(tab.study)
    own = tab.run_view.get("layers", []) if is_current else []
    return [each for each in own if each["case"] == tab.case]


def shown_layer(tab: Tab) -> dict[str, Any]:
    layers = [] if tab.shows.layer == NOTHING else layers_of(tab)
    return next((x for x in layers if x["name"] == tab.shows.layer), layers[0] if layers else {})


def scene_of(tab: Tab) -> dict[str, Any]:
    if not tab.document:
        return {"drawing": {}, "slide": [], "layer": {}, "canvas": {}}
    shows, view, layer = tab.shows, tab.view, shown_layer(tab)
    is_broken, tool = bool(tab.study.now.error), TOOLS.get(shows.tool)
    is_of_a_run = bool(layer) and shows.page == "Results"
    problems = [each for each in problems_of(tab) if each.case in ("", tab.case)]
    state = {
        "selected": dotted(shows.selected),
        "point": shows.point,
        "tool": tool.to_dict() if tool else tracing.PICKING if shows.tool else None,
        "toolName": shows.tool,
        "isDrawn": view.checked == view.model,
        "isSettled": view.is_settled,
        "isBroken": is_broken,
        "faults": [each.path for each in problems if each.is_error and each.path],
        "spots": [point for each in problems for point in each.points][:20],
        "picture": tracing.picture_of(tab),
    }
    slide = [] if is_broken or is_of_a_run else view.factor.get("marks", [])
    return {"drawing": view.drawing, "slide": slide, "layer": layer, "canvas": state}
