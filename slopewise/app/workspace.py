"""All that one server holds: its folder, its open documents, its children and its tabs."""

import asyncio
import contextlib
from pathlib import Path
from typing import Any

from slopewise.app.document.document import Document
from slopewise.app.folder import Folder
from slopewise.app.work.live import Live
from slopewise.app.work.runs import Runs
from slopewise.app.work.worker import LOST, Message, Worker
from slopewise.errors import InputError

MOST_IDLE = 6  # saved documents that stay open with no tab, and so keep their history
MOST_RECENT = 12


class Workspace:
    def __init__(self, root: Path, first: str = "") -> None:
        """`first` is the study that a new tab opens, if any."""
        self.folder, self.first = Folder(root), first
        self.live = Live(self.folder.root, self.changed)
        self.runs = Runs(self.folder, self.changed)
        self.tabs: list[Any] = []
        self._documents: dict[str, Document] = {}

    def start(self) -> None:
        """The children import and compile while the user is on the start page."""
        self.live.worker.start()
        self.runs.worker.start()

    def close(self) -> None:
        self.live.worker.kill()
        self.runs.worker.kill()

    def changed(self) -> None:
        for tab in self.tabs:
            tab.is_due.set()

    def document(self, name: str) -> Document:
        if not name.lower().endswith(".toml"):
            raise InputError(f"{name} is not a study file, whose name ends in .toml.")
        name = self.folder.path(name).relative_to(self.folder.root).as_posix()
        document = self._documents.pop(name, None) or Document(self.folder, name)
        shown = [tab.document for tab in self.tabs]
        idle = [key for key, each in self._documents.items() if each.is_saved and each not in shown]
        for key in idle[:-MOST_IDLE]:
            del self._documents[key]
        self._documents[name] = document
        recent = [name, *(each for each in self.recent() if each != name)]
        with contextlib.suppress(InputError):  # a folder that cannot be written can still be read
            self.folder.remember("recent", {"studies": recent[:MOST_RECENT]})
        return document

    def recent(self) -> list[str]:
        names = self.folder.recall("recent").get("studies")
        return [each for each in names if isinstance(each, str)] if isinstance(names, list) else []

    def follow_disk(self) -> None:
        """Notice what other programs have done to the open studies, and to the files they name."""
        for tab in (tab for tab in self.tabs if tab.document):
            if tab.view.has_changed_files:
                tab.view.files, tab.file_changes = {}, tab.file_changes + 1
                self.changed()
            if tab.document.follow_disk():
                self.changed()

    async def chore(self, **request: Any) -> Message:
        """A user's file is read in a child of its own, which a run does not hold up."""
        done: asyncio.Future[Message] = asyncio.get_running_loop().create_future()
        worker = Worker(
            "chore_child", self.folder.root, lambda x: None if done.done() else done.set_result(x)
        )
        worker.send(request)
        try:
            reply = await done
        finally:
            worker.kill()
        if reply["kind"] != "done":
            raise InputError(
                "The file stopped its reader." if reply["kind"] == LOST else reply["error"]
            )
        return reply
