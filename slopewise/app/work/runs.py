"""The server's side of the analyses: one runs at a time, and each keeps a record in its folder."""

import contextlib
import json
import os
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import PurePosixPath
from typing import Any

from slopewise.app.document.document import Document, digest
from slopewise.app.folder import RESULTS, Folder
from slopewise.app.work.analyses import ANALYSES
from slopewise.app.work.worker import LOST, Message, Worker
from slopewise.errors import InputError
from slopewise.io.confinement import stamp_of

RECORD, VIEW = "app-run.json", "app-view.json"
MOST_SHOWN = 30  # of one study's runs
# A child keeps the memory of its largest run, so it is replaced after a long one, or after many.
LONG_RUN, RUNS_OF_A_CHILD = 5.0, 20
_PLACES = ("out", "scheduler")
_CRASHED = "The solver stopped unexpectedly. The memory may have run out. Finished solves are kept."


@dataclass(eq=False)
class Run:
    folder: str
    study: str
    analysis: str
    case: str
    options: dict[str, Any]
    model: str  # the key of the study's version
    began: float
    state: str = "running"  # or "done", "stopped" or "failed"
    answer: str = ""  # or why there is none
    files: dict[str, Any] = field(default_factory=dict)  # that the study names, with their stamps

    def is_of(self, document: Document) -> bool:
        """Whether the study, and each file that it names, are as they were."""
        stamps = ((stamp_of(document.folder.root / name), x) for name, x in self.files.items())
        is_same = all(now and list(now) == then for now, then in stamps)
        return is_same and self.model == document.now.key


@dataclass
class Progress:
    stage: str = "Starting"
    done: int = 0
    total: int = 0


class Runs:
    def __init__(self, folder: Folder, changed: Callable[[], None]) -> None:
        self.folder, self._changed = folder, changed
        self.worker = Worker("run_child", folder.root, self._hear)
        self.current: Run | None = None
        self.progress = Progress()
        self._known: dict[str, list[Run]] = {}
        self._count = 0

    def of(self, study: str) -> list[Run]:
        """The newest first."""
        if study not in self._known:
            self._known[study] = self._recorded(study)
        return self._known[study]

    def start(self, document: Document, analysis: str, case: str, options: dict[str, Any]) -> Run:
        """The same analysis of the same study has the same folder, and so resumes."""
        if self.current:
            raise InputError("Another run is at work. Wait for it, or stop it.")
        known, model = self.of(document.name), document.now.key
        wanted = analysis, case, options
        same = (x for x in known if (x.analysis, x.case, x.options) == wanted and x.is_of(document))
        own = f"{_home(document.name)}/{analysis}-{digest([*wanted, model, time.time()])[:6]}"
        folder = next((each.folder for each in same), own)
        with contextlib.suppress(OSError):
            for name in os.listdir(self.folder.path(folder)):
                self.folder.path(f"{folder}/{name}")  # which refuses a link that leads outside
        run = Run(folder, document.name, analysis, case, options, model, time.time())
        self._record(run)
        known[:] = [run, *(each for each in known if each.folder != folder)][:MOST_SHOWN]
        self.current, self.progress = run, Progress()
        self.worker.send(asdict(run) | {"table": document.now.table})
        return run

    def stop(self) -> None:
        if self.current:
            self.worker.kill()
            self._end("stopped", "Stopped. Finished solves are kept.")

    def view_of(self, run: Run) -> dict[str, Any]:
        return self.folder.read_json(f"{run.folder}/{VIEW}")

    def _hear(self, message: Message) -> None:
        if not (run := self.current):
            return
        if (kind := message["kind"]) == "progress":
            self.progress = Progress(message["stage"], message["done"], message["total"])
        elif kind == "files":
            run.files = message["files"]
            with contextlib.suppress(InputError):
                self._record(run)
        elif kind == LOST:
            self._end("failed", _CRASHED)
        else:
            self._count += 1
            if time.time() - run.began > LONG_RUN or self._count % RUNS_OF_A_CHILD == 0:
                self.worker.kill()
            self._end(kind, message["answer"])
        self._changed()

    def _end(self, state: str, answer: str) -> None:
        run, self.current = self.current, None
        assert run
        run.state, run.answer = state, answer
        with contextlib.suppress(InputError):  # the page still shows it
            self._record(run)
        self.worker.start()

    def _record(self, run: Run) -> None:
        self.folder.write(f"{run.folder}/{RECORD}", json.dumps(asdict(run)).encode(), False)

    def _recorded(self, study: str) -> list[Run]:
        found, home = [], _home(study)
        with contextlib.suppress(OSError, InputError):
            for folder in (f"{home}/{name}" for name in os.listdir(self.folder.path(home))):
                with contextlib.suppress(TypeError, ValueError):
                    run = Run(**self.folder.read_json(f"{folder}/{RECORD}"))
                    run.folder, run.began, run.files = folder, float(run.began), dict(run.files)
                    # The folder may be anyone's, and only the user says where work goes.
                    run.options = {k: x for k, x in dict(run.options).items() if k not in _PLACES}
                    if run.state == "running":
                        run.state, run.answer = "stopped", "The app was closed during this run."
                    found += [run] if run.analysis in ANALYSES else []
        return sorted(found, key=lambda each: -each.began)[:MOST_SHOWN]


def _home(study: str) -> str:
    path = PurePosixPath(study)
    return (path.parent / RESULTS / path.stem).as_posix()
