"""The mechanism surrogate's accuracy on random fields that it has not seen."""

import numpy as np

import slopewise
from benchmarks.harness import target
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_fixed_solver
from slopewise.studies.runs import Run
from slopewise.surrogates.mechanisms import MechanismSurrogate

SEEDS = range(1, 6)


def unseen_error(seed: int) -> float:
    slope = slopewise.load("cho-c-phi").subject
    solver, entries = (
        plan_fixed_solver(slope, Options.of({"elements": 430})).ready().solver,
        SoilInputs(slope),
    )
    u = np.random.default_rng(seed).standard_normal((720, slope.variables.dimension))
    with Run() as run:
        g, gradient = StudyLimitState(run, solver, gradients=True).with_entry_gradient(u)
    x = entries(u)
    surrogate = MechanismSurrogate(x[:120], g[:120] + 1, gradient[:120], **entries.roles())
    return np.sqrt(np.mean((surrogate.mean(x[120:]) - 1 - g[120:]) ** 2)) / g[120:].std()


def main() -> None:
    for seed in SEEDS:
        target(
            f"error on unseen fields after 120 solves, seed {seed}",
            unseen_error(seed),
            at_most=0.08,
        )


if __name__ == "__main__":
    main()
