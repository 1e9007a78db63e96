"""FORM, SORM, the importance samplers and the response surface."""

from itertools import islice

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

from slopewise import AnalysisError
from slopewise.reliability import (
    adaptive_importance,
    form,
    importance_sampling,
    response_surface,
    sorm,
)
from slopewise.reliability.design_point.finite_differences import Derivatives
from slopewise.reliability.design_point.probability_integrals import (
    beyond_any_plane,
    beyond_paraboloid,
)
from slopewise.reliability.design_point.response_surface import passes, settle, v_space_scales
from slopewise.reliability.limit_state import Model
from tests.reliability.problems import (
    PROBLEMS,
    SURFACE_PROBLEMS,
    cubic,
    four_branch,
    mixed_cubic,
    parabola,
    score,
    two_exponentials,
)

SEARCHERS = [form, sorm, importance_sampling, adaptive_importance, response_surface]


def warned(estimate, words):
    return any(words in warning for warning in estimate.warnings)


def derivatives(g):
    return Derivatives(Model(g, 2), None, 0.0)


@pytest.mark.parametrize(
    ("g", "mean", "std", "index", "point", "spots"),
    [
        (cubic, (3, 2.9), 1, 2.39089, (1.27335, 1.24620), (47.389, 5, -2)),
        (mixed_cubic, (10, 9.9), 5, 2.29825, (1.68547, 1.96793), (2942.299, -7, -15)),
        (
            two_exponentials,
            (0, 0),
            1,
            2.29950,
            (0.86408, 2.13098),
            (150.131441, 0.135335, 2.086161),
        ),
    ],
)
def test_form_matches_cheng_et_al(g, mean, std, index, point, spots):
    assert g((np.array([mean, (1, 2), (1, 1)]) - mean) / std) == pytest.approx(spots, abs=1e-6)
    found = form(g, 2)
    assert found.reliability_index == pytest.approx(index, abs=3e-5)
    assert found.design_point == pytest.approx((np.array(point) - mean) / std, abs=3e-3)
    assert warned(found, "curves or kinks")
    assert found.basis == "first-order approximation"


@pytest.mark.parametrize("seed", range(8))
def test_form_is_exact_for_any_monotone_function_of_a_plane(seed):
    rng = np.random.default_rng(seed)
    normal, index = rng.standard_normal(rng.integers(1, 12)), rng.uniform(-2, 6)
    normal /= np.linalg.norm(normal)
    found = form(lambda u: 10.0 ** (seed - 4) * np.expm1(0.5 * (index - u @ normal)), len(normal))
    assert found.reliability_index == pytest.approx(index, abs=1e-4)
    assert found.design_points[0].direction == pytest.approx(normal, abs=1e-4)
    assert not found.warnings


@pytest.mark.parametrize("method", [form, sorm])
def test_a_corner_is_found_and_reported(method):
    found = method(lambda u: np.maximum(2 - u[:, 0], 3 * (1.5 - u[:, 1])), 3)
    assert found.design_point == pytest.approx([2, 1.5, 0], abs=1e-3)
    assert warned(found, "kink")


def test_several_design_points_are_found_and_reported():
    found = sorm(four_branch, 2)
    indices = [point.reliability_index for point in found.design_points]
    assert indices == pytest.approx([3, 3, 3.5, 3.5], abs=1e-4)
    assert found.probability_of_failure == pytest.approx(2.2228e-3, rel=0.01)
    assert warned(found, "several design points")


def test_sorm_passes_over_a_saddle():
    g, dimension, exact = PROBLEMS["product"]
    assert sorm(g, dimension).probability_of_failure == pytest.approx(exact, rel=0.05)


def test_sorm_is_exact_for_a_parabola_with_or_without_a_gradient():
    def gradient(u):
        return parabola(u), -(2**-0.5) + 0.2 * np.outer(u[:, 0] - u[:, 1], [1, -1])

    for found in sorm(parabola, 2), sorm(parabola, 2, gradient=gradient):
        assert found.probability_of_failure == pytest.approx(4.2073e-3, rel=1e-3)
        assert not found.warnings


def test_sorm_finds_curvature_across_the_axes():
    found = sorm(lambda u: 3 - u[:, 2] + 0.05 * (u[:, 0] + u[:, 1]) ** 2, 3)
    assert found.probability_of_failure == pytest.approx(
        beyond_paraboloid(3, np.array([0.2])), rel=1e-3
    )


@pytest.mark.parametrize(("distance", "bend"), [(0, 0.3), (3, 5), (3, -0.3), (2, -2), (6, 0.1)])
def test_the_paraboloid_against_quadrature(distance, bend):
    exact = integrate.quad(
        lambda v: stats.norm.pdf(v) * ndtr(-distance - bend * v * v / 2), -12, 12, epsabs=0
    )[0]
    assert beyond_paraboloid(distance, np.array([bend])) == pytest.approx(exact, rel=1e-5)


def test_the_union_of_half_spaces():
    chances = np.array([0.2, 0.1])
    assert beyond_any_plane(np.eye(2), chances) == pytest.approx(0.28, rel=0.005)
    assert beyond_any_plane(np.array([[1.0], [1.0]]), chances) == pytest.approx(0.2, rel=0.005)
    assert beyond_any_plane(np.array([[1.0], [-1.0]]), chances) == pytest.approx(0.3)


@pytest.mark.parametrize("method", SEARCHERS)
@pytest.mark.parametrize("noise", [1e-4, 1e-2])
def test_declared_noise(method, noise):
    found = method(
        lambda u: noise * np.floor((1 - u.sum(axis=1) / 6) / noise), 4, noise=noise, seed=1
    )
    assert found.reliability_index == pytest.approx(3, abs=0.08)


@pytest.mark.parametrize("method", SEARCHERS)
@pytest.mark.parametrize(
    "g",
    [lambda u: 1 + u[:, 0] ** 2, lambda u: 1.5 + np.tanh(u[:, 0]), lambda u: np.ones(len(u))],
    ids=["bowl", "bounded", "flat"],
)
def test_a_search_that_cannot_converge_gives_no_number(method, g):
    with pytest.raises(AnalysisError, match="did not converge"):
        method(g, 2)


def test_a_plateau_at_the_origin_is_no_obstacle():
    found = form(lambda u: np.clip(3.5 - u[:, 0], -1, 1.5), 3)
    assert found.reliability_index == pytest.approx(3.5, abs=1e-4)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("method", SEARCHERS[2:])
@pytest.mark.parametrize("name", ["four-branch", "mixed-cubic"])
def test_importance_samplers_are_unbiased_and_cover(method, name):
    g, dimension, exact = PROBLEMS[name]
    result = score([method(g, dimension, samples=500, seed=seed) for seed in range(50)], exact)
    assert abs(result.bias) < 0.04
    assert result.coverage >= 0.88


@pytest.mark.slow
@pytest.mark.parametrize("name", SURFACE_PROBLEMS)
def test_the_response_surface_covers_over_many_seeds(name):
    g, dimension, exact = SURFACE_PROBLEMS[name]
    result = score([response_surface(g, dimension, seed=seed) for seed in range(500)], exact)
    assert abs(result.bias) < 0.01
    assert result.coverage >= 0.93


def test_uneven_weights_are_reported():
    # The gradient knows nothing of a second region, which only the samples can find.
    def g(u):
        return np.where(abs(u[:, 0] - 1) < 0.01, -1.0, 4 - u[:, 0])

    found = importance_sampling(g, 1, samples=20_000, seed=1)
    assert not found.converged
    assert warned(found, "too uneven")


def test_adaptive_sampling_tops_up_to_a_target():
    found = adaptive_importance(two_exponentials, 2, samples=200, seed=1, target_cov=0.02)
    assert found.cov == pytest.approx(0.02, rel=0.25)
    assert found.probability_of_failure == pytest.approx(3.0188e-3, rel=0.07)


@pytest.mark.parametrize(
    ("g", "indices"),
    [
        (cubic, [1.2188, 2.2973, 2.3863, 2.3909, 2.3909]),
        (mixed_cubic, [0.7127, 1.7904, 2.1143, 2.2555, 2.2953, 2.2983, 2.2982]),
    ],
)
def test_the_surfaces_pass_by_pass(g, indices):
    found = [np.linalg.norm(u) for _, u, _ in islice(passes(derivatives(g), 1.0), len(indices))]
    assert found == pytest.approx(indices, abs=1e-4)


def test_the_first_surface():
    (surface, u, margin), (second, _, _) = islice(passes(derivatives(cubic), 1.0), 2)
    assert [*surface.linear, *surface.square] == pytest.approx([36, 34.23, 9, 8.7])
    assert [*u, margin] == pytest.approx([-0.877062, -0.846311, 14.22952], abs=1e-5)
    assert second.centre == pytest.approx([-1.253430, -1.209483], abs=1e-6)


def test_a_false_design_point_is_not_accepted():
    def misprinted(u):
        x1, x2 = 10 + 5 * u[:, 0], 9.9 + 5 * u[:, 1]
        return x1**3 + x1**2 * x2 + x2**2 - 18

    fitted = settle(derivatives(misprinted))
    assert fitted is None or fitted[1].distance == pytest.approx(2.18983, abs=0.01)
    found = response_surface(misprinted, 2, seed=1)
    assert found.design_points[0].reliability_index == pytest.approx(2.18983, abs=0.01)
    assert found.probability_of_failure == pytest.approx(6.8449e-3, rel=0.15)


@pytest.mark.parametrize(
    ("distance", "bend", "expected"),
    [
        (2, 0, (2.329759, 1.654131, 0.636729)),
        (3, 0.2, (3.410809, 1.361988, 0.559732)),
        (3, -0.2, (3.175056, 1.856728, 0.783696)),
    ],
)
def test_the_published_density(distance, bend, expected):
    shift, across, along = v_space_scales(distance, np.array([bend]))
    assert (shift, across[0], along) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("g", "of_surface"), [(cubic, 4.028e-3), (mixed_cubic, 4.620e-3)])
def test_a_value_on_the_surface_alone_is_labelled(g, of_surface):
    found = response_surface(g, 2, samples=20_000, seed=1, density="published", on_surface=True)
    assert found.probability_of_failure == pytest.approx(of_surface, rel=0.03)
    assert found.basis == "quadratic surface"
    assert found.evaluations < 60
    assert warned(found, "surface alone") and warned(found, "too narrow")
