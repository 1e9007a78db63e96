"""How often the default `pf` holds an exact probability in its interval.

    python -m benchmarks.exact.coverage [DRAW [FIRST LAST]]

Each study is run with two seeds. Draw 1 is for development.
"""

import math
import sys
import time
from dataclasses import dataclass

import numpy as np

import slopewise
from benchmarks.exact.generator import study
from benchmarks.harness import on_every_core, target

FRESH_DRAW, STUDIES, SEEDS = 5, 60, (1, 2)


@dataclass(frozen=True)
class Run:
    """Its value and the ends of its interval, each over the exact probability."""

    value: float
    low: float
    high: float
    converged: bool

    @property
    def covers(self) -> bool:
        return self.low <= 1 <= self.high

    @property
    def width(self) -> float:
        return self.high / self.low if self.low else math.inf

    @property
    def error(self) -> float:
        return max(self.value, 1 / self.value) if self.value else math.inf


def run(draw: int, index: int, seed: int) -> Run:
    exact, start = study(draw, index), time.process_time()
    name = f"{exact.table['title']}, seed {seed}: {exact.probability:.2e}"
    try:
        found = slopewise.Study(exact.table).probability_of_failure(seed=seed, workers=1)
    except slopewise.AnalysisError as error:
        print(f"{name}; {error}", flush=True)
        return Run(0, 0, 0, False)
    ratios = np.array([found.probability_of_failure, *found.interval]) / exact.probability
    result = Run(*ratios.tolist(), found.converged)
    marks = f"{'' if result.covers else ' MISSES'}{'' if result.converged else ' NOT CONVERGED'}"
    print(
        f"{name} times {result.value:.2f} ({result.low:.2f} to {result.high:.2f}), "
        f"{time.process_time() - start:.0f} s{marks}",
        flush=True,
    )
    return result


def main() -> None:
    draw, *span = [int(word) for word in sys.argv[1:]] or [FRESH_DRAW]
    indices = range(*span or [STUDIES])
    runs = on_every_core(run, [(draw, index, seed) for seed in SEEDS for index in indices])
    target("intervals that cover", np.mean([each.covers for each in runs]), at_least=0.93)
    target("runs that converge", np.mean([each.converged for each in runs]), at_least=0.9)
    worst = max(each.error for each in runs if each.converged)
    target("largest factor of error when converged", worst, at_most=1.5)
    target("median span of an interval", np.median([each.width for each in runs]), at_most=1.7)
    low, high = sum(each.high < 1 for each in runs), sum(each.low > 1 for each in runs)
    print(f"Of {len(runs)} intervals, {low} lie below the exact value and {high} above it.")
    print(f"The median value is {np.median([each.value for each in runs]):.3f} times the exact.")


if __name__ == "__main__":
    main()
