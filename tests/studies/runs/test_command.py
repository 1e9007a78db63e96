"""Killed runs and clusters, through the command itself."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import slopewise
from slopewise.studies.runs import stored_solves
from tests.studies.runs.clusters import cluster
from tests.studies.runs.test_cluster import KillAfter

pytestmark = pytest.mark.slow

BISHOP = ["cho-c-phi", "--solver=bishop", "--circle=20,22,17", "--samples=10000", "--seed=7"]


def start(*arguments):
    command = [sys.executable, "-m", "slopewise", "pf", *map(str, arguments), "--json"]
    return subprocess.Popen(
        command,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def numbers(process):
    output, errors = process.communicate()
    assert process.returncode == 0, errors
    return json.loads(output) | {"seconds": None}


def wait_for_solves(process, out, size):
    log = out / "solves.sqlite-wal"
    while process.poll() is None and not (log.exists() and log.stat().st_size > size):
        time.sleep(0.002)


def test_twenty_killed_runs_resume_to_the_unbroken_result(tmp_path):
    unbroken = numbers(start(*BISHOP, "--out", tmp_path / "whole"))
    random, resumed = np.random.default_rng(1), 0
    for trial in range(20):
        out = tmp_path / str(trial)
        with start(*BISHOP, "--out", out, "--workers", random.integers(1, 4)) as process:
            wait_for_solves(process, out, random.uniform(0, 1.5e6))
            process.kill()
        resumed += not (out / "result.json").exists()
        assert numbers(start(*BISHOP, "--out", out, "--workers", random.integers(1, 4))) == unbroken
        assert len(stored_solves(out)[0]) == len(stored_solves(tmp_path / "whole")[0])
    assert resumed == 20


def test_ctrl_c_on_the_dam_resumes_without_a_seed_and_replays(tmp_path):
    with start("cannon-dam", "--out", tmp_path) as process:
        wait_for_solves(process, tmp_path, 20_000)
        process.send_signal(signal.SIGINT)
        assert "resume" in process.communicate(timeout=5)[1]
    resumed = numbers(start("cannon-dam", "--out", tmp_path))
    assert resumed == numbers(start("cannon-dam", "--seed", resumed["seed"], "--workers", 1))
    numbers(start("cannon-dam", "--elements", 1500, "--out", tmp_path / "uniform"))
    u, outputs = stored_solves(tmp_path / "uniform")
    assert np.array_equal(slopewise.load("cannon-dam").limit_state()(u[-8:]), outputs[-8:, 0])


def test_the_dam_on_a_cluster_that_loses_a_worker(tmp_path):
    class Progress(KillAfter):
        def announce(self, stage, calls):
            pass

    study = slopewise.load("cannon-dam")
    with cluster(tmp_path) as dask:
        progress = Progress(30, dask.workers[0])
        remote = study.probability_of_failure(seed=1, scheduler=dask.address, progress=progress)
        assert dask.workers[0].poll() is not None
    local = study.probability_of_failure(seed=1)
    assert remote.to_dict() | {"seconds": 0} == local.to_dict() | {"seconds": 0}


def test_a_design_study_on_a_cluster_gives_the_local_numbers(tmp_path):
    study, options = slopewise.load("design-two-layer"), {"samples": 100, "seed": 1}
    with cluster(tmp_path) as dask:
        remote = study.design(scheduler=dask.address, **options)
    assert remote.to_dict() | {"seconds": 0} == study.design(**options).to_dict() | {"seconds": 0}
