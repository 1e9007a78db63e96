"""The few questions that must be answered before work goes on, and the list of keys."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from slopewise.app.document.document import ChangedOnDisk
from slopewise.app.page import controls
from slopewise.app.page.elements import Element, h
from slopewise.app.tab import Tab

_KEYS = {
    "Drag a corner": "Moves it, in every zone that has it. With Alt it does not snap",
    "Double-click an edge": "Adds a corner",
    "Drag elsewhere, wheel": "Pan and zoom. From the keyboard: arrows, + and -, and F to fit",
    "N, Shift+N": "On the section: the next shape, and the one before",
    "P, Shift+P": "The next point of that shape, and the one before",
    "Arrows": "Move that point by a step of the grid, or with Shift by ten",
    "A digit": "Types the exact x and y of that point, or of the next one that you draw",
    "Enter": "Finishes a line",
    "Delete": "Removes the point, or the whole shape if no point is chosen",
    "Escape": "Gives up a drag, a tool or a selection",
    "Ctrl+Z, Ctrl+Y": "Undo and redo",
    "Ctrl+S, Ctrl+Enter": "Save, and run",
}


def dialog(tab: Tab, title: str, *content: Any, buttons: Sequence[Element] = ()) -> Element:
    close = controls.button("Cancel" if buttons else "Close", partial(setattr, tab, "dialog", None))
    fault = tab.notice[1] and h("p.problem.error", tab.notice[0], role="alert")
    return h(
        "div",
        h("h2", title, id="dialog-title"),
        h("div.content", content),
        h("footer", fault, close, buttons),
        key=title,
    )


def save(tab: Tab, then: Callable[[], None] = lambda: None, overwrite: bool = False) -> None:
    """If another program has changed the file, the user is asked first."""
    tab.dialog = None
    try:
        tab.study.save(overwrite)
    except ChangedOnDisk:
        tab.dialog = partial(_changed_on_disk, tab, then)
    else:
        then()


def _changed_on_disk(tab: Tab, then: Callable[[], None]) -> Element:
    def take_disk() -> None:
        tab.study.take_disk()
        tab.dialog = None
        tab.say("This is the file from the disk. Undo brings your changes back.")

    return dialog(
        tab,
        "The file has changed on the disk",
        h("p", f"Another program has changed {tab.study.name} since you opened it."),
        buttons=[
            controls.button("Load the file", take_disk),
            controls.button("Overwrite it", partial(save, tab, then, True), "primary"),
        ],
    )


def keys(tab: Tab) -> Element:
    return dialog(
        tab, "Mouse and keys", h("dl.facts", [[h("dt", k), h("dd", x)] for k, x in _KEYS.items()])
    )
