"""Uncertain statistics against kriging, grids and Student's t, all in plain numpy."""

import tomllib

import numpy as np
import pytest
from scipy import stats

import slopewise
from benchmarks.updating import calibration
from slopewise.io.study_file import example_text
from tests.site.sites import LOG_VARIANCE, POINTS, centres, clay, correlation, log_moments
from tests.updating.studies import ON_CIRCLE, case, codes, loaded, log_law, lognormal, needed, table

NAME = "clay.cohesion"
MEAN_ALONE = {"of": NAME, "cov": "known", "scale_of_fluctuation": "known"}
COARSE = {"cell_size": [3, 1]}


def read(rng, count):
    x = rng.uniform(1, 29, 3)[rng.integers(3, size=count)]
    y = rng.uniform(0.2, 4.8, count)
    return np.column_stack([x, y, 23 * np.exp(0.25 * rng.standard_normal(count))])


def universal_kriging(
    cells, points, own, shared, shapes, variance=LOG_VARIANCE, stated=np.zeros_like
):
    """The mean and covariance of ln(cohesion), with a flat prior on the multiples of `shapes`."""
    errors = np.log1p(own**2) * np.eye(len(points)) + np.log1p(shared**2)
    among = variance * correlation(points, points) + errors
    seen = shapes(points)
    system = np.block([[among, seen], [seen.T, np.zeros((seen.shape[1],) * 2)]])
    right = np.vstack([variance * correlation(points, cells), shapes(cells).T])
    weights = np.linalg.solve(system, right)
    mean = (np.log(points[:, 2]) - stated(points[:, 1])) @ weights[: len(points)]
    return mean + stated(cells[:, 1]), variance * correlation(cells, cells) - right.T @ weights


def level(points):
    return np.ones((len(points), 1))


@pytest.mark.parametrize("seed", range(6))
def test_an_uncertain_mean_and_trend_are_universal_kriging(seed):
    rng = np.random.default_rng(seed)
    points, own, shared = read(rng, 9), rng.uniform(0.02, 0.2), rng.uniform(0, 0.2) * (seed % 3 > 0)
    trend = rng.uniform(0.3, 2) * (seed % 2)
    readings = {"points": points.tolist(), "error_cov": own, "shared_error_cov": shared}
    field = {"trend": trend, "trend_datum": 10} if trend else {}
    study = clay(field, readings, priors=[MEAN_ALONE], fields=COARSE)

    def shapes(at):
        depth = 10 - at[:, 1:2]
        return np.hstack([level(at), depth]) / (23 + trend * depth) if trend else level(at)

    exact = universal_kriging(
        centres(study), points, own, shared, shapes, stated=lambda y: np.log(23 + trend * (10 - y))
    )
    for found, wanted in zip(log_moments(study), exact, strict=True):
        assert found == pytest.approx(wanted, abs=2e-4)


@pytest.mark.parametrize("seed", range(3))
def test_an_uncertain_scatter_is_a_mixture_over_a_plain_grid(seed):
    rng = np.random.default_rng(seed)
    points = read(rng, 8)
    readings = {"points": points.tolist(), "error_cov": 0.1, "shared_error_cov": 0.05}
    study = clay(
        {}, readings, priors=[{"of": NAME, "scale_of_fluctuation": "known"}], fields=COARSE
    )
    covs, cell, logs, laws = np.geomspace(0.02, 3, 200), 14, [], []
    for cov in covs:
        variance, y, ones = np.log1p(cov**2), np.log(points[:, 2]), np.ones(len(points))
        among = variance * correlation(points, points) + np.log1p(0.01) * np.eye(len(y))
        inverse = np.linalg.inv(among + np.log1p(0.05**2))
        y = y - ones @ inverse @ y / inverse.sum()
        deviance = y @ inverse @ y - np.linalg.slogdet(inverse)[1] + np.log(inverse.sum())
        logs.append(
            stats.norm.logpdf(np.log(cov), np.log(0.07) / 2, np.log(7) / 3.92) - deviance / 2
        )
        mean, spread = universal_kriging(centres(study)[[cell]], points, 0.1, 0.05, level, variance)
        laws.append([mean[0], np.sqrt(spread[0, 0])])
    weights = np.exp(logs) / np.exp(logs).sum()
    variables = study.subject.variables
    drawn = np.log(variables.values(rng.standard_normal((60_000, study.dimension)))[NAME][:, cell])
    for share in (0.005, 0.05, 0.5, 0.95):
        below = weights @ stats.norm.cdf(np.quantile(drawn, share), *np.transpose(laws))
        assert below == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / len(drawn)))
    fractile = np.log(variables.fractiles(NAME, 0.05)[cell])
    assert weights @ stats.norm.cdf(fractile, *np.transpose(laws)) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize("kind", ["normal", "lognormal"])
@pytest.mark.parametrize("tests", [2, 3, 8, 200])
def test_a_sample_size_gives_students_t(kind, tests):
    study = loaded({"distribution": kind, "mean": 30, "cov": 0.1, "sample_size": tests}, 10)
    u = np.random.default_rng(tests).standard_normal((40_000, study.dimension))
    drawn, law = study.subject.variables.values(u)[NAME], stats.norm(30, 3)
    if kind == "lognormal":
        drawn, law = np.log(drawn), log_law(30, 0.1)
    t = (drawn - law.mean()) / (law.std() * np.sqrt(1 + 1 / tests))
    assert stats.kstest(t, stats.t(tests - 1).cdf).statistic < 0.011


@pytest.mark.parametrize("field", [{}, {"trend": 1.0}, {"distribution": "normal", "cov": 0.15}])
def test_gradients_match_finite_differences(field):
    readings = {"points": POINTS, "error_cov": 0.1, "shared_error_cov": 0.1}
    variables = clay(field, readings, priors=[{"of": NAME}], fields=COARSE).subject.variables
    rng = np.random.default_rng(0)
    u, step = rng.standard_normal((2, 5, variables.dimension))
    weights = rng.standard_normal((5, variables.cells))
    above, below = (variables.values(u + h * step)[NAME] for h in (1e-5, -1e-5))
    by_step = (variables.pullback(u, {NAME: weights}) * step).sum(axis=1)
    assert by_step == pytest.approx(((above - below) * weights).sum(axis=1) / 2e-5, rel=2e-3)


@pytest.mark.parametrize(
    "tests, has_prior, exact, is_warned",
    [
        (3, False, 2.7e-2, True),
        (5, False, 6.1e-3, True),
        (10, False, 7.1e-4, False),
        (3, True, 3.3e-3, None),
        (30, True, 2.8e-5, False),
    ],
)
def test_few_tests_and_the_warning_of_a_prior(tests, has_prior, exact, is_warned):
    """The stated statistics, if they were known, would give one in a million."""
    mean = float(needed(10) / np.exp(log_law(1, 0.25).ppf(1e-6)))
    priors = [{"of": NAME}] if has_prior else []
    study = loaded(lognormal(mean, 0.25, sample_size=tests), 10, priors=priors)
    found = study.probability_of_failure(seed=1, **ON_CIRCLE)
    assert found.probability_of_failure == pytest.approx(exact, rel=0.2)
    assert is_warned is None or ("prior" in codes(found)) == is_warned


def test_the_spread_is_that_of_runs_at_known_statistics():
    """With the mean alone uncertain, its 5% quantile gives the 95% value."""
    options = {"seed": 1, "samples": 5000, **ON_CIRCLE}
    found = case("uncertain-mean").probability_of_failure(**options)
    known = case("uncertain-mean", priors=None).with_value(NAME, 18.5)
    assert found.probability_95 == pytest.approx(
        known.probability_of_failure(**options).probability_of_failure, rel=0.3
    )
    spread = found.few_data
    assert spread.weights @ spread.probabilities == pytest.approx(
        found.probability_of_failure, rel=0.1
    )


def test_a_prior_ends_the_warning_and_the_stated_mean_stops_mattering():
    options = {"seed": 1, "samples": 5000, **ON_CIRCLE}
    readings = [table("uncertain-mean")["readings"][0] | {"shared_error_cov": 0.3}]
    known = case("uncertain-mean", priors=None, readings=readings)
    assert "site-data" in codes(known.probability_of_failure(**options))
    first = (study := case("uncertain-mean", readings=readings)).probability_of_failure(**options)
    second = study.with_value(NAME, 40).probability_of_failure(**options)
    assert not first.warnings and "unused" in codes(second)
    assert second.probability_of_failure == pytest.approx(first.probability_of_failure, rel=0.02)


def test_fit_prints_a_prior_unless_the_study_has_one():
    (fit,) = (result := case("uncertain-mean", priors=None).fit()).fits
    assert fit.prior_lines.endswith(f'[[priors]]\nof = "{NAME}"')
    assert any("Add the [[priors]] lines" in each for each in result.warnings)
    result = case("uncertain-mean").fit()
    assert not result.fits[0].prior_lines and not any("itself" in x for x in result.warnings)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", range(3))
def test_a_stated_probability_is_near_the_true_frequency_on_a_simulated_site(seed):
    """The benchmark averages hundreds of these. With no prior, each errs by far more."""
    with_prior, without = (
        calibration.frequencies(seed, "exponential", has_prior)[0, 1] / 1e-3
        for has_prior in (True, False)
    )
    assert 1 / 3 < with_prior < 3 and without > 5


def test_a_boring_is_worth_what_it_teaches_of_the_mean():
    """Far from the slide, a hole says nothing of the clay there, but it does of the mean."""
    wide = [[0, 0], [120, 0], [120, 5], [20, 5], [10, 10], [0, 10]]
    field, readings = {"scale_of_fluctuation": [6, 2], "cov": 0.25}, {"error_cov": 0.1}
    readings["points"] = [[60, 1, 23], [60, 4, 25]]
    keys = {"outline": wide, "fields": {"cell_size": [2, 1]}, "direction": "right"}

    def far_worth(priors, mean):
        study = clay(field | {"mean": mean}, readings, priors=priors, **keys)
        found = study.borings(seed=1, spacing=1, samples=4000, **ON_CIRCLE)
        return np.mean([each.variance_reduction for each in found.candidates if each.x > 80])

    def of_mean(depths):
        among = np.log1p(0.25**2) * np.exp(-np.abs(np.subtract.outer(depths, depths)))
        return np.linalg.inv(among + np.log1p(0.01) * np.eye(len(depths))).sum()

    before, gained = of_mean([1, 4]), of_mean(np.arange(5))
    of_variance = gained / (before + gained)  # the mean has about nine tenths of the margin's
    assert far_worth([MEAN_ALONE], 24) == pytest.approx(0.9 * of_variance, abs=0.07)
    assert far_worth([], 20) < 0.02


def test_rock_takes_a_sample_size():
    wedge, found = example_text("rock-wedge"), []
    for text in (wedge, wedge.replace("std = 10.4", "std = 10.4, sample_size = 3")):
        found.append(slopewise.Study(tomllib.loads(text)).probability_of_failure(seed=1))
    assert found[0].probability_95 is None and found[1].few_data.inputs
    assert found[1].probability_of_failure > found[0].interval[1]
