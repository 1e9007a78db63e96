"""Small studies whose mechanics once gave a wrong number with no warning that named the cause."""

import numpy as np
import pytest

import slopewise
from tests.sections import CASES
from tests.test_faults import BISHOP, WEDGES, factor, says, study


def changed(name, **keys):
    return slopewise.Study(study(name).table | keys)


@pytest.mark.parametrize("solver", ["bishop", "spencer"])
def test_a_dam_on_rigid_rock_has_the_factor_of_its_bounds(solver):
    assert 1.98 < factor("slices-zero-on-rigid-rock/study", solver=solver) < 2.04


def test_a_slab_on_rock_has_its_factor_of_sliding_wherever_the_centre_is():
    dam = changed("slices-zero-on-rigid-rock/study", water=None, seismic={"kh": 0.2})
    weight = 20 * 10 * (54 + 4) / 2
    exact = (8 * 54 + weight * np.tan(np.radians(30))) / (0.2 * weight)
    for level in (0.01, 2, 6):
        found = dam.factor_of_safety(circle=[41, level, 35], **BISHOP)
        assert found.factor_of_safety == pytest.approx(exact, rel=2e-3)
        assert says(found, "balances the horizontal forces")


def test_shansep_clay_keeps_its_strength_through_three_stages():
    own, by_hand = (
        factor(f"shansep-gains-in-drawdown/{name}", circle="42,20,25.9")
        for name in ("study", "strength-before")
    )
    assert own == pytest.approx(by_hand, rel=0.006) and by_hand == pytest.approx(0.983, abs=0.002)


@pytest.mark.parametrize(
    "options",
    [BISHOP, {"elements": 600}, pytest.param({"mesh_tolerance": 0.02}, marks=pytest.mark.slow)],
    ids=str,
)
def test_shansep_clay_keeps_its_strength_with_b_bar(options):
    def factor_of(name):
        table = study(f"shansep-gains-in-drawdown/{name}").table
        del table["materials"]["fill"]["undrained"]
        table["materials"]["fill"]["b_bar"], table["drawdown"]["method"] = 1, "b-bar"
        table["materials"]["fill"]["cohesion"] = 40  # so that the clay governs
        return slopewise.Study(table).factor_of_safety(**options).factor_of_safety

    assert factor_of("study") == pytest.approx(factor_of("strength-before"), rel=0.03)


def test_the_peak_of_a_flood_is_found_between_the_times():
    found = study("flood-peak-unchecked/study").factor_of_safety(**BISHOP)
    assert (found.factor_of_safety, found.time) == pytest.approx((1.079, 432_000), rel=0.01)
    assert says(found, "is not among seepage.times")


@pytest.mark.slow
def test_default_times_run_on_until_the_flow_settles():
    flow = study("worst-time-is-the-last/study").table["seepage"] | {"elements": 600}
    found = changed("worst-time-is-the-last/study", seepage=flow).factor_of_safety(**BISHOP)
    steady = changed("worst-time-is-the-last/study", seepage=flow | {"left_level": 4.8})
    assert found.factor_of_safety == pytest.approx(1.08, abs=0.02)
    assert found.factor_of_safety == pytest.approx(
        steady.factor_of_safety(**BISHOP).factor_of_safety, rel=0.015
    )
    listed = changed("worst-time-is-the-last/study", seepage=flow | {"times": [0, 1e5, 2e5]})
    assert says(listed.factor_of_safety(**BISHOP), "still falling at the last time")


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", range(4))
def test_the_worst_time_is_that_of_a_plain_scan_however_many_points_there_are(seed):
    rng, name = np.random.default_rng(seed), "flood-peak-unchecked/study"
    times = np.r_[0, np.cumsum(rng.uniform(2e4, 2e5, 4))].round()
    levels = [0, *rng.permutation([rng.uniform(3.5, 4.9), rng.uniform(0, 3), 1]), 0]
    more = np.union1d(times, rng.uniform(0, times[-1], 60).round())

    def flood(at, listed):
        points = np.column_stack([at, np.interp(at, times, levels)]).tolist()
        flow = {"left_level": points, "right_level": 0, "elements": 400, "times": listed}
        return changed(name, seepage=flow)

    options = {"circle": [34, 9, 9.5], **BISHOP}
    few, many = (flood(at, [0, times[-1]]) for at in (times, more))
    found = [each.factor_of_safety(**options).factor_of_safety for each in (few, many)]
    scan = np.union1d(times, np.linspace(0, times[-1], 40).round()).tolist()
    lowest = min(few.factor_of_safety(time=t, **options).factor_of_safety for t in scan)
    assert found == pytest.approx([lowest, lowest], rel=0.005)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ({"right_level": 0}, "lowers no water"),
        ({"left_level": 5.5}, "lowers no water"),
        ({"left_level": 1, "right_level": 2}, "raises the water by up to 2 m"),
    ],
)
def test_a_drawdown_that_does_not_lower_the_water_is_named(levels, words):
    name = "drawdown-lowers-nothing/study"
    assert says(changed(name, drawdown={"method": "b-bar"} | levels).check(), words)
    assert not changed(name, drawdown={"method": "b-bar", "left_level": 0}).check().warnings


def test_slices_are_split_where_an_inclined_water_line_bends():
    for slices in (29, 31, 400):
        found = factor("inclined-kink/study", circle="14.5,12,7", slices=slices, **BISHOP)
        assert found == pytest.approx(0.887, abs=0.0015)


@pytest.mark.parametrize("seed", range(12))
def test_finer_slices_leave_the_factor_alone(seed):
    rng = np.random.default_rng(seed)
    x = np.r_[0, np.sort(rng.uniform(6, 17, 3)), 30]
    line = np.column_stack([x, np.interp(x, [10, 14], [10, 5]) - rng.uniform(0, 2, 5)])
    edge = rng.uniform(8, 9.5)
    loads = [
        {"x": [edge - 3, edge], "pressure": 20},
        {"at": [edge, 10], "force": [5, -30], "width": rng.uniform(0.5, 3)},
    ]
    water = {"phreatic": line.tolist(), "inclined": seed % 3 > 0}
    slope = changed("inclined-kink/study", water=water, loads=loads[: seed % 4])
    circle = [rng.uniform(14, 15), rng.uniform(11.5, 13), rng.uniform(7.5, 8.5)]
    found = [slope.factor_of_safety(circle=circle, slices=n, **BISHOP) for n in (29, 31, 400)]
    factors = [each.factor_of_safety for each in found]
    assert factors == pytest.approx([factors[-1]] * 3, rel=0.004)


@pytest.mark.parametrize("name", ["study", "stronger"])
def test_the_edge_of_a_load_punches_in_and_no_weak_layer_is_blamed(name):
    found = study(f"load-edge-circle/{name}").factor_of_safety(**BISHOP)
    assert found.factor_of_safety == pytest.approx(1.091, abs=0.002)
    assert says(found, "edge of a load punches in at x = 22") and not says(found, "weak layer")


@pytest.mark.parametrize("options", [{"solver": "spencer"}, WEDGES], ids=str)
def test_a_line_load_gives_no_factor_below_the_strict_lower_bound(options):
    found = study("line-load-spencer/study").factor_of_safety(**options)
    assert 1.43 < found.factor_of_safety < 1.85 and not says(found, "weak layer")


def test_a_root_that_needs_much_tension_is_flagged():
    steep, usual = (
        slopewise.load(CASES / f"{name}.toml").factor_of_safety(solver="spencer")
        for name in ("baker-2001-planar", "acads-1a")
    )
    assert says(steep, "not admissible") and not says(usual, "not admissible")


def test_an_annual_probability_says_that_it_is_of_a_first_year():
    found = study("first-year/study").probability_of_failure(
        method="monte-carlo", samples=10, seed=1, **BISHOP
    )
    assert says(found, "no credit for loads that the slope has already survived")


def test_upward_flow_is_named_at_the_real_exit_and_not_under_a_seal():
    (warning,) = study("upward-flow-under-seal/study").seepage().warnings
    assert "upward at x = 27.0 m, with a gradient of 1.2" in warning


@pytest.mark.parametrize("options", [{"solver": "spencer"}, {"elements": 300}], ids=str)
def test_a_direction_that_excludes_the_region_s_face_is_named(options):
    found = study("wrong-face/study").factor_of_safety(region="-120,264", **options)
    assert says(found, 'falls to the left, but direction = "right" excludes that face')
