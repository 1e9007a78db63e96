import pickle
import socket
import time

import pytest

from slopewise import AnalysisError, InputError
from slopewise.studies.runs import Run
from slopewise.studies.runs import cluster as settings
from tests.studies.runs.clusters import cluster
from tests.studies.runs.models import estimate, margin, refuse, slow_margin

pytest.importorskip("distributed")


class KillAfter:
    def __init__(self, rows, process):
        self.rows, self.process = rows, process

    def advance(self, count):
        self.rows -= count
        if self.rows < 0:
            self.process.kill()


def test_a_cluster_gives_the_local_numbers_and_explains_its_faults(tmp_path, monkeypatch):
    with cluster(tmp_path) as dask:
        with Run(scheduler=dask.address) as run:
            with pytest.raises(ZeroDivisionError, match="from the model"):
                estimate(run.wrap(refuse))
            with monkeypatch.context() as patch, pytest.raises(InputError, match="every worker"):
                patch.setattr("slopewise.studies.runs.cluster.VERSION", "0.0")
                estimate(run.wrap(margin))

        with Run(scheduler=dask.address, progress=KillAfter(130, dask.workers[0])) as run:
            assert estimate(run.wrap(slow_margin, chunk=(1, 16))) == estimate(margin)
        assert dask.workers[0].poll() is not None

        monkeypatch.setattr(settings, "CONNECT_SECONDS", 2)
        monkeypatch.setattr(settings, "WORKER_SECONDS", 2)
        lost = Run(scheduler=dask.address, out=tmp_path, progress=KillAfter(130, dask.scheduler))
        with pytest.raises(AnalysisError, match="was lost"), lost:
            estimate(lost.wrap(slow_margin, chunk=(1, 16)))
    with Run(out=tmp_path) as run:
        assert estimate(run.wrap(margin)) == estimate(margin)
    assert run.reused > 130


def test_a_model_that_arrives_again_keeps_what_it_prepared():
    model = {"prepared": False}
    first = pickle.loads(pickle.dumps(settings._Parcel(model, pickle.dumps(model))))
    first.function["prepared"] = True
    assert pickle.loads(pickle.dumps(first)).function["prepared"]


def test_a_scheduler_with_no_worker_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "WORKER_SECONDS", 1)
    with (
        cluster(tmp_path, workers=0) as dask,
        Run(scheduler=dask.address) as run,
        pytest.raises(AnalysisError, match="no worker"),
    ):
        estimate(run.wrap(margin))


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_is_reported(listening, monkeypatch):
    monkeypatch.setattr(settings, "CONNECT_SECONDS", 0.5)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        start, address = time.monotonic(), f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answered"), Run(scheduler=address):
            pass
        assert time.monotonic() - start < 20
