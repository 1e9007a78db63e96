"""One analysis as it runs: its stages, its progress, its cancellation and its threads.

A front end opens a job with `running`. Code on any floor then calls `stage`, `advance` and
`checkpoint`, which do nothing outside a job. Only the thread that opened the job reports.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from queue import SimpleQueue
from threading import Thread, get_ident
from typing import Any, Protocol, TypeVar

from slopewise.errors import Cancelled

Item = TypeVar("Item")
Answer = TypeVar("Answer")

HEARTBEAT = 0.1  # seconds between reports, while no solve is finished
_CURRENT: ContextVar["Job | None"] = ContextVar("job", default=None)
_PART: ContextVar[str] = ContextVar("part", default="")


class Progress(Protocol):
    """What an analysis reports its progress to. Any object with these two methods will do."""

    def announce(self, stage: str, calls: int) -> None:
        """A stage begins.

        Parameters
        ----------
        stage : str
            Its name.
        calls : int
            How many solves it expects, or 0 if that is not known.
        """

    def advance(self, count: int) -> None:
        """Solves are done.

        Parameters
        ----------
        count : int
            How many more. It is 0 when the stage has only shown that it is still at work.
        """


class Job:
    """A handle with which to cancel an analysis. Give it to the analysis as `progress`.

    Parameters
    ----------
    progress : object, optional
        Is told of each stage by `announce(stage, calls)`, and of solves by `advance(count)`.

    Examples
    --------
    >>> import slopewise
    >>> job = slopewise.Job()
    >>> job.cancel()  # as a rule from another thread, while the analysis runs
    >>> try:
    ...     slopewise.load("cannon-dam").factor_of_safety(progress=job)
    ... except slopewise.Cancelled as stop:
    ...     print(stop)
    The analysis was cancelled.
    """

    def __init__(self, progress: Progress | None = None) -> None:
        self._progress, self._is_cancelled, self._reported = progress, False, time.monotonic()
        self._owner, self._workers = get_ident(), 0
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()

    def cancel(self) -> None:
        """Make the analysis raise `Cancelled`, within about a second. Any thread may call this."""
        self._is_cancelled = True

    def announce(self, stage: str, calls: int) -> None:
        """A stage begins.

        Parameters
        ----------
        stage, calls
            Its name, and how many solves it expects, or 0 if that is not known.
        """
        self._report(lambda progress: progress.announce(stage, calls))

    def advance(self, count: int) -> None:
        """Solves are done.

        Parameters
        ----------
        count : int
            How many more.
        """
        self._report(lambda progress: progress.advance(count))

    def _report(self, tell: Callable[[Progress], None]) -> None:
        if self._is_cancelled:
            raise Cancelled("The analysis was cancelled.")
        self._reported = time.monotonic()
        if self._progress is not None:
            tell(self._progress)

    def _work(self) -> None:
        _CURRENT.set(self)
        for future, task in iter(self._tasks.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(task())
                except BaseException as error:
                    future.set_exception(error)
            del future, task  # or an idle thread would hold its last arrays


@contextmanager
def running(progress: Progress | None = None) -> Iterator[None]:
    """A job with its own threads. Without `progress`, it reports to the job around it."""
    job = Job(_own_job() if progress is None else progress)
    token = _CURRENT.set(job)
    try:
        yield
    finally:
        _CURRENT.reset(token)
        job.cancel()  # any task that still runs ends at its next checkpoint
        for _ in range(job._workers):
            job._tasks.put(None)


@contextmanager
def branched() -> Iterator[None]:
    """Give a task threads of its own. It reports nothing, and is cancelled with the job."""
    outer = _CURRENT.get()
    with running(outer and _Relay(outer)):
        yield


class _Relay:
    def __init__(self, job: Job) -> None:
        self._job = job

    def announce(self, stage: str, calls: int) -> None:
        self.advance(0)

    def advance(self, count: int) -> None:
        if self._job._is_cancelled:
            raise Cancelled("The analysis was cancelled.")


@contextmanager
def part(name: str) -> Iterator[None]:
    """Put this name before that of each stage, where an analysis repeats its stages."""
    token = _PART.set(f"{_PART.get()}{name}: ")
    try:
        yield
    finally:
        _PART.reset(token)


def stage(name: str, calls: int = 0) -> None:
    if job := _own_job():
        job.announce(_PART.get() + name, calls)


def advance(count: int) -> None:
    if job := _own_job():
        job.advance(count)


def checkpoint() -> None:
    """A long loop calls this, to show that it is at work, and to stop if it is cancelled."""
    if job := _CURRENT.get():
        is_due = job._owner == get_ident() and time.monotonic() > job._reported + HEARTBEAT
        if is_due or job._is_cancelled:
            job.advance(0)


def submit(task: Callable[[], Answer], threads: int) -> Future[Answer]:
    """Begin the task on one of at least this many threads. With none, it is done at once.

    The threads are daemons, because a kernel that is being compiled must not hold up Ctrl-C.
    """
    future: Future[Answer] = Future()
    if not threads or not (job := _own_job()):
        future.set_result(task())
        return future
    while job._workers < threads:
        Thread(target=job._work, name="slopewise", daemon=True).start()
        job._workers += 1
    job._tasks.put((future, task))
    return future


def result_of(future: Future[Answer]) -> Answer:
    while not wait([future], HEARTBEAT).done:
        checkpoint()
    return future.result()


def in_order(
    work: Callable[[Item], Answer], items: Iterable[Item], threads: int
) -> Iterator[Answer]:
    """Each item's result. No more results wait than there are threads."""
    waiting: deque[Future[Answer]] = deque()
    threads = threads if threads > 1 else 0
    for item in items:
        checkpoint()
        waiting.append(submit(partial(work, item), threads))
        if len(waiting) > threads:
            yield result_of(waiting.popleft())
    yield from map(result_of, waiting)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _own_job() -> Job | None:
    job = _CURRENT.get()
    return job if job and job._owner == get_ident() else None
