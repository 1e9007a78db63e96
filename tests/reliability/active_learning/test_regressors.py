"""Any regressor may be the surrogate, and a poor one never gives a confident wrong number."""

import numpy as np
import pytest
from scipy.special import ndtr
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.cluster import KMeans
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import BayesianRidge, LinearRegression, LogisticRegression
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
from sklearn.svm import SVR
from sklearn.tree import DecisionTreeRegressor

from slopewise import AnalysisError, InputError
from slopewise.reliability import hybrid_subset


def four_branch(u):
    a, b = u.T
    return np.minimum(3 + 0.1 * (a - b) ** 2 - abs(a + b) / 2**0.5, 7 / 2**0.5 - abs(a - b))


def three_modes(u):
    return (3.8 - u[:, :3]).min(axis=1)


PROBLEMS = [
    (four_branch, 2, 2.2228e-3),
    (three_modes, 6, 1 - ndtr(3.8) ** 3),
    (lambda u: 4.75 - u.sum(axis=1) / 2, 4, ndtr(-4.75)),
]
REGRESSORS = [
    SVR(),
    MLPRegressor(),
    RandomForestRegressor(30),
    DummyRegressor(),
    LinearRegression(),
    KNeighborsRegressor(),
    DecisionTreeRegressor(),
]


class Fixed(RegressorMixin, BaseEstimator):
    """It learns nothing, and predicts by a formula."""

    def __init__(self, formula=None):
        self.formula = formula

    def fit(self, x, y):
        return self

    def predict(self, x):
        return self.formula(x)


@pytest.mark.parametrize(
    "regressor",
    [SVR(), RandomForestRegressor(20), make_pipeline(PolynomialFeatures(6), BayesianRidge())],
    ids=["no deviation", "steps", "its own deviation"],
)
def test_a_fair_regressor_converges_on_the_exact_value(regressor):
    found = hybrid_subset(four_branch, 2, surrogate=regressor, seed=1)
    assert found.converged and found.interval[0] < 2.2228e-3 < found.interval[1]
    assert found.interval[1] < 2 * found.interval[0]
    assert type(regressor).__name__ in found.basis and not hasattr(regressor, "n_features_in_")


@pytest.mark.mostly_slow(11)
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("problem", range(len(PROBLEMS)))
@pytest.mark.parametrize("regressor", REGRESSORS, ids=str)
def test_a_run_is_near_the_exact_value_or_has_not_converged(regressor, problem, seed):
    margin, dimension, exact = PROBLEMS[problem]
    found = hybrid_subset(margin, dimension, surrogate=regressor, seed=100 + seed)
    if found.converged:
        assert exact / 1.6 < found.probability_of_failure < 1.6 * exact
    else:
        assert found.interval[0] < exact < found.interval[1]
        assert any(each.code == "surrogate" for each in found.warnings)


def test_one_that_is_exact_on_one_mode_and_blind_to_two_has_not_converged():
    """Every checking solve agrees with it, so only the audit can tell."""
    blind = Fixed(lambda x: 3.8 - x[:, 0])
    found = hybrid_subset(three_modes, 6, surrogate=blind, seed=1, max_solves=300)
    assert found.probability_of_failure < PROBLEMS[1][2] / 2
    assert not found.converged and found.interval[1] > PROBLEMS[1][2]


def test_the_value_rests_on_real_solves():
    shifted = Fixed(lambda x: 3.1 - x[:, 0])  # alone, it gives 0.72 of the truth
    values = [
        hybrid_subset(lambda u: 3 - u[:, 0], 2, surrogate=shifted, seed=seed).probability_of_failure
        for seed in range(8)
    ]
    assert np.mean(values) == pytest.approx(ndtr(-3), rel=0.12)


def test_a_seed_fixes_a_random_regressor_too():
    forest = make_pipeline(StandardScaler(), RandomForestRegressor(5))
    first, second = (
        hybrid_subset(four_branch, 2, surrogate=forest, seed=3, max_solves=220) for _ in range(2)
    )
    assert first == second and forest[-1].random_state is None


@pytest.mark.parametrize("budget", [96, 97, 100, 130, 200])
def test_it_keeps_to_any_budget(budget):
    found = hybrid_subset(four_branch, 2, surrogate=SVR(), seed=1, max_solves=budget)
    assert found.evaluations <= budget
    assert found.interval[0] < 2.2228e-3 < found.interval[1]


@pytest.mark.parametrize(("margin", "probability"), [(50.0, 0), (-50.0, 1)])
def test_a_certain_outcome(margin, probability):
    found = hybrid_subset(lambda u: margin + u[:, 0], 2, surrogate=LinearRegression(), seed=1)
    assert found.converged and found.probability_of_failure == pytest.approx(probability)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (3, "3 is not a regressor"),
        ("forest", "'forest' is not a regressor"),
        (SVR, r"it is a class. Write SVR\(\)"),
        (StandardScaler(), r"StandardScaler\(\) is not a regressor"),
        (LogisticRegression(), "it is a classifier"),
        (KMeans(), "it is a clusterer"),
    ],
)
def test_what_is_no_regressor_is_refused_before_any_solve(given, words):
    with pytest.raises(InputError, match=words):
        hybrid_subset(pytest.fail, 2, surrogate=given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (SVR(C=-1), r"SVR\(C=-1\) failed to fit 96 solves"),
        (Fixed(lambda x: 1 / 0), r"Fixed\(.*failed to predict \(ZeroDivisionError"),
        (Fixed(lambda x: np.where(x[:, 0] > 2, np.nan, 1)), r"Fixed\(.*predicted NaN"),
        (Fixed(lambda x: x), r"Fixed\(.*an array of shape"),
    ],
)
def test_a_regressor_that_fails_is_named(given, words):
    with pytest.raises(AnalysisError, match=words):
        hybrid_subset(four_branch, 2, surrogate=given, seed=1)


@pytest.mark.parametrize("other", [{"recipe": "published"}, {"kernel": "gaussian"}])
def test_what_is_for_kriging_is_refused(other):
    with pytest.raises(InputError, match="is for Kriging"):
        hybrid_subset(four_branch, 2, surrogate=SVR(), **other)
