"""Forms from the schema. A table is its fields, and each field has the control of its form."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page import controls, inputs, starters
from slopewise.app.page.density import density
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.form import Form
from slopewise.app.page.icons import icon
from slopewise.app.page.point_table import point_table
from slopewise.app.page.relevance import relevance
from slopewise.app.page.schema import Node, in_app_s_words, label_of
from slopewise.io.study_file.numbers import Path, dotted

_BLOCKS = ("rows", "random", "points", "table", "tables", "named", "quantities", "choices")
_WORDS = {"number": "Fixed", "random": "Random", "field": "Field", "points": "From points"}
_WORDS |= {"rows": "Points", "text": "File", "quantities": "Varying", "pair": "Range"}
_WORDS |= {"list": "For each row"}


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
    name = f"{shows.page} {dotted(path)} {more}"
    offered = [
        key for key in (node.keys if keys is None else keys) if key not in useful.idle or key in own
    ]
    wanted = {*own, *first, *useful.first, *node.required}
    if shows.edited[: len(path)] == path:
        wanted |= set(shows.edited[len(path) : len(path) + 1])
    wanted |= {key for key in offered if form.problems_under((*path, key))}
    is_open = name in shows.opened
    for key in (each for each in offered if each in wanted or is_open):
        yield field(form, (*path, key), node.keys.get(key, Node({})), key in node.required)
    for key in (each for each in own if keys is None and each not in node.keys):
        yield field(form, (*path, key), Node({}))
    if (count := len(set(offered) - wanted)) and own.get("model") != "rigid":
        words = "Fewer" if is_open else f"{more} ({count})"
        toggle = partial(shows.opened.symmetric_difference_update, {name})
        yield controls.button(words, toggle, "quiet", "less" if is_open else "down", key=f"+{more}")


def field(
    form: Form, path: Path, node: Node, is_required: bool = False, label: str = ""
) -> Element:
    value, label = form.at(path), label or label_of(path[-1])
    kind = node.kind_of(value)
    if kind in ("table", "tables", "named") or (
        value is None and kind in _BLOCKS and kind != "choices"
    ):
        return _holder(form, path, node, kind, is_required, label)
    own, is_block = node.forms.get(kind, node), kind in _BLOCKS
    control = _BLOCK_CONTROLS.get(kind, inputs.control)(form, path, own, kind, label)
    problems = form.problems.get(path, []) if kind == "random" else form.problems_under(path)
    is_removable = is_block and not is_required and kind == "rows" and "number" not in node.forms
    return h(
        f"div.field{when(is_block, 'block')}{when(any(x.is_error for x in problems), 'faulty')}",
        h(
            "div.line",
            h("span.label", label, _own_mark(form, path, label)),
            not is_block and control,
            _form_switch(form, path, node, kind, label),
            is_removable and _remover(form, path, label),
        ),
        h("p.help", _help(form, path, node, kind)),
        _problems(problems),
        is_block and control,
        key=path[-1],
        data_path=dotted(path),
    )


def card(
    form: Form, path: Path, title: Any, summary: str, body: Callable[[], Any], **more: Any
) -> Element:
    """One item of a list. It is open while it, or something in it, is selected."""
    shows, name = form.tab.shows, more.get("name", dotted(path))
    is_open = shows.selected[: len(path)] == path
    problems = form.problems_under(path)

    def toggle(_: Any) -> None:
        shows.selected, shows.point = () if is_open else (*path, *more.get("shape", ())), None

    def remove() -> None:
        form.edit(lambda table: tables.put(table, path, None) or {}, None)
        shows.selected = ()

    sign = problems and icon("error" if any(each.is_error for each in problems) else "warning")
    head = h(
        "button.title",
        title,
        h("span.summary", summary),
        h("span.sign", sign),
        icon("down" if is_open else "right"),
        type="button",
        key="title",
        on_click=more.get("on_open", toggle),
        aria_expanded=str(is_open).lower(),
    )
    return h(
        f"div.card{when(is_open, 'open')}{when(any(x.is_error for x in problems), 'faulty')}",
        h(
            "div.head",
            head,
            is_open
            and more.get("is_removable", True)
            and controls.button(f"Remove {name}", remove, "bare", "remove", key="remove"),
        ),
        is_open and h("div.body", _problems(form.problems.get(path, [])), body(), key="body"),
        key=dotted(path),
        data_path=dotted(path),
    )


def _holder(
    form: Form, path: Path, node: Node, kind: str, is_required: bool, label: str
) -> Element:
    """A key that holds other keys, or a block that is not given yet."""
    value, own = form.at(path), node.forms[kind]
    is_shown = value is not None or (
        kind == "table" and (is_required or path[-1] in ("analysis", "project", "geometry"))
    )
    content: Any = None
    if kind == "tables":
        content = [
            _item(form, (*path, index), own.item.forms["table"], label)
            for index in range(len(value or ()))
        ]
    elif is_shown:
        content = h(
            "div.nested", fields(form, path, own) if kind == "table" else _entries(form, path, own)
        )
    add = controls.button(
        "Add",
        partial(_add, form, path, node, kind),
        "quiet",
        "add",
        aria_label=f"Add {label.lower()}",
    )
    return h(
        f"div.field.holder{when(any(x.is_error for x in form.problems.get(path, ())), 'faulty')}",
        h(
            "div.line",
            h("span.label", label, _own_mark(form, path, label)),
            _form_switch(form, path, node, kind, label),
            (kind in ("tables", "named") or not is_shown) and add,
            kind == "table"
            and value is not None
            and not is_required
            and _remover(form, path, label),
        ),
        h("p.help", node.help_for(path[-1])),
        _problems(form.problems.get(path, [])),
        content,
        key=path[-1],
        data_path=dotted(path),
    )


def _add(form: Form, path: Path, node: Node, kind: str) -> None:
    if kind == "tables":
        path = (*path, len(form.at(path) or ()))
        form.tab.shows.selected = path
    if kind in ("table", "tables"):
        new = tables.put(form.table, path, starters.new_table(form.table, path, form.ground))
        new, lacking = (
            starters.completed(new) if path in (("seepage",), ("drawdown",)) else (new, [])
        )
        if path == ("seepage",):
            new = tables.put(new, ("water", "phreatic"), None)
        form.edit(lambda _: new, None)
        if lacking:
            keys = " and ".join(map(label_of, lacking))
            form.tab.say(f"Each soil now has a placeholder for {keys}. Give your own, under Soils.")
    elif kind == "named":
        inner = node.forms[kind].item.forms
        first: Any = (
            {}
            if "table" in inner
            else [[0, 0]]
            if "rows" in inner
            else ""
            if "text" in inner
            else 0
        )
        form.set((*path, tables.free_name("name", form.at(path) or ())), first)
    else:
        form.set(path, starters.in_form(form.table, path, node, kind, form.ground))


def _item(form: Form, path: Path, node: Node, label: str) -> Element:
    own, title = form.at(path), f"{int(path[-1]) + 1}"
    words = (own.get(key) for key in ("type", "of", "case", "material", "between"))
    summary = next(
        (" and ".join(map(str, x)) if isinstance(x, list) else str(x) for x in words if x), ""
    )
    shape = [key for key in ("along", "line") if key in node.keys]
    return card(
        form,
        path,
        h("strong", f"{title}. {summary}"),
        "",
        partial(fields, form, path, node),
        name=f"{label.lower()} {title}",
        shape=shape,
    )


def _entries(form: Form, path: Path, node: Node) -> Iterator[Element]:
    """Keys that the user names, such as parameters."""
    for number, name in enumerate(form.at(path)):
        own = (*path, name)

        def rename(text: str, own: Path = own) -> None:
            form.edit(lambda table: tables.renamed_key(table, own, text.strip()), None)

        inner = node.item.kind_of(form.at(own))
        naming = controls.entry(f"Name of {name}", name, rename, on="change", key="name")
        is_plain = inner not in _BLOCKS
        remark = form.tab.study.now.source.remark_on(own) if path == ("parameters",) else ""
        yield h(
            f"div.field{when(any(x.is_error for x in form.problems_under(own)), 'faulty')}",
            h(
                "div.line.named",
                naming,
                is_plain and inputs.control(form, own, node.item, inner, name, blank=""),
                _own_mark(form, own, name),
                _remover(form, own, name),
            ),
            h("p.help", inputs.worked_out(form, own), remark),
            _problems(form.problems_under(own))
            if is_plain
            else field(form, own, node.item, True, name),
            key=number,
            data_path=dotted(own),
        )


def _distribution(form: Form, path: Path, node: Node, *_: str) -> Element:
    return h("div.nested", density(form, path), fields(form, path, node))


def _quantities(form: Form, path: Path, node: Node, *_: str) -> Element:
    names = ("To the right", "Upward") if path[-1] == "force" else ("At the left", "At the right")
    return h(
        "div.nested", [field(form, (*path, n), node.item, True, x) for n, x in enumerate(names)]
    )


def _form_switch(form: Form, path: Path, node: Node, kind: str, label: str) -> Element | None:
    if kind == "raw" or "names" in node.forms or len(node.forms) < 2:
        return None
    kinds = [
        each
        for each in ("number", "random", "field", *node.forms)
        if each in node.forms or (each == "field" and "points" in node.forms)
    ]
    words = dict(_WORDS)
    if "rows" in node.forms:
        words |= {"rows": "Over time"} if "random" in node.forms else {"number": "Level"}
    if path[0] == "priors":
        words["text"] = "By name"
    now = (
        "field"
        if kind == "random" and form.at((*path, "scale_of_fluctuation")) is not None
        else kind
    )

    def change(new: str) -> None:
        form.set(path, starters.in_form(form.table, path, node, new, form.ground))

    options = {each: words.get(each, each.capitalize()) for each in kinds}
    return h("span.form-switch", controls.choice(f"Form of {label}", now, options, change))


def _own_mark(form: Form, path: Path, label: str) -> Element | None:
    if not form.is_own(path):
        return None
    base = tables.at(form.tab.study.now.table, path)
    words = f"{label} differs in this case. Take it from the base again."
    return h(
        "span.own", controls.button(words, partial(form.set, path, base), "bare", "undo", key="own")
    )


def _remover(form: Form, path: Path, label: str) -> Element:
    return controls.button(
        f"Remove {label.lower()}", partial(form.set, path, None), "bare", "remove", key="remove"
    )


def _help(form: Form, path: Path, node: Node, kind: str) -> str:
    if kind == "raw" and not node.forms:
        return "This key has no form, so it is shown as the file has it."
    is_own = path[0] in ("parameters", "analysis", "priors", "reach") and path[1:]
    return inputs.worked_out(form, path) + (node.meaning if is_own else node.help_for(path[-1]))


def _problems(problems: list[Any]) -> list[Element]:
    return [
        h(
            f"p.problem{when(each.is_error, 'error')}",
            icon("error" if each.is_error else "warning"),
            h("span", in_app_s_words(each.text)),
        )
        for each in problems[:3]
    ]


_BLOCK_CONTROLS: dict[str, Any] = {
    "rows": point_table,
    "random": _distribution,
    "points": lambda form, path, node, *_: h("div.nested", fields(form, path, node)),
    "quantities": _quantities,
}
