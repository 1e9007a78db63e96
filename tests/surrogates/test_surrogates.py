import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from slopewise import InputError
from slopewise.surrogates import Kriging, QuadraticSurface, accuracy
from slopewise.surrogates.covariance import LEAST_NOISE, Hyperparameters, log_likelihood

KERNELS = {"matern52": 2.5, "matern32": 1.5, "exponential": 0.5, "gaussian": np.inf}


def points(count, inputs=3, seed=0):
    return np.random.default_rng(seed).standard_normal((count, inputs))


def smooth(x):
    return np.sin(x[:, 0]) + 0.3 * x[:, 1] ** 2 + x[:, 2]


@pytest.mark.parametrize(("kernel", "nu"), KERNELS.items())
def test_predictions_equal_scikit_learns(kernel, nu):
    x, new = points(60), points(500, seed=1)
    model = Kriging.fit(x, smooth(x), kernel, noise=0.02)
    prior, learnt = model.prior, model.prior.hyperparameters
    process = GaussianProcessRegressor(
        learnt.variance * prior.scale**2 * Matern(learnt.lengths * prior.spread, nu=nu),
        alpha=0.02**2,
        optimizer=None,
    ).fit(x, smooth(x) - prior.trend_at(x))
    expected, covariance = process.predict(new, return_cov=True)
    mean, std = model.predict(new)
    np.testing.assert_allclose(mean, expected + prior.trend_at(new), atol=1e-4)
    np.testing.assert_allclose(model.mean(new), mean)
    np.testing.assert_allclose(model.covariance(new), covariance, atol=1e-4)
    np.testing.assert_allclose(std**2, np.diag(covariance) + 0.02**2, atol=1e-4)


@pytest.mark.parametrize("lengths", [[1.3], [0.7, 2.0, 4.0]])
@pytest.mark.parametrize(("kernel", "nu"), KERNELS.items())
def test_the_likelihood_and_its_gradient_equal_scikit_learns(kernel, nu, lengths):
    x = points(40)
    prior = ConstantKernel(1.7) * Matern(lengths, nu=nu) + WhiteKernel(0.01)
    process = GaussianProcessRegressor(prior, alpha=LEAST_NOISE, optimizer=None).fit(x, smooth(x))
    value, gradient = process.log_marginal_likelihood(prior.theta, eval_gradient=True)
    found = log_likelihood(kernel, x, smooth(x), Hyperparameters(1.7, np.array(lengths), 0.01))
    assert found[0] == pytest.approx(value)
    assert found[1] == pytest.approx(gradient, rel=1e-6)


def test_kriging_interpolates_and_its_band_covers():
    x, new = points(80), points(400, seed=1)
    model = Kriging.fit(x * [1, 1e4, 1e-4], smooth(x))
    np.testing.assert_allclose(model.mean(x * [1, 1e4, 1e-4]), smooth(x), atol=1e-3)
    result = accuracy(*model.predict(new * [1, 1e4, 1e-4]), smooth(new))
    assert result.error < 0.05
    assert result.coverage > 0.85


def test_noise_is_estimated():
    x = points(150)
    y = smooth(x) + 0.1 * points(150, 1, seed=2)[:, 0]
    assert Kriging.fit(x, y, noise=None).noise == pytest.approx(0.1, rel=0.25)


def test_a_refit_keeps_the_hyperparameters_and_learns_the_points():
    x = points(80)
    model = Kriging.fit(x[:30], smooth(x[:30]))
    refitted = model.refit(x, smooth(x))
    assert refitted.prior is model.prior
    np.testing.assert_allclose(refitted.mean(x), smooth(x), atol=1e-2)


def test_many_inputs():
    x, new = points(150, 60), points(200, 60, seed=1)
    assert accuracy(*Kriging.fit(x, x.sum(axis=1)).predict(new), new.sum(axis=1)).error < 0.1


def test_constant_values_constant_inputs_and_repeated_points():
    x = np.repeat(points(10) * [1, 1, 0], 2, axis=0)
    assert Kriging.fit(x, np.full(20, 0.7)).mean(points(5)) == pytest.approx(0.7)
    model = Kriging.fit(x, smooth(x))
    np.testing.assert_allclose(model.mean(x), smooth(x), atol=1e-3)
    assert model.predict(x[:0])[0].shape == (0,)


def test_the_quadratic_surface_recovers_a_quadratic():
    def quadratic(x):
        return 2 + x @ [1, -2, 0.5] + x**2 @ [0.3, 0, -1]

    x, new = points(7) + 5, points(50, seed=1)
    np.testing.assert_allclose(
        QuadraticSurface.fit(x, quadratic(x)).mean(new), quadratic(new), atol=1e-7
    )


def test_the_quadratic_surfaces_band_covers():
    rng, covered = np.random.default_rng(1), []
    for _ in range(100):
        x = rng.standard_normal((140, 3))
        y = x[:, 0] ** 2 + x[:, 1] + rng.normal(0, 0.5, 140)
        covered.append(
            accuracy(*QuadraticSurface.fit(x[:40], y[:40]).predict(x[40:]), y[40:]).coverage
        )
    assert np.mean(covered) == pytest.approx(0.94, abs=0.015)


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_zero_is_global(seed):
    rng = np.random.default_rng(seed)
    linear = rng.standard_normal(2) * [1, seed % 4 > 0]
    surface = QuadraticSurface(np.zeros(2), rng.normal(0, 3), linear, rng.normal(0, 0.4, 2))
    grid = np.stack(np.meshgrid(*[np.linspace(-12, 12, 401)] * 2), axis=-1).reshape(-1, 2)
    crossed = np.linalg.norm(grid[surface.mean(grid) * surface.constant < 0], axis=1)
    zero = surface.nearest_zero(reach=12)
    if zero is None:
        assert crossed.min(initial=99) > 12
    else:
        assert np.linalg.norm(zero) == pytest.approx(crossed.min(), abs=0.06)
        assert surface.mean(zero[None]) == pytest.approx(0, abs=1e-4)


def test_accuracy_by_hand():
    actual = np.array([-1.0, 0.0, 1.0, 2.0, 3.0])
    result = accuracy(actual + np.array([0, 1, 0, 0, -2]), np.full(5, 0.6), actual)
    assert result.error == pytest.approx(0.5**0.5)
    assert result.error_near_failure == result.bias_near_failure == pytest.approx(0.5**0.5)
    assert result.coverage == 0.8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Kriging.fit(points(5), np.ones(4)), "shapes"),
        (lambda: Kriging.fit(points(3), [1, np.inf, 2]), "point 1 is not finite"),
        (lambda: Kriging.fit(points(5), np.ones(5), "gauss"), "gaussian"),
        (lambda: Kriging.fit(points(5), np.ones(5)).mean(points(5, 2)), r"\(n, 3\)"),
        (lambda: QuadraticSurface.fit(points(6), np.ones(6)), "at least 7 points"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
