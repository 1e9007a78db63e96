"""Prandtl's fan at the end of a load, beside closed forms and the lower bound."""

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise.fem.bounds.prandtl_fan import excess_turn
from tests.strength.slopes import slope

SAND = {"cohesion": 0.3, "friction_angle": 35}
GENTLE = [[0, 10], [15, 10], [45, 0], [60, 0]]


def straight(cohesion, tan_phi):
    normal = np.geomspace(1e-9, 1e5, 4000)
    return normal, cohesion + normal * tan_phi, np.full(4000, tan_phi)


def bearing(cohesion, tan_phi, surcharge=0, angle=np.pi):
    n_q = np.exp((2 * angle - np.pi) * tan_phi) * (tan_phi + np.hypot(1, tan_phi)) ** 2
    return cohesion * (n_q - 1) / tan_phi + surcharge * n_q


@pytest.mark.parametrize(("surcharge", "angle"), [(0, np.pi), (7, np.pi), (0, 2.2), (3, 3.6)])
def test_the_fan_gives_the_bearing_capacity_factors(surcharge, angle):
    load = bearing(5 / 1.3, 0.6 / 1.3, surcharge, angle)
    found = excess_turn(straight(5, 0.6), (load, 0), (surcharge, 0), angle, 1.3)
    assert found == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("share", [0.3, 0.9])
def test_and_greens_inclined_load_on_clay(share):
    load = 5 * (1 + np.pi - np.arcsin(share) + np.sqrt(1 - share**2))
    found = excess_turn(straight(5, 0), (load, 5 * share), (0, 0), np.pi, 1)
    assert found == pytest.approx(0, abs=1e-4)


def test_a_load_on_little_cohesion_punches_in():
    load = bearing(0.3 / 0.8, np.tan(np.radians(35)) / 0.8)
    found = slope(SAND, loads=[{"x": [5, 9], "pressure": load}]).factor_of_safety()
    assert found.bounds[1] == pytest.approx(0.8, rel=1e-4) and 0.792 < found.bounds[0] < 0.8
    assert "load's edge" in found.warnings[0] and len(found.warnings) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_probability_of_punching_is_that_of_the_closed_form(seed):
    cohesion = {"distribution": "lognormal", "mean": 8, "cov": 0.3}
    load = {"x": [5, 9], "pressure": 90}
    study = slope({"cohesion": cohesion, "friction_angle": 30}, GENTLE, loads=[load])
    least, sigma = 90 / bearing(1, np.tan(np.radians(30))), np.sqrt(np.log(1.09))
    low, high = study.probability_of_failure(seed=seed).interval
    assert low < ndtr(np.log(least / 8) / sigma + sigma / 2) < high < 1.7 * low


@pytest.mark.slow
def test_a_footing_on_uniform_clay_has_a_mechanism():
    footing = {"x": [5, 7], "pressure": (2 + np.pi) * 100 / 0.8}
    found = slope({"cohesion": 100, "friction_angle": 0}, loads=[footing]).factor_of_safety()
    assert found.bounds[0] <= 0.8 <= found.bounds[1] <= 1.01 * found.bounds[0]
    assert found.mechanism.depth < 4 and not any("load's edge" in each for each in found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("soil", "load"),
    [
        (SAND, {"at": [7, 10], "force": [12, -40]}),
        (SAND, {"at": [7, 10], "force": [-12, -40]}),
        (SAND, {"x": [20, 24], "pressure": 20}),
        (SAND, {"x": [11, 15], "pressure": 30}),
        (SAND | {"dilation_angle": 5}, {"x": [5, 9], "pressure": 30}),
        (
            {"model": "power", "coefficient": 1.2, "exponent": 0.85, "offset": 0.1},
            {"x": [5, 9], "pressure": 80},
        ),
    ],
)
def test_the_lower_bound_rises_to_it_and_never_passes(soil, load):
    found = slope(soil, loads=[load]).factor_of_safety()
    assert any("load's edge" in warning for warning in found.warnings)
    uppers = [step.bounds[1] for step in found.refinement.steps]
    assert np.ptp(uppers) < 1e-5 and found.bounds[0] < found.bounds[1] < 1.015 * found.bounds[0]
