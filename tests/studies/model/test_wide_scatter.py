import pytest

import slopewise
from tests.studies.clay import clay_slope, lognormal


def warned(study):
    return [each for each in study.check().warnings if "above 80 degrees" in each]


@pytest.mark.parametrize(
    ("angle", "warns"),
    [
        (lognormal(30, 0.2), False),
        (lognormal(35, 0.4), True),
        (lognormal(35, 0.25), False),
        (lognormal(35, 0.25, scale_of_fluctuation=[2, 1]), True),  # each patch has a chance
        ({"distribution": "uniform", "lower": 20, "upper": 45}, False),
    ],
)
def test_weight_near_90_degrees_is_named(angle, warns):
    warnings = warned(clay_slope(5, friction_angle=angle))
    assert [each.split()[0] for each in warnings] == ["clay.friction_angle"] * warns


def test_the_probability_repeats_the_warning():
    study = clay_slope(5, friction_angle=lognormal(35, 0.4))
    found = study.probability_of_failure(solver="bishop", method="monte-carlo", samples=50, seed=1)
    assert set(warned(study)) <= set(found.warnings)


def test_a_cohesion_above_80_is_no_angle():
    assert not warned(clay_slope(lognormal(90, 0.4)))
    assert not warned(slopewise.load("rock-wedge"))
