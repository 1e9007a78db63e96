import numpy as np
import pytest

import slopewise


def capped_cutting(cap_cohesion, mirrored=False):
    """A stiff slope of 59 degrees, whose top metre is sand."""
    ground = [[0, 10], [15, 10], [21, 0], [36, 0]]
    return slopewise.Study(
        materials={
            "sand": {"unit_weight": 19, "cohesion": cap_cohesion, "friction_angle": 35},
            "till": {"unit_weight": 20, "cohesion": 40, "friction_angle": 30},
        },
        geometry={"ground": [[-x if mirrored else x, y] for x, y in ground]},
        layers=[{"material": "sand", "bottom": 9}, {"material": "till", "bottom": -5}],
    )


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_skin_of_sand_that_the_mesh_cannot_hold_is_named(mirrored):
    result = capped_cutting(0, mirrored).factor_of_safety(elements=300)
    skin = 0.6 * np.tan(np.radians(35))
    assert result.factor_of_safety > 1.1 * skin
    assert any("face of sand" in each and f"{skin:.3f}" in each for each in result.warnings)
    assert any("elements deep" in each for each in result.warnings)


def test_a_deep_slide_in_cohesive_soil_has_no_such_warning():
    assert capped_cutting(40).factor_of_safety(elements=600).warnings == ()


def surveyed(points, roughness):
    x = np.linspace(0, 80, points)
    noise = np.random.default_rng(0).normal(0, roughness, (2, points))
    ground = np.interp(x, [0, 25, 50, 80], [15, 15, 5, 5]) + noise[0]
    soil = {"unit_weight": 20, "cohesion": 10, "friction_angle": 30}
    return slopewise.Study(
        materials={"upper": soil, "lower": soil | {"friction_angle": 22}},
        geometry={"ground": np.column_stack([x + 5e5, ground])},
        layers=[
            {"material": "upper", "bottom": np.column_stack([x + 5e5, 12 - x / 20 + noise[1]])},
            {"material": "lower", "bottom": -5},
        ],
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"elements": 1500}])
def test_a_dense_survey_is_meshed_like_its_corners(options):
    dense, plain = (surveyed(*n).factor_of_safety(**options) for n in ((2001, 0.003), (17, 0)))
    assert dense.elements < 1.3 * max(plain.elements, 2000)
    assert dense.factor_of_safety == pytest.approx(plain.factor_of_safety, rel=0.005)


def test_a_rough_survey_gets_more_elements_and_not_a_coarse_inside():
    rough, plain = (
        surveyed(*each).factor_of_safety(elements=400) for each in ((401, 0.08), (17, 0))
    )
    assert rough.elements > 600
    assert rough.factor_of_safety == pytest.approx(plain.factor_of_safety, rel=0.02)


def test_a_mesh_that_cannot_be_refined_does_not_claim_a_small_change():
    warnings = capped_cutting(40).factor_of_safety(adapt=True, elements=10).warnings
    assert any("was not refined, and its error is not known" in each for each in warnings)
