"""The flow against conservation, closed forms and a plain dense solver."""

import numpy as np
import pytest
from scipy import sparse

import slopewise
from slopewise.seepage import sparse_lu
from slopewise.seepage.flow_lines import beside_a_jump, stream_function, velocities
from slopewise.seepage.retention import CURVE, at_pressure
from slopewise.simd import kernel
from tests.seepage.cases import EXPECTED, bank, case, changed, lognormal
from tests.seepage.dams import zoned_dam

FLOWS = [file.removesuffix(".toml") for file in EXPECTED if "-drawdown" not in file]
SAND = {"model": "van-genuchten", "alpha": 2.0, "n": 2.0, "saturated": 0.4, "residual": 0.05}


@pytest.mark.parametrize("name", [*FLOWS, "transient-drawdown"])
def test_the_water_is_all_accounted_for(name):
    flow = case(name).seepage()
    assert flow.mass_balance_error < (1e-6 if flow.time is None else 1e-3)
    assert flow.time is not None or flow.outflow == pytest.approx(flow.discharge, rel=1e-6)


def test_the_water_that_drains_is_that_which_the_pores_lose():
    """A column between two hydrostatic states, with the outflow summed by trapezoids."""
    times = np.geomspace(10, 3e7, 150).tolist()
    curve = {"model": "gardner", "alpha": 1.0, "saturated": 0.4, "residual": 0.1}
    study = case(
        "gardner-column",
        materials__soil__retention=curve,
        seepage__rain=None,
        seepage__times=times,
        seepage__elements=400,
        **{"seepage.boundaries.1.head": [[0, 3], [0, 1]]},
    )
    outflow = [row.outflow for row in study.seepage().history]
    assert np.trapezoid(outflow, times) == pytest.approx(
        0.3 * (2 + np.exp(-4) - np.exp(-2)), rel=0.01
    )


@pytest.mark.parametrize("seed", range(4))
def test_still_water_stays_still(seed):
    table = zoned_dam(seed)
    level = table["seepage"]["left_level"]
    flow = slopewise.Study(table, seepage={"left_level": level, "right_level": level}).seepage()
    assert flow.discharge == 0 and flow.exit_gradient is None
    is_wet = flow.nodes[:, 1] <= level
    assert flow.node_heads[is_wet] == pytest.approx(level, abs=1e-7)


def test_still_water_stays_still_in_time():
    levels = {"seepage__left_level": [[0, 4], [1e6, 4], [2e6, 1]], "seepage__right_level": 4}
    study = bank(materials__soil__retention=SAND, **levels)
    assert study.seepage(time=1e6).node_heads == pytest.approx(4, abs=1e-8)
    assert study.seepage(time=2e6).outflow > 0


@pytest.mark.mostly_slow(10)
@pytest.mark.parametrize("seed", range(1000, 1050))
def test_a_zoned_dam_converges_with_no_setting_changed(seed):
    table = zoned_dam(seed)
    flow = slopewise.Study(table).seepage()
    assert flow.mass_balance_error < 1e-6 and flow.discharge > 0
    if "rain" not in table["seepage"]:
        assert flow.node_heads.max() <= table["seepage"]["left_level"] + 1e-6


@pytest.mark.mostly_slow(8)
@pytest.mark.parametrize("seed", range(3000, 3040))
def test_a_zoned_dam_converges_whatever_its_retention_curves(seed):
    """Among them are curves that fall almost at once from saturation, as those of clays do."""
    table, rng = zoned_dam(seed), np.random.default_rng(seed)
    for material in table["materials"].values():
        alpha, n = 10 ** rng.uniform(-0.4, 1.2), 1 + 10 ** rng.uniform(-1.1, 0.3)
        material["retention"] = {"model": "van-genuchten", "alpha": alpha, "n": n}
        material |= {"suction_angle": 15} if seed % 2 else {}
    flow = slopewise.Study(table).seepage()
    assert flow.mass_balance_error < 1e-6 and flow.discharge > 0


@pytest.mark.mostly_slow(12)
@pytest.mark.parametrize("seed", range(2000, 2024))
def test_a_zoned_dam_converges_through_a_drawdown_and_a_storm(seed):
    table = zoned_dam(seed)
    curves = {"shell": (14.5, 2.68), "core": (0.8, 1.3), "foundation": (2, 1.41)}
    for name, (alpha, n) in curves.items():
        own = SAND | {"alpha": alpha, "n": n}
        table["materials"][name] |= {"retention": own, "specific_storage": 1e-4 * (seed % 2)}
    level = table["seepage"]["left_level"]
    table["seepage"] |= {"left_level": [[0, level], [86400 * (seed % 5), 0.2 * level]]}
    table["seepage"] |= {"rain": [[0, 0], [1e5, 0], [1e5, 5e-6], [2e5, 0]], "elements": 1000}
    flow = slopewise.Study(table, seepage=table["seepage"] | {"times": [2e5, 1e6]}).seepage()
    assert flow.mass_balance_error < 1e-3 and flow.outflow > 0


@pytest.mark.parametrize("count", [40, pytest.param(2000, marks=pytest.mark.slow)])
def test_widely_scattered_samples_of_the_zoned_dam_converge(count):
    slope = slopewise.load("zoned-dam").subject
    u = 1.5 * np.random.default_rng(5).standard_normal((count, slope.variables.dimension))
    soils = slope.soils(u)
    for row in range(count):
        inflow, outflow = slope.water.model.solve(soils.sample(row)).discharges
        assert outflow == pytest.approx(inflow, rel=1e-6)


def flows(study, count, seed=1):
    slope = study.subject
    soils = slope.soils(np.random.default_rng(seed).standard_normal((count, study.dimension)))
    states = [slope.water.model.solve(soils.sample(row)) for row in range(count)]
    return np.exp(soils["log_permeability"]), states


def test_one_random_permeability_scales_the_discharge_and_leaves_the_heads():
    study = case("rectangular-dam", materials__fill__permeability=lognormal(1e-5, 1))
    (permeability, states), mean = flows(study, 8), study.subject.water.model.start
    for (k,), state in zip(permeability, states, strict=True):
        assert state.discharges[0] == pytest.approx(mean.discharges[0] * k / 1e-5, rel=1e-6)
        assert state.head == pytest.approx(mean.head, abs=1e-3)


def test_random_zones_each_give_charnys_discharge():
    laws = {"shell": lognormal(1e-5, 1), "core": lognormal(1e-8, 1)}
    study = case("rectangular-dam-core", **{f"materials.{n}.permeability": laws[n] for n in laws})
    permeability, states = flows(study, 20)
    exact = 48 / (np.array([16, 5]) / permeability).sum(axis=1)
    assert [state.discharges[0] for state in states] == pytest.approx(exact, rel=0.01)


def test_the_median_flow_through_a_random_square_is_the_geometric_mean():
    ends = [{"along": [[x, 0], [x, 8]], "type": "head", "head": h} for x, h in ((0, 21), (8, 20))]
    ends.append({"along": [[0, 8], [8, 8]], "type": "impervious"})
    study = bank(
        materials__soil__permeability=lognormal(1e-5, 1, 2, 2),
        zones=[{"material": "soil", "polygon": [[0, 0], [8, 0], [8, 8], [0, 8]]}],
        fields={"cell_size": [0.5, 0.5]},
        seepage={"boundaries": ends},
    )
    slope, u = study.subject, np.random.default_rng(2).standard_normal((150, study.dimension))
    soils = slope.soils(np.vstack([u, -u]))  # a field and its inverse share their noise
    logs = [np.log(slope.water.model.solve(soils.sample(i)).discharges[0]) for i in range(300)]
    assert np.exp(np.mean(logs)) == pytest.approx(7.071e-6, rel=0.01)
    assert np.exp(np.median(logs)) == pytest.approx(7.071e-6, rel=0.03)


def test_anisotropy_is_a_change_of_scale():
    """Four times the horizontal permeability acts as half the width, at twice the vertical."""
    wide = [[0, 0], [10, 0], [10, 11], [0, 11]]
    study = case(
        "rectangular-dam", **{"zones.1.polygon": wide}, materials__fill__permeability_ratio=0.25
    )
    stretched, plain = study.seepage(at=[(5, 3)]), case("rectangular-dam").seepage(at=[(2.5, 3)])
    assert stretched.discharge == pytest.approx(plain.discharge / 2, rel=0.005)
    assert stretched.heads == pytest.approx(plain.heads, abs=0.02)


def test_a_flux_and_rain_on_the_horizontal_projection_all_enter():
    side = [{"along": [[35, -4], [35, 1]], "type": "flux", "flux": 2e-9}]
    flow = bank(seepage={"left_level": 0, "rain": 1e-9, "boundaries": side}).seepage()
    assert flow.discharge == pytest.approx(5 * 2e-9 + 35 * 1e-9, rel=0.03)  # none on the pond


def test_a_cutoff_to_the_base_stops_the_flow():
    flow = case("sheet-pile", **{"seepage.cutoffs.1.along": [[50, 10], [50, 0]]}).seepage(
        at=[(49, 1), (51, 1)]
    )
    assert flow.discharge == 0 and flow.heads == pytest.approx([16, 11])


def test_two_levels_meet_at_a_cutoff():
    sides = [{"along": [[x, 0], [x, 10]], "type": "impervious"} for x in (0, 100)]
    study = case(
        "sheet-pile", seepage__left_level=16, seepage__right_level=11, seepage__boundaries=sides
    )
    assert study.seepage().discharge == pytest.approx(2.5e-5, rel=0.02)


def test_a_drain_inside_the_soil_holds_no_pressure():
    drain = [{"along": [[10, 0], [20, 0]], "type": "drain"}]
    flow = bank(seepage__boundaries=drain).seepage(at=[(12, 0), (18, 0)])
    assert flow.pore_pressures == pytest.approx([0, 0], abs=1e-6)
    assert bank().seepage(at=[(18, 0)]).pore_pressures[0] > 30


def test_a_flood_over_the_crest_makes_no_pond_on_the_far_face():
    study = case("duncan-wright-homogeneous-dam", seepage__left_level=49, seepage__right_level=0)
    section = study.subject.with_water().section
    assert section.water_pressure(np.array([100.0, 200]), np.array([40.0, 22])) == pytest.approx(
        [561.6, 0]
    )
    assert "flow over" in " ".join(study.check().warnings)


def test_a_section_far_from_the_origin_gives_the_same_flow():
    table = case("rectangular-dam-core").table
    moved = changed(table, {"seepage.left_level": 1510, "seepage.right_level": 1502})
    for zone in moved["zones"]:
        zone["polygon"] = np.add(zone["polygon"], [4e5, 1500]).tolist()
    flow = slopewise.Study(moved).seepage()
    assert flow.discharge == pytest.approx(9.569e-8, rel=0.01) and flow.mass_balance_error < 1e-6


def test_a_time_gives_the_same_heads_alone_as_in_the_history():
    listed = case("transient-drawdown").seepage(at=[(20, 5)]).history[2]
    study = case("transient-drawdown")
    study.seepage(time=5000)
    assert study.seepage(at=[(20, 5)], time=listed.time).heads == listed.heads


def test_the_stream_function_spans_the_discharge_and_velocities_are_darcys():
    model = case("layered-column").subject.water.model
    assert np.ptp(stream_function(model, model.start)) == pytest.approx(3.9996e-8, rel=0.02)
    assert velocities(model, model.start) == pytest.approx(
        np.array([[0, 1e-8]] * len(model.mesh)), abs=1e-11
    )


def test_flow_lines_end_in_a_drain_that_reaches_the_outline():
    dam = slopewise.load("zoned-dam").subject.water.model
    discharge = dam.start.discharges[0]
    assert np.ptp(stream_function(dam, dam.start)) == pytest.approx(discharge, rel=0.03)
    drain = {"along": [[12, -2], [16, -2]], "type": "drain"}
    buried = bank(seepage__boundaries=[drain]).subject.water.model
    assert stream_function(buried, buried.start) is None


def test_no_flow_line_is_drawn_along_a_drain_within_the_soil():
    dam = slopewise.load("zoned-dam").subject.water.model
    corners = dam.mesh.points[dam.mesh.triangles]
    (left, level), (right, _) = slopewise.load("zoned-dam").table["seepage"]["boundaries"][0][
        "along"
    ]
    x, y = corners.T
    touches = (np.isclose(y, level) & (x > left - 1e-6) & (x < right + 1e-6)).any(axis=0)
    assert touches.any() and (beside_a_jump(dam) == touches).all()
    assert not beside_a_jump(case("layered-column").subject.water.model).any()


def test_water_that_leaves_at_a_fixed_head_has_no_exit_point():
    assert case("ng-shi-suction").seepage().exit_point is None


@kernel
def _at_pressure(curves, p):
    return at_pressure(curves[0], p)


@pytest.mark.parametrize(("alpha", "n"), [(0.8, 1.3), (14.5, 2.68), (1.5, 0)])
def test_the_curves_and_their_slopes(alpha, n):
    curve = np.zeros(1, CURVE)
    curve["alpha"], curve["n"], curve["drainable"] = alpha, n, 0.3
    for p in -np.array([0.1, 0.7, 3]) / alpha:
        saturation = (1 + abs(alpha * p) ** n) ** (1 / n - 1) if n else np.exp(alpha * p)
        m = 1 - 1 / n if n else 0
        kr = saturation**0.5 * (1 - (1 - saturation ** (1 / m)) ** m) ** 2 if n else saturation
        low, own, high = (np.array(_at_pressure(curve, p + d)) for d in (-1e-7, 0, 1e-7))
        assert own[[0, 2]] == pytest.approx([np.log(kr), 0.3 * saturation])
        assert own[[1, 3]] == pytest.approx((high - low)[[0, 2]] / 2e-7, rel=1e-5)


@kernel
def _solve_both_ways(pattern, factors, x, y):
    sparse_lu.factor(pattern, factors)
    sparse_lu.solve(pattern, factors, x)
    sparse_lu.solve_transposed(pattern, factors, y)


def test_the_sparse_factors_solve_what_a_dense_solver_does():
    rng, count = np.random.default_rng(3), 60
    edges = np.argwhere(
        np.triu(sparse.random_array((count, count), density=0.1, rng=rng).toarray(), 1)
    )
    number, pattern = sparse_lu.analyse(edges, count)
    low, high = np.sort(number[edges], axis=1).T
    factors, dense = sparse_lu.room_for(pattern), np.diag(10 + rng.random(count))
    dense[high, low], dense[low, high] = values = rng.standard_normal((2, len(low)))
    factors.diagonal[:], factors.entries[sparse_lu.places(pattern, low, high)] = (
        dense.diagonal(),
        values.T,
    )
    x, y = (side := rng.standard_normal(count)).copy(), side.copy()
    _solve_both_ways(pattern, factors, x, y)
    assert dense @ x == pytest.approx(side) and dense.T @ y == pytest.approx(side)
