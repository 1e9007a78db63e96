"""The solver's speed beside that of release 9c299d7, in one run."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np

from benchmarks.harness import HERE, PEERS, target

COMMIT = "9c299d7"
PAIRS = 9
# It uses only the public interface, so both versions can run it. Each line read asks for a timing.
WORKER = """
import json, sys, time
import numpy as np
import slopewise

name, options, count = json.loads(sys.argv[1])
study = slopewise.load(name)
limit_state = study.limit_state(workers=1, **options)
u = np.random.default_rng(1).standard_normal((count, study.dimension))
limit_state(u)
for _ in sys.stdin:
    start = time.process_time()
    limit_state(u)
    print(time.process_time() - start, flush=True)
"""
JOBS = {
    "direct search": '["cannon-dam", {}, 48]',
    "direct search on a field": '["cho-c-phi", {"elements": 200}, 300]',
    "sifting": '["cannon-dam", {"search": "sifting", "elements": 300}, 16]',
    "Bishop": '["cannon-dam", {"solver": "bishop"}, 30000]',
}


def released(commit: str = COMMIT) -> Path:
    folder = PEERS / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit, "slopewise"], cwd=HERE.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def seconds(worker: subprocess.Popen) -> float:
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main() -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    for name, job in JOBS.items():
        command = [sys.executable, "-c", WORKER, job]
        with (
            subprocess.Popen(command, cwd=HERE.parent, **pipes) as now,
            subprocess.Popen(command, cwd=released(), **pipes) as then,
        ):
            _, *ratios = [seconds(now) / seconds(then) for _ in range(PAIRS + 1)]
        target(f"{name}, time over that of {COMMIT}", np.median(ratios), at_most=1.03)
