"""Choosing an analysis, its options, and its progress."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from slopewise.app.document import tables
from slopewise.app.page import controls, dialogs
from slopewise.app.page.elements import Element, h
from slopewise.app.page.forms.fields import field, fields
from slopewise.app.page.forms.form import Change, Form
from slopewise.app.page.forms.schema import Node, definition
from slopewise.app.page.icons import icon
from slopewise.app.page.problem_list import problems_of
from slopewise.app.tab import Tab
from slopewise.app.work.analyses import ANALYSES, OWN, analyses_of
from slopewise.app.work.runs import Run
from slopewise.errors import InputError
from slopewise.io.study_file.cases import BASE
from slopewise.studies.keywords import choices
from slopewise.studies.option_table import AllOptions, rows

_NUMBERS = ("low", "high", "factor", "probability")


def chosen_analysis(tab: Tab) -> str:
    known = analyses_of(tab.table)
    return tab.shows.analysis if tab.shows.analysis in known else next(iter(known))


def choose_analysis(tab: Tab, name: str) -> None:
    tab.go("Results")
    tab.shows.analysis, tab.shows.run, tab.focus = name, None, "start"


def start_run(tab: Tab, like: Run | None = None) -> None:
    """The study is saved first, so that the command in the report gives the same numbers."""
    name = like.analysis if like else chosen_analysis(tab)
    analysis = ANALYSES[name]
    options = like.options if like else tab.shows.options.get(name, {})
    case = BASE if analysis.is_of_all_cases else tab.case
    if tab.study.now.error or (tab.view.is_invalid and tab.view.checked == tab.view.model):
        raise InputError(
            "The study has an error, which is listed under the section. Mend it first."
        )
    if analysis.asks and "vary" not in options:
        choose_analysis(tab, name)
        raise InputError("Say which number to vary.")

    def start() -> None:
        own = like.case if like else case
        show_run(tab, tab.workspace.runs.start(tab.study, name, own, options))

    dialogs.save(tab, start)


def show_run(tab: Tab, run: Run) -> None:
    tab.go("Results")
    tab.shows.run, tab.shows.analysis = run, run.analysis
    tab.shows.options[run.analysis] = run.options
    if not ANALYSES[run.analysis].is_of_all_cases:
        tab.shows.case = run.case


def run_menu(tab: Tab) -> Element:
    known, table = analyses_of(tab.table), tab.table
    items = (
        h(
            "button.item",
            h("strong", each.title),
            h("span", each.lacks(table) or each.meaning),
            type="button",
            key=name,
            data_lacking=bool(each.lacks(table)),
            on_click=lambda _, name=name: choose_analysis(tab, name),
            popovertarget="analyses",
            popovertargetaction="hide",
        )
        for name, each in known.items()
    )
    is_busy = bool(tab.workspace.runs.current)
    return h(
        "div.run",
        controls.button(
            f"Run: {known[chosen_analysis(tab)].title}",
            partial(start_run, tab),
            "primary",
            "run",
            key="run",
            disabled=is_busy,
            title="Save and run (Ctrl+Enter)",
        ),
        h(
            "button.button.primary",
            icon("down"),
            type="button",
            popovertarget="analyses",
            aria_label="Choose an analysis",
        ),
        h("div.menu", items, id="analyses", popover="auto", key="menu"),
    )


def run_form(tab: Tab) -> Iterator[Any]:
    name, shows = chosen_analysis(tab), tab.shows
    analysis, given = ANALYSES[name], shows.options.get(name, {})

    def edit(change: Change, _: Any) -> None:
        shows.options[name] = change({"analysis": shows.options.get(name, {})}).get("analysis", {})

    form = Form(tab, {"analysis": given, "units": tab.table.get("units")}, edit)
    titles = {key: each.title for key, each in analyses_of(tab.table).items()}
    yield h(
        "div.field",
        h(
            "div.line",
            h("span.label", "Analysis"),
            controls.choice("Analysis", name, titles, partial(setattr, shows, "analysis")),
        ),
        h("p.help", analysis.meaning),
        key="analysis",
    )
    if lack := analysis.lacks(tab.table):
        yield h("p.problem", icon("warning"), h("span", lack))
    for key in analysis.asks:
        kind = ["number", "string"] if key in _NUMBERS else "string"
        yield field(form, ("analysis", key), Node({"type": kind, "description": OWN[key]}))
    node = Node({"properties": {key: _option(tab, key) for key in analysis.options}})
    yield from fields(form, ("analysis",), node, analysis.options, analysis.first, "More options")
    is_blocked = bool(tab.workspace.runs.current) or any(each.is_error for each in problems_of(tab))
    where = "the base study" if tab.case == BASE else f"the case {tab.case}"
    where = "every case" if analysis.is_of_all_cases else where
    where = where if "cases" in tab.study.now.table else ""
    start = controls.button(
        "Save and run", partial(start_run, tab), "primary", "run", disabled=is_blocked
    )
    yield h(
        "div.buttons",
        start,
        where and h("span.hint", f"on {where}"),
        key="start",
        data_path="start",
    )


def progress(tab: Tab) -> Iterator[Any]:
    runs = tab.workspace.runs
    if not (run := runs.current):
        return
    now = runs.progress
    count = (
        f"{now.done:,} of {now.total:,}" if now.total > 1 else f"{now.done:,}" if now.done else ""
    )
    bar = h(
        "progress",
        aria_label="Progress",
        **({"max": now.total, "value": now.done} if now.total > 1 else {}),
    )
    title = h(
        "strong", ANALYSES[run.analysis].title, run.study != tab.study.name and f" of {run.study}"
    )
    yield h(
        "div.status",
        h("div", title, h("span", f"{time.time() - run.began:.0f} s")),
        bar,
        h("div", h("span", now.stage), h("span", count)),
    )
    yield controls.button("Stop", runs.stop, picture="stop")


def _option(tab: Tab, key: str) -> dict[str, Any]:
    """An option's schema, with the default that it has in this study."""
    option, known = rows(AllOptions)[key][1], definition("OptionsTable").keys.get(key)
    own: dict[str, Any] = {"enum": choices(key)} if choices(key) else {"type": "string"}
    own = dict(known.schema) if known else own
    if {"type": "string"} in own.get("anyOf", ()) and key not in ("circle", "region"):
        own = {"type": "string"}  # as on the command line
    elif "anyOf" in own:
        own = dict(own["anyOf"][0])
    filed = tables.at(tab.table, ("analysis", key))
    default = f"the study's, {filed}" if filed is not None else option.default
    form = (
        f" Write {option.placeholder}." if own.get("type") == "string" and "enum" not in own else ""
    )
    meaning = option.meaning.replace(" Repeat it for more.", "")
    return own | {"description": meaning + form + (f" Default: {default}." if default else "")}
