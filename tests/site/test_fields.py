"""Conditioning, trends, dips, local averages and expansions, against closed forms."""

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from tests.site.sites import (
    CASES,
    FIELD,
    LOG_MEAN,
    LOG_VARIANCE,
    OUTLINE,
    POINTS,
    centres,
    clay,
    correlation,
    kriged,
    log_moments,
)

COARSE = {"cell_size": [2, 1]}


@pytest.mark.parametrize(("own", "shared"), [(0, 0), (0.1, 0), (0.1, 0.2)])
@pytest.mark.parametrize(
    ("kind", "dip"), [("exponential", 0), ("markov", 0), ("gaussian", 0), ("markov", 30)]
)
def test_the_mean_and_the_whole_covariance_are_those_of_kriging(kind, dip, own, shared):
    readings = {"points": POINTS, "error_cov": own, "shared_error_cov": shared}
    study = clay({"autocorrelation": kind, "dip": dip}, readings, fields=COARSE)
    expected = kriged(centres(study), POINTS, own, shared, kind=kind, dip=dip)
    assert study.dimension == clay(fields=COARSE).dimension
    for found, exact in zip(log_moments(study), expected, strict=True):
        assert found == pytest.approx(exact, abs=2e-5 if kind == "gaussian" else 1e-7)


def test_an_exact_reading_parts_its_two_sides():
    readings, grid = {"points": [[5, 0.5, 23]]}, {"cell_size": [1, 1]}
    study = clay({"scale_of_fluctuation": [4, 4]}, readings, fields=grid)
    covariance = log_moments(study)[1][4:6, 4:6] / LOG_VARIANCE
    assert covariance == pytest.approx(0.393469 * np.eye(2), abs=1e-6)


def test_the_strong_borings_give_the_reference_moments():
    study = slopewise.load(CASES / "strong-borings.toml")
    (mean, covariance), cells = log_moments(study), centres(study).tolist()
    i, j = cells.index([8.25, 7.625]), cells.index([8.25, 5.625])
    std = np.sqrt(covariance.diagonal())
    found = mean[i], std[i], covariance[i, j] / std[i] / std[j]
    assert found == pytest.approx((3.213080, 0.208341, 0.042702), abs=2e-6)


def test_readings_condition_a_correlated_field():
    soil = {"unit_weight": 20, "cohesion": FIELD, "friction_angle": FIELD}
    study = slopewise.Study(
        materials={"clay": soil},
        zones=[{"material": "clay", "polygon": OUTLINE}],
        correlations=[{"between": ["clay.cohesion", "clay.friction_angle"], "rho": -0.5}],
        readings=[{"of": "clay.cohesion", "points": POINTS}],
        fields=COARSE,
    )
    own = kriged(centres(study), POINTS)[0] - LOG_MEAN
    assert log_moments(study, "clay.friction_angle")[0] == pytest.approx(LOG_MEAN - own / 2)


@pytest.mark.parametrize("datum", [None, 8.0])
def test_a_trend_raises_the_mean_and_keeps_the_cov(datum):
    study = clay({"mean": 16, "trend": 2, "trend_datum": datum}, fields=COARSE)
    x, y = centres(study).T
    depth = np.maximum((datum or np.interp(x, [10, 20], [10, 5])) - y, 0)
    mean, covariance = log_moments(study)
    assert np.exp(mean + LOG_VARIANCE / 2) == pytest.approx(16 + 2 * depth)
    assert covariance.diagonal() == pytest.approx(LOG_VARIANCE)


def test_a_trend_is_divided_out_of_the_readings():
    study = clay({"trend": 3}, {"points": [[5, 2.5, 61]]}, fields=COARSE)
    mean, _ = log_moments(study)
    assert np.exp(mean[centres(study).tolist().index([5, 2.5])]) == pytest.approx(61)


@pytest.mark.parametrize("kind", ["exponential", "markov", "gaussian"])
def test_a_dip_turns_the_correlation(kind):
    study = clay({"autocorrelation": kind, "dip": 30}, fields=COARSE)
    expected = correlation(centres(study), centres(study), kind=kind, dip=30)
    assert log_moments(study)[1] / LOG_VARIANCE == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("width", "factor"), [(1, 0.921625), (4, 0.735759), (8, 0.567668)])
def test_a_local_average_has_vanmarckes_variance(width, factor):
    grid = {"cell_size": [width, 2], "method": "local-average"}
    _, covariance = log_moments(clay({"scale_of_fluctuation": [8, 4]}, fields=grid))
    assert covariance.diagonal() / LOG_VARIANCE == pytest.approx(factor * 0.735759, rel=1e-5)


def test_conditioned_averages_are_the_means_of_kriged_points():
    study = clay((), {"points": POINTS}, fields={"cell_size": [10, 2], "method": "local-average"})
    steps = (np.arange(12) + 0.5) / 12 - 0.5
    within = np.stack(np.meshgrid(10 * steps, 2 * steps), axis=-1).reshape(-1, 2)
    mean, covariance = kriged((centres(study)[:, None] + within).reshape(-1, 2), POINTS)
    found, shape = log_moments(study), (study.dimension, len(within))
    assert found[0] == pytest.approx(mean.reshape(shape).mean(axis=1), abs=1e-3)
    assert found[1] == pytest.approx(covariance.reshape(2 * shape).mean(axis=(1, 3)), abs=4e-4)


def test_an_expansion_has_the_exact_eigenvalues():
    grid = {"cell_size": [0.25, 10], "method": "karhunen-loeve", "terms": 4}
    _, covariance = log_moments(clay({"scale_of_fluctuation": [60, 1e7]}, fields=grid))
    shares = np.linalg.eigvalsh(covariance)[::-1][:4] / LOG_VARIANCE / len(covariance)
    assert shares == pytest.approx([0.738811, 0.138004, 0.045088, 0.021329], rel=1e-3)


@pytest.mark.parametrize(("terms", "dropped"), [(10, "33"), (200, "5")])
def test_an_expansion_says_what_it_drops(terms, dropped):
    study = clay(fields={"method": "karhunen-loeve", "terms": terms})
    assert study.dimension == terms
    (warning,) = study.check().warnings
    assert round(float(warning.split("drop ")[1].split("%")[0])) == int(dropped)


@pytest.mark.parametrize("method", ["midpoint", "local-average", "karhunen-loeve"])
def test_the_gradient_passes_back_through_trend_and_readings(method):
    readings = {"points": POINTS, "error_cov": 0.1}
    variables = clay({"trend": 1}, readings, fields=COARSE | {"method": method}).subject.variables
    rng = np.random.default_rng(0)
    u, way = rng.standard_normal((2, 1, variables.dimension))
    weights = rng.standard_normal(variables.values(u)["clay.cohesion"].shape)
    above, below = (variables.values(u + h * way)["clay.cohesion"] for h in (1e-5, -1e-5))
    found = (variables.pullback(u, {"clay.cohesion": weights}) * way).sum()
    assert found == pytest.approx((weights * (above - below)).sum() / 2e-5, rel=1e-5)


def test_a_conditioned_sample_is_the_same_in_any_batch():
    variables = clay((), {"points": POINTS, "error_cov": 0.1}).subject.variables
    u = np.random.default_rng(0).standard_normal((19, variables.dimension))
    together = variables.values(u)["clay.cohesion"]
    assert np.array_equal(variables.values(u[7:8])["clay.cohesion"][0], together[7])


@pytest.mark.parametrize(
    ("field", "fields", "words"),
    [
        ({"trend_datum": 3}, {}, "Add trend"),
        ({"scale_of_fluctuation": None, "dip": 10}, {}, "dip has no effect"),
        ({}, {"terms": 5}, "karhunen-loeve"),
    ],
)
def test_a_key_without_effect_is_refused(field, fields, words):
    with pytest.raises(InputError, match=words):
        clay(field, fields=fields)
