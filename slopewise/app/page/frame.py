"""The whole page: each of its regions, which index.html places."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from urllib.parse import quote

from slopewise.app.document import tables
from slopewise.app.page import controls, dialogs, opening
from slopewise.app.page.elements import Element, h, when
from slopewise.app.page.icons import icon, logo
from slopewise.app.page.pages import page_of, pages_of
from slopewise.app.page.panels import others
from slopewise.app.page.panels.cases import cases_panel
from slopewise.app.page.panels.results import results_panel
from slopewise.app.page.panels.section import section_panel
from slopewise.app.page.panels.soils import soils_panel
from slopewise.app.page.panels.text import text_panel
from slopewise.app.page.problem_list import problem_list, problems_of
from slopewise.app.page.quick_factor import quick_factor
from slopewise.app.page.running import progress, run_menu
from slopewise.app.page.start_page import start_page
from slopewise.app.page.toolbar import overlays, toolbar
from slopewise.app.tab import Tab
from slopewise.app.work.worker import explained
from slopewise.io.study_file.cases import BASE

Region = Callable[[Tab], Any]

_PANELS: dict[str, Region] = {
    "Section": section_panel,
    "Soils": soils_panel,
    "Water": others.water_panel,
    "Loads": others.loads_panel,
    "Supports": others.supports_panel,
    "Site data": others.site_panel,
    "Cases": cases_panel,
    "Study": others.study_panel,
    "Results": results_panel,
    "Text": text_panel,
}


def regions_of(tab: Tab) -> dict[str, Any]:
    """A drag leaves out those that it does not change, so that its factor comes sooner."""
    own: dict[str, Region] = {"start": start_page}
    if tab.document:
        if tab.study.now.error and tab.shows.page != "Results":
            tab.go("Text")  # and it stays there once the text is mended
        own = {"factor": quick_factor, "problems": problem_list, "progress": progress}
        if not tab.shows.drag:
            own |= {"file": _file, "run": run_menu, "pages": _pages, "panel": _panel}
            own |= {"tools": toolbar, "overlays": overlays}
    own |= {"dialog": lambda tab: tab.dialog and tab.dialog(), "notice": _notice}
    return {name: _drawn(region, tab) for name, region in own.items()}


def _drawn(region: Region, tab: Tab) -> Any:
    """A study so odd that a form cannot show it must still be open to mending under Text."""
    try:
        return h("div", region(tab)).children
    except Exception as error:
        return h("p.problem.error", f"This cannot be shown. Look under Text. {explained(error)}")


def _file(tab: Tab) -> Iterator[Any]:
    document, table = tab.study, tab.study.now.table
    yield h(
        "button.home",
        logo(),
        type="button",
        key="home",
        aria_label="Start page",
        title="Start page",
        on_click=lambda _: tab.open(""),
    )
    state = "Saved" if document.is_saved else "Not saved"
    state = "Changed on the disk too" if document.has_conflict else state
    yield h(
        "div.name",
        h("h1", str(table.get("title") or document.name)),
        h(
            "p",
            h("span", document.name),
            h(f"span.state{when(not document.is_saved, 'unsaved')}", state),
        ),
    )
    yield controls.button(
        "Save", partial(dialogs.save, tab), disabled=document.is_saved, title="Save (Ctrl+S)"
    )
    yield controls.button("Undo", document.undo, "bare", "undo", disabled=not document.can_undo)
    yield controls.button("Redo", document.redo, "bare", "redo", disabled=not document.can_redo)
    yield controls.button(
        "Open or import a file", None, "bare", "open", data_choose=",".join(opening.KNOWN)
    )
    if names := tables.names_at(table, "cases"):
        menu = controls.choice(
            "Case", tab.case, [BASE, *names], partial(setattr, tab.shows, "case")
        )
        yield h(f"label.inline{when(tab.case != BASE, 'in-case')}", "Case", menu)


def _pages(tab: Tab) -> Iterator[Any]:
    table = tab.table
    own = (each for each in problems_of(tab) if each.is_error)
    faulty = {
        "Text" if tab.study.now.error else page_of(tables.path_named(table, x.path), table)
        for x in own
    }
    for page in pages_of(table):
        yield h(
            "button.page",
            icon(page),
            h("span", page),
            page in faulty and h("span.badge", "!", aria_label="has an error"),
            type="button",
            key=page,
            aria_current=page == tab.shows.page and "page",
            on_click=lambda _, page=page: tab.go(page),
        )
    yield controls.button(
        "Mouse and keys", lambda: setattr(tab, "dialog", partial(dialogs.keys, tab)), "bare", "help"
    )


def _panel(tab: Tab) -> Element:
    page = tab.shows.page if tab.shows.page in pages_of(tab.table) else "Section"
    return h(
        f"div.panel{when(page == 'Text', 'whole')}",
        h("h2.unseen", page),
        _PANELS[page](tab),
        key=f"{tab.study.name} {page}",
        data_page=page,
    )


def _notice(tab: Tab) -> Element | None:
    text, is_failure = tab.notice
    if not text or (tab.dialog and is_failure):
        return None
    is_at_risk = (
        is_failure and tab.document and not tab.study.is_saved and "could not be written" in text
    )
    rescue = is_at_risk and controls.link(
        "Download a copy", f"/study/{quote(tab.study.name)}", download=True
    )
    dismiss = controls.button("Dismiss", partial(tab.say, ""), "bare", "close")
    return h(
        f"div.toast{when(is_failure, 'error')}",
        is_failure and icon("error"),
        h("span", text),
        rescue,
        dismiss,
        key=text,
        role="alert" if is_failure else None,
    )
