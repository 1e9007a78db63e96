"""The correction on a smooth step, against probabilities that have a closed form."""

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.reliability.active_learning.correction import Band, Corrected
from slopewise.reliability.active_learning.mixture_sampling import _normals
from slopewise.reliability.active_learning.smoothing import SmoothStep
from slopewise.reliability.weighted_samples import Samples

ERROR = 0.12
# The real margin from the surrogate's input u and an error e that it does not see; and its Pf.
TRUTHS = {
    "as predicted": (lambda u, e: 3 - u + ERROR * e, ndtr(-3 / np.hypot(1, ERROR))),
    "weaker": (lambda u, e: 2.9 - u + ERROR * e, ndtr(-2.9 / np.hypot(1, ERROR))),
    "noisier": (lambda u, e: 3 - u + 2 * ERROR * e, ndtr(-3 / np.hypot(1, 2 * ERROR))),
    "steeper": (lambda u, e: 1.1 * (3 - u + ERROR * e), ndtr(-3 / np.hypot(1, ERROR))),
    "a cliff": (lambda u, e: np.where(u > 3.05, -2.0, 2.0), ndtr(-3.05)),
}


def band_of(u, g, smooths):
    nothing, weight = np.empty((len(u), 0)), np.exp(4.5 - 3 * u) / len(u)
    samples = Samples(
        g=g, weight=weight, modes=nothing, u=nothing, kept=np.empty(0, int), draws=(len(u),)
    )
    return Band.of(samples, lambda rows: (g[rows], np.full(len(rows), ERROR)), smooths=smooths)


def corrected(truth, seed, smooths=True):
    rng = np.random.default_rng(seed)
    u = rng.standard_normal(4000) + 3
    band = band_of(u, 3 - u, smooths)
    assert bool(band.step) == smooths
    chosen, q = band.choose(48, rng)
    return Corrected.of(band, chosen, q, truth(u[band.first[chosen]], rng.standard_normal(len(q))))


@pytest.mark.parametrize("name", TRUTHS)
def test_it_is_nearly_unbiased_and_its_interval_covers(name):
    truth, exact = TRUTHS[name]
    runs = [corrected(truth, seed) for seed in range(200)]
    assert np.mean([each.value for each in runs]) == pytest.approx(exact, rel=0.05)
    assert np.mean([each.interval()[0] < exact < each.interval()[1] for each in runs]) > 0.9


def test_it_halves_the_variance_of_a_count():
    truth, _ = TRUTHS["as predicted"]
    smooth, sharp = (
        np.var([corrected(truth, seed, smooths).factor for seed in range(200)])
        for smooths in (True, False)
    )
    assert smooth < sharp / 2


def test_the_step_stays_sharp_beside_a_plateau():
    u = np.random.default_rng(1).standard_normal(4000) + 3
    assert band_of(u, np.minimum(3 - u, 0.01), True).step is None


def test_its_mean_and_variance_are_those_of_samples():
    step, margins = SmoothStep(0.2, 0.05), np.array([-0.3, 0.0, 0.2])
    shares = step(margins + 0.15 * np.random.default_rng(1).standard_normal((200_000, 1)))
    assert step.mean(margins, 0.15) == pytest.approx(shares.mean(axis=0), rel=0.01)
    assert step.variance(margins, 0.15) == pytest.approx(shares.var(axis=0), rel=0.02)


def test_the_quick_normals_of_many_inputs_have_normal_tails_and_no_correlation():
    z = _normals(np.random.SFC64(1), 2000, 1001).astype(float)
    assert np.mean(z > 3) == pytest.approx(ndtr(-3), rel=0.06)
    assert z.std() == pytest.approx(1, abs=2e-3)
    assert (z.sum(axis=1) / np.sqrt(1001)).std() == pytest.approx(1, abs=0.05)
