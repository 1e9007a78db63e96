"""A strip load that varies along its length, against closed forms and a staircase of even loads."""

import numpy as np
import pytest

import slopewise
from slopewise.reports import figures
from tests.strength.slopes import FACE, SOILS, slope
from tests.strength.test_gradients import MESHES, assert_matches, scattered

SOIL = {"cohesion": 20, "friction_angle": 15}
LEVEL = [[0, 0], [40, 0]]


def loaded(pressure, x=(6, 14), soil=SOIL, **keys):
    return slope(soil, loads=[{"x": x, "pressure": pressure}], **keys)


def staircase(pressure, x=(6, 14), soil=SOIL, steps=12):
    edges, values = np.linspace(*x, steps + 1), np.linspace(*pressure, 2 * steps + 1)[1::2]
    return slope(soil, loads=[{"x": edges[i : i + 2], "pressure": p} for i, p in enumerate(values)])


@pytest.mark.parametrize("solver", ["bishop", "spencer"])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("near, far", [(0, 90), (90, 0), (30, 60)])
def test_a_circle_in_clay_balances_the_trapezoids_moment(solver, way, near, far):
    """The load is 1 to 5 m behind the centre. The level ground's own weight has no moment."""
    x, pressure = [20 - 5 * way, 20 - way][::way], [far, near][::way]
    clay, direction = {"cohesion": 20, "friction_angle": 0}, {1: "right", -1: "left"}[way]
    study = loaded(pressure, x, clay, ground=LEVEL, bottom=-10, direction=direction)
    moment = 4 * (near * (1 + 4 / 3) + far * (1 + 8 / 3)) / 2
    exact = 20 * 10**2 * 2 * np.arccos(0.8) / moment
    found = study.factor_of_safety(solver=solver, circle=(20, 8, 10), slices=200)
    assert found.factor_of_safety == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize("soil", [SOIL, SOILS["shansep"] | {"least_strength": 25}])
@pytest.mark.parametrize("pressure", [(0, 80), (80, 10)])
def test_every_solver_agrees_with_a_staircase(soil, pressure):
    linear, steps = loaded(pressure, soil=soil), staircase(pressure, soil=soil)
    for options in ({"solver": "bishop"}, {"elements": 300}):
        own, other = (each.factor_of_safety(**options).factor_of_safety for each in (linear, steps))
        assert own == pytest.approx(other, rel=4e-3)
    own, other = (each.factor_of_safety(mesh_tolerance=0.03).bounds for each in (linear, steps))
    assert max(own[0], other[0]) < 1.002 * min(own[1], other[1]) < 1.04 * own[0]


def test_the_lower_bounds_stresses_carry_the_load_at_each_point():
    found = loaded((10, 80)).factor_of_safety(mesh_tolerance=0.1)
    corners = found.refinement.mesh.corners[:, :3]
    is_top = corners[..., 1] == 10
    on_crest = is_top & (is_top.sum(axis=1) == 2)[:, None]
    x = corners[..., 0][on_crest].reshape(-1, 2)
    exact = np.interp(x, (6, 14), (10, 80)) * (np.abs(x.mean(axis=1, keepdims=True) - 10) < 4)
    assert -found.stresses[..., 1][on_crest] == pytest.approx(exact.ravel(), abs=0.02)


def test_the_heavy_edge_punches_in_at_prandtls_pressure():
    study = loaded((100, 0), (18, 22), {"cohesion": 20, "friction_angle": 0}, ground=LEVEL)
    lower, upper = study.factor_of_safety(mesh_tolerance=0.02).bounds
    assert 0.98 * upper < lower <= 1.001 * upper == pytest.approx(1.001 * (2 + np.pi) / 5, rel=1e-3)


def test_an_end_with_no_pressure_does_not_punch_into_sand():
    sand, options = {"cohesion": 0, "friction_angle": 42}, {"mesh_tolerance": 0.1}
    assert loaded((10, 0), (0, 8), sand).factor_of_safety(**options).factor_of_safety > 1.2
    assert loaded((0, 10), (0, 8), sand).factor_of_safety(**options).factor_of_safety == 0


def test_the_part_beyond_the_section_is_cut_off_and_not_squeezed_in():
    beyond, within = loaded((0, 100), (-10, 10)), loaded((50, 100), (0, 10))
    assert "The part beyond is left out" in beyond.check().warnings[0]
    for options in ({"solver": "bishop"}, {"elements": 200}):
        own, other = (
            each.factor_of_safety(**options).factor_of_safety for each in (beyond, within)
        )
        assert own == pytest.approx(other, rel=1e-6)


@MESHES
def test_the_gradient_by_each_end(options):
    study = loaded([scattered(60), scattered(90)])
    assert [each.name for each in study.check().variables] == [
        f"loads.1.pressure.{n}" for n in "12"
    ]
    assert_matches(study, options, np.eye(2))


def test_a_batch_of_slices_follows_each_samples_own_ends():
    ends = [{"distribution": "lognormal", "mean": 50, "cov": 0.6}] * 2
    study = loaded(ends, soil=SOIL | {"cohesion": scattered(20)})
    u = np.array([[1, 2, -2], [-1, -2, 2], [2, 0, 0]], float)
    fixed = loaded([30, 80], soil=SOIL | {"cohesion": scattered(20)})
    for each, normals in ((study, u), (fixed, u[:, :1])):
        searched = [each.analyse(row, solver="bishop").factor_of_safety for row in normals]
        assert 1 + each.limit_state(solver="bishop")(normals) == pytest.approx(searched, rel=5e-3)


def test_it_is_drawn_listed_swept_and_stored(tmp_path):
    study = loaded([20, scattered(60)], soil=SOIL | {"cohesion": scattered(11)})
    labels = [each.get_text() for each in figures.section(study).get_legend().get_texts()]
    assert "20 to 60 kPa, x = 6 to 14 m" in labels
    options = {"solver": "bishop", "method": "monte-carlo", "samples": 50, "seed": 1}
    assert study.sweep("pressure.1", [10, 30], **options).unit == "kPa"
    study.probability_of_failure(out=tmp_path, **options)
    assert "20 to 60 kPa" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(slopewise.InputError, match="loads"):
        study.with_value("pressure.1", 21).probability_of_failure(out=tmp_path, **options)


@pytest.mark.parametrize(
    "pressure, message",
    [
        ([10], r"loads.1.pressure must be a list of at least 2"),
        ([1, 2, 3], r"loads.1.pressure has 3 entries"),
        ([10, -1], r"loads.1.pressure.2: The value must be at least 0"),
        ([10, [1, 2]], r"loads.1.pressure.2: Give a number"),
    ],
)
def test_bad_pressures_are_named(pressure, message):
    with pytest.raises(slopewise.InputError, match=message):
        loaded(pressure, ground=FACE)
