"""Searches against classical answers, and what they warn of."""

import json
from dataclasses import replace

import numpy as np
import pytest

from slopewise.lem import METHODS
from tests.lem.slopes import analyse, everything, factor, one_soil
from tests.sections import case

SLOPE = [[0, 20], [30, 20], [50, 10], [80, 10]]
LEVEL = [[0, 10], [40, 10]]


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(("run", "number"), [(0, 0.261), (10 / np.tan(np.radians(60)), 0.191)])
def test_steep_clay_gives_taylors_stability_number(run, number):
    section = one_soil([[0, 20], [25, 20], [25 + run, 10], [45, 10]], 40, 0)
    assert factor(section) == pytest.approx(40 / (number * 20 * 10), rel=4e-3)


def test_a_strip_load_on_level_clay_gives_fellenius_bearing_capacity():
    section = one_soil(LEVEL, 20, 0, loads=[{"x": [18, 22], "pressure": 100}])
    assert factor(section) == pytest.approx(5.52 * 20 / 100, rel=4e-3)


@pytest.mark.parametrize("method", METHODS)
def test_sand_gives_the_infinite_slope_and_a_warning(method):
    result = analyse(one_soil(SLOPE, 0, 35), method=method)
    assert result.factor_of_safety == pytest.approx(2 * np.tan(np.radians(35)), rel=1e-3)
    assert warns(result, "very shallow")


def test_min_depth_keeps_shallow_surfaces_out():
    result = analyse(one_soil(SLOPE, 0, 35), min_depth=3)
    assert result.surface.depth == pytest.approx(3.02, abs=0.02)
    assert result.factor_of_safety > 1.45 and result.surfaces_left_out > 0
    assert warns(result, "min_depth")


def test_a_crack_does_not_hide_slips_shallower_than_itself():
    section = one_soil(SLOPE, 0, 35, tension_crack={"depth": 4})
    assert factor(section) == pytest.approx(2 * np.tan(np.radians(35)), rel=1e-3)


def test_the_limits_that_a_surface_touches_are_named():
    result = analyse(one_soil([[0, 20], [4, 20], [24, 10], [28, 10]], 40, 0))
    assert warns(result, "side of the section")
    assert warns(analyse(case("griffiths-lane-4-base")), "base of the section")
    assert analyse(one_soil(SLOPE)).warnings == ()


def test_both_directions_find_the_weaker_face():
    dam = case("acads-2a")
    result = analyse(replace(dam, direction="both"))
    assert result.surface.direction == "right"
    assert result.factor_of_safety == pytest.approx(1.669, rel=5e-3)


def test_a_small_steep_bench_is_found_in_a_wide_section():
    bench = [[700, 22], [700.5, 19]]
    wide = one_soil([[0, 40], [500, 40], [620, 22], *bench, [1500, 19]], 8, 30)
    alone = one_soil([[690, 22], *bench, [710, 19]], 8, 30)
    assert factor(wide) == pytest.approx(factor(alone), rel=2e-3)


def test_rough_surveyed_ground_is_searched_as_it_is():
    x = np.linspace(0, 80, 401)
    y = np.interp(x, *np.transpose(SLOPE)) + np.random.default_rng(0).normal(0, 0.02, len(x))
    assert factor(one_soil(np.column_stack([x, y]).tolist())) == pytest.approx(
        factor(one_soil(SLOPE)), rel=5e-3
    )


@pytest.mark.parametrize("name", ["acads-1a", "acads-1b", "cannon-dam", "dawson-roth-drescher"])
def test_the_critical_circle_replays_as_a_fixed_one(name):
    found = analyse(case(name))
    again = factor(case(name), circle=found.surface.circle)
    assert again == pytest.approx(found.factor_of_safety, rel=1e-5)


def test_no_circle_of_a_plain_grid_beats_the_search():
    section = everything()
    grid = [(x, y, y - low) for x in (28, 32, 36) for y in (22, 26, 30) for low in (3, 5, 7)]
    lowest = min(factor(section, circle=circle) for circle in grid)
    assert 0.95 * lowest < factor(section) <= lowest


def test_the_non_circular_search_follows_a_thin_folded_layer():
    found = analyse(case("griffiths-lane-3"), method="spencer", surfaces="non-circular")
    assert found.factor_of_safety == pytest.approx(0.47, rel=0.06)  # circles give 1.23
    again = factor(case("griffiths-lane-3"), method="spencer", surface=found.surface.points)
    assert again == pytest.approx(found.factor_of_safety, rel=1e-5)


def test_the_non_circular_search_is_not_drawn_to_spurious_roots():
    """Narrow V-shaped surfaces have roots at half the true factor."""
    name = "duncan-wright-strength-gradient"
    circular = factor(case(name), method="morgenstern-price")
    free = factor(case(name), method="morgenstern-price", surfaces="non-circular")
    assert 0.93 * circular < free <= circular


@pytest.mark.slow
def test_two_wedges_that_undercut_prandtl_are_warned_of():
    section = one_soil(LEVEL, 20, 0, loads=[{"x": [0, 22], "pressure": 100}], direction="right")
    result = analyse(section, method="spencer", surfaces="non-circular")
    assert result.factor_of_safety < 5.14 * 20 / 100 and warns(result, "too low")
    assert analyse(case("acads-3a"), method="spencer", surfaces="non-circular").warnings == ()


def test_spencer_on_a_vertical_cut_is_right_or_says_that_it_may_not_be():
    section = one_soil([[0, 20], [25, 20], [25, 10], [45, 10]], 40, 0)
    result = analyse(section, method="spencer")
    assert result.factor_of_safety < 1.021 * factor(section) or warns(result, "may be too high")


@pytest.mark.parametrize(
    "options", [{}, {"method": "spencer", "surfaces": "non-circular"}, {"circle": (20, 15, 10)}]
)
def test_nothing_drives_level_ground(options):
    result = analyse(one_soil(LEVEL), **options)
    assert result.factor_of_safety == np.inf and result.surface is None
    assert warns(result, "Nothing drives")


def test_nothing_drives_a_slide_uphill():
    assert factor(one_soil(SLOPE, direction="left")) == np.inf


def test_the_result_is_strict_json():
    written = json.loads(json.dumps(analyse(everything()).to_dict(), allow_nan=False))
    assert len(written["surface"]["circle"]) == 3 and written["surface"]["direction"] == "right"
