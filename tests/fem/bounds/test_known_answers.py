"""The bounds beside exact solutions, and beside those of a separate program."""

import json
from dataclasses import replace

import numpy as np
import pytest

import slopewise
from slopewise.fem import Search
from slopewise.fem.bounds.model import LowerBound, UpperBound
from tests.fem.bounds.slopes import generated, simple, solver_of
from tests.sections import CASES, EXPECTED, FAULTS

SEPARATE = json.loads((CASES / "bounds.json").read_text())
QUICK = ("cannon-dam.toml", "usace-f5.toml", "griffiths-fenton-2004.toml")
FACE = [[0, 10], [20, 10], [40, 0], [60, 0]]


def associated(study):
    materials = {
        name: {key: value for key, value in soil.items() if key != "dilation_angle"}
        for name, soil in study.table["materials"].items()
    }
    return slopewise.Study(study.table | {"materials": materials})


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in SEPARATE]
)
def test_the_default_bounds_overlap_a_separate_programs(name):
    found = associated(slopewise.load(CASES / name)).factor_of_safety()
    (lower, upper), (least, most) = found.bounds, SEPARATE[name]
    assert lower <= most and least <= upper <= 1.01 * lower
    assert lower < found.factor_of_safety < upper


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "entry"),
    [
        pytest.param(name, entry, id=name)
        for name, entries in EXPECTED.items()
        for entry in entries
        if entry["solver"] == "fem" and "factor_of_safety" in entry
    ],
)
def test_a_published_factor_holds_or_lies_above_the_bounds(name, entry):
    found, published = (
        associated(slopewise.load(CASES / name)).factor_of_safety(),
        entry["factor_of_safety"],
    )
    if "departure" in entry:
        assert published > found.bounds[1]
    else:
        assert found.factor_of_safety == pytest.approx(published, rel=entry["tolerance"])


@pytest.mark.slow
def test_a_small_cut_is_found_in_a_tall_hill():
    found = slopewise.load(FAULTS / "small-cut-tall-hill/hill.toml").factor_of_safety()
    assert 0.95 < found.bounds[0] < found.bounds[1] < 0.985
    assert 490 < found.mechanism.extent[0] < found.mechanism.extent[1] < 505


def test_prandtls_footing_lies_inside():
    footing = {"x": [9, 11], "pressure": (2 + np.pi) * 10}
    lower, upper = simple(10, 0, [[0, 0], [20, 0]], -5, loads=[footing]).factor_of_safety().bounds
    assert lower <= 1 <= upper <= 1.01 * lower


def test_the_vertical_cut_lies_inside():
    lower, upper = slopewise.load(CASES / "vertical-cut.toml").factor_of_safety().bounds
    assert lower <= 3.7765 * 50 / (20 * 10) <= upper <= 1.01 * lower  # Martin (2011)


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({}, 1),
        ({"water": {"phreatic": [[0, 15], [60, 15]]}}, 1),
        ({"soil": {"ru": 0.2}}, 1 - 0.2 * 1.25),
        ({"seismic": {"kh": 0.1}, "direction": "right"}, (1 - 0.05) / (1 + 0.2)),
    ],
    ids=["dry", "submerged", "ru", "shaken"],
)
def test_a_sand_face_fails_as_an_infinite_slope(keys, share):
    found = simple(0, 35, FACE, -5, **keys).factor_of_safety()
    exact = share * np.tan(np.radians(35)) / 0.5
    assert found.bounds[1] == pytest.approx(exact, rel=1e-3)
    assert found.bounds[0] > 0.99 * exact
    assert any("--min-depth" in warning for warning in found.warnings)


def test_with_no_dilation_the_bounds_are_those_of_davis_soil():
    """Then tan(phi*) is sin(phi), of the reduced angle, and an infinite slope has it at 1/2."""
    found = simple(0, 35, FACE, -5, soil={"dilation_angle": 0}).factor_of_safety()
    exact = np.tan(np.radians(35)) / np.tan(np.arcsin(0.5))
    assert found.bounds == pytest.approx((exact, exact), rel=0.01)
    assert found.associated_factor_of_safety == pytest.approx(2 * np.tan(np.radians(35)), rel=0.01)
    assert any("bounds are those of that reduced soil" in each for each in found.warnings)


def test_the_edge_of_a_load_on_sand_bears_nothing():
    loads = [{"x": [5, 15], "pressure": 10}]
    found = simple(0, 35, FACE, -5, loads=loads).factor_of_safety()
    assert found.factor_of_safety == found.bounds[0] == 0
    assert "A load ends at x = 5 " in found.warnings[0]
    held = simple(2, 35, FACE, -5, loads=loads).factor_of_safety(mesh_tolerance=0.05)
    assert held.bounds[0] > 1.4


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("bound", [LowerBound, UpperBound])
@pytest.mark.parametrize("seed", [2, 3, 5])
def test_the_gradients_match_finite_differences(bound, seed):
    study = generated(seed)
    model = bound(solver_of(study).domain, Search(relative_tolerance=1e-5))
    soils = study.subject.mean_soils()
    (solution,) = model.solve(soils, gradients=True)
    for name, values in soils.arrays.items():
        step = np.random.default_rng(0).uniform(0.002, 0.01, values.shape) * values
        pair = replace(soils, count=2) | {name: np.vstack([values + step, values - step])}
        slope = (solution.gradient[name] * step).sum()
        difference = -np.diff(model.factors(pair))[0] / 2
        assert slope == pytest.approx(difference, rel=0.03, abs=1e-5), name
