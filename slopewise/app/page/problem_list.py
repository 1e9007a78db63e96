"""The errors and warnings under the section. Each one leads to its field."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.drawing.tools import has_section
from slopewise.app.page.elements import h, when
from slopewise.app.page.forms.schema import in_app_s_words
from slopewise.app.page.icons import icon
from slopewise.app.page.pages import is_of_soil, page_of
from slopewise.app.tab import Tab
from slopewise.app.work.problems import Problem
from slopewise.io.study_file.numbers import dotted

MOST_LISTED = 50


def is_blank(tab: Tab) -> bool:
    """Whether nothing has been drawn yet, which is no fault."""
    table = tab.study.now.table
    return (
        is_of_soil(table)
        and not tab.study.now.error
        and not has_section(table)
        and not table.keys() - {"format", "title", "units"}
    )


def problems_of(tab: Tab) -> list[Problem]:
    view, document = tab.view, tab.study
    own = (
        [Problem(f"No draft is kept. {document.draft_error}", False)]
        if document.draft_error
        else []
    )
    if document.now.error:
        return [Problem(document.now.error, True), *own]
    if is_blank(tab):
        return own
    known = {each.text for each in view.problems}
    warnings = (each for each in view.factor.get("warnings", ()) if each.text not in known)
    of_factor = [replace(each, text=f"Quick factor: {each.text}") for each in warnings]
    if error := view.factor.get("error"):
        of_factor = [Problem(f"There is no quick factor. {error}", False)]
    return [*own, *view.problems, *of_factor]


def problem_list(tab: Tab) -> Iterator[Any]:
    problems = problems_of(tab)
    for number, each in enumerate(problems[:MOST_LISTED]):
        yield h(
            f"button.problem{when(each.is_error, 'error')}",
            icon("error" if each.is_error else "warning"),
            h(
                "span",
                h("span.unseen", "Error: " if each.is_error else "Warning: "),
                each.case and h("strong", f"Case {each.case}: "),
                in_app_s_words(each.text),
            ),
            type="button",
            key=number,
            on_click=partial(_go_to, tab, each),
        )
    if is_blank(tab):
        yield h("p.fine", "Nothing is drawn yet.")
    elif not problems:
        yield (
            h("p.fine", icon("pass"), "No problems")
            if tab.view.checked
            else h("p.fine", "Checking …")
        )


def _go_to(tab: Tab, problem: Problem, _: Any) -> None:
    if tab.study.now.error or (tab.shows.page == "Text" and problem.is_error):
        tab.go("Text")
        tab.focus = "text"
    elif problem.path:
        tab.shows.case = problem.case or tab.case
        path = tables.path_named(tab.table, problem.path)
        tab.go(page_of(path, tab.table), path)
        tab.focus = dotted(path)
