"""The small controls beside a key, which add it, remove it, or change its form."""

from functools import partial

from slopewise.app.document import tables
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms import starters
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import Node, label_of
from slopewise.io.study_file.numbers import Path, dotted

_FORMS = {
    "number": "Fixed",
    "random": "Random",
    "field": "Field",
    "points": "Table",
    "rows": "Points",
    "quantities": "Varying",
    "pair": "Range",
    "list": "By row",
    "text": "File",
}
_FIRST_ENTRIES = {"table": {}, "rows": [[0, 0]], "number": 0}


def adder(form: Form, path: Path, node: Node, kind: str, label: str) -> Element:
    def add() -> None:
        if kind == "table":
            _add_table(form, path)
        elif kind == "tables":
            form.tab.shows.selected = (*path, len(form.at(path) or ()))
            _add_table(form, form.tab.shows.selected)
        elif kind == "named":
            first = _FIRST_ENTRIES.get(node.forms[kind].item.kind_of(None), "")
            form.set((*path, tables.free_name("name", form.at(path) or ())), first)
        else:
            form.set(path, starters.in_form(form.table, path, node, kind, form.ground))
        form.tab.focus = dotted(form.tab.shows.selected if kind == "tables" else path)

    return controls.button("Add", add, "quiet", "add", aria_label=f"Add {label.lower()}")


def remover(form: Form, path: Path, label: str) -> Element:
    remove = partial(form.set, path, None)
    return controls.button(f"Remove {label.lower()}", remove, "bare", "remove", key="remove")


def form_switch(form: Form, path: Path, node: Node, kind: str, label: str) -> Element | None:
    """Nothing, if the key has only one form."""
    if kind == "raw" or "names" in node.forms or len(node.forms) < 2:
        return None
    kinds = {*node.forms, *(["field"] if "points" in node.forms else [])}
    options = {each: words for each, words in _FORMS.items() if each in kinds}
    if "rows" in kinds and "number" in kinds:
        options |= {"rows": "In time"} if "random" in kinds else {"number": "Level"}
    if path[0] == "priors":
        options["text"] = "Named"
    if kind == "random" and form.at((*path, "scale_of_fluctuation")) is not None:
        kind = "field"

    def change(new: str) -> None:
        form.set(path, starters.in_form(form.table, path, node, new, form.ground))

    return h("span.form-switch", controls.choice(f"Form of {label}", kind, options, change))


def case_mark(form: Form, path: Path, label: str) -> Element | None:
    """Beside a key that the case gives itself."""
    if not form.is_own(path):
        return None
    inherit = partial(form.set, path, tables.at(form.tab.study.now.table, path))
    words = f"{label} differs in this case. Take it from the base again."
    return h("span.own", controls.button(words, inherit, "bare", "undo", key="own"))


def _add_table(form: Form, path: Path) -> None:
    new = tables.put(form.table, path, starters.new_table(form.table, path, form.ground))
    lacking: list[str] = []
    if path in (("seepage",), ("drawdown",)):
        new, lacking = starters.completed(new)
    if path == ("seepage",):  # which takes the place of a drawn line
        new = tables.put(new, ("water", "phreatic"), None)
    form.edit(lambda _: new, None)
    if lacking:
        keys = " and ".join(map(label_of, lacking))
        form.tab.say(f"Each soil now has a placeholder for {keys}. Give your own, under Soils.")
