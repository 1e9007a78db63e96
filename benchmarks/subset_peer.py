"""Subset simulation beside OpenTURNS's: the same problems, samples and seeds, each in a process."""

import json
import sys
import time

import numpy as np

from benchmarks.harness import in_process, peer
from tests.reliability.problems import PROBLEMS

SAMPLES = 1000
RUNS = 200


def run_slopewise(problem: str) -> dict:
    from slopewise.reliability import subset_simulation

    g, dimension, _ = PROBLEMS[problem]
    start, rows = time.process_time(), []
    for seed in range(RUNS):
        found = subset_simulation(g, dimension, samples=SAMPLES, seed=seed)
        rows.append([found.probability_of_failure, *found.interval, found.evaluations])
    return {"name": "slopewise", "runs": rows, "cpu_seconds": time.process_time() - start}


def describe(problem: str, answer: dict) -> None:
    values, low, high, calls = np.array(answer["runs"]).T
    exact = PROBLEMS[problem].exact
    print(
        f"{problem:12} {answer['name']:17} mean {values.mean():.3g} (exact {exact:.3g})"
        f"  covered {np.mean((low <= exact) & (exact <= high)):.1%}"
        f"  unit c.o.v. {values.std() / exact * calls.mean() ** 0.5:.1f}"
        f"  {1000 * answer['cpu_seconds'] / RUNS:.1f} ms a run  {answer['peak_megabytes']:.0f} MB"
    )


def main() -> None:
    for problem in ("linear-100", "four-branch"):
        ours = in_process("-m", "benchmarks.subset_peer", problem)
        theirs = peer("run_openturns", problem=problem, samples=SAMPLES, runs=RUNS)
        describe(problem, ours)
        describe(problem, theirs)
        print(f"{problem:12} CPU time ratio {theirs['cpu_seconds'] / ours['cpu_seconds']:.1f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(run_slopewise(sys.argv[1])))
    else:
        main()
