"""Functions for workers and other processes to import, and a run for tests to kill."""

import json
import sys
import time
from pathlib import Path

import numpy as np

from slopewise.studies.runs import Run

ROOT = Path(__file__).parents[3]
CHUNK = 8


def margin(u):
    return np.column_stack([1.5 - u[:, 0], (u * u).sum(axis=1)])


def slow_margin(u):
    time.sleep(0.02)
    return margin(u)


def refuse(u):
    raise ZeroDivisionError("from the model")


def estimate(evaluate, levels=6):
    """Each batch depends on the last, as in subset simulation."""
    random, centre = np.random.default_rng(1), 0.0
    for _ in range(levels):
        centre = evaluate(centre + random.standard_normal((100, 3)))[:, 0].mean()
    return centre


def main(out, workers, seconds):
    def logged(u):
        sys.stdout.write(f"{len(u)}\n")
        sys.stdout.flush()
        time.sleep(float(seconds))
        return margin(u)

    with Run(workers=int(workers), out=out, identity={"seed": 1}) as run:
        answer = estimate(run.wrap(logged, chunk=(1, CHUNK)))
    print(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
