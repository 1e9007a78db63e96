"""What every estimator promises, whatever its method."""

import json
import pickle
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise import InputError
from slopewise import reliability as r

SAMPLERS = [r.monte_carlo, r.latin_hypercube, r.subset_simulation, r.generalized_subset]
KRIGING = [r.active_kriging, r.hybrid_subset, partial(r.hybrid_subset, recipe="published")]
SEARCHERS = [r.form, r.sorm, r.importance_sampling, r.adaptive_importance, r.response_surface]
ALL = SAMPLERS + KRIGING + SEARCHERS


def two_planes(u):
    return np.column_stack([2 - u[:, 0], 2.5 - u[:, 1]])


def diagonal(u):
    return 3 - u.sum(axis=1) / u.shape[1] ** 0.5


def diagonal_gradient(u):
    return diagonal(u), np.full(u.shape, -(u.shape[1] ** -0.5))


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("estimator", ALL)
def test_a_system_is_estimated_counted_announced_and_repeatable(estimator):
    seen, stages = [], []

    def watched(u):
        assert stages, "a stage is announced before its calls"
        seen.append(u.copy())
        margins = two_planes(u)
        u[:] = np.nan
        return margins

    found = estimator(
        watched, 3, seed=5, mode_names=["a", "b"], announce=lambda *stage: stages.append(stage)
    )
    points = np.concatenate(seen)
    assert found.evaluations == len(points) == len(np.unique(points, axis=0))
    assert found.probability_of_failure == pytest.approx(1 - ndtr(2) * ndtr(2.5), rel=0.5)
    assert ndtr(-found.reliability_index) == pytest.approx(found.probability_of_failure)
    assert found.converged
    if found.interval:
        assert found.interval[0] < found.probability_of_failure < found.interval[1]
    if estimator not in KRIGING:
        assert [mode.name for mode in found.modes] == ["a", "b"]
        assert found.modes[0].probability_of_failure == pytest.approx(ndtr(-2), rel=0.4)
    assert found == estimator(two_planes, 3, seed=5, mode_names=["a", "b"])
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["evaluations"] == len(points)


@pytest.mark.parametrize("estimator", ALL)
def test_nan_is_refused_with_the_input_shown(estimator):
    with pytest.raises(InputError, match=r"NaN for the input u = \["):
        estimator(lambda u: np.where(u[:, 0] > 0.5, np.nan, 2 - u[:, 0]), 2, seed=1)


@pytest.mark.parametrize("estimator", ALL)
@pytest.mark.parametrize(
    "wrong", [lambda u: 1.0, lambda u: np.ones(len(u) + 1), lambda u: u[..., None]]
)
def test_a_wrong_shape_is_refused_with_the_input_shown(estimator, wrong):
    with pytest.raises(InputError, match=r"returned shape .* u = \["):
        estimator(wrong, 2, seed=1)


@pytest.mark.parametrize(
    ("estimator", "options", "message"),
    [
        (r.monte_carlo, {"samples": 0}, "samples"),
        (r.monte_carlo, {"samples": 10.5}, "whole number"),
        (r.monte_carlo, {"seed": -1}, "seed"),
        (r.monte_carlo, {"mode_names": ["a", "b", "c"]}, "a column for each mode"),
        (r.subset_simulation, {"samples": 5}, "at least 20"),
        (r.subset_simulation, {"stop_at_target": True}, "no effect"),
        (r.subset_simulation, {"target_probability": 2}, "between 0 and 1"),
        (r.hybrid_subset, {"recipe": "publish"}, "Did you mean 'published'"),
        (r.hybrid_subset, {"recipe": "published", "tolerance": 0.1}, "no effect"),
        (r.hybrid_subset, {"samples": 10**5}, "subset simulation"),
        (r.active_kriging, {"kernel": "matern"}, "Did you mean"),
        (r.active_kriging, {"features": lambda u: u[:, 0]}, "features returned shape"),
        (r.form, {"noise": -1}, "noise"),
        (r.form, {"gradient": lambda u: u}, "gradient returned shapes"),
        (r.response_surface, {"density": "v"}, "density"),
    ],
)
def test_bad_options_are_refused(estimator, options, message):
    with pytest.raises(InputError, match=message):
        estimator(two_planes, 2, **options)


def test_true_and_false_are_not_margins():
    with pytest.raises(InputError, match="bool"):
        r.monte_carlo(lambda u: u[:, 0] > 2, 1)


def test_a_fresh_seed_is_reported_and_repeats_the_run():
    first, second = r.monte_carlo(two_planes, 2), r.monte_carlo(two_planes, 2)
    assert first.seed != second.seed
    assert r.monte_carlo(two_planes, 2, seed=first.seed) == first


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("estimator", SAMPLERS + KRIGING)
@pytest.mark.parametrize("margin", [1.0, 0.0, np.inf])
def test_no_failure_is_zero_with_a_bound_and_a_warning(estimator, margin):
    found = estimator(lambda u: np.full(len(u), margin), 2, seed=1)
    assert found.probability_of_failure == found.interval[0] == 0
    assert 1e-4 < found.interval[1] < 0.25
    assert found.converged
    assert any("reported as 0" in warning for warning in found.warnings)


@pytest.mark.parametrize("estimator", SAMPLERS + KRIGING)
@pytest.mark.parametrize("margin", [-1.0, -np.inf])
def test_certain_failure(estimator, margin):
    found = estimator(lambda u: np.full(len(u), margin), 2, seed=1)
    assert found.probability_of_failure == found.interval[1] == 1
    assert found.interval[0] < 1


@pytest.mark.parametrize("estimator", SAMPLERS + SEARCHERS + KRIGING[:1])
def test_a_failing_origin(estimator):
    found = estimator(lambda u: u[:, 0] - 1, 2, seed=1)
    assert found.probability_of_failure == pytest.approx(ndtr(1), abs=0.03)


@pytest.mark.parametrize("estimator", SAMPLERS + SEARCHERS + KRIGING[:1])
def test_infinite_margins_in_one_dimension(estimator):
    def g(u):
        return np.select([u[:, 0] > 2.5, u[:, 0] < -1], [-np.inf, np.inf], 2 - u[:, 0])

    assert estimator(g, 1, seed=1).probability_of_failure == pytest.approx(ndtr(-2), rel=0.35)


@pytest.mark.parametrize("estimator", SAMPLERS + SEARCHERS[2:])
def test_stored_samples_replay(estimator):
    samples = estimator(two_planes, 2, seed=1).samples
    assert len(samples.u) == len(samples.g)
    np.testing.assert_array_equal(two_planes(samples.u), samples.modes[samples.kept])


@pytest.mark.parametrize("estimator", KRIGING + SEARCHERS)
def test_too_many_inputs_are_refused_before_any_solve(estimator):
    with pytest.raises(InputError, match="Use subset simulation"):
        estimator(lambda u: pytest.fail("solved"), 200_000)


@pytest.mark.parametrize("estimator", [r.form, r.importance_sampling, r.adaptive_importance])
def test_a_gradient_serves_many_inputs(estimator):
    options = {} if estimator is r.form else {"samples": 400}
    found = estimator(diagonal, 5000, seed=1, gradient=diagonal_gradient, **options)
    assert found.probability_of_failure == pytest.approx(ndtr(-3), rel=0.3)
    assert found.evaluations < 1200


@pytest.mark.slow
@pytest.mark.parametrize("estimator", [r.subset_simulation, partial(r.monte_carlo, samples=1000)])
def test_memory_on_a_large_field(estimator):
    tracemalloc.start()
    found = estimator(lambda u: diagonal(u) - 1.5, 200_000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400e6
    assert found.probability_of_failure == pytest.approx(ndtr(-1.5), rel=0.4)
