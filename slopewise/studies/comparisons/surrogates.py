"""Each surrogate's errors on solves that it has not seen, against its number of training solves."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.notices import Notice
from slopewise.reliability import Estimate, subset_simulation
from slopewise.studies.comparisons.result import Comparison, SurrogateRow
from slopewise.studies.estimation import MECHANISM_INPUTS, estimation_with, kriging_features
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.options import RUNNING, Options
from slopewise.studies.plan import plan_comparison
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.solvers.protocol import factor_of
from slopewise.surrogates import Kriging, QuadraticSurface, accuracy
from slopewise.surrogates.covariance import SMOOTHNESS
from slopewise.surrogates.mechanisms import FEWEST, MechanismSurrogate

ORDINARY, NEAR_FAILURE = 100, 48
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

    model: Kriging | QuadraticSurface | MechanismSurrogate
    inputs: Callable[[Floats], Floats]
    of_logarithm: bool

    def margin(self, u: Floats) -> Floats:
        return self.model.mean(self.inputs(u)) - (0 if self.of_logarithm else 1)

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        mean, std = self.model.predict(self.inputs(u))
        return (np.exp(mean), np.exp(mean) * std) if self.of_logarithm else (mean, std)


def compare(slope: Slope, options: Options) -> Comparison:
    """Training solves are plain samples, so the table shows what refinement has to make up for.

    The reference probability, and the held-out points near failure, come from the default method.
    """
    start, plan = time.perf_counter(), plan_comparison(slope, options)
    if not isinstance(slope, SoilSlope):
        raise InputError("A rock slope is solved in microseconds, and needs no surrogate. Use pf.")
    reference, options = estimation_with(plan.solver), plan.options.using(samples=120)
    largest, dimension = options["samples"], slope.variables.dimension
    if not FEWEST_SAMPLES <= largest <= MOST_SAMPLES or dimension > MECHANISM_INPUTS:
        raise InputError(
            f"compare surrogates takes --samples from {FEWEST_SAMPLES} to {MOST_SAMPLES:,} and at "
            f"most {MECHANISM_INPUTS:,} inputs, not {largest:,} and {dimension:,}."
        )
    options = options.checked("compare surrogates on this study", *RUNNING)
    setup, solver = set_up_run("compare surrogates", options, slope.identity), plan.ready().solver
    reference = replace(reference, solver=solver)
    rng = np.random.default_rng([setup.seed, 1])
    with setup.run:
        found = reference(reference.limit_state(setup.run), setup.seed, job.stage)
        margins = StudyLimitState(setup.run, solver, "surrogates", gradients=True)

        def solve(u: Floats, stage: str) -> _Solves:
            job.stage(stage, len(u))
            margin, gradient = margins.with_entry_gradient(u)
            return _Solves(u, np.minimum(factor_of(margin), 100), gradient)

        training = solve(rng.standard_normal((largest, dimension)), "Training solves")
        ordinary = solve(rng.standard_normal((ORDINARY, dimension)), "Held-out solves")
        near = solve(_near_failure(found, ordinary, rng), "Held-out solves near failure")
        job.stage("Fitting the surrogates")
        rows = [
            _row(name, size, fitted, ordinary, near, found)
            for size in sorted({max(round(share * largest), 10) for share in SHARES})
            for name, fitted in _fits(slope, training.first(size))
        ]
    names = list(dict.fromkeys(row.name for row in rows))
    return Comparison(
        kind="surrogates",
        rows=tuple(sorted(rows, key=lambda row: names.index(row.name))),
        seed=setup.seed,
        elements=solver.mesh_size,
        samples=ORDINARY + len(near.u),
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


def _near_failure(found: Estimate, ordinary: _Solves, rng: np.random.Generator) -> Floats:
    """Likely failures, or else the samples that come nearest."""
    samples = found.samples
    if samples is None or not len(samples.kept):
        return ordinary.u[np.argsort(ordinary.factor)[: ORDINARY // 10]]
    g, weight = samples.g[samples.kept], samples.weight[samples.kept]
    rows = np.flatnonzero(g < 0)
    if len(rows) <= NEAR_FAILURE:
        return samples.u[np.argsort(np.abs(g))[:NEAR_FAILURE]]
    chances = weight[rows] / weight[rows].sum()
    return samples.u[rng.choice(rows, NEAR_FAILURE, replace=False, p=chances)]


def _fits(slope: SoilSlope, training: _Solves) -> Iterator[tuple[str, _Fitted]]:
    correlated = kriging_features(slope.variables)
    z, y = correlated(training.u), np.log(np.maximum(training.factor, 0.01))
    for kernel in SMOOTHNESS:
        yield f"kriging-{kernel}", _Fitted(Kriging.fit(z, y, kernel), correlated, True)
    if len(z) > 2 * z.shape[1] + 1:
        yield "quadratic", _Fitted(QuadraticSurface.fit(z, y), correlated, True)
    if MechanismSurrogate.usable(training.factor, training.gradient).sum() >= FEWEST:
        entries = SoilInputs(slope)
        solves = (entries(training.u), training.factor, training.gradient)
        yield "mechanism", _Fitted(MechanismSurrogate(*solves, **entries.roles()), entries, False)


def _row(
    name: str, size: int, fitted: _Fitted, ordinary: _Solves, near: _Solves, found: Estimate
) -> SurrogateRow:
    job.checkpoint()
    body = accuracy(*fitted.predict(ordinary.u), ordinary.factor)
    tail = accuracy(*fitted.predict(near.u), near.factor, near=1.0)
    # Errors near failure are shown on the same scale as the others.
    rescale = float((near.factor.std() or 1.0) / (ordinary.factor.std() or 1.0))
    dimension, truth = ordinary.u.shape[1], found.probability_of_failure
    level = int(np.clip(2e6 / dimension, 500, 20_000))
    probability = subset_simulation(
        fitted.margin, dimension, samples=level, seed=found.seed, max_levels=10
    ).probability_of_failure
    return SurrogateRow(
        name=name,
        training_solves=size,
        error=body.error,
        error_near_failure=tail.error * rescale,
        bias_near_failure=tail.bias_near_failure * rescale,
        probability_of_failure=probability,
        probability_error=probability / truth - 1 if truth else None,
        coverage=float(np.average([body.coverage, tail.coverage], weights=[ORDINARY, len(near.u)])),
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
