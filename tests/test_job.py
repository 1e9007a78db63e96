"""Every command reports its progress, and stops at whichever report it is cancelled."""

import threading
from types import SimpleNamespace

import pytest

import slopewise
from slopewise import job
from slopewise.studies.runs import stored_solves

SLICES = {"solver": "bishop", "seed": 1, "samples": 100}
COMMANDS = {
    "fs": ("cho-c-phi", "factor_of_safety", {"mesh_tolerance": 0.2}),
    "fs by slices": ("cho-c-phi", "factor_of_safety", {"solver": "bishop"}),
    "seepage": ("zoned-dam", "seepage", {}),
    "fit": ("cho-borings", "fit", {}),
    "pf": ("cannon-dam", "probability_of_failure", {"seed": 1}),
    "pf of rock": ("rock-wedge", "probability_of_failure", {"seed": 1}),
    "assess": ("dam-review", "assess", {"seed": 1}),
    "find": ("cho-c-phi", "find", {"parameter": "cohesion", "low": 1, "high": 30, "factor": 1.5}),
    "borings": ("cho-undrained", "borings", SLICES),
    "searches": ("cannon-dam", "compare_searches", {"elements": 80, "samples": 2}),
    "methods": ("cannon-dam", "compare_methods", SLICES),
    "surrogates": ("cannon-dam", "compare_surrogates", SLICES),
    "design": ("design-one-layer", "design", SLICES),
}


class Watcher:
    """It cancels its job once `stop(self)` is true."""

    def __init__(self, stop=lambda watcher: False):
        self.stop, self.job = stop, slopewise.Job(self)
        self.stages, self.counts, self.threads = [], [], set()

    def announce(self, stage, calls):
        self.stages.append(stage)

    def advance(self, count):
        self.counts.append(count)
        self.threads.add(threading.get_ident())
        if self.stop(self):
            self.job.cancel()


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_reports_from_within_its_stages_and_stops_there(name, monkeypatch):
    monkeypatch.setattr(job, "HEARTBEAT", 0.001)
    example, command, options = COMMANDS[name]
    watcher = Watcher(lambda watcher: len(watcher.counts) == 2)
    with pytest.raises(slopewise.Cancelled):
        getattr(slopewise.load(example), command)(progress=watcher.job, **options)
    assert watcher.stages and len(watcher.counts) == 2
    assert watcher.threads == {threading.get_ident()}


def test_a_study_gives_the_same_answer_after_a_cancelled_run(monkeypatch):
    monkeypatch.setattr(job, "HEARTBEAT", 0.001)
    study, watcher = slopewise.load("zoned-dam"), Watcher(lambda each: len(each.counts) == 9)
    with pytest.raises(slopewise.Cancelled):
        study.seepage(progress=watcher.job)
    assert study.seepage().discharge == slopewise.load("zoned-dam").seepage().discharge


@pytest.mark.parametrize("workers", [1, 2])
def test_a_cancelled_run_keeps_its_solves_and_resumes(tmp_path, workers):
    study, watcher = slopewise.load("cannon-dam"), Watcher(lambda each: sum(each.counts) > 600)
    options = SLICES | {"method": "monte-carlo", "samples": 6000, "workers": workers}
    with pytest.raises(slopewise.Cancelled):
        study.probability_of_failure(out=tmp_path, progress=watcher.job, **options)
    assert sum(watcher.counts) <= len(stored_solves(tmp_path)[0]) < 6000
    resumed = study.probability_of_failure(out=tmp_path, **options)
    assert (resumed.samples.g == study.probability_of_failure(**options).samples.g).all()


def test_a_task_that_outlives_its_job_ends_at_a_checkpoint():
    def endless():
        while True:
            job.checkpoint()

    with job.running():
        task = job.submit(endless, 1)
    assert isinstance(task.exception(30), slopewise.Cancelled)


def test_an_error_of_the_watcher_stops_the_analysis():
    def advance(count):
        raise ZeroDivisionError

    progress = SimpleNamespace(announce=lambda *_: None, advance=advance)
    with pytest.raises(ZeroDivisionError):
        slopewise.load("rock-wedge").probability_of_failure(progress=progress)


def test_a_branched_task_has_its_own_threads_and_is_cancelled_with_the_job():
    handle, meeting = slopewise.Job(), threading.Barrier(2, timeout=30)

    def task():
        with job.branched():
            list(job.in_order(lambda _: meeting.wait(), range(2), 2))
            has_met.set()
            while True:
                job.checkpoint()

    has_met = threading.Event()
    with pytest.raises(slopewise.Cancelled), job.running(handle):
        future = job.submit(task, 1)
        assert has_met.wait(30)
        handle.cancel()
        job.result_of(future)
    assert isinstance(future.exception(30), slopewise.Cancelled)
