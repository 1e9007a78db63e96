"""One analysis's use of cores, a cluster and a store."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np

from slopewise import job
from slopewise.arrays import Floats, Ints
from slopewise.errors import key_error
from slopewise.job import Progress, available_cores
from slopewise.studies.runs.cluster import Cluster
from slopewise.studies.runs.corrections import Correction
from slopewise.studies.runs.records import packed, unpacked
from slopewise.studies.runs.resume_check import ResumeCheck
from slopewise.studies.runs.store import Store, row_keys

Function = Callable[[Floats], Floats]
Keep = Callable[[Ints, Floats], None]

MAX_WORKERS = 1024
_GRACE = 0.4  # seconds for which a stopped run waits for the chunks being solved


class Run:
    """A context in which wrapped functions run on all workers, and each row is solved only once.

    With `out`, finished rows are stored there, and a later run with an equal `identity` reads
    them back. An estimator that is a pure function of its seed thus resumes by starting again.
    `workers` is the number of threads; with a `scheduler`, the most of the cluster's to use.
    `inputs` describe the study in a refusal, and `corrections` are those that affect this run.
    """

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        out: str | os.PathLike[str] | None = None,
        identity: Mapping[str, Any] | None = None,
        progress: Progress | None = None,
        inputs: Mapping[str, Any] | None = None,
        corrections: Sequence[Correction] = (),
    ):
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise key_error(f"workers must be from 1 to {MAX_WORKERS}, not {workers}.")
        self.solved = 0  # rows solved in this run
        self.reused = 0  # rows read from the store
        self._workers, self._scheduler, self._out = workers, scheduler, out
        self._claim, self._progress = (identity or {}, inputs, corrections), progress
        self._store: Store | None = None
        self._cluster: Cluster | None = None
        self._resources: ExitStack | None = None

    def __enter__(self) -> Self:
        import scipy.linalg  # noqa: F401  (its BLAS can be limited only once it is loaded)
        from threadpoolctl import threadpool_limits

        with ExitStack() as stack:
            if self._out is not None:
                self._store = stack.enter_context(closing(Store(Path(self._out), *self._claim)))
            if self._scheduler is not None:
                self._cluster = stack.enter_context(closing(Cluster(self._scheduler)))
            stack.enter_context(threadpool_limits(1, user_api="blas"))
            stack.enter_context(job.running(self._progress))
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        resources, self._resources = self._resources, None
        if resources:
            resources.close()

    @property
    def warnings(self) -> list[str]:
        return self._store.warnings if self._store else []

    @property
    def threads(self) -> int:
        """How many this machine may use."""
        return self._workers or available_cores()

    def elements(self, name: str, now: int | None) -> int | None:
        """The size of the mesh that the stored solves are from, which another gmsh may not make
        again.
        """
        return self._store.elements(name, now) if self._store and now else now

    def wrap(
        self,
        function: Function,
        name: str = "",
        chunk: tuple[int, int] = (1, 64),
        widths: tuple[int, int] | None = None,
    ) -> Function:
        """The same map from (n, d) to (n, k), run in chunks.

        `function` must be thread-safe and picklable, and a row's result must not depend on its
        batch. A chunk is a multiple of `chunk[0]` rows, and at most `chunk[1]`. In the store,
        `name` tells this function from the run's others. With `widths`, a row of the second is
        stored at the first if the rest is 0.
        """
        self._require_open()
        solve = self._cluster.remote(function) if self._cluster else function
        check = ResumeCheck()

        def evaluate(u: Floats) -> Floats:
            self._require_open()
            u = np.ascontiguousarray(u, dtype=float)
            return self._evaluate(solve, name, chunk, widths, check, u) if len(u) else function(u)

        return evaluate

    def unrecorded(self, function: Function, chunk: tuple[int, int]) -> Function:
        """Wrap as `wrap` does, for a few solves that only describe a result.

        None is stored or counted.
        """
        self._require_open()
        solve = self._cluster.remote(function) if self._cluster else function

        def evaluate(u: Floats) -> Floats:
            batch, (workers, in_flight) = _Batch(len(u)), self._capacity()

            def keep(rows: Ints, outputs: Floats) -> None:
                batch.fill(rows, np.reshape(outputs, (len(rows), -1)))

            chunks = split(np.arange(len(u)), workers, *chunk)
            self._solve(lambda rows: solve(np.array(u[rows], float)), chunks, in_flight, keep)
            return batch.outputs

        return evaluate

    def each(self, tasks: Sequence[Callable[[], Any]], keep: Callable[[int, Any], None]) -> None:
        """Do whole analyses side by side. `keep` gets the index and the result of each as it ends.

        A task must be picklable, as a wrapped function must.
        """
        self._require_open()

        def solve(rows: Ints) -> Any:
            task = partial(_without_samples, tasks[rows[0]])
            return (self._cluster.remote(task) if self._cluster else task)(np.empty(0))

        def finished(rows: Ints, result: Any) -> None:
            keep(int(rows[0]), result)
            job.advance(1)

        if tasks:
            self._solve(solve, iter(np.arange(len(tasks))[:, None]), self._capacity()[1], finished)

    def recalled(self, key: str, classes: Callable[[], Collection[type]]) -> Any:
        """The result that was recorded under this key, or None. `classes` lists its parts."""
        record = self._store and self._store.record(key)
        return unpacked(record, classes()) if record else None

    def record(self, key: str, result: Any) -> None:
        if self._store:
            self._store.add_record(key, packed(result))

    def _require_open(self) -> None:
        if self._resources is None:
            raise RuntimeError("A Run works only inside its `with` block.")

    def _evaluate(
        self,
        solve: Function,
        name: str,
        chunk: tuple[int, int],
        widths: tuple[int, int] | None,
        check: ResumeCheck,
        u: Floats,
    ) -> Floats:
        batch = _Batch(len(u))
        keys = row_keys(name, u if self._store else u[:0])
        if self._store:
            for rows, outputs in self._store.find(keys):
                missing = widths[1] - outputs.shape[1] if widths else 0
                batch.fill(rows, np.pad(outputs, [(0, 0), (0, missing)]) if missing else outputs)
                check.reuse(u[rows[0]], outputs[0])
                self.reused += len(rows)
                job.advance(len(rows))
            if check.is_due(bool(batch.missing.any())):
                self._check(solve, check, self._store)

        def keep(rows: Ints, outputs: Floats) -> None:
            outputs = np.asarray(outputs, dtype=float).reshape(len(rows), -1)
            if self._store:
                for part, stored in _by_width(outputs, widths):
                    self._store.add(name, keys[rows[part]], u[rows[part]], stored)
            self.solved += len(rows)
            batch.fill(rows, outputs)
            job.advance(len(rows))

        if batch.missing.any():
            workers, in_flight = self._capacity()
            chunks = split(np.flatnonzero(batch.missing), workers, *chunk)
            self._solve(lambda rows: solve(u[rows]), chunks, in_flight, keep)
        return batch.outputs

    def _check(self, solve: Function, check: ResumeCheck, store: Store) -> None:
        def compare(_: Ints, outputs: Floats) -> None:
            for warning in check.warnings(outputs):
                store.warn(warning)

        u = np.array([check.sample])
        self._solve(lambda rows: solve(u[rows]), iter([np.arange(1)]), 1, compare)

    def _capacity(self) -> tuple[int, int]:
        """How many chunks are solved at once, and how many are handed out at once."""
        if self._cluster is None:
            return self.threads, 2 * self.threads
        # Here each thread only waits for one task of the cluster's.
        cores = self._cluster.cores()
        in_flight = min(self._workers or 2 * cores, MAX_WORKERS)
        return min(cores, in_flight), in_flight

    def _solve(
        self, solve: Callable[[Ints], Floats], chunks: Iterator[Ints], in_flight: int, keep: Keep
    ) -> None:
        pending: dict[Future[Floats], Ints] = {}
        threads = in_flight if self._cluster else self.threads
        try:
            while True:
                for rows in islice(chunks, in_flight - len(pending)):
                    pending[job.submit(partial(solve, rows), threads)] = rows
                if not pending:
                    return
                # Without a timeout, Windows would not deliver Ctrl-C.
                for future in wait(pending, job.HEARTBEAT, FIRST_COMPLETED).done:
                    keep(pending.pop(future), future.result())
                job.checkpoint()
        except BaseException:
            for future in wait([each for each in pending if not each.cancel()], _GRACE).done:
                with suppress(BaseException):  # its solves are stored before that is reported
                    keep(pending[future], future.result())
            raise


def _without_samples(task: Callable[[], Any], _: Floats) -> Any:
    return task()


def _by_width(outputs: Floats, widths: tuple[int, int] | None) -> list[tuple[Any, Floats]]:
    if widths is None:
        return [(slice(None), outputs)]
    is_long = outputs[:, widths[0] :].any(axis=1)
    parts = (is_long, outputs[is_long]), (~is_long, outputs[~is_long, : widths[0]])
    return [(rows, part) for rows, part in parts if len(part)]


class _Batch:
    """Outputs that arrive in any order. Their width is unknown until the first does."""

    def __init__(self, count: int):
        self.missing = np.ones(count, dtype=bool)
        self.outputs = np.empty((count, 0))

    def fill(self, rows: Ints, outputs: Floats) -> None:
        if not self.outputs.size:
            self.outputs = np.empty((len(self.missing), outputs.shape[1]))
        self.outputs[rows], self.missing[rows] = outputs, False


def split(rows: Ints, workers: int, least: int, most: int) -> Iterator[Ints]:
    """Nearly equal chunks of whole multiples of `least`, as many for one worker as for another."""
    units = -(-len(rows) // least)
    rounds = -(-units // (max(most // least, 1) * workers))
    count = min(units, rounds * workers)
    starts = (least * (units * index // count) for index in range(count))
    return (rows[start:stop] for start, stop in pairwise(chain(starts, [len(rows)])))
