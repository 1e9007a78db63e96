"""A run's answer, its warnings, its report, and the command that gives it again."""

import time
import tomllib
from collections.abc import Iterator
from functools import partial
from typing import Any
from urllib.parse import quote

from slopewise.app.document import tables
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.forms.schema import in_app_s_words
from slopewise.app.page.icons import icon
from slopewise.app.page.running import choose_analysis, run_form, show_run, start_run
from slopewise.app.page.scene import shown_layer
from slopewise.app.tab import Tab
from slopewise.app.work.analyses import ANALYSES
from slopewise.app.work.runs import Run
from slopewise.io.study_file import numbers
from slopewise.io.study_file.cases import BASE
from slopewise.reports.formatting import number

MOST_ROWS = 60
_SIGNS = {"pass": "pass", "fail": "error", "undecided": "help"}


def results_panel(tab: Tab) -> Iterator[Any]:
    run, runs = tab.shows.run, tab.workspace.runs.of(tab.study.name)
    yield (
        h("div", _result(tab, run), key=run.folder)
        if run
        else controls.section("New run", run_form(tab))
    )
    if others := [each for each in runs if each is not run]:
        yield controls.section(
            "Other runs" if run else "Earlier runs", [_earlier(tab, each) for each in others]
        )


def _title(tab: Tab, run: Run) -> str:
    analysis, has_cases = ANALYSES[run.analysis], "cases" in tab.study.now.table
    is_named = (has_cases or run.case != BASE) and not analysis.is_of_all_cases
    return f"{analysis.title}: {run.case}" if is_named else analysis.title


def _earlier(tab: Tab, run: Run) -> Element:
    is_current = run.is_of(tab.study)
    when_run = time.strftime("%d %b %H:%M", time.localtime(run.began))
    head = h(
        "span.head",
        h("strong", _title(tab, run)),
        not is_current and h("span.tag", "older model"),
        h("span.hint", when_run),
    )
    return h(
        f"button.earlier{when(not is_current, 'older')}",
        head,
        h("span", run.answer or "At work"),
        type="button",
        key=run.folder,
        on_click=lambda _: show_run(tab, run),
    )


def _result(tab: Tab, run: Run) -> Iterator[Any]:
    is_current, is_busy = run.is_of(tab.study), bool(tab.workspace.runs.current)
    options = controls.button(
        "Options", partial(choose_analysis, tab, run.analysis), "quiet", "Study"
    )
    yield h("header.result", h("h3", _title(tab, run)), options)
    again = partial(
        controls.button, act=partial(start_run, tab, run), picture="run", disabled=is_busy
    )
    if run.state == "running":
        yield h(
            "div.callout", h("p", "At work. You can go on editing meanwhile, or close this tab.")
        )
        return
    if not is_current:
        yield h(
            "div.callout.warning",
            h("p", "This is for an older model. The study has changed since."),
            again("Run again"),
        )
    if run.state != "done":
        resume = is_current and again("Resume" if run.state == "stopped" else "Try again")
        yield h(
            f"div.callout{when(run.state == 'failed', 'error')}",
            h("p", in_app_s_words(run.answer), role="status"),
            resume,
        )
    elif view := tab.run_view:
        yield h(f"div.outcome{when(not is_current, 'older')}", _outcome(tab, run, view))
    else:
        yield h("p.answer", run.answer)


def _outcome(tab: Tab, run: Run, view: dict[str, Any]) -> Iterator[Any]:
    folder = quote(run.folder)
    if headline := view["headline"]:
        name, value, span, verdict = headline
        sign = verdict and icon(_SIGNS[verdict])
        yield h(
            f"div.headline.{verdict}", h("span", name), h("strong", sign, value), h("span", span)
        )
    yield h("p.answer", view["answer"], role="status")
    yield [_verdict(tab, each) for each in view["cases"]]
    yield _offers(tab, view) if run.is_of(tab.study) else None
    for text, severity in view["warnings"]:
        is_grave = severity in ("unconverged", "unsafe")
        yield h(
            f"p.problem{when(is_grave, 'grave')}", icon("warning"), h("span", in_app_s_words(text))
        )
    report = f"/files/{folder}/report.html"
    yield h(
        "div.downloads.buttons",
        "report.html" in view["files"]
        and controls.link("Open the report", report, "primary", "Text", target="_blank"),
        "report.html" in view["files"]
        and controls.link(
            "Report",
            f"{report}?download",
            picture="download",
            download=True,
            aria_label="Download the report",
        ),
        controls.link(
            "Data",
            f"/data/{folder}",
            picture="download",
            download=True,
            aria_label="Download the data",
        ),
    )
    for name, caption in view.get("charts", ()):
        address = f"/files/{folder}/{name}?{run.began}"
        larger = h(
            "a",
            h("img", src=address, alt=caption),
            href=address,
            target="_blank",
            title="Show it larger",
        )
        yield h("figure.chart", larger, h("figcaption", caption))
    yield h("dl.facts", [[h("dt", name), h("dd", text)] for name, text in view["facts"]])
    yield map(_table, view["tables"])
    copy = controls.button(
        "Copy", None, "quiet", data_copy=view["command"], aria_label="Copy the command"
    )
    yield controls.section(
        "The same, as a command", h("code.command", view["command"]), action=copy
    )


def _verdict(tab: Tab, row: dict[str, Any]) -> Element:
    def show(_: Any) -> None:
        tab.shows.case, tab.shows.layer = row["case"], row["label"]

    return h(
        f"button.verdict.{row['verdict']}",
        h("span.mark", icon(_SIGNS[row["verdict"]]), row["verdict"]),
        h("strong", row["label"]),
        h("span.lines", [h("span", each) for each in row["lines"]]),
        type="button",
        key=row["label"],
        on_click=show,
        aria_pressed=str(shown_layer(tab).get("name") == row["label"]).lower(),
        title="Show its slide",
    )


def _offers(tab: Tab, view: dict[str, Any]) -> Element | None:
    """What a result suggests for the study itself."""

    def take_fits(table: tables.Table) -> tables.Table:
        for name, lines, prior in view["fits"]:
            soil = tables.path_named(table, f"materials.{name}")[:2]
            for key, value in tomllib.loads(lines).items():
                table = tables.put(table, (*soil, key), value)
            for each in tomllib.loads(prior).get("priors", ()):
                table, _ = tables.appended(table, ("priors",), each)
        return table

    def take_value(table: tables.Table) -> tables.Table:
        name, value = view["found"]
        return numbers.with_paths(table, dict.fromkeys(numbers.paths_of(table, name), value))

    if view["fits"] and isinstance(tab.table.get("materials"), dict):
        return h(
            "div.buttons", controls.button("Use these statistics", partial(tab.edit, take_fits))
        )
    if view["found"]:
        words = f"Set {view['found'][0]} to {number(view['found'][1], 6)}"
        return h("div.buttons", controls.button(words, partial(tab.edit, take_value)))
    return None


def _table(table: dict[str, Any]) -> Element:
    def row(cells: list[str], tag: str) -> Element:
        return h(
            "tr", [h(f"{tag}{when(n >= table['words'], 'number')}", x) for n, x in enumerate(cells)]
        )

    rest = len(table["rows"]) - MOST_ROWS
    grid = h(
        "table",
        h("thead", row(table["headings"], "th")),
        h("tbody", [row(x, "td") for x in table["rows"][:MOST_ROWS]]),
    )
    note = f"{table['note']} The report has {rest:,} more rows." if rest > 0 else table["note"]
    return h(
        "section.group",
        h("header", h("h3", table["title"])),
        h("div.scrolled", grid, tabindex=0, role="group", aria_label=table["title"]),
        h("p.help", note),
    )
