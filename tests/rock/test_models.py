"""The closed forms, against recomputed spot values and a force balance in three dimensions."""

import numpy as np
import pytest

from slopewise.rock import Joint, PlaneSlide, Wedge

EVENTS = "slides_on_both lifts_off_1 lifts_off_2 slides_on_1 floats_off_1 slides_on_2 floats_off_2"
MEAN, MIRRORED = (50, 48, 62, 20), (48, 50, 20, 62)


def wedge(cohesion, friction, water, geometry=MEAN):
    one, two = (
        Joint(
            dip=dip,
            trace_angle=trace,
            cohesion=520 * cohesion,
            friction_coefficient=friction,
            water_ratio=water,
        )
        for dip, trace in zip(geometry[:2], geometry[2:], strict=True)
    )
    return Wedge(
        height=20, face_angle=70, unit_weight=26, water_unit_weight=10, joint_1=one, joint_2=two
    )


def test_the_wedges_shape():
    shape = wedge(0.1, 0.7, 0.5).shape
    assert (np.degrees(shape.plunge), shape.cosine, *shape.normal, *shape.area) == pytest.approx(
        (42.465412, 0.509338, 0.622451, 0.704408, 0.944547, 2.513548), abs=1e-6
    )


# fmt: off
WEDGE_SPOTS = [
    ((0.1, 0.7, 0.5), "both_joints",
     (0.500717, 0.440807, 0.221034, -0.341079, 0.553388, -0.003349, 0.445553)),
    ((0.06, 0.5, 0.5), "both_joints",
     (-0.046623, 0.440807, 0.221034, -0.561156, 0.553388, -0.368683, 0.445553)),
    ((0.1, 0.7, 0.8), "joint_1_only",
     (0.221409, 0.331821, -0.068991, -0.509822, 0.296681, -0.207597, 0.100018)),
    ((0.1, 0.7, 0.8, MIRRORED), "joint_2_only",
     (0.221409, -0.068991, 0.331821, -0.207597, 0.100018, -0.509822, 0.296681)),
    ((0.1, 0.7, 1.3), "floating",
     (-0.244103, 0.150178, -0.552366, -0.827001, -0.131163, -0.582520, -0.475875)),
]
PLANE_SPOTS = [
    ((25, 0.4, 0.2, 20, 18, 36, 32), "top_crack",
     (-5.98079, 5991.646, 1.32553, 0, 1.27990, 0.28137)),
    ((25, 0.5, 0.45, 10, 18, 28, 32), "top_crack",
     (-3.48079, 4866.411, 1.27845, 0, 0.76281, -0.24928)),
    ((40, 0.6, 0.3, 12, 8, 30, 24), "top_crack_pushed",
     (-1.56926, 8937.277, 0.77402, 1311.540, 0.64641, -0.46754)),
    ((25, 0.7, 0.45, 10, 28, 28, 40), "face_crack",
     (1.51921, 1993.760, 1.64801, 0, 0.66155, -0.38606)),
    ((40, 0.8, 0.2, 20, 8, 36, 24), "face_crack_pushed",
     (6.43074, 2268.456, 0.76280, 2245.112, 0.43443, -1.63692)),
]
# fmt: on


@pytest.mark.parametrize(("inputs", "mode", "margins"), WEDGE_SPOTS)
def test_wedge_spot_values(inputs, mode, margins):
    model = wedge(*inputs)
    events = model.events()
    assert [events[name] for name in EVENTS.split()] == pytest.approx(margins, abs=1e-6)
    assert (events["outcrops"], events["daylights"]) == pytest.approx(
        (-0.741161, -0.480569), abs=1e-6
    )
    assert model.factor_of_safety()[1] == mode


@pytest.mark.parametrize("seed", range(20))
def test_the_wedge_against_a_force_balance(seed):
    """x runs along the crest, y into the rock and z up, from the wedge's toe."""
    rng = np.random.default_rng(seed)
    dips, traces = rng.uniform(35, 60, 2), rng.uniform(15, 65, 2)
    cohesions, frictions, waters = rng.uniform([[0], [0.3], [0]], [[80], [1], [0.5]], (3, 2))
    d, t = np.radians(dips), np.radians(traces)
    normals = np.column_stack([[1, -1] * np.sin(d) * np.sin(t), -np.sin(d) * np.cos(t), np.cos(d)])
    face, up = np.array([0, -np.sin(np.radians(70)), np.cos(np.radians(70))]), np.array([0, 0, 1])
    top = np.array([0, 0, 20.0])
    apex = np.linalg.solve([*normals, up], top)
    corners = [np.linalg.solve([normal, face, up], top) for normal in normals]
    weight = 26 * abs(np.linalg.det([apex, *corners])) / 6
    areas = np.linalg.norm(np.cross(corners, apex), axis=1) / 2
    along = apex / np.linalg.norm(apex)
    *pressing, driving = np.linalg.solve(np.array([*normals, along]).T, weight * up)
    effective = pressing - areas * waters * 10 * 20 / 3

    one, two = (
        Joint(
            dip=dips[i],
            trace_angle=traces[i],
            cohesion=cohesions[i],
            friction_coefficient=frictions[i],
            water_ratio=waters[i],
        )
        for i in range(2)
    )
    events = Wedge(
        height=20, face_angle=70, unit_weight=26, water_unit_weight=10, joint_1=one, joint_2=two
    ).events()
    assert events["slides_on_both"] + 1 == pytest.approx(
        (effective @ frictions + areas @ cohesions) / driving
    )
    assert (events["lifts_off_1"], events["lifts_off_2"]) == pytest.approx(effective / driving)


def plane(height, depth, water, c_lower, c_upper, phi_lower, phi_upper, **changes):
    fixed = {"face_angle": 60, "plane_angle": 32, "anchor_force": 50, "crack_friction_angle": 30}
    return PlaneSlide(
        height=height,
        unit_weight=25,
        water_unit_weight=9.8,
        crack_depth_ratio=depth,
        crack_water_ratio=water,
        lower_cohesion=c_lower,
        upper_cohesion=c_upper,
        lower_friction_angle=phi_lower,
        upper_friction_angle=phi_upper,
        **fixed | changes,
    )


@pytest.mark.parametrize(("inputs", "mode", "expected"), PLANE_SPOTS)
def test_plane_spot_values(inputs, mode, expected):
    model = plane(*inputs)
    forces, events = model.forces(), model.events()
    found = (
        events["crack_in_top"] * model.height / 10,
        forces.lower_weight,
        forces.upper_resisting / forces.upper_driving,
        forces.push,
        model.factor_of_safety()[0],
        events["lower_slides"],
    )
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-5)
    assert model.factor_of_safety()[1] == mode


def test_a_dry_frictional_block_has_the_textbook_factor():
    model = plane(25, 0.3, 0, 0, 0, 40, 40, anchor_force=0)
    assert model.factor_of_safety()[0] == pytest.approx(
        np.tan(np.radians(40)) / np.tan(np.radians(32))
    )


def test_a_block_that_the_anchor_pulls_uphill_is_safe():
    model = plane(10, 0.9, 0.2, 20, 18, 36, 32, anchor_force=500, anchor_angle=58)
    assert model.forces().lower_driving < 0 < model.events()["lower_slides"]
    assert model.factor_of_safety()[0] == np.inf


def test_no_geometry_gives_nan():
    rng = np.random.default_rng(1)
    dips, traces = (
        rng.choice([0.1, 45, 70, 90], (3, 4000)),
        rng.choice([0.1, 45, 90, 179.9], (2, 4000)),
    )
    depth = rng.choice([0, 0.5, 1], 4000)
    with np.errstate(all="raise"):
        wedges = wedge(0.1, 0.7, 0.5, (*dips[:2], *traces)).events()
        planes = plane(
            25, depth, 1, 0, 0, 89, 89, face_angle=dips[0], plane_angle=dips[2] - 0.01
        ).events()
    assert not any(np.isnan(margin).any() for margin in (wedges | planes).values())
    assert (wedges["formed"][traces.sum(axis=0) >= 180] >= 0).all()
    assert (planes["lower_slides"][dips[2] > dips[0]] == np.inf).all()
