import numpy as np
import pytest
from scipy import special, stats

from slopewise import InputError
from slopewise.variables import (
    Beta,
    Gumbel,
    Lognormal,
    Normal,
    TruncatedExponential,
    TruncatedNormal,
    Uniform,
)
from slopewise.variables.random_fields.compiled import tangents
from slopewise.variables.random_fields.quantile_table import Tabulated

LAWS = [
    Normal(10, 2),
    Lognormal(8.5, 8.5),
    Gumbel(20, 5),
    Uniform(2, 5),
    Beta(3, 4),
    Beta(0.7, 2.5, 8, 32),
    Beta(60, 2, -1, 3),
    TruncatedNormal(50, 3, 40, 60),
    TruncatedNormal(1, 2, lower=0),
    TruncatedNormal(0, 1, 5, 6),
    TruncatedExponential(0.25, 0, 0.5),
    TruncatedExponential(3, 1),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=repr)


def reference(law):
    match law:
        case Normal():
            return stats.norm(law.mean, law.std)
        case Lognormal():
            return stats.lognorm(law.sigma, scale=np.exp(law.mu))
        case Gumbel():
            return stats.gumbel_r(law.mean - np.euler_gamma * law.scale, law.scale)
        case Uniform():
            return stats.uniform(law.lower, law.upper - law.lower)
        case Beta():
            return stats.beta(law.a, law.b, law.lower, law.upper - law.lower)
        case TruncatedNormal(parent_mean=mean, parent_std=std):
            return stats.truncnorm((law.lower - mean) / std, (law.upper - mean) / std, mean, std)
    span = min((law.upper - law.lower) / law.parent_mean, 700)
    return stats.truncexpon(span, law.lower, law.parent_mean)


@each_law
def test_moments_and_quantiles_match_scipy(law):
    exact, p = reference(law), np.array([1e-6, 0.01, 0.2, 0.5, 0.9, 1 - 1e-6])
    assert (law.mean, law.std) == pytest.approx((exact.mean(), exact.std()), rel=1e-8)
    assert law.quantile(p) == pytest.approx(exact.ppf(p), rel=1e-8)
    assert law.quantile(0.2) == pytest.approx(exact.ppf(0.2))


@each_law
def test_derivative_is_the_ratio_of_densities(law):
    z = np.linspace(-4, 4, 17)
    exact = stats.norm.pdf(z) / reference(law).pdf(law.from_standard(z))
    assert law.derivative(z) == pytest.approx(exact, rel=1e-6)


@each_law
def test_far_tails_stay_finite_and_in_order(law):
    z = np.linspace(-45, 45, 901)
    assert (np.diff(law.from_standard(z)) >= 0).all()
    scores = [score for score in law.scores(z) if score is not None]
    assert np.isfinite([law.from_standard(z), law.derivative(z), *scores]).all()


@pytest.mark.parametrize("law", [LAWS[i] for i in (1, 2, 4, 8, 11)], ids=repr)
def test_the_upper_tail_keeps_its_digits(law):
    beyond = reference(law).sf(law.from_standard(np.array([8.0])))
    assert beyond[0] == pytest.approx(special.ndtr(-8), rel=1e-6, abs=0)


@each_law
@pytest.mark.parametrize("which", [0, 1])
def test_scores_are_derivatives_of_the_log_density(law, which):
    z = np.linspace(-3, 3, 13)
    score = law.scores(z)[which]
    if isinstance(law, Uniform) or (which and isinstance(law, TruncatedExponential)):
        assert score is None
        return
    x, step = law.from_standard(z), 1e-5 * law.std * np.eye(2)[which]
    rise = reference(law.shifted(*step)).logpdf(x) - reference(
        law.shifted(-step[0], -step[1])
    ).logpdf(x)
    assert score == pytest.approx(rise / (2 * step.sum()), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("law", [*LAWS, Beta(0.1, 0.1)], ids=repr)
def test_the_table_for_fields_matches_the_exact_map(law):
    z = np.linspace(-10, 10, 20_003)
    values, exact = Tabulated(law).from_standard(z), law.from_standard(z)
    error = np.abs(values - exact) / (law.std + np.abs(exact))
    assert error.max() < (1e-9 if law in LAWS else 1e-6)
    assert getattr(law, "lower", -np.inf) <= values.min() <= values.max()
    assert values.max() <= getattr(law, "upper", np.inf)


def test_tangents_match_numpy():
    degrees = np.linspace(0, 89, 1001)
    assert tangents(degrees) == pytest.approx(np.tan(np.radians(degrees)), rel=2e-14, abs=0)


def test_beta_from_moments():
    law = Beta.from_moments(20, 3.618, 8, 32)
    assert (law.a, law.b) == pytest.approx((5, 5), rel=1e-3)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Normal(1, 0),
        lambda: Lognormal(0, 1),
        lambda: Uniform(2, 2),
        lambda: Beta(0, 1),
        lambda: Beta.from_moments(0.5, 0.5),
        lambda: Beta.from_moments(2, 0.1),
        lambda: TruncatedNormal(0, 1, 20, 30),
        lambda: TruncatedExponential(-1),
    ],
)
def test_impossible_parameters_are_refused(build):
    with pytest.raises(InputError):
        build()
