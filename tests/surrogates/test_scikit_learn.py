"""Kriging is scikit-learn's, and takes its kernels."""

import subprocess
import sys
from importlib.metadata import requires

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import slopewise
from slopewise.reliability import active_kriging, hybrid_subset
from slopewise.surrogates import Kriging
from slopewise.surrogates.covariance import SMOOTHNESS
from slopewise.surrogates.kriging import fit_directly
from tests.studies.clay import clay_slope, lognormal

GIVEN = [
    1.0 * kernels.RBF([1.0, 1.0]),
    kernels.RationalQuadratic() + kernels.WhiteKernel(0.01),
    kernels.DotProduct() ** 2 + kernels.Matern(),
]
CIRCLE = {"solver": "bishop", "circle": (19, 20, 15.2), "seed": 1}


def data(count, seed=0):
    x = np.random.default_rng(seed).normal([3, -1], [1, 2], (count, 2))
    return x, 100 * np.sin(x[:, 0]) + 30 * x[:, 1] ** 2


def test_it_is_a_dependency_and_no_extra():
    (line,) = (each for each in requires("slopewise") if each.startswith("scikit-learn"))
    assert "extra" not in line


@pytest.mark.parametrize("noise", [0.0, 2.0, None])
@pytest.mark.parametrize("kernel", [*SMOOTHNESS, *GIVEN], ids=str)
def test_the_regressor_predicts_what_kriging_does(kernel, noise):
    (x, y), (new, truth) = data(60), data(200, seed=1)
    for model in (first := Kriging.fit(x, y, kernel, noise=noise), first.refit(x[:50], y[:50])):
        assert isinstance(model.regressor, GaussianProcessRegressor)
        residual, std = model.regressor.predict(new, return_std=True)
        mean, own_std = model.predict(new)
        np.testing.assert_allclose(mean, residual + model.trend(new), atol=0.05)
        assert np.all(np.abs(own_std - std) <= model.noise + 0.1)
        assert np.median(np.abs(mean - truth)) < 0.1 * truth.std()


def test_a_given_kernel_is_fitted_as_scikit_learn_fits_it_and_is_left_alone():
    (x, y), (new, _) = data(40), data(50, seed=1)
    model = Kriging.fit(x, y, GIVEN[0], noise=1.0)
    residual = y - model.trend(x)
    plain = GaussianProcessRegressor(GIVEN[0], alpha=1 / residual.var(), normalize_y=True)
    expected, covariance = plain.fit(x, residual).predict(new, return_cov=True)
    np.testing.assert_allclose(model.mean(new), expected + model.trend(new), atol=0.1)
    np.testing.assert_allclose(model.covariance(new), covariance, atol=0.1, rtol=0.01)
    assert GIVEN[0] == 1.0 * kernels.RBF([1.0, 1.0])


def test_the_mechanism_surrogates_own_fit_is_the_same():
    (x, y), (new, _) = data(60), data(50, seed=1)
    theirs, ours = Kriging.fit(x, y, noise=None), fit_directly(x, y, None)
    np.testing.assert_allclose(ours.predict(new), theirs.predict(new), atol=0.01)


@pytest.mark.parametrize(
    ("kernel", "error", "words"),
    [
        (3, slopewise.InputError, "kernel cannot be 3"),
        (kernels.RBF, slopewise.InputError, "kernel cannot be RBF"),
        (kernels.RBF([1.0] * 5), slopewise.AnalysisError, r"kernel RBF\(length_scale.*2 inputs"),
    ],
)
def test_a_bad_kernel_is_named(kernel, error, words):
    with pytest.raises(error, match=words):
        Kriging.fit(*data(20), kernel)


@pytest.mark.parametrize("kernel", ["gaussian", GIVEN[0]], ids=str)
@pytest.mark.parametrize("estimator", [active_kriging, hybrid_subset])
def test_the_estimators_take_a_kernel(estimator, kernel):
    def margin(u):
        return 2.5 - u.sum(axis=1) / 2**0.5 + 0.1 * (u[:, 0] - u[:, 1]) ** 2

    found = estimator(margin, 2, kernel=kernel, seed=1)
    assert found.converged and found.probability_of_failure == pytest.approx(4.2073e-3, rel=0.2)


@pytest.mark.parametrize(
    ("call", "options", "nu"),
    [
        ("probability_of_failure", {"method": "hybrid-subset"}, 2.5),
        ("probability_of_failure", {"method": "hybrid-subset", "recipe": "published"}, 2.5),
        ("probability_of_failure", {"method": "active-kriging", "kernel": "matern32"}, 1.5),
        ("compare_surrogates", {"samples": 20, "repeats": 1, "kernel": "exponential"}, 0.5),
    ],
)
def test_every_kriging_path_fits_with_scikit_learn(call, options, nu, monkeypatch):
    seen, fit = set(), GaussianProcessRegressor.fit

    def watched(self, x, y):
        seen.add(self.kernel.k1.k2.nu)
        return fit(self, x, y)

    monkeypatch.setattr(GaussianProcessRegressor, "fit", watched)
    getattr(clay_slope(lognormal(30, 0.2)), call)(**options, **CIRCLE)
    assert seen == {nu}


def test_the_default_probability_does_not_import_it():
    code = (
        "import sys, slopewise\n"
        "found = slopewise.load('cannon-dam').probability_of_failure(seed=1)\n"
        "print(found.converged, 'sklearn' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["True", "False"]


def test_a_kernel_chooses_kriging_for_few_inputs_and_serves_the_mechanisms_too():
    study, options = clay_slope(lognormal(30, 0.2)), {"elements": 40, "seed": 1}
    assert study.probability_of_failure(kernel="gaussian", **options).basis == "Kriging surrogate"
    own, other = (
        study.probability_of_failure(surrogate="mechanism", kernel=kernel, **options)
        for kernel in ("matern52", "exponential")
    )
    assert own.basis.startswith("mechanism") and not np.array_equal(own.check.std, other.check.std)
    with pytest.raises(slopewise.InputError, match="--kernel has no effect on subset"):
        study.probability_of_failure(method="subset", kernel="gaussian")
