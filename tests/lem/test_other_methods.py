"""The ordinary method, those of force equilibrium, and Uplift-Van."""

import json

import numpy as np
import pytest
from scipy.stats import lognorm

import slopewise
from slopewise.errors import InputError
from slopewise.lem import METHODS, SliceModel
from slopewise.section import Cells
from tests.lem.slopes import analyse, everything, factor, gridded, moved, one_soil, scattered
from tests.lem.test_equilibrium import ALL, CIRCLE, plain_factor
from tests.sections import CASES, case, section_of

OTHERS = METHODS[3:]
TWO = (27, 26, 43, 13, 4.5)
PUBLISHED = json.loads((CASES / "other_methods.json").read_text())


@pytest.mark.parametrize(("file", "entry"), [(f, e) for f, own in PUBLISHED.items() for e in own])
def test_published_factors(file, entry):
    options = {key: entry[key] for key in ("solver", "circle") if key in entry}
    found = slopewise.load(CASES / file).factor_of_safety(**options).factor_of_safety
    assert found == pytest.approx(entry["factor_of_safety"], rel=entry["tolerance"])


def test_the_corps_method_stands_to_spencers_as_published():
    """Slide2's problem 27 gives 1.411 and 1.402. Its water line is known only from a figure."""
    study = slopewise.load(CASES / "slices/xstabl-cap.toml")
    corps, spencer = (
        study.factor_of_safety(solver=each, circle=(59.52, 219.21, 157.68))
        for each in ("corps", "spencer")
    )
    assert corps.factor_of_safety / spencer.factor_of_safety == pytest.approx(1.411 / 1.402, 0.001)


@pytest.mark.parametrize("size", [None, 2])
def test_two_circles_with_everything_random_match_the_plain_version(size):
    section = everything()
    cells = gridded(section, size) if size else Cells.uniform(section)
    soils = scattered(section, cells, 1, ALL, spread=0.2, seed=3)
    found = SliceModel(section, cells, method="uplift-van", two_circles=TWO, slices=400)
    result = found.analyse(soils)
    expected = plain_factor(section, cells, soils, "uplift-van", result)
    assert result.factor_of_safety == pytest.approx(expected, rel=2e-3)
    assert result.surface.two_circles == pytest.approx(TWO)


def test_two_equal_circles_with_no_bar_are_bishops():
    x, y, radius = circle = (32, 40, 33)  # whose exit is flatter than a passive wedge
    found = factor(everything(), method="uplift-van", two_circles=(x, y, x, y, y - radius))
    assert found == pytest.approx(factor(everything(), circle=circle), rel=1e-3)


def test_two_quarter_circles_in_clay_give_the_closed_form():
    """An arc resists with c (pi / 2) H^2 over the arm 2 H / 3. Its soil gives gamma H^2 / 2."""
    section = one_soil([[0, 12], [20, 12], [30, 6], [50, 6]], 30, 0)
    found = factor(section, method="uplift-van", two_circles=(18, 12, 34, 6, 2), slices=200)
    resistance = 30 * (0.75 * np.pi * (10 + 4) + 16)
    assert found == pytest.approx(resistance / (10 * (10**2 - 4**2)), rel=1e-3)


@pytest.mark.parametrize("level", [16, 500])
def test_a_drowned_slope_is_a_buoyant_one_by_uplift_van(level):
    ground = [[0, 15], [20, 15], [32, 8], [50, 8]]
    drowned = one_soil(ground, water={"phreatic": [[0, level], [50, level]]})
    buoyant = one_soil(ground, unit_weight=20 - 9.81)
    for options in ({"two_circles": (26, 20, 33, 12, 5)}, {}):
        expected = factor(buoyant, method="uplift-van", **options)
        assert factor(drowned, method="uplift-van", **options) == pytest.approx(expected, rel=5e-3)


def test_the_search_lays_the_bar_in_a_weak_seam_and_its_surface_can_be_given_back():
    section = case("acads-3a.toml")
    result = analyse(section, method="uplift-van")
    assert 1.24 < result.factor_of_safety < 0.88 * factor(section)  # wedges give 1.24 to 1.27
    assert not result.warnings
    printed = np.round(result.surface.two_circles, 5)
    again = factor(section, method="uplift-van", two_circles=printed)
    assert again == pytest.approx(result.factor_of_safety, rel=1e-4)


@pytest.mark.parametrize("lower", [20, 40])
def test_a_bar_on_a_boundary_takes_the_weaker_soil(lower):
    soils = {
        n: {"unit_weight": 20, "cohesion": c, "friction_angle": 0}
        for n, c in (("a", 30), ("b", lower))
    }
    zones = [
        {"material": "a", "polygon": [[0, 2], [0, 12], [20, 12], [30, 6], [50, 6], [50, 2]]},
        {"material": "b", "polygon": [[0, 0], [0, 2], [50, 2], [50, 0]]},
    ]
    section = section_of({"materials": soils, "zones": zones})
    found = factor(section, method="uplift-van", two_circles=(18, 12, 34, 6, 2), slices=200)
    assert found == pytest.approx((30 * 0.75 * np.pi * 14 + min(lower, 30) * 16) / 840, rel=1e-3)


def test_two_circles_are_the_same_in_a_mirror():
    x1, y1, x2, y2, level = TWO
    mirrored = (7 - x2, y2 + 3, 7 - x1, y1 + 3, level + 3)
    result = analyse(moved(everything(), -1, 7, 3), method="uplift-van", two_circles=mirrored)
    expected = factor(everything(), method="uplift-van", two_circles=TWO)
    assert result.factor_of_safety == pytest.approx(expected, rel=1e-8)
    assert result.surface.two_circles == pytest.approx(mirrored)


@pytest.mark.parametrize("method", ["ordinary", "corps", "lowe-karafiath"])
def test_a_method_far_from_spencers_says_so(method):
    warnings = analyse(case("duncan-wright-submerged.toml"), method=method).warnings
    assert any("rougher guess" in each for each in warnings)
    assert not analyse(case("acads-1a.toml"), method=method).warnings


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("method", OTHERS)
def test_a_batch_is_close_to_a_search_of_each_sample(method):
    section = everything()
    cells = Cells.uniform(section)
    soils, model = scattered(section, cells, 6), SliceModel(section, cells, method=method)
    searched = [model.analyse(soils.take([row])).factor_of_safety for row in range(6)]
    assert model.factors(soils) == pytest.approx(searched, rel=0.015)


@pytest.mark.parametrize("method", OTHERS)
def test_the_table_of_slices_gives_the_factor_again(method):
    given = {"two_circles": TWO} if method == "uplift-van" else {"circle": CIRCLE}
    table = analyse(everything(), method=method, **given).table
    alpha = np.radians(table.base_angle)
    if method in ("ordinary", "uplift-van"):
        assert table.shear_force @ table.shear_arm == pytest.approx(table.driving_force.sum())
    else:
        forward = table.normal_force * np.sin(alpha) - table.shear_force * np.cos(alpha)
        assert forward.sum() == pytest.approx(-table.horizontal_force.sum(), rel=1e-5)
    assert np.isnan(table.thrust_level).all()
    assert np.isfinite(table.interslice_normal).all() == (method in ("corps", "lowe-karafiath"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "spencer", "two_circles": TWO}, "'uplift-van', not of 'spencer'"),
        ({"method": "uplift-van", "two_circles": TWO, "circle": CIRCLE}, "Keep one"),
        ({"method": "uplift-van", "two_circles": (27, 26, 43, 4, 4.5)}, "lies below both"),
        ({"method": "uplift-van", "two_circles": (27, 26, 43, 7, 4.5)}, "ends below the ground"),
        ({"method": "uplift-van", "two_circles": (27, 26, 43, 13, -1)}, "below the base"),
        ({"method": "uplift-van", "surfaces": "non-circular"}, "two circles with a bar"),
        ({"method": "ordinary", "surface": [[8, 22], [22, 6], [50, 11]]}, "circles only"),
    ],
)
def test_a_surface_that_does_not_suit_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        analyse(everything(), **options)


def test_the_ordinary_method_refuses_supports():
    with pytest.raises(InputError, match="too rough for supports"):
        slopewise.load("nailed-cut").factor_of_safety(solver="ordinary")


def test_the_probability_on_two_circles_agrees_with_its_closed_form():
    ground = [[0, 0], [0, 12], [20, 12], [30, 6], [50, 6], [50, 0]]
    cohesion = {"distribution": "lognormal", "mean": 30, "cov": 0.25}
    study = slopewise.Study(
        {
            "materials": {"clay": {"unit_weight": 20, "cohesion": cohesion, "friction_angle": 0}},
            "zones": [{"material": "clay", "polygon": ground}],
        }
    )
    found = study.probability_of_failure(
        solver="uplift-van", two_circles="18,12,34,6,2", method="form"
    )
    needed, spread = 840 / (0.75 * np.pi * 14 + 16), np.sqrt(np.log1p(0.25**2))
    exact = lognorm(spread, scale=30 / np.sqrt(1 + 0.25**2)).cdf(needed)
    assert found.probability_of_failure == pytest.approx(exact, rel=0.03)
