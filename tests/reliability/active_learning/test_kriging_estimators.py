import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.reliability import active_kriging, hybrid_subset
from slopewise.reliability.active_learning.surrogate_limit_state import CompressedScale, LogScale
from tests.reliability.problems import PROBLEMS, four_branch, score


def factor_of_safety(u):
    """Two mechanisms that are planes in log FS, with a kink between them and a cap."""
    logs = np.minimum(1.0 - 0.2 * u[:, 0], 1.5 - 0.3 * (u[:, 1] + u[:, 2]) / 2**0.5)
    return np.minimum(np.exp(logs), 4.0) - 1


def hidden_mode(u):
    return np.minimum(3.3 - u[:, 0], 4 * (3.2 + u[:, 1]))


@pytest.mark.parametrize("seeds", [1, pytest.param(40, marks=pytest.mark.slow)])
def test_active_kriging_on_four_branches(seeds):
    runs = [active_kriging(four_branch, 2, seed=seed) for seed in range(seeds)]
    good = [
        run.converged
        and run.evaluations <= 70  # up to 60 to learn, and a few that correct the estimate
        and abs(run.probability_of_failure / 2.2228e-3 - 1) < 0.1
        for run in runs
    ]
    assert np.mean(good) >= 0.9
    assert score(runs, 2.2228e-3).coverage >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    "estimator", [active_kriging, pytest.param(hybrid_subset, marks=pytest.mark.slow)]
)
def test_one_in_a_million_with_a_kink(estimator):
    found = estimator(factor_of_safety, 3, seed=1, log_offset=1.0, features=lambda u: 10 * u)
    assert found.probability_of_failure == pytest.approx(2 * ndtr(-5), rel=0.15)
    assert found.converged
    assert found.basis == "Kriging surrogate"
    assert found.check.passed
    assert len(found.check.actual) == len(found.check.predicted) == len(found.check.std) >= 8


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [1, pytest.param(20, marks=pytest.mark.slow)])
def test_a_mode_that_leaves_no_trace_near_the_mean_is_found(seeds):
    runs = [active_kriging(hidden_mode, 4, seed=seed) for seed in range(seeds)]
    ratios = np.array([run.probability_of_failure for run in runs]) / (ndtr(-3.3) + ndtr(-3.2))
    assert np.mean(abs(ratios - 1) < 0.15) >= 0.9


def test_margins_that_span_many_decades():
    g, dimension, exact = PROBLEMS["two-exponentials"]
    found = active_kriging(g, dimension, seed=1)
    assert found.probability_of_failure == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize(
    ("estimator", "options"),
    [
        (active_kriging, {"max_solves": 24}),
        (hybrid_subset, {"samples": 24, "max_solves": 40}),
        (hybrid_subset, {"recipe": "published", "max_solves": 300}),
    ],
)
def test_a_spent_budget_shows(estimator, options):
    found = estimator(four_branch, 2, seed=1, **options)
    assert found.evaluations <= options["max_solves"]
    assert not found.converged
    assert any("had not converged" in warning for warning in found.warnings)
    assert found.interval[1] > 2 * found.interval[0]


@pytest.mark.slow
def test_a_surrogate_that_fails_its_check_says_so():
    def rough(u):
        return 2.5 - u[:, 0] + 0.8 * np.sin(300 * u[:, 1]) * np.sin(400 * u[:, 2])

    found = hybrid_subset(rough, 3, seed=1, max_solves=160)
    assert not found.converged
    assert not found.check.passed
    assert any("not trustworthy" in warning for warning in found.warnings)


def test_a_safe_slope_has_a_small_bound():
    found = active_kriging(lambda u: np.exp(2 + 0.1 * u.sum(axis=1)) - 1, 2, seed=1, log_offset=1.0)
    assert found.converged
    assert found.probability_of_failure == 0
    assert 0 < found.interval[1] < 1e-9


def test_the_published_recipe_adds_sixteen_solves_a_level():
    found = hybrid_subset(lambda u: 3.4 - u.sum(axis=1) / 2, 4, seed=1, recipe="published")
    assert found.evaluations == 300 + 16 * (len(found.levels) - 1)
    assert found.interval[0] < ndtr(-3.4) < found.interval[1]


@pytest.mark.parametrize("scale", [LogScale(1.0), LogScale(3.0), CompressedScale(0.2)])
def test_scales_keep_the_sign_and_invert(scale):
    g = np.array([-5, -1, -0.9, -0.1, 0, 0.3, 99])
    np.testing.assert_array_equal(np.sign(scale.to_y(g)), np.sign(g))
    np.testing.assert_allclose(scale.to_g(scale.to_y(g)), g, atol=1e-12)


def test_the_published_recipe_says_what_it_shows_at_one_in_ten_thousand():
    """Its surrogate is exact here, so all of its scatter is that of its few chains."""
    runs = [
        hybrid_subset(lambda u: 3.719 - u.sum(axis=1) / 2, 4, seed=seed, recipe="published")
        for seed in range(8)
    ]
    assert sum(run.converged for run in runs) >= 7
    assert sum(run.interval[0] < 1e-4 < run.interval[1] for run in runs) >= 7
    for run in runs:
        (warning,) = run.warnings
        assert warning.code == "few-samples" and "cannot show the value more closely" in warning
