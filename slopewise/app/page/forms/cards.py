"""Cards, which hold the items of a list, and the problems that are shown beside a key."""

from collections.abc import Callable, Sequence
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.forms.form import Form
from slopewise.app.page.forms.schema import in_app_s_words
from slopewise.app.page.icons import icon
from slopewise.app.work.problems import Problem
from slopewise.io.study_file.numbers import Path, dotted

MOST_PROBLEMS = 3  # beside one key


def card(
    form: Form,
    path: Path,
    title: Any,
    summary: str,
    body: Callable[[], Any],
    *,
    name: str = "",
    line: str = "",
    key: str = "",
    on_open: Callable[[], None] | None = None,
) -> Element:
    """It is open while it, or something in it, is selected.

    With a `name` it can be removed. `line` is its key that the canvas draws. A card that can be
    renamed needs a `key` that outlasts its path, or it would lose the keyboard.
    """
    shows, problems = form.tab.shows, form.problems_under(path)
    is_open = shows.selected[: len(path)] == path

    def toggle() -> None:
        own = (*path, line) if line else path
        shows.selected, shows.point = () if is_open else own, None

    def remove() -> None:
        form.edit(lambda table: tables.put(table, path, None) or {}, None)
        shows.selected = ()

    heading = h(
        "button.title",
        title,
        h("span.summary", summary),
        h("span.sign", problems and icon("error" if faulty(problems) else "warning")),
        icon("down" if is_open else "right"),
        type="button",
        key="title",
        on_click=lambda _: (on_open or toggle)(),
        aria_expanded=str(is_open).lower(),
    )
    remover = controls.button(f"Remove {name}", remove, "bare", "remove", key="remove")
    return h(
        f"div.card{when(is_open, 'open')}{faulty(problems)}",
        h("div.head", heading, is_open and name and remover),
        is_open and h("div.body", notes(form.problems.get(path, [])), body(), key="body"),
        key=key or dotted(path),
        data_path=dotted(path),
    )


def name_field(name: str, rename: Callable[[str], None]) -> Element:
    entry = controls.entry("Name", name, lambda text: rename(text.strip()), on="change")
    return h("div.field", h("div.line", h("span.label", "Name"), entry), key="name")


def faulty(problems: Sequence[Problem]) -> str:
    """The class of a key that has an error."""
    return when(any(each.is_error for each in problems), "faulty")


def notes(problems: Sequence[Problem]) -> list[Element]:
    return [
        h(
            f"p.problem{when(each.is_error, 'error')}",
            icon("error" if each.is_error else "warning"),
            h("span", in_app_s_words(_without_its_key(each))),
        )
        for each in problems[:MOST_PROBLEMS]
    ]


def _without_its_key(problem: Problem) -> str:
    """Beside its own field, a message need not say where it is."""
    if problem.text.startswith(f"{problem.path} "):
        return f"This{problem.text.removeprefix(problem.path)}"
    return problem.text.removeprefix(f"{problem.path}: ")
