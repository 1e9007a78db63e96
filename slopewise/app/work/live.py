"""The server's side of what follows each edit: the drawing, the checks and the quick factor."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from slopewise.app.document.tables import Table
from slopewise.app.work.problems import Problem
from slopewise.app.work.worker import LOST, Message, Worker
from slopewise.io.confinement import Stamp, stamp_of

_STOPPED = "The solver stopped unexpectedly. It starts again with the next change."


@dataclass(eq=False)
class View:
    """What one tab knows of its study. Each part says which `model` it belongs to."""

    number: int
    model: str = ""  # that is on the screen
    request: Message = field(default_factory=dict)
    checked: str = ""
    drawing: dict[str, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    files: dict[str, Stamp] = field(default_factory=dict)  # that the study names
    solved: str = ""
    factor: Message = field(default_factory=dict)
    layered: Message = field(default_factory=dict)  # the request that `layers` answer
    layers: list[dict[str, Any]] = field(default_factory=list)

    @property
    def is_invalid(self) -> bool:
        return any(each.is_error for each in self.problems)

    @property
    def is_settled(self) -> bool:
        return self.model == self.solved

    @property
    def awaits_layers(self) -> bool:
        is_solved = self.is_settled and "value" in self.factor
        return is_solved and bool(self.request.get("layers")) and self.layered != self.request

    @property
    def has_changed_files(self) -> bool:
        return any(stamp_of(path) != stamp for path, stamp in self.files.items())


class Live:
    def __init__(self, root: Path, changed: Callable[[], None]) -> None:
        self.worker = Worker("live_child", root, self._hear)
        self.is_warm = False
        self._changed, self._numbers = changed, count()
        self._views: dict[int, View] = {}

    def open(self) -> View:
        view = View(next(self._numbers))
        self._views[view.number] = view
        return view

    def close(self, view: View) -> None:
        if self._views.pop(view.number).request:
            self.worker.send({"view": view.number})

    def follow(self, view: View, model: str, table: Table, **settings: Any) -> None:
        """`model` is a key that changes whenever the table, the case or a named file does."""
        request = {"view": view.number, "model": model, **settings}
        if request != view.request:
            view.model, view.request = model, request
            self.worker.send(request | {"table": table})

    def _hear(self, message: Message) -> None:
        kind, view = message["kind"], self._views.get(message.get("view", -1))
        if kind == LOST:
            for each in self._views.values():
                each.layered, each.layers = each.request, []
            for each in (each for each in self._views.values() if not each.is_settled):
                each.solved, each.factor = each.model, {"error": _STOPPED}
        elif kind == "warm":
            self.is_warm = True
        elif view and kind == "drawing":
            view.checked, view.drawing = message["model"], message["drawing"] or view.drawing
            view.problems, view.files = message["problems"], message["files"]
            if view.is_invalid:
                view.solved, view.factor = view.checked, {}
        elif view and kind == "factor" and not view.is_invalid:
            view.solved, view.factor = message["model"], message
        elif view and kind == "layers":
            view.layered, view.layers = message["request"], message["layers"]
        self._changed()
