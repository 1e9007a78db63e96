"""One browser tab: which study, case and page it shows, and what is selected there."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

from slopewise.app.document import tables
from slopewise.app.document.document import Document, digest
from slopewise.app.document.tables import Table
from slopewise.app.work.runs import Run
from slopewise.app.work.worker import explained
from slopewise.app.workspace import Workspace
from slopewise.io.study_file.cases import BASE
from slopewise.io.study_file.numbers import Path


@dataclass(frozen=True)
class Drag:
    """The study as it would be if the drag ended here."""

    table: Table
    key: str
    is_resting: bool  # whether the pointer has stood still, which leaves time for a full search


@dataclass
class Showing:
    """What a tab forgets when it opens another study."""

    case: str = BASE
    page: str = "Section"
    selected: Path = ()
    point: int | None = None  # of the selected shape
    tool: str = ""
    drag: Drag | None = None
    opened: set[str] = field(default_factory=set)  # the forms that show all their keys
    edited: Path = ()  # the key that was last typed in, which stays in view when it is cleared
    first_rows: dict[Path, int] = field(default_factory=dict)  # of long tables
    analysis: str = ""
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # by analysis
    run: Run | None = None  # whose result is shown, in place of the form
    layer: str = ""
    sample: int = 1  # the seed of the field that is shown


class Tab:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.document: Document | None = None
        self.shows, self.view = Showing(), workspace.live.open()
        self.dialog: Callable[[], Any] | None = None
        self.notice: tuple[str, bool] = ("", False)  # and whether it is of a failure
        self.focus = ""  # the key whose field is to get the keyboard
        self.units = "si"  # of new studies
        self.file_changes = 0
        self.is_due = asyncio.Event()
        self._chores: set[asyncio.Task[None]] = set()
        self._run_view: tuple[Any, dict[str, Any]] = (None, {})

    @property
    def study(self) -> Document:
        assert self.document
        return self.document

    @property
    def case(self) -> str:
        """A case that has been removed gives way to the base."""
        is_there = self.shows.case in tables.names_at(self.study.now.table, "cases")
        return self.shows.case if is_there else BASE

    @property
    def table(self) -> Table:
        """The study in the case that is shown."""
        return tables.in_case(self.study.now.table, self.case)

    @property
    def is_working(self) -> bool:
        """Whether a file is being read for it."""
        return bool(self._chores)

    @property
    def is_busy(self) -> bool:
        """Whether the page will change again by itself, other than by a run."""
        is_following = self.document and not self.document.now.error and not self.view.is_settled
        return bool(is_following) or self.is_working or self.view.awaits_layers

    @property
    def run_view(self) -> dict[str, Any]:
        run = self.shows.run if self.shows.run and self.shows.run.state == "done" else None
        if run is not self._run_view[0]:
            self._run_view = run, self.workspace.runs.view_of(run) if run else {}
        return self._run_view[1]

    def open(self, name: str) -> None:
        """With no name, the tab goes to the start page."""
        self.document = self.workspace.document(name) if name else None
        self.workspace.live.close(self.view)
        self.shows, self.view, self.dialog = Showing(), self.workspace.live.open(), None

    def close(self) -> None:
        self.workspace.live.close(self.view)
        for each in self._chores:
            each.cancel()

    def go(self, page: str, selected: Path = ()) -> None:
        shows = self.shows
        shows.page, shows.selected, shows.point, shows.tool = page, selected, None, ""
        shows.layer = ""

    def edit(self, change: Callable[[Table], Table], typed_in: Path | None = None) -> None:
        """Change the study in the case that is shown."""
        self.study.edit(self.in_its_case(change), typed_in)

    def in_its_case(self, change: Callable[[Table], Table]) -> Callable[[Table], Table]:
        case = self.case
        return lambda table: tables.with_case_as(table, case, change(tables.in_case(table, case)))

    def say(self, text: str, is_failure: bool = False) -> None:
        self.notice = text, is_failure

    def in_background(self, doing: str, work: Coroutine[Any, Any, None]) -> None:
        async def watched() -> None:
            try:
                await work
            except Exception as error:
                self.say(explained(error), True)
            self._chores.discard(task)
            if self.notice[0] == doing:
                self.say("")
            self.workspace.changed()

        self.say(doing)
        self._chores.add(task := asyncio.create_task(watched()))

    def follow(self) -> None:
        """Ask for the drawing, the checks and the quick factor of what is now on the screen."""
        if not self.document or self.document.now.error:
            return
        now, drag = self.document.now, self.shows.drag
        self.workspace.live.follow(
            self.view,
            digest([drag.key if drag else now.key, self.case, self.file_changes]),
            drag.table if drag else now.table,
            name=self.document.name,
            case=self.case,
            is_near=bool(drag and not drag.is_resting),
            layers="" if drag else {"Water": "heads", "Soils": "fields"}.get(self.shows.page, ""),
            sample=self.shows.sample,
        )
