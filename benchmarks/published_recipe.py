"""What one run of the published recipe shows, where its surrogate is exact."""

import numpy as np
from scipy.special import ndtri

from benchmarks.harness import on_every_core, target
from slopewise.reliability import hybrid_subset

SEEDS = 40


def run(exact: float, seed: int) -> tuple[float, ...]:
    index = -ndtri(exact)
    found = hybrid_subset(lambda u: index - u.sum(axis=1) / 2, 4, recipe="published", seed=seed)
    return found.probability_of_failure, *found.interval, found.converged


def main() -> None:
    for exact in (1e-3, 1e-4, 1e-6):
        runs = np.array(on_every_core(run, [(exact, seed) for seed in range(SEEDS)]))
        values, low, high, converged = runs.T
        least, most = np.quantile(values / exact, [0.1, 0.9])
        print(
            f"{exact:g}: four runs in five give {least:.2f} to {most:.2f} of it; the median "
            f"interval spans {np.median(high / low):.0f} times; {converged.sum():.0f} converge"
        )
        target(
            "the share of intervals that cover",
            np.mean((low < exact) & (exact < high)),
            at_least=0.85,
        )
