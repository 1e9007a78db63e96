import pickle

import numpy as np
import pytest
from scipy import stats

from slopewise import InputError
from slopewise.variables import (
    Beta,
    Correlation,
    Field,
    Gumbel,
    Lognormal,
    Normal,
    TruncatedExponential,
    TruncatedNormal,
    Uniform,
    Variable,
    Variables,
)

KERNELS = {
    "exponential": lambda h, v: np.exp(-2 * abs(h) - 2 * abs(v)),
    "markov": lambda h, v: np.exp(-2 * np.hypot(h, v)),
    "gaussian": lambda h, v: np.exp(-np.pi * (h * h + v * v)),
}
each_kernel = pytest.mark.parametrize("kind", KERNELS)


def normals(variables, count, seed=1):
    return np.random.default_rng(seed).standard_normal((count, variables.dimension))


def exact_matrix(field):
    row, column = np.divmod(np.arange(field.count), field.columns)
    h, v = column * field.dx / field.scales[0], row * field.dy / field.scales[1]
    return KERNELS[field.autocorrelation](h[:, None] - h, v[:, None] - v)


def mixed(kind):
    field = Field(7, 5, 1.0, 0.5, (6, 1.5), kind)
    return Variables(
        [
            Variable("c", Lognormal(10, 3), field),
            Variable("q", Gumbel(20, 4)),
            Variable("phi", Beta(4, 5, 20, 40), field),
            Variable("k", TruncatedNormal(0.1, 0.05, 0)),
            Variable("other", Uniform(1, 2), Field(3, 2, 1.0, 1.0, (4, 4), kind)),
        ],
        [Correlation("c", "phi", pearson=-0.5), Correlation("q", "k", rho=0.4)],
    )


def scalars(*correlations):
    return Variables([Variable(name, Lognormal(1, 1)) for name in "abcd"], correlations)


@each_kernel
def test_the_fast_form_equals_the_dense_factor(kind):
    field = Field(9, 6, 1.5, 0.5, (4, 1.1), kind)
    factor, exact = field.factor(), np.linalg.cholesky(exact_matrix(field))
    tolerance = 1e-14 if kind == "exponential" else 1e-7
    assert np.abs(factor.apply(np.eye(54)) - exact.T).max() < tolerance
    assert np.abs(factor.transpose(np.eye(54)) - exact).max() < tolerance


@each_kernel
@pytest.mark.parametrize("shape", [(40, 20), (1, 7), (7, 1), (1, 1)])
@pytest.mark.parametrize("scales", [(10000, 10000), (40, 4), (0.01, 0.01)])
def test_the_covariance_is_exact_at_any_scale(kind, shape, scales):
    field = Field(*shape, 0.5, 0.5, scales, kind)
    rows = field.factor().apply(np.eye(field.count))
    assert np.abs(rows.T @ rows - exact_matrix(field)).max() < 1e-8


@each_kernel
def test_realised_moments_and_correlations(kind):
    variables = mixed(kind)
    u = normals(variables, 8000)
    values, z = variables.values(u), variables.correlated(u)
    for name, x in values.items():
        assert x.mean(axis=0) == pytest.approx(variables.means[name], abs=0.05 * x.std())
        assert x.std(axis=0) == pytest.approx(variables.stds[name], rel=0.04)
    for name in ("c", "phi"):
        realised = np.corrcoef(z[:, variables.spans[name]].T)
        assert np.abs(realised - exact_matrix(variables[name].field)).max() < 0.05
    cross = stats.pearsonr(values["c"], values["phi"]).statistic
    assert cross.mean() == pytest.approx(-0.5, abs=0.012)
    assert abs(np.corrcoef(values["c"][:, 0], values["other"][:, 0])[0, 1]) < 0.04


@each_kernel
def test_a_row_is_the_same_alone_and_in_any_batch(kind):
    variables = mixed(kind)
    u = normals(variables, 37)
    whole = variables.values(u)
    pulled = variables.pullback(u, whole)
    copy = pickle.loads(pickle.dumps(variables))
    for rows in (slice(0, 0), slice(20, 21), slice(3, 30)):
        part = copy.values(u[rows])
        assert all(np.array_equal(part[name], whole[name][rows]) for name in whole)
        assert np.array_equal(copy.pullback(u[rows], part), pulled[rows])


@each_kernel
def test_pullback_matches_finite_differences(kind):
    variables = mixed(kind)
    u, step = normals(variables, 1), 1e-6 * np.eye(variables.dimension)

    def total(u):
        return sum(np.sin(x).reshape(len(u), -1).sum(axis=1) for x in variables.values(u).values())

    gradient = {name: np.cos(x) for name, x in variables.values(u).items()}
    exact = (total(u + step) - total(u - step)) / 2e-6
    assert variables.pullback(u, gradient)[0] == pytest.approx(exact, abs=1e-6)


def test_nataf_matches_the_closed_form_for_lognormals():
    a, b = Lognormal(8.5, 8.5), Lognormal(15, 9)
    rho = Correlation("a", "b", pearson=-0.45).of_normals(a, b)
    assert rho == pytest.approx(np.log1p(-0.45 * 0.6) / (a.sigma * b.sigma), abs=1e-10)


def test_nataf_matches_the_closed_form_for_uniforms():
    rho = Correlation("a", "b", pearson=0.7).of_normals(Uniform(0, 1), Uniform(3, 9))
    assert rho == pytest.approx(2 * np.sin(0.7 * np.pi / 6), abs=1e-9)


@pytest.mark.parametrize(
    "law", [Normal(3, 1), Lognormal(3, 1), Gumbel(3, 1), Beta(4, 5, 1, 6), TruncatedExponential(3)]
)
def test_joint_scores_give_the_derivative_of_an_expectation(law):
    def joined(law):
        pair = [Variable("a", Lognormal(2, 0.5)), Variable("b", law)]
        return Variables(pair, [Correlation("a", "b", rho=-0.6)])

    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    u = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    weights = np.outer(weights, weights).ravel() / (2 * np.pi)

    def weighted(law):
        x = joined(law).values(u)
        return weights * x["a"] * x["b"] ** 2

    for score, step in zip(joined(law).scores(u)["b"], 1e-4 * np.eye(2), strict=True):
        if score is not None:
            rise = weighted(law.shifted(*step)) - weighted(law.shifted(*-step))
            assert (weighted(law) * score).sum() == pytest.approx(rise.sum() / 2e-4, rel=1e-4)


def test_perfect_correlation():
    variables = scalars(Correlation("a", "c", rho=1))
    u = normals(variables, 5)
    assert np.array_equal(variables.values(u)["a"], variables.values(u)["c"])
    assert variables.scores(u)["a"] == (None, None)
    assert variables.scores(u)["b"][0].shape == (5,)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)], "among a, b, c are impossible"),
        ([("a", "b", 1.0), ("b", "c", 0.5)], "impossible"),
        ([("a", "b", None, -0.8)], "between -0.500 and 1.000"),
        ([("a", "b", 1.2)], "between -1 and 1"),
        ([("a", "b", 0.2, 0.2)], "not both"),
        ([("a", "a", 0.2)], "twice"),
        ([("a", "b", 0.2), ("b", "a", 0.2)], "twice"),
        ([("a", "e", 0.2)], "not a random variable"),
    ],
)
def test_impossible_correlations_are_refused(pairs, message):
    with pytest.raises(InputError, match=message):
        scalars(*(Correlation(*pair) for pair in pairs))


@pytest.mark.parametrize("other", ["q", "other"])
def test_a_field_correlates_only_with_its_like(other):
    with pytest.raises(InputError, match="same scale_of_fluctuation"):
        Variables(mixed("exponential").variables, [Correlation("c", other, rho=0.3)])


def test_a_dense_field_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="larger cells"):
        Field(400, 250, 0.1, 0.1, (10, 1), "markov")
