"""The thread of the live child that solves: each view's quick factor, and then its layers."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from threading import Condition
from typing import Any

import numpy as np

import slopewise
from slopewise import job, process
from slopewise.app.drawing import result_marks
from slopewise.app.work import problems, reading
from slopewise.app.work.worker import Link, Message, explained
from slopewise.errors import Cancelled
from slopewise.reports import formatting
from slopewise.reports.accessors import solved_slope
from slopewise.studies.analyses.factor.quick import QuickFactor
from slopewise.studies.model.soil import SoilSlope

IDLE = 1.0  # seconds without work, after which memory is given back


@dataclass(eq=False)
class _Task:
    """One model of one view. Its request changes when other layers are asked for."""

    request: Message
    subject: Any  # None if the study is not valid
    quick: QuickFactor
    handle: job.Job = field(default_factory=job.Job)
    is_solved: bool = False
    solved: SoilSlope | None = None  # with its water
    answered: Message | None = None  # the request whose layers have been sent

    @property
    def is_due(self) -> bool:
        wants_layers = bool(self.request["layers"]) and self.answered is not self.request
        return self.subject is not None and (not self.is_solved or wants_layers)


class QuickSolver:
    def __init__(self, link: Link) -> None:
        self._link, self._wake = link, Condition()
        self._tasks: dict[int, _Task] = {}

    def is_new(self, request: Message) -> bool:
        """Whether it is of another model than its view's last. If so, that one's solve ends.

        A drag's short searches are left to finish, or a quick drag would never get a factor.
        """
        with self._wake:
            if not (old := self._tasks.get(request["view"])):
                return "table" in request
            if request.get("model") == old.request["model"]:
                old.request = request
                self._wake.notify()
                return False
            old.subject = None
            if not (old.request["is_near"] and request.get("is_near")):
                old.handle.cancel()
            if "table" not in request:
                del self._tasks[request["view"]]
            return "table" in request

    def take(self, request: Message, subject: Any) -> None:
        with self._wake:
            old = self._tasks.pop(request["view"], None)
            self._tasks[request["view"]] = _Task(
                request, subject, old.quick if old else QuickFactor()
            )
            self._wake.notify()

    def serve(self) -> None:
        warm_ups = reading.warm_ups()
        while True:
            with self._wake:
                is_idle = not self._wake.wait_for(lambda: self._due() or warm_ups, IDLE)
            if is_idle:
                process.give_back_memory()
            with self._wake:
                self._wake.wait_for(lambda: self._due() or warm_ups)
                task = self._due()
                request, subject = (task.request, task.subject) if task else ({}, None)
            if not task:
                QuickFactor().solve(slopewise.Study(warm_ups.pop(0)).subject.shown, False)
                self._link.send("warm")
                continue
            with contextlib.suppress(Cancelled), job.running(task.handle):
                own = {"view": request["view"], "model": request["model"]}
                if not task.is_solved:
                    task.is_solved = True
                    self._link.send("factor", **own, **_factor(task, subject))
                else:
                    task.answered = request
                    asked = {key: value for key, value in request.items() if key != "table"}
                    layers = list(_layers(task.solved, subject, request))
                    self._link.send("layers", **own, request=asked, layers=layers)

    def _due(self) -> _Task | None:
        return next((each for each in self._tasks.values() if each.is_due), None)


def _factor(task: _Task, subject: Any) -> Message:
    if subject.kind in ("design", "sliding-block"):
        return {}
    is_near, marks = task.request["is_near"], []
    try:
        slope, result = task.quick.solve(subject, is_near)
        if isinstance(slope, SoilSlope):
            task.solved = solved_slope(slope, result)
            marks = list(result_marks.water_marks(task.solved.section))
            if result.surface:
                marks += result_marks.slide_marks(task.solved.section, result.surface)
    except Exception as error:
        return {"error": explained(error)}
    warnings = () if is_near else result.warnings
    return {
        "value": result.factor_of_safety,
        "solver": result.solver,
        "is_near": is_near,
        "is_factored": result.design is not None,
        "moment": formatting.moment(result.time) if result.time is not None else "",
        "warnings": [problems.of_warning(each, (), task.request["case"]) for each in warnings],
        "marks": marks,
    }


def _layers(solved: SoilSlope | None, subject: Any, request: Message) -> Iterator[Any]:
    """A layer that cannot be drawn is only left out, as the checks say what is wrong."""
    with contextlib.suppress(Exception):
        if solved and request["layers"] == "heads":
            yield from result_marks.head_layer(solved)
        if solved and request["layers"] == "fields":
            u = np.random.default_rng(request["sample"]).standard_normal(
                subject.variables.dimension
            )
            yield from result_marks.field_layers(subject, u, "A sample")
