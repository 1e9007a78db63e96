"""`fit`, against a plain restricted likelihood and against simulated sites."""

import tomllib

import numpy as np
import pytest
from scipy.optimize import minimize

from slopewise import InputError
from tests.site.sites import clay, correlation

BLOCK = [[0, 0], [150, 0], [150, 1], [140, 12], [0, 12]]
ERROR = 0.1


def simulated(seed, holes=None):
    """Readings, and the values that made them. Every other site has a trend."""
    rng = np.random.default_rng(seed)
    mean, cov, trend = rng.uniform(15, 60), rng.uniform(0.2, 0.5), seed % 2 * rng.uniform(1, 3)
    scales = rng.uniform(15, 60), rng.uniform(1, 4)
    x = rng.uniform(0, 130, holes or rng.integers(4, 9))
    depth = np.linspace(0.5, 11.5, rng.integers(10, 25))
    at = np.stack(np.meshgrid(x, 12 - depth), axis=-1).reshape(-1, 2)
    variance = np.log1p(cov**2)
    covariance = variance * correlation(at, at, scales) + np.log1p(ERROR**2) * np.eye(len(at))
    noise = np.linalg.cholesky(covariance) @ rng.standard_normal(len(at))
    values = (mean + trend * (12 - at[:, 1])) * np.exp(noise - variance / 2)
    return np.column_stack([at, values]), (mean, cov, *scales, trend)


def fitted(points, error=ERROR, shared=0.0, **options):
    readings = {"points": points.tolist(), "error_cov": error, "shared_error_cov": shared}
    return clay({"scale_of_fluctuation": None}, readings, outline=BLOCK).fit(**options)


def deviance(logs, points):
    std, *scales = np.exp(logs)
    y, ones = np.log(points[:, 2]), np.ones(len(points))
    matrix = std**2 * correlation(points, points, scales) + np.log1p(ERROR**2) * np.diag(ones)
    weights = np.linalg.solve(matrix, ones)
    rest = y - weights @ y / weights.sum()
    return (
        np.linalg.slogdet(matrix)[1] + np.log(weights.sum()) + rest @ np.linalg.solve(matrix, rest)
    )


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize("seed", [0, 2])
def test_the_fit_is_the_peak_of_a_plain_restricted_likelihood(seed):
    points, _ = simulated(seed, holes=7)
    best = minimize(deviance, np.log([0.3, 30, 2]), (points,), "Nelder-Mead")
    (fit,) = fitted(points).fits
    assert [fit.log_std, *fit.scale_of_fluctuation] == pytest.approx(np.exp(best.x), rel=0.02)
    for end in fit.scale_of_fluctuation_interval[1]:
        least = minimize(lambda t, end=end: deviance([*t, np.log(end)], points), best.x[:2])
        assert least.fun - best.fun == pytest.approx(3.84, abs=0.15)


@pytest.mark.slow
def test_the_intervals_cover_on_simulated_sites():
    covered = []
    for seed in range(400):
        points, truth = simulated(seed)
        (fit,) = fitted(points, trend=bool(seed % 2)).fits
        intervals = fit.mean_interval, fit.cov_interval, *fit.scale_of_fluctuation_interval
        pairs = zip((*intervals, fit.trend_interval), truth, strict=True)
        covered.append([ends[0] <= value <= ends[1] if ends else np.nan for ends, value in pairs])
    print("Mean, cov, both scales and trend:", shares := np.nanmean(covered, axis=0))
    assert shares.min() >= 0.9 and shares.max() <= 0.99


def test_one_hole_cannot_give_the_horizontal_scale():
    found = fitted(simulated(0, holes=1)[0])
    assert found.fits[0].scale_of_fluctuation[0] is None
    assert "cannot determine the horizontal scale" in " ".join(found.warnings)


def test_a_shared_error_widens_only_the_mean():
    points, _ = simulated(0)
    (without,), (shared,) = fitted(points).fits, fitted(points, shared=0.2).fits
    assert shared.cov_interval == pytest.approx(without.cov_interval, rel=0.01)
    assert shared.log_mean_error**2 == pytest.approx(without.log_mean_error**2 + np.log(1.04), 0.01)


def test_a_trend_that_is_left_out_gets_a_warning():
    points, _ = simulated(0, holes=8)
    points[:, 2] *= 1 + 0.3 * (12 - points[:, 1])
    assert "Add --trend" in " ".join(fitted(points).warnings)


def test_the_lines_can_be_pasted():
    points, _ = simulated(1)
    (fit,) = fitted(points, trend=True).fits
    pasted = tomllib.loads(fit.lines)["cohesion"]
    assert (pasted["mean"], pasted["trend"]) == pytest.approx((fit.mean, fit.trend), rel=0.01)
    study = clay(pasted, {"points": points.tolist(), "error_cov": ERROR}, outline=BLOCK)
    assert study.subject.site.refusal is None


@pytest.mark.parametrize("readings", [None, {"points": [[4, 3, 20], [4, 5, 25]]}])
def test_too_few_readings_are_refused(readings):
    with pytest.raises(InputError, match="readings"):
        clay((), readings).fit()
