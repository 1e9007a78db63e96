import pickle

import numpy as np
import pytest
from scipy import stats

from slopewise.section import Grid
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.solver_inputs import SoilInputs
from tests.io.samples import cutting, dam


def normal(mean, std, **more):
    return {"distribution": "normal", "mean": mean, "std": std, **more}


def table(**changes):
    study = cutting(
        loads=[{"x": [0, 1], "pressure": 7}, {"x": [2, 8], "pressure": normal(20, 4)}],
        seismic={"kh": normal(0.1, 0.1)},
        correlations=[{"between": ["fill.cohesion", "fill.friction_angle"], "rho": -0.5}],
        fields={"cell_size": [4, 2]},
    )
    study["materials"]["fill"] |= {
        "unit_weight": normal(20, 1),
        "cohesion": normal(10, 4, scale_of_fluctuation=[40, 4]),
        "friction_angle": normal(30, 5, scale_of_fluctuation=[40, 4]),
    }
    study["materials"]["clay"] |= {
        "unit_weight": normal(18, 1),
        "saturated_unit_weight": 21,
        "ru": normal(0.3, 0.05),
        "cohesion_gradient": normal(1.5, 0.2),
        "cohesion_datum": 5,
    }
    return study | changes


@pytest.fixture(scope="module")
def slope():
    return pickle.loads(pickle.dumps(SoilSlope.from_table(table())))


def normals(slope, count):
    return np.random.default_rng(1).standard_normal((count, slope.variables.dimension))


def pulled_back(slope, u, gradients):
    """By the way that a solver's gradients take."""
    inputs, soils = SoilInputs(slope), slope.soils(u)
    rows = [inputs.gradient(soils.sample(k), gradients.take([k])) for k in range(len(u))]
    return inputs.pullback(u, np.reshape(rows, (len(u), slope.variables.cells)))


def test_values_land_in_their_columns(slope):
    u = normals(slope, 50)
    soils, values, fill = slope.soils(u), slope.variables.values(u), slope.cells.span(0)
    assert np.array_equal(soils["cohesion"][:, fill], np.maximum(values["fill.cohesion"], 0))
    assert np.allclose(soils["tan_phi"][:, fill], np.tan(np.radians(values["fill.friction_angle"])))
    assert (soils["saturated_unit_weight"][:, fill] == values["fill.unit_weight"][:, None]).all()
    assert (soils["saturated_unit_weight"][:, -1] == 21).all()
    assert (soils["cohesion"][:, -1] == 10).all()
    assert np.array_equal(soils["ru"][:, -1], values["clay.ru"])
    assert np.array_equal(soils["pressure"], np.c_[np.full(50, 7), values["loads.2.pressure"]])
    assert np.array_equal(soils["kh"][:, 0], np.maximum(values["seismic.kh"], 0))


def test_the_middle_sample_and_the_quantiles(slope):
    middle = slope.soils(np.zeros((1, slope.variables.dimension)))
    for name, array in slope.mean_soils().arrays.items():
        assert middle.arrays[name] == pytest.approx(array)
    low = slope.quantile_soils(0.2)["cohesion"]
    assert low[0, slope.cells.span(0)] == pytest.approx(stats.norm(10, 4).ppf(0.2))


def test_a_sample_does_not_depend_on_its_batch(slope):
    u = normals(slope, 19)
    whole = slope.soils(u)
    pulled = pulled_back(slope, u, whole)
    for rows in ([], [4], [1, 7, 18]):
        part = slope.soils(u[rows])
        assert all(np.array_equal(a, whole.take(rows).arrays[n]) for n, a in part.arrays.items())
        assert np.array_equal(pulled_back(slope, u[rows], part), pulled[rows])


def test_the_dams_angle_is_clipped_about_once_in_1700():
    slope = SoilSlope.from_table(dam())
    u = normals(slope, 400_000)
    soils, clipped = slope.soils_and_clipped(u)
    assert 1 / clipped[:, 1].mean() == pytest.approx(1700, rel=0.2)
    assert soils["tan_phi"].max() == pytest.approx(np.tan(np.radians(89)))


def test_cells_in_the_air_do_not_count_as_clipped(slope):
    u = np.zeros((1, slope.variables.dimension))
    u[0, slope.variables.spans["fill.cohesion"].stop - 1] = -30  # the upper right corner
    assert slope.soils(u)["cohesion"].min() == 0
    assert not slope.soils_and_clipped(u)[1].any()


def test_pullback_matches_finite_differences(slope):
    u = 2 * normals(slope, 1)
    u[0, -1] = -3  # kh is clipped

    def total(u):
        return sum(np.sin(array).sum(axis=1) for array in slope.soils(u).arrays.values())

    soils, step = slope.soils(u), 1e-6 * np.eye(u.shape[1])
    gradient = soils | {name: np.cos(array) for name, array in soils.arrays.items()}
    exact = (total(u + step) - total(u - step)) / 2e-6
    assert pulled_back(slope, u, gradient)[0] == pytest.approx(exact, abs=1e-6)


def test_a_realisation_is_the_soil_that_solvers_see(slope):
    u = normals(slope, 1)
    realisation = slope.realisation(u[0])
    field = realisation["fill.cohesion"]
    row, column = np.nonzero(field.inside)
    cell = slope.cells.locate(np.zeros_like(row), field.x[column], field.y[row])
    assert np.array_equal(field.values[field.inside], slope.soils(u)["cohesion"][0, cell])
    assert field.inside[0, 0] and not field.inside[-1, -1]
    assert realisation["clay.ru"] == slope.soils(u)["ru"][0, -1]


@pytest.mark.parametrize(
    ("fields", "grid"),
    [
        ({}, Grid(0, 5.25, 20.5 / 11, 9.75 / 20, 11, 20)),
        ({"cell_size": [2, 1], "origin": [20.5, 0]}, Grid(-1.5, 5, 2, 1, 11, 10)),
        ({"cell_size": [2, 1], "origin": [-2, 0], "extent": [40, 20]}, Grid(-2, 0, 2, 1, 20, 20)),
    ],
)
def test_grids(fields, grid):
    slope = SoilSlope.from_table(table(fields=fields))
    assert slope.cells.grids == (grid, None)
    assert slope.scales == {"fill": (40, 4)}


def test_the_fingerprint_follows_what_affects_results(slope):
    same = table(title="Another", analysis={"samples": 5})
    assert SoilSlope.from_table(same).fingerprint == slope.fingerprint
    changes = [
        {"direction": "left"},
        {"correlations": []},
        {"fields": {}},
        {"seismic": {"kh": normal(0.1, 0.2)}},
        {"tension_crack": {"depth": 1}},
        {"water": {"phreatic": [[0, 4], [40, 4]]}},
        {"water": {"phreatic": [[0, 4], [40, 4.001]]}},
    ]
    prints = {SoilSlope.from_table(table(**change)).fingerprint for change in changes}
    assert len(prints | {slope.fingerprint}) == len(changes) + 1
