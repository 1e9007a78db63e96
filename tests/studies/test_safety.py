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
