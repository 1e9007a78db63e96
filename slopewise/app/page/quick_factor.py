"""The factor of safety at the top of the page. It always says which model it belongs to."""

import math

from slopewise.app.document import tables
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.problem_list import is_blank
from slopewise.app.tab import Tab
from slopewise.reports import formatting

_METHODS = {"rock": "Rigid blocks", "corps": "Corps of Engineers, quick"}
_SEARCHES = {"older": "out of date", "near": "near the last slide"}
_REMARK = "By slices, as a guide. Run gives finite elements with strict bounds."


def quick_factor(tab: Tab) -> Element:
    if reason := _why_absent(tab):
        return h("div.factor.absent", reason)
    factor, table = tab.view.factor, tab.table
    value, solver = factor["value"], factor["solver"]
    search = "near" if factor["is_near"] else "full"
    search = search if tab.view.is_settled else "older"
    required = tables.number(table.get("required_factor"), tables.parameters_of(table))
    is_low = value < (required or 1)
    notes = ["design values"] if factor["is_factored"] else []
    notes += [f"at {factor['moment']}"] if factor["moment"] else []
    notes += [f"{'below' if is_low else 'needs'} {required:g}"] if required else []
    shown = formatting.factor(value) if math.isfinite(value) else "∞"
    number = h("output", shown, aria_label="Quick factor of safety", aria_live="off")
    method = h("span", _METHODS.get(solver, f"{solver.title()}, quick"))
    state = h("span.state", _SEARCHES.get(search) or ", ".join(notes) or "at mean values")
    return h(
        f"div.factor{when(search == 'older', 'older')}{when(is_low, 'low')}",
        h("strong", h("i", "F"), " = ", number),
        h("span", method, state),
        data_search=search,
        title=solver != "rock" and _REMARK,
    )


def _why_absent(tab: Tab) -> str:
    if is_blank(tab):
        return "Draw a section to see its factor"
    if tab.study.now.error or tab.view.is_invalid:
        return "No factor: the study has an error"
    if "value" in tab.view.factor:
        return ""
    if tab.view.is_settled:
        return "No quick factor"
    return "Searching …" if tab.workspace.live.is_warm else "Starting the solver …"
