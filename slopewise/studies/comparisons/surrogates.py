"""Each surrogate's errors on solves that it has not seen, against its number of training solves."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.notices import Notice
from slopewise.reliability import subset_simulation
from slopewise.studies.comparisons.result import Comparison, SurrogateRow
from slopewise.studies.comparisons.training_sets import (
    is_near_failure,
    likely_failures,
    training_near_failure,
)
from slopewise.studies.estimation import MECHANISM_INPUTS, estimation_with, kriging_features
from slopewise.studies.given_models import GivenModel
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.options import RUNNING, Options
from slopewise.studies.plan import Plan, plan_comparison, require_no_observations
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.solvers.protocol import factor_of
from slopewise.surrogates import Kriging, QuadraticSurface, accuracy
from slopewise.surrogates.covariance import SMOOTHNESS
from slopewise.surrogates.mechanisms import FEWEST, MechanismSurrogate
from slopewise.surrogates.regression import Regression
from slopewise.surrogates.scikit_objects import Kernel

ORDINARY = 100  # held-out solves
SHARES = (1 / 6, 5 / 12, 1)  # of the largest training set
FEWEST_SAMPLES, MOST_SAMPLES = 20, 2000


@dataclass(frozen=True, eq=False)
class _Solves:
    u: Floats
    factor: Floats
    gradient: Floats

    def first(self, count: int) -> "_Solves":
        return _Solves(self.u[:count], self.factor[:count], self.gradient[:count])


@dataclass(frozen=True, eq=False)
class _Fitted:
    """A surrogate, with the maps from standard normals to its inputs, and from FS to its output."""

    model: Kriging | QuadraticSurface | MechanismSurrogate | Regression
    inputs: Callable[[Floats], Floats]
    of_logarithm: bool

    def margin(self, u: Floats) -> Floats:
        return self.model.mean(self.inputs(u)) - (0 if self.of_logarithm else 1)

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        mean, std = self.model.predict(self.inputs(u))
        return (np.exp(mean), np.exp(mean) * std) if self.of_logarithm else (mean, std)


class _Score(NamedTuple):
    """One surrogate's figures for one seed, named as in its row."""

    error: float
    error_near_failure: float
    bias_near_failure: float
    probability_of_failure: float
    coverage: float


def compare(slope: Slope, options: Options) -> Comparison:
    """Each seed has its own training solves, and all are judged on the same held-out ones.

    The reference probability, and the held-out points near failure, come from the default method.
    """
    require_no_observations(slope, "A comparison of surrogates")
    start, plan = time.perf_counter(), _plan(slope, options)
    options, dimension = plan.options, slope.variables.dimension
    setup, solver = set_up_run("compare surrogates", options, slope.identity), plan.ready().solver
    assert isinstance(solver.slope, SoilSlope)
    default, largest = estimation_with(solver), options["samples"]
    rng, scores = np.random.default_rng([setup.seed, 1]), dict[tuple[str, int], list[_Score]]()
    with setup.run:
        limit_state = default.limit_state(setup.run)
        found = default(limit_state, setup.seed, job.stage)
        margins = StudyLimitState(setup.run, solver, "surrogates", gradients=True)

        def solve(u: Floats, stage: str) -> _Solves:
            job.stage(stage, len(u))
            margin, gradient = margins.with_entry_gradient(u)
            return _Solves(u, np.minimum(factor_of(margin), 100), gradient)

        def training_solves(seed: int) -> _Solves:
            own = np.random.default_rng([seed, 2])
            if options["training"] == "plain":
                return solve(own.standard_normal((largest, dimension)), "Training solves")
            guide = default(limit_state, seed, job.stage)
            return solve(training_near_failure(guide, largest, own), "Training solves")

        ordinary = solve(rng.standard_normal((ORDINARY, dimension)), "Held-out solves")
        lowest = ordinary.u[np.argsort(ordinary.factor)[: ORDINARY // 10]]
        near = solve(likely_failures(found, lowest, rng), "Held-out solves near failure")
        for repeat in range(1, options["repeats"] + 1):
            with job.part(f"Run {repeat} of {options['repeats']}"):
                training = training_solves(seed := setup.seed + repeat)
                job.stage("Fitting the surrogates")
                for size in sorted({max(round(share * largest), 10) for share in SHARES}):
                    for name, fitted in _fits(solver.slope, training.first(size), options, seed):
                        score = _score(fitted, ordinary, near, seed)
                        scores.setdefault((name, size), []).append(score)
    names = list(dict.fromkeys(name for name, _ in scores))
    keys = sorted(scores, key=lambda key: (names.index(key[0]), key[1]))
    return Comparison(
        kind="surrogates",
        rows=tuple(_row(*key, scores[key], found.probability_of_failure) for key in keys),
        seed=setup.seed,
        elements=solver.mesh_size,
        samples=ORDINARY + len(near.u),
        repeats=options["repeats"],
        reference_probability=found.probability_of_failure,
        reference_interval=found.interval,
        warnings=(
            *solver.slope.warnings,
            *found.warnings,
            *_absences(names, dimension),
            *setup.run.warnings,
        ),
        seconds=time.perf_counter() - start,
        options=setup.identity,
    )


def _plan(slope: Slope, options: Options) -> Plan:
    plan = plan_comparison(slope, options)
    if not isinstance(slope, SoilSlope):
        what = plan.solver.subject.capitalize()
        raise InputError(f"{what} is solved in microseconds, and needs no surrogate. Use pf.")
    estimation_with(plan.solver)  # it refuses a study that has no probability
    options = plan.options.using("kernel", "surrogates", samples=120, repeats=3, training="plain")
    largest, dimension = options["samples"], slope.variables.dimension
    if not FEWEST_SAMPLES <= largest <= MOST_SAMPLES or dimension > MECHANISM_INPUTS:
        raise InputError(
            f"compare surrogates takes --samples from {FEWEST_SAMPLES} to {MOST_SAMPLES:,} and at "
            f"most {MECHANISM_INPUTS:,} inputs, not {largest:,} and {dimension:,}."
        )
    for name in {*_kernels(options), "quadratic", "mechanism"} & {*(options["surrogates"] or ())}:
        raise InputError(
            f"The row '{name}' is built in. Give yours another name.", path="surrogates"
        )
    return replace(plan, options=options).checked("compare surrogates on this study", *RUNNING)


def _kernels(options: Options) -> dict[str, Kernel]:
    """By the name of each one's row. A user's kernel joins ours, and a named one stands alone."""
    ours, kernel = {f"kriging-{name}": name for name in SMOOTHNESS}, options["kernel"]
    if isinstance(kernel, GivenModel):
        return ours | {"kriging-given": kernel.model}
    return {f"kriging-{kernel}": kernel} if kernel else ours


def _fits(
    slope: SoilSlope, training: _Solves, options: Options, seed: int
) -> Iterator[tuple[str, _Fitted]]:
    correlated = kriging_features(slope.variables)
    z, y = correlated(training.u), np.log(np.maximum(training.factor, 0.01))
    for name, kernel in _kernels(options).items():
        yield name, _Fitted(Kriging.fit(z, y, kernel), correlated, True)
    if len(z) > 2 * z.shape[1] + 1:
        yield "quadratic", _Fitted(QuadraticSurface.fit(z, y), correlated, True)
    if MechanismSurrogate.usable(training.factor, training.gradient).sum() >= FEWEST:
        entries = SoilInputs(slope)
        solves = (entries(training.u), training.factor, training.gradient)
        typical = is_near_failure(len(z)) if options["training"] == "near-failure" else None
        model = MechanismSurrogate(*solves, typical=typical, **entries.roles())
        yield "mechanism", _Fitted(model, entries, False)
    for name, given in (options["surrogates"] or {}).items():
        yield name, _Fitted(Regression(given.model, z, y, seed), correlated, True)


def _score(fitted: _Fitted, ordinary: _Solves, near: _Solves, seed: int) -> _Score:
    job.checkpoint()
    body = accuracy(*fitted.predict(ordinary.u), ordinary.factor)
    tail = accuracy(*fitted.predict(near.u), near.factor, near=1.0)
    # Errors near failure are shown on the same scale as the others.
    rescale = float((near.factor.std() or 1.0) / (ordinary.factor.std() or 1.0))
    dimension = ordinary.u.shape[1]
    level = int(np.clip(2e6 / dimension, 500, 20_000))
    found = subset_simulation(fitted.margin, dimension, samples=level, seed=seed, max_levels=10)
    return _Score(
        error=body.error,
        error_near_failure=tail.error * rescale,
        bias_near_failure=tail.bias_near_failure * rescale,
        probability_of_failure=found.probability_of_failure,
        coverage=float(np.average([body.coverage, tail.coverage], weights=[ORDINARY, len(near.u)])),
    )


def _row(name: str, size: int, scores: list[_Score], truth: float) -> SurrogateRow:
    def scatter(values: list[float]) -> float | None:
        return float(np.std(values, ddof=1)) if len(values) > 1 else None

    mean = _Score._make(np.mean(scores, axis=0).tolist())
    estimates = [each.probability_of_failure for each in scores]
    value = mean.probability_of_failure
    return SurrogateRow(
        name=name,
        training_solves=size,
        **mean._asdict(),
        probability_error=value / truth - 1 if truth else None,
        error_scatter=scatter([each.error for each in scores]),
        error_near_failure_scatter=scatter([each.error_near_failure for each in scores]),
        scatter=scatter([each / value for each in estimates]) if value else None,
        estimates=tuple(estimates),
    )


def _absences(names: list[str], dimension: int) -> list[str]:
    reasons = {
        "quadratic": f"it needs more than {2 * dimension + 1:,} training solves",
        "mechanism": "it needs the gradients of --solver fem with --search direct",
    }
    return [
        Notice(f"The {name} surrogate is left out: {why}.", "method")
        for name, why in reasons.items()
        if name not in names
    ]
