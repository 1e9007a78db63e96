"""The bundled rock studies, against probabilities recomputed from the papers' models."""

import pickle

import numpy as np
import pytest

from slopewise import InputError
from slopewise import reliability as r
from slopewise.io.study_file import locate, read_table
from slopewise.studies.model.rock import RockSlope

WEDGE_MODES = [1.778e-2, 6.762e-2, 3.444e-10, 6.603e-6]
JOINT = {"dip": 50, "trace_angle": 40}


def load(name, **changes):
    return RockSlope.from_table(read_table(locate(name)) | changes, name)


def run(estimator, slope, seed=1, **options):
    names = {"mode_names": slope.mode_names, "system": slope.system}
    return estimator(slope.limit_state, slope.variables.dimension, seed=seed, **names, **options)


def probabilities(estimate):
    return [mode.probability_of_failure for mode in estimate.modes]


def test_the_wedges_form_indices():
    found = run(r.form, load("rock-wedge"))
    assert probabilities(found) == pytest.approx([2.395e-2, 6.977e-2, 1.051e-9, 6.913e-6], rel=5e-4)


def test_one_run_gives_every_mode_of_the_wedge():
    found = run(r.generalized_subset, load("rock-wedge"), samples=20_000)
    assert found.probability_of_failure == pytest.approx(8.55e-2, rel=0.08)
    assert probabilities(found) == pytest.approx(WEDGE_MODES, rel=0.6)
    assert found.probability_below(0.1).value == pytest.approx(0.2312, rel=0.05)


def test_importance_sampling_gives_every_mode_of_the_wedge():
    found = run(r.importance_sampling, load("rock-wedge"), samples=100_000)
    assert probabilities(found) == pytest.approx(WEDGE_MODES, rel=0.15)


@pytest.mark.slow
def test_the_wedges_intervals_cover():
    slope = load("rock-wedge")
    runs = [run(r.generalized_subset, slope, seed) for seed in range(200)]
    for number, exact in enumerate(WEDGE_MODES):
        intervals = np.array([each.modes[number].interval for each in runs])
        assert np.mean((intervals[:, 0] <= exact) & (exact <= intervals[:, 1])) >= 0.9


@pytest.mark.parametrize("name", ["rock-wedge", "rock-plane"])
def test_the_modes_exclude_one_another(name):
    slope = pickle.loads(pickle.dumps(load(name)))
    u = 3 * np.random.default_rng(1).standard_normal((20_000, slope.variables.dimension))
    failing = slope.limit_state(u) < 0
    assert failing.any(axis=0).all()
    assert failing.sum(axis=1).max() == 1
    assert slope.limit_state(u[:0]).shape == (0, 4)
    np.testing.assert_allclose(slope.limit_state(u[:1]), slope.limit_state(u)[:1])


@pytest.mark.parametrize(("height", "index"), [(10, 3.41), (25, 1.691), (40, 1.384)])
def test_the_planes_form_indices(height, index):
    found = run(r.form, load("rock-plane", height=height))
    assert found.design_points[0].reliability_index == pytest.approx(index, rel=1e-3)
    assert any("kink" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("changes", "exact"),
    [
        ({}, 2.4693e-2),
        ({"height": 10}, 1.928e-5),
        ({"height": 40}, 7.786e-2),
        ({"plane_angle": 40}, 0.4570),
        ({"anchor_angle": 58}, 2.028e-2),
    ],
)
def test_adaptive_importance_on_the_plane(changes, exact):
    found = run(r.adaptive_importance, load("rock-plane", **changes), target_cov=0.025)
    assert found.probability_of_failure == pytest.approx(exact, rel=0.08)


def test_the_planes_modes_and_sensitivities():
    slope = load("rock-plane")
    found = run(r.adaptive_importance, slope, samples=30_000)
    assert probabilities(found) == pytest.approx([1.593e-2, 4.68e-4, 6.758e-3, 1.534e-3], rel=0.15)
    ranked = r.sensitivities(found, slope.variables.scores, slope.variables.stds)
    assert [each.variable for each in ranked[:2]] == [
        "lower_block.friction_angle",
        "crack_depth_ratio",
    ]
    assert [each.scaled_mean for each in ranked[:2]] == pytest.approx([-1.24, 0.84], abs=0.03)
    expected = {
        "crack_depth_ratio": (0.118, 0.010),
        "crack_water_ratio": (0.0851, None),
        "crack_friction_angle": (0, 0),
        "anchor_force": (-1.127e-4, 1.3e-6),
        "lower_block.cohesion": (-3.39e-3, 1.52e-3),
        "lower_block.friction_angle": (-1.013e-2, 1.300e-2),
        "upper_block.cohesion": (-3.9e-4, 3.2e-4),
        "upper_block.friction_angle": (-1.04e-3, 2.2e-3),
    }
    for each in ranked:
        to_mean, to_std = expected[each.variable]
        assert each.to_mean == pytest.approx(to_mean, abs=3.5 * each.to_mean_error)
        assert each.to_std == pytest.approx(to_std, abs=3.5 * (each.to_std_error or 0))


def test_at_mean_values():
    found = load("rock-wedge").at_mean()
    assert (found.factor_of_safety, found.mode) == (pytest.approx(1.500717), "both_joints")


def test_a_joints_own_friction_angle_replaces_the_shared_coefficient():
    shared = {"cohesion": 10, "friction_coefficient": 1}
    own = load("rock-wedge", joints=shared, joint_1=JOINT | {"friction_angle": 30}, joint_2=JOINT)
    half = shared | {"friction_coefficient": (1 + np.tan(np.radians(30))) / 2}
    even = load("rock-wedge", joints=half, joint_1=JOINT, joint_2=JOINT)
    assert own.at_mean().factor_of_safety == pytest.approx(even.at_mean().factor_of_safety)
    assert own.variables.dimension == 0


def test_values_are_clipped_and_counted():
    slope, u = load("rock-wedge"), np.zeros((2, 7))
    u[1, slope.variables.names.index("joints.cohesion")] = -6
    assert slope.clipped(u).sum(axis=1).tolist() == [0, 1]
    assert slope.realisation(u[1])["joints.cohesion"] == 0


def test_a_crack_exactly_at_the_crest_is_still_in_some_mode():
    crest = 1 - np.tan(np.radians(32)) / np.tan(np.radians(60))
    at, near = (
        run(r.monte_carlo, load("rock-plane", crack_depth_ratio=crest + step)) for step in (0, 1e-9)
    )
    assert at.probability_of_failure == near.probability_of_failure > 0


def test_a_users_fault_tree():
    tree = {"system": "one_joint or floating", "one_joint": "joint_1_only or joint_2_only"}
    found = run(r.monte_carlo, load("rock-wedge", fault_tree=tree), samples=100_000)
    assert [mode.name for mode in found.modes] == ["one_joint", "floating"]
    assert found.probability_of_failure == pytest.approx(6.763e-2, rel=0.04)
    both = load("rock-plane", fault_tree={"system": "lower_slides and upper_slides"})
    found = run(r.monte_carlo, both, samples=100_000)
    assert found.probability_of_failure == pytest.approx(4.68e-4 + 1.534e-3, rel=0.2)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("rock-wedge", {"face_angle": 40}, "42.5 degrees, no flatter than face_angle"),
        ("rock-wedge", {"upper_slope_angle": 45}, "no steeper than upper_slope_angle"),
        ("rock-wedge", {"joint_1": JOINT | {"trace_angle": 170}}, "add up to 190"),
        ("rock-wedge", {"joints": {"friction_angle": 30}}, "joint_1.cohesion is missing"),
        ("rock-wedge", {"joints": {"friction_angle": 3, "friction_coefficient": 1}}, "not both"),
        (
            "rock-wedge",
            {"joint_1": JOINT | {"cohesion": 1}, "joint_2": JOINT | {"cohesion": 1}},
            "no effect",
        ),
        ("rock-wedge", {"fault_tree": {"system": "floats"}}, "unknown event, 'floats'"),
        ("rock-wedge", {"fault_tree": {"top": "floating"}}, "system is missing"),
        ("rock-wedge", {"fault_tree": {"system": "floating", "floating": "formed"}}, "Rename"),
        ("rock-plane", {"plane_angle": 65}, "plane_angle, 65, is no flatter"),
        ("rock-plane", {"hieght": 3}, "Did you mean 'height'"),
        ("rock-plane", {"height": -3}, "height.*at least"),
        ("rock-plane", {"kind": "rock-planes"}, "Did you mean 'rock-plane'"),
        (
            "rock-plane",
            {"correlations": [{"between": ["height", "anchor_force"], "rho": 0.1}]},
            "fixed",
        ),
    ],
)
def test_bad_studies_are_refused(name, changes, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load(name, **changes)
