"""What the user sees on standard error while waiting."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from rich import progress
from rich.console import Console

from slopewise.kernel_cache import can_cache

PATIENCE = 1.0  # seconds before the bar appears
LOG_INTERVAL = 15.0  # seconds between lines, when standard error is a file


class Bar:
    """The current stage's solves and time remaining. Later stages depend on what this one finds."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
            console=console,
            transient=True,
        )
        self._task = self._bar.add_task("Solving", total=None)
        self._began = self._logged = time.monotonic()

    def announce(self, stage: str, calls: int) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(stage, total=calls or None)

    def advance(self, count: int) -> None:
        self._bar.advance(self._task, count)
        now, task = time.monotonic(), self._bar.tasks[0]
        if self._console.is_terminal:
            if now - self._began > PATIENCE:
                self._bar.start()
        elif now - self._logged > LOG_INTERVAL and task.total and task.time_remaining:
            self._logged = now
            done = f"{task.completed:,.0f} of {task.total:,.0f}"
            self._console.out(f"{task.description}: {done}, {task.time_remaining:.0f} s remaining")

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


class _CompileNotice(event.Listener):
    def __init__(self, console: Console) -> None:
        self._console, self._said = console, False

    def on_start(self, _: Any) -> None:
        if not self._said:
            self._said = True
            when = (
                "on the first run only."
                if can_cache()
                else "on every run, since no folder for its cache can be written. Set "
                "NUMBA_CACHE_DIR to one that can."
            )
            self._console.out(
                f"Compiling the solver for this processor. That takes some seconds, {when}"
            )

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def watching() -> Iterator[Bar]:
    console = Console(stderr=True, highlight=False)
    bar = Bar(console)
    try:
        with event.install_listener("numba:compile", _CompileNotice(console)):
            yield bar
    finally:
        bar.close()
