"""Whatever the surrogate's faults, a run ends right or says that it has not converged."""

from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.reliability import active_kriging, hybrid_subset
from slopewise.reliability.active_learning.correction import Band, Corrected
from slopewise.reliability.active_learning.mechanism_subset import mechanism_subset
from slopewise.reliability.weighted_samples import Samples
from slopewise.surrogates import Kriging
from slopewise.surrogates.mechanisms import MechanismSurrogate

# Two mechanisms, each with eight normal strengths of its own, and one strength that neither uses.
# The second is far from failure at the mean, yet the likelier to fail.
DIMENSION, FIRST, SECOND = 17, slice(0, 8), slice(8, 16)
MEANS, INDICES = np.array([1.5, 4.0]), np.array([4.0, 3.8])
WAYS = np.zeros((2, DIMENSION))
WAYS[0, FIRST] = WAYS[1, SECOND] = 8**-0.5
SLOPES = WAYS * ((MEANS - 1) / INDICES)[:, None]
EXACT = 1 - ndtr(INDICES).prod()
SEEDS = [range(2), pytest.param(range(2, 22), marks=pytest.mark.slow)]


class Strengths:
    def __call__(self, u):
        return 10 + u

    def pullback(self, u, gradient):
        return gradient


def solve(u):
    factors = MEANS + u @ SLOPES.T
    return factors.min(axis=1) - 1, SLOPES[factors.argmin(axis=1)]


def run(surrogate, seed, **options):
    fit = partial(surrogate, drives=np.zeros(DIMENSION, bool), strengths=np.ones(DIMENSION, bool))
    return mechanism_subset(
        solve, DIMENSION, entries=Strengths(), fit=fit, probes=-WAYS, seed=seed, **options
    )


def is_right(found, exact=EXACT):
    low, high = found.interval
    return low <= exact <= high and 2 / 3 < found.probability_of_failure / exact < 1.5


def with_false_failures(beyond):
    class Surrogate(MechanismSurrogate):
        """It predicts failure wherever the idle strength is high, and never learns better."""

        def mean(self, x):
            return self.predict(x)[0]

        def predict(self, x):
            factor, std = super().predict(x)
            return np.minimum(factor, 1 + 0.1 * (10 + beyond - x[:, -1])), std

    return Surrogate


def blind_to_the_second(solves):
    def fit(x, factor, gradient, typical, **keywords):
        seen = ~gradient[:, SECOND].any(axis=1) | (np.arange(len(x)) >= solves)
        return MechanismSurrogate(
            x[seen], factor[seen], gradient[seen], typical=typical[seen], **keywords
        )

    return fit


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_sound_surrogate_converges_on_the_exact_value(seeds):
    runs = [run(MechanismSurrogate, seed) for seed in seeds]
    assert all(found.converged and found.effective_sample_size > 70 for found in runs)
    assert np.mean([is_right(found) for found in runs]) >= 0.9


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("beyond", [3.9, 3.5, 2.5])  # 0.5, 2 and 60 times the real probability
def test_false_failures_are_corrected_or_owned_up_to(beyond, seeds):
    runs = [run(with_false_failures(beyond), seed, max_solves=400) for seed in seeds]
    for found in runs:
        assert found.converged or any("--max-solves" in warning for warning in found.warnings)
        assert not found.converged or 2 / 3 < found.probability_of_failure / EXACT < 1.5
    assert np.mean([found.interval[0] <= EXACT <= found.interval[1] for found in runs]) >= 0.9
    assert beyond > 3 or not any(found.converged for found in runs)


@pytest.mark.parametrize("seeds", SEEDS)
def test_exploring_finds_a_mechanism_that_the_first_solves_did_not_teach(seeds):
    stages = []
    runs = [
        run(blind_to_the_second(64), seed, announce=lambda s, _: stages.append(s)) for seed in seeds
    ]
    assert all(found.converged for found in runs)
    assert np.mean([is_right(found) for found in runs]) >= 0.9
    assert stages[stages.index("Looking for other mechanisms") + 1] == "Refining"


@pytest.mark.slow
@pytest.mark.parametrize("seeds", SEEDS)
def test_a_surrogate_that_cannot_learn_a_mechanism_never_converges(seeds):
    assert not any(
        run(blind_to_the_second(np.inf), seed, max_solves=400).converged for seed in seeds
    )


@pytest.mark.parametrize("budget", [24, 60, 100])
def test_a_spent_budget_gives_a_wide_interval_and_says_what_to_raise(budget):
    found = run(MechanismSurrogate, 1, max_solves=budget)
    assert found.evaluations <= budget
    if budget == 24:
        assert not found.converged
        assert found.interval[1] > 8 * found.interval[0]
        assert "Raise --max-solves" in found.warnings[0]
    assert found.interval[0] < EXACT < found.interval[1]


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    ("estimator", "budget"),
    [(active_kriging, 60), (hybrid_subset, 160), (partial(hybrid_subset, recipe="published"), 400)],
)
@pytest.mark.parametrize("beyond", [3.4, 2.0])
def test_kriging_with_false_failures(estimator, budget, beyond, monkeypatch):
    predict = Kriging.predict

    def wrong(self, x):
        mean, std = predict(self, x)
        return np.minimum(mean, beyond - x[:, 1]), std

    monkeypatch.setattr(Kriging, "predict", wrong)
    monkeypatch.setattr(Kriging, "mean", lambda self, x: wrong(self, x)[0])
    found = estimator(lambda u: 3 - u[:, 0], 2, seed=1, max_solves=budget)
    assert found.interval[0] < ndtr(-3) < found.interval[1]
    assert not found.converged or (beyond > 3 and 0.5 < found.probability_of_failure / ndtr(-3) < 2)


def corrected_shift(shift, seed, solves=60):
    """Weighted samples of a surrogate that is sure of itself, and `shift` too safe."""
    rng = np.random.default_rng(seed)
    u = rng.standard_normal(4000) + 3
    weight, g = np.exp(4.5 - 3 * u) / len(u), 3 + shift - u
    nothing = np.empty((len(u), 0))
    samples = Samples(
        g=g, weight=weight, modes=nothing, u=nothing, kept=np.empty(0, int), draws=(len(u),)
    )
    band = Band.of(samples, lambda rows: (g[rows], np.full(len(rows), 0.05)))
    chosen, q = band.choose(solves, rng)
    return Corrected.of(band, chosen, q, 3 - u[band.first[chosen]]), samples


@pytest.mark.parametrize("shift", [-0.2, 0.0, 0.2])
def test_the_correction_is_unbiased_and_its_interval_covers(shift):
    runs = [corrected_shift(shift, seed)[0] for seed in range(300)]
    assert np.mean([each.value for each in runs]) == pytest.approx(ndtr(-3), rel=0.025)
    assert np.mean([each.interval()[0] < ndtr(-3) < each.interval()[1] for each in runs]) > 0.93


def test_the_failing_weights_add_up_to_the_corrected_value():
    corrected, samples = corrected_shift(0.2, 1)
    samples = corrected.applied_to(samples)
    assert samples.weight[samples.g < 0].sum() == pytest.approx(corrected.value)


def test_a_result_that_three_samples_dominate_does_not_pass():
    weight = np.r_[np.full(3, 1e-4), np.full(997, 1e-9)]
    g, nothing = -np.linspace(0.5, 0.1, 1000), np.empty((1000, 0))
    samples = Samples(
        g=g, weight=weight, modes=nothing, u=nothing, kept=np.empty(0, int), draws=(1000,)
    )
    band = Band.of(samples, lambda rows: (g[rows], np.full(len(rows), 0.01)))
    chosen, q = band.choose(24, np.random.default_rng(1))
    assert set(chosen[:3]) == {0, 1, 2} and (q[:3] == 1).all()
    corrected = Corrected.of(band, chosen, q, g[band.first[chosen]])  # and all of them do fail
    assert corrected.effective_size == pytest.approx(3, rel=0.02)
    assert not corrected.passes(largest_cov=1, least_size=4)
