import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_info, threadpool_limits

from slopewise import InputError
from slopewise.studies.runs import Run
from slopewise.studies.runs.run import split
from tests.studies.runs.models import margin, refuse


class Tally:
    count = 0

    def advance(self, count):
        self.count += count


@pytest.mark.parametrize("workers", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 1, 7, 1000])
def test_any_batch_on_any_workers_gives_the_plain_answer(workers, count):
    u, tally = np.random.default_rng(1).standard_normal((count, 3)), Tally()
    with Run(workers=workers, progress=tally) as run:
        assert np.array_equal(run.wrap(margin, chunk=(4, 32))(u), margin(u))
    assert tally.count == run.solved == count


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 3000), st.integers(1, 9), st.integers(1, 8), st.integers(8, 200))
def test_chunks_cover_the_batch_within_their_limits(count, workers, least, most):
    chunks = list(split(np.arange(count), workers, least, most))
    assert np.array_equal(np.concatenate(chunks), np.arange(count))
    assert all(0 < len(chunk) <= most for chunk in chunks)
    assert all(len(chunk) % least == 0 for chunk in chunks[:-1])
    assert len(chunks) >= min(workers, count // least)


def test_a_small_batch_uses_every_worker_at_once():
    barrier = threading.Barrier(3, timeout=10)
    with Run(workers=3) as run:
        arrivals = run.wrap(lambda u: np.full((len(u), 1), barrier.wait()))(np.zeros((3, 1)))
    assert sorted(arrivals[:, 0]) == [0, 1, 2]


def test_the_functions_error_passes_through():
    with Run() as run, pytest.raises(ZeroDivisionError, match="from the model"):
        run.wrap(refuse)(np.zeros((500, 1)))


def test_blas_has_one_thread_inside_a_run():
    with threadpool_limits(2), Run():
        assert {i["num_threads"] for i in threadpool_info() if i["user_api"] == "blas"} <= {1}


@pytest.mark.parametrize("workers", [0, -1, 10**6])
def test_impossible_workers_are_refused(workers):
    with pytest.raises(InputError, match="workers"):
        Run(workers=workers)
