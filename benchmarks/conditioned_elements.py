"""A rare failure of a conditioned field by finite elements, beside real solves alone."""

import numpy as np

import slopewise
from benchmarks.harness import CASES, target

ELEMENTS, SEEDS = 400, range(1, 11)
REFERENCES, LEVEL_SAMPLES = range(101, 105), 5000


def main() -> None:
    study = slopewise.load(CASES / "site" / "strong-borings.toml")
    runs = [study.probability_of_failure(elements=ELEMENTS, seed=seed) for seed in SEEDS]
    for each in runs:
        low, high = each.interval
        print(
            f"{each.probability_of_failure:.2e} ({low:.2e} to {high:.2e}), {each.evaluations}",
            flush=True,
        )
    references = [
        study.probability_of_failure(
            elements=ELEMENTS, method="subset", samples=LEVEL_SAMPLES, seed=seed
        )
        for seed in REFERENCES
    ]
    truth = np.mean([each.probability_of_failure for each in references])
    error = np.sqrt(np.mean([each.cov**2 for each in references]) / len(references))
    solves = sum(each.evaluations for each in references)
    print(f"Subset simulation on {solves:,} real solves: {truth:.2e} ± {error:.0%}")
    values = np.array([each.probability_of_failure for each in runs])
    print(f"The default, over {len(runs)} seeds: {values.mean():.2e}")
    both = np.hypot(error, values.std(ddof=1) / values.mean() / np.sqrt(len(runs)))
    agreeing = sum(
        abs(np.log(each.probability_of_failure / truth)) < 1.96 * np.hypot(each.cov, error)
        for each in runs
    )
    target("the probability", truth, at_most=1e-4)
    target("standard errors between the two", abs(np.log(values.mean() / truth)) / both, at_most=2)
    target("seeds that agree", agreeing, at_least=len(runs) - 1)


if __name__ == "__main__":
    main()
