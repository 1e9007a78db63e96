"""Make the studies of the rare benchmark, and their references from real solves alone.

    python -m benchmarks.rare.references 1 2 3

Each reference is subset simulation on the finite elements themselves, on the study's own mesh.
It is the mean of two to four runs, as needed for a c.o.v. of 8%. Runs that references.json holds
are not repeated. A seed takes about an hour on one core.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.rare.generator import Table, draw, strengthened
from slopewise import Study
from slopewise.reliability import subset_simulation

FILE = Path(__file__).with_name("references.json")
SAMPLES = 6000  # in each level
TARGET_COV, LEAST_RUNS, MOST_RUNS = 0.08, 2, 4


def stored() -> dict[str, Any]:
    return json.loads(FILE.read_text()) if FILE.exists() else {}


def scaled_to(table: Table, target: float) -> Table:
    """Divide the strengths by the factor of safety that is undercut with the target probability.

    The factor is not quite proportional to the mean strengths, so that is done three times.
    """
    for _ in range(3):
        study = Study(table)
        limit_state = study.limit_state()
        found = subset_simulation(
            limit_state,
            study.dimension,
            samples=200,
            seed=0,
            target_probability=target,
            stop_at_target=True,
        )
        table = strengthened(table, 1 / (1 + found.quantile(target).value))
    return table


def subset_run(table: Table, seed: int) -> list[float]:
    """The probability, its c.o.v. and the solves."""
    study = Study(table)
    found = subset_simulation(study.limit_state(), study.dimension, samples=SAMPLES, seed=seed)
    return [float(f"{found.probability_of_failure:.4g}"), round(found.cov, 3), found.evaluations]


def pooled(runs: list[list[float]]) -> tuple[float, float]:
    """The mean of independent runs, and its c.o.v.: from their own, or their scatter if greater."""
    values, covs, _ = np.array(runs).T
    own = np.linalg.norm(values * covs) / values.sum()
    scatter = values.std(ddof=1) / values.mean() / np.sqrt(len(runs)) if len(runs) > 1 else 0.0
    return float(values.mean()), float(max(own, scatter))


def main(seeds: list[int]) -> None:
    studies = stored()
    for number in range(MOST_RUNS):
        for name, table, target in (each for seed in seeds for each in draw(seed)):
            if name not in studies:
                studies[name] = {"runs": [], "study": scaled_to(table, target)}
            runs = studies[name]["runs"]
            if len(runs) > number or (len(runs) >= LEAST_RUNS and pooled(runs)[1] <= TARGET_COV):
                continue
            runs.append(subset_run(studies[name]["study"], number))
            lines = [f'"{key}": {json.dumps(value)}' for key, value in sorted(studies.items())]
            FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
            print(name, *runs[-1], flush=True)


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]])
