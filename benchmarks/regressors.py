"""A forest, a support-vector regressor and a neural network as the surrogate, over five seeds."""

import math
import statistics

from sklearn.ensemble import RandomForestRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVR

import slopewise
from benchmarks.harness import on_every_core, target
from benchmarks.rare.accuracy import DIFFICULT

REGRESSORS = {"forest": RandomForestRegressor, "support vectors": SVR, "network": MLPRegressor}
DAM_ELEMENTS, SEEDS = 300, range(1, 6)


def dam_reference(seed: int) -> float:
    """Subset simulation on real solves, which has no surrogate."""
    options = {"method": "subset", "samples": 3000, "elements": DAM_ELEMENTS, "workers": 1}
    return (
        slopewise.load("cannon-dam")
        .probability_of_failure(seed=seed, **options)
        .probability_of_failure
    )


def run(study: str, elements: int, name: str, seed: int) -> tuple:
    found = slopewise.load(study).probability_of_failure(
        surrogate=REGRESSORS[name](), elements=elements, seed=seed, workers=1
    )
    return found.probability_of_failure, found.interval, found.converged, found.evaluations


def main() -> None:
    dam = statistics.mean(on_every_core(dam_reference, [(seed,) for seed in range(4)]))
    print(f"The dam's reference is {dam:.3g}")
    worst = 1.0
    for study, elements, truth, *_ in [("cannon-dam", DAM_ELEMENTS, dam), *DIFFICULT]:
        jobs = [(study, elements, name, seed) for name in REGRESSORS for seed in SEEDS]
        runs = on_every_core(run, jobs)
        for index, name in enumerate(REGRESSORS):
            own = runs[index * len(SEEDS) : (index + 1) * len(SEEDS)]
            ratios = [value / truth for value, _, converged, _ in own if converged]
            worst = max([worst, *(max(r, 1 / r) if r else math.inf for r in ratios)])
            shown = ", ".join(f"{x / truth:.2f}{'' if done else '*'}" for x, _, done, _ in own)
            covered = sum(low < truth < high for _, (low, high), _, _ in own)
            solves = statistics.median(each[3] for each in own)
            print(f"{study}, {name}: {shown}; {covered} cover; {solves:.0f} solves", flush=True)
    print("Figures are ratios to the reference. *Not converged.")
    target("the largest error of a converged run, as a factor", worst, at_most=2)
