"""The mechanism surrogate's accuracy, and its rare probabilities against real solves alone."""

import numpy as np

import slopewise
from benchmarks.harness import CASES, target
from slopewise.reliability.active_learning.mechanism_sampling import Tail
from slopewise.studies.analyses.typical_failures import typical_failures
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.runs import Run
from slopewise.studies.slopes.solver_inputs import SoilInputs
from slopewise.studies.solvers import choose_solver
from slopewise.surrogates.mechanisms import MechanismSurrogate

SEEDS = range(1, 6)
COARSE = 160  # elements: each reference takes over 100,000 solves


def unseen_error(seed: int) -> float:
    slope = slopewise.load("cho-c-phi").subject
    solver, entries = choose_solver(slope, Options({"elements": 430}, {}, ())), SoilInputs(slope)
    u = np.random.default_rng(seed).standard_normal((720, slope.variables.dimension))
    with Run() as run:
        g, gradient = StudyLimitState(run, solver, gradients=True).with_entry_gradient(u)
    x = entries(u)
    surrogate = MechanismSurrogate(x[:120], g[:120] + 1, gradient[:120], entries.drives())
    return np.sqrt(np.mean((surrogate.mean(x[120:]) - 1 - g[120:]) ** 2)) / g[120:].std()


def by_importance(study: slopewise.Study) -> tuple[float, float]:
    """A tighter reference and its c.o.v. A surrogate places the samples, and each is solved."""
    slope = study.subject
    solver, entries = choose_solver(slope, Options({"elements": COARSE}, {}, ())), SoilInputs(slope)
    near = typical_failures(study.probability_of_failure(elements=COARSE, seed=0), 200)
    with Run() as run:
        g, gradient = StudyLimitState(run, solver, gradients=True).with_entry_gradient(near)
        surrogate = MechanismSurrogate(entries(near), g + 1, gradient, entries.drives())
        tail, margins = (
            Tail.of(surrogate, entries, study.dimension, 0),
            StudyLimitState(run, solver),
        )
        draw = tail.draw(20_000)
        real = np.concatenate([margins(draw.block(rows)) for rows in tail.model.blocks(20_000)])
    terms = draw.weight * (real < 0)
    return terms.sum(), terms.std() * len(terms) ** 0.5 / terms.sum()


def by_subset(study: slopewise.Study, samples: int, runs: int) -> tuple[float, float, int]:
    """The mean of independent runs on real solves, its c.o.v., and the solves."""
    options = {"method": "subset", "samples": samples, "elements": COARSE}
    found = (study.probability_of_failure(seed=seed, **options) for seed in range(runs))
    values, covs, solves = np.array(
        [(run.probability_of_failure, run.cov, run.evaluations) for run in found]
    ).T
    return values.mean(), np.linalg.norm(values * covs) / values.sum(), int(solves.sum())


def against_real_solves(name: str, study: slopewise.Study, samples: int, runs: int = 1) -> None:
    reference, cov, solves = by_subset(study, samples, runs)
    print(f"{name}: {reference:.3g} from {solves:,} real solves")
    target(f"{name}, c.o.v. of the reference", cov, at_most=0.1)
    tighter, cov = by_importance(study)
    print(f"{name}: {tighter:.3g} by importance sampling on real solves, c.o.v. {cov:.1%}")
    for seed in SEEDS:
        found = study.probability_of_failure(elements=COARSE, seed=seed)
        low, high = found.interval
        print(f"  {found.probability_of_failure:.3g} ({low:.3g} to {high:.3g}), {found.basis}")
        ratio = found.probability_of_failure / reference
        target(f"{name}, seed {seed}, over the reference", ratio, at_least=0.8, at_most=1.2)
        target(f"{name}, seed {seed}, solves", found.evaluations, at_most=400)


def main() -> None:
    for seed in SEEDS:
        target(
            f"error on unseen fields after 120 solves, seed {seed}",
            unseen_error(seed),
            at_most=0.08,
        )
    against_real_solves(
        "c-phi", slopewise.load("cho-c-phi").with_value("soil.cohesion", 13.7), 20_000
    )
    layered = slopewise.load(CASES / "fill-on-erratic-clay.toml")
    against_real_solves("layered", layered, 45_000, runs=4)


if __name__ == "__main__":
    main()
