"""A table as its fields. Each field has the control of its form, and may hold further tables."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.document.renaming import with_parameter_renamed
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms import inputs
from slopewise.app.page.forms.cards import card, faulty, notes
from slopewise.app.page.forms.changes import adder, case_mark, form_switch, remover
from slopewise.app.page.forms.density import density
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.point_table import point_table
from slopewise.app.page.forms.relevance import relevance
from slopewise.app.page.forms.schema import Node, label_of
from slopewise.io.study_file.numbers import Path, dotted

_HOLDERS = ("table", "tables", "named")
_BLOCKS = ("rows", "random", "points", "quantities")  # whose control goes under its label
_ALWAYS_OPEN = ("analysis", "project", "geometry")


def fields(
    form: Form,
    path: Path,
    node: Node,
    keys: Collection[str] | None = None,
    first: Collection[str] = (),
    more: str = "More",
) -> Iterator[Element]:
    """Those of a table, or of its `keys`, that are given or needed, and on request the rest."""
    own = found if isinstance(found := form.at(path), dict) else {}
    useful, shows = relevance(form.table, path), form.tab.shows
    keys = dict.fromkeys([*node.keys, *own]) if keys is None else keys
    offered = [key for key in keys if key not in useful.idle or key in own]
    wanted = {*own, *first, *useful.first, *node.required}
    wanted |= {key for key in offered if form.is_in_use((*path, key))}
    name = f"{shows.page} {dotted(path)} {more}"
    is_open = name in shows.opened
    for key in (each for each in offered if each in wanted or is_open):
        yield field(form, (*path, key), node.key(key), key in node.required)
    if (count := len(set(offered) - wanted)) and own.get("model") != "rigid":
        words = "Fewer" if is_open else f"{more} ({count})"
        toggle = partial(shows.opened.symmetric_difference_update, {name})
        yield controls.button(words, toggle, "quiet", "less" if is_open else "down", key=f"+{more}")


def field(
    form: Form, path: Path, node: Node, is_required: bool = False, label: str = ""
) -> Element:
    value, label = form.at(path), label or label_of(path[-1])
    kind = node.kind_of(value)
    own, beside = node.forms.get(kind, node), [form_switch(form, path, node, kind, label)]
    is_open = value is not None or (kind == "table" and (is_required or path[-1] in _ALWAYS_OPEN))
    is_plain = kind not in (*_HOLDERS, *_BLOCKS)
    if is_plain:
        beside.insert(0, inputs.control(form, path, own, kind, label))
    elif kind in ("tables", "named") or not is_open:
        beside.append(adder(form, path, node, kind, label))
    elif kind in ("table", "rows") and not (value is None or is_required or "number" in node.forms):
        beside.append(remover(form, path, label))
    has_fields = kind in (*_HOLDERS, "random")  # which show their own problems
    problems = form.problems.get(path, []) if has_fields else form.problems_under(path)
    return h(
        f"div.field{'.holder' if kind in _HOLDERS else ''}{faulty(problems)}",
        h("div.line", h("span.label", label, case_mark(form, path, label)), beside),
        h("p.help", _help(form, path, node)),
        notes(problems),
        is_open and not is_plain and _content(form, path, own, kind, label),
        key=path[-1],
        data_path=dotted(path),
    )


def _content(form: Form, path: Path, node: Node, kind: str, label: str) -> Any:
    if kind == "rows":
        return point_table(form, path, node, label)
    if kind == "tables":
        item = node.item.forms["table"]
        return [_item(form, (*path, index), item, label) for index in range(len(form.at(path)))]
    if kind == "named":
        names = enumerate(form.at(path))
        return h("div.nested", [_entry(form, (*path, name), node.item, n) for n, name in names])
    if kind == "quantities":
        ends = (
            ("To the right", "Upward") if path[-1] == "force" else ("At the left", "At the right")
        )
        return h(
            "div.nested", [field(form, (*path, n), node.item, True, x) for n, x in enumerate(ends)]
        )
    return h("div.nested", kind == "random" and density(form, path), fields(form, path, node))


def _item(form: Form, path: Path, node: Node, label: str) -> Element:
    own, number = form.at(path), int(path[-1]) + 1
    about = next(
        (own[key] for key in ("type", "of", "case", "material", "between") if key in own), ""
    )
    words = " and ".join(map(str, about)) if isinstance(about, list) else about
    title = f"{number}. {words}" if words else f"{label.removesuffix('s')} {number}"
    line = next((key for key in ("along", "line") if key in node.keys), "")
    body, name = partial(fields, form, path, node), f"{label.lower()} {number}"
    return card(form, path, h("strong", title), "", body, name=name, line=line)


def _entry(form: Form, path: Path, node: Node, place: int) -> Element:
    """A key that the user names, such as a parameter."""
    name, kind, problems = str(path[-1]), node.kind_of(form.at(path)), form.problems_under(path)
    is_parameter, is_plain = path[:-1] == ("parameters",), kind not in (*_HOLDERS, *_BLOCKS)

    def rename(text: str) -> None:
        if is_parameter:
            form.tab.study.edit(lambda table: with_parameter_renamed(table, name, text.strip()))
        else:
            form.edit(lambda table: tables.renamed_key(table, path, text.strip()), None)

    naming = controls.entry(f"Name of {name}", name, rename, on="change", key="name")
    value = is_plain and inputs.control(form, path, node, kind, name, blank="")
    remark = is_parameter and form.tab.study.now.source.remark_on(path)
    return h(
        f"div.field{faulty(problems)}",
        h("div.line.named", naming, value, case_mark(form, path, name), remover(form, path, name)),
        h("p.help", inputs.worked_out(form, path), remark),
        notes(problems) if is_plain else field(form, path, node, True, name),
        key=place,
        data_path=dotted(path),
    )


def _help(form: Form, path: Path, node: Node) -> str:
    if not node.forms:
        return "This key has no form, so it is shown as the file has it."
    has_own_words = path[0] in ("parameters", "analysis", "priors", "reach") and path[1:]
    words = node.meaning if has_own_words else node.help_for(path[-1])
    return inputs.worked_out(form, path) + words
