"""The child that runs an analysis, through the same methods of `Study` as the command calls."""

import json
import os
import time
from typing import Any

from numba.core import event

import slopewise
from slopewise import process
from slopewise.app.folder import Folder
from slopewise.app.work import reading
from slopewise.app.work.analyses import ANALYSES, Analysis
from slopewise.app.work.run_view import view_of
from slopewise.app.work.runs import VIEW
from slopewise.app.work.worker import Link, Message, explained
from slopewise.errors import InputError
from slopewise.io.study_file.cases import BASE
from slopewise.studies.options import swept

INTERVAL = 0.2  # seconds between reports of progress


class _Progress(event.Listener):
    """It also hears of the compiler, which the first run on a machine waits for."""

    def __init__(self, link: Link) -> None:
        self._link, self._said = link, 0.0
        self._stage, self._done, self._total = "Starting", 0, 0

    def announce(self, stage: str, calls: int) -> None:
        self._stage, self._done, self._total = stage, 0, calls
        self._say(stage)

    def advance(self, count: int) -> None:
        self._done += count
        if time.monotonic() > self._said + INTERVAL:
            self._say(self._stage)

    def on_start(self, _: Any) -> None:
        if time.monotonic() > self._said + INTERVAL:
            self._say("Compiling the solver, for the first run only")

    def on_end(self, _: Any) -> None:
        pass

    def _say(self, stage: str) -> None:
        self._said = time.monotonic()
        self._link.send("progress", stage=stage, done=int(self._done), total=int(self._total))


def serve(link: Link) -> None:
    with event.install_listener("numba:compile", progress := _Progress(link)):
        if link.requests.empty():
            slopewise.Study(reading.warm_ups()[0]).factor_of_safety(mesh_tolerance=0.3)
        while True:
            process.give_back_memory()
            request = link.requests.get()
            try:
                link.send("done", answer=_run(link, request, progress))
            except Exception as error:
                link.send("failed", answer=explained(error))


def _run(link: Link, request: Message, progress: _Progress) -> str:
    table, analysis = request["table"], ANALYSES[request["analysis"]]
    options = {"out": request["folder"], **request["options"]}
    is_unconfirmed = "scheduler" in analysis.options and "scheduler" not in options
    if is_unconfirmed and reading.option_paths(table, "scheduler"):
        raise InputError(
            "analysis.scheduler names a cluster, and the app does not connect to one on a "
            "file's word. Give its address under More options, or remove the key."
        )
    if request["case"] != BASE:
        options["case"] = request["case"]
    link.confinement.asked.clear()
    study = reading.study_of(table, request["study"])
    study.check()  # which reads the files of every case
    asked = link.confinement.asked.items()
    link.send("files", files={os.path.relpath(path): list(x or ()) for path, x in asked})
    result = _call(study, analysis, options, progress)
    folder = Folder(link.confinement.root)
    view = view_of(study, result, request, folder)
    try:
        folder.write(f"{request['folder']}/{VIEW}", json.dumps(view).encode(), False)
    except InputError as error:
        return f"{view['answer']} Its details are lost, since {error}"
    return str(view["answer"])


def _call(study: Any, analysis: Analysis, given: dict[str, Any], progress: _Progress) -> Any:
    own = {name: given[name] for name in analysis.asks if name in given}
    options = {name: value for name, value in given.items() if name not in own}
    if analysis.method == "check":
        return study.check(**options)
    options["progress"] = progress
    if analysis.method == "find":
        if not all(isinstance(own.get(end), int | float) for end in ("low", "high")):
            raise InputError("Give the number to vary, and the low and high ends of its range.")
        ends = str(own.pop("vary", "")), own.pop("low"), own.pop("high")
        return study.find(*ends, **own, **options)
    if analysis.asks:
        pairs = (("vary", "values"), ("second_number", "second_values"))
        texts = [f"{own[name]}={own.get(values, '')}" for name, values in pairs if name in own]
        if not texts:
            raise InputError("Give the number to vary, and its values.")
        return getattr(study, analysis.method)(swept(texts), **options)
    filed = study.with_case(options.get("case", BASE)).subject.analysis.get("sweep")
    if analysis.method == "probability_of_failure" and filed:
        return study.sweep(swept(filed), **options)
    return getattr(study, analysis.method)(**options)
