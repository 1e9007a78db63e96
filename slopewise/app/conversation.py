"""What passes between one tab and the server: the user's acts, and the changes to the page."""

import json
from collections.abc import Callable
from types import TracebackType
from typing import Any, Self

from slopewise.app.page import dialogs, gestures, opening
from slopewise.app.page.elements import Handler, serialised
from slopewise.app.page.frame import regions_of
from slopewise.app.page.pages import pages_of
from slopewise.app.page.running import start_run
from slopewise.app.page.scene import scene_of
from slopewise.app.tab import Tab
from slopewise.app.work.worker import explained
from slopewise.app.workspace import Workspace

_COMMANDS: dict[str, Callable[[Tab], None]] = {
    "undo": lambda tab: tab.study.undo(),
    "redo": lambda tab: tab.study.redo(),
    "save": dialogs.save,
    "run": start_run,
}


class Conversation:
    def __init__(self, workspace: Workspace) -> None:
        self.tab, self._heard = Tab(workspace), 0
        self._handlers: dict[str, dict[str, Handler]] = {}  # by region
        self._sent: dict[str, Any] = {}

    def __enter__(self) -> Self:
        self.tab.workspace.tabs.append(self.tab)
        return self

    def __exit__(self, _: object, __: object, ___: TracebackType | None) -> None:
        self.tab.workspace.tabs.remove(self.tab)
        self.tab.close()

    def hear(self, text: str) -> None:
        """Whatever goes wrong, the tab is told, and the document and the page live on."""
        tab = self.tab
        try:
            message = json.loads(text)
            self._heard = int(message["number"])
            if message["kind"] != "drag" and not tab.is_working:
                tab.say("")
            self._act(message["kind"], message)
            tab.follow()
        except Exception as error:
            tab.shows.drag = None
            tab.say(explained(error), True)
        tab.workspace.changed()

    async def next_update(self) -> str:
        await self.tab.is_due.wait()
        self.tab.is_due.clear()
        return self.update()

    def update(self) -> str:
        """The parts of the page that differ from those that were last sent."""
        tab = self.tab
        parts: dict[str, Any] = {}
        try:
            tab.follow()
            parts |= scene_of(tab)
        except Exception as error:
            tab.say(explained(error), True)
        for name, elements in regions_of(tab).items():
            parts[name], self._handlers[name] = serialised(elements, name)
        place = tab.document and {"study": tab.study.name, "page": tab.shows.page, "case": tab.case}
        parts["place"] = place or {}
        news = {name: part for name, part in parts.items() if self._sent.get(name) != part}
        self._sent |= news
        update = {"heard": self._heard, "parts": news, "focus": tab.focus, "busy": tab.is_busy}
        tab.focus = ""
        return json.dumps(update)

    def _act(self, kind: str, message: dict[str, Any]) -> None:
        tab = self.tab
        if kind == "event":
            self._handle(message["handler"], message.get("value"))
        elif kind == "place":
            self._sent.clear()  # the canvas has let go of what it had
            self._go(message["place"])
        elif kind == "uploaded":
            opening.take_files(tab, dict(zip(message["names"], message["wanted"], strict=True)))
        elif kind == "notice":
            tab.say(str(message["text"]), True)
        elif kind == "escape" and tab.dialog:
            tab.dialog = None
        elif tab.document and kind in _COMMANDS:
            _COMMANDS[kind](tab)
        elif tab.document:
            gestures.act(tab, kind, message)

    def _handle(self, name: str, value: Any) -> None:
        """A handler holds the study as it then was, so after a change it is made anew."""
        region = name.partition("/")[0]
        if self.tab.is_due.is_set() and region in (regions := regions_of(self.tab)):
            self._handlers[region] = serialised(regions[region], region)[1]
        if handler := self._handlers.get(region, {}).get(name):
            handler(value)

    def _go(self, place: dict[str, str]) -> None:
        tab, workspace = self.tab, self.tab.workspace
        if not place.get("study"):
            tab.open("")
            if "first" in place and (first := workspace.first):
                opening.take_file(tab, first)
                workspace.first = first if first.endswith(".toml") else ""  # it is imported once
            return
        tab.open(place["study"])
        tab.shows.case = str(place.get("case"))
        tab.go(place["page"] if place.get("page") in pages_of(tab.table) else tab.shows.page)
        tab.shows.run = next(iter(workspace.runs.of(tab.study.name)), None)
