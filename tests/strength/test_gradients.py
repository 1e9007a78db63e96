"""The direct search's gradient by every new input, against finite differences."""

import numpy as np
import pytest

from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from tests.strength.slopes import SOILS, slope

WATER = {"phreatic": [[0, 7], [15, 6], [26, 2], [45, 2]]}


def scattered(value, **keys):
    if isinstance(value, dict):
        return {key: scattered(each, **keys) for key, each in value.items()}
    if isinstance(value, str):
        return value
    return {"distribution": "normal", "mean": value, "std": 0.04 * abs(value)} | keys


def assert_matches(study, options, ways):
    """Along each of these directions in standard space.

    The factor has a kink where two mechanisms tie, so the difference is held between the gradients
    at its two ends.
    """
    solver = (
        plan_solver(study.subject, Options.of(options | {"tolerance": 1e-5}), None).ready().solver
    )
    u = np.random.default_rng(1).standard_normal((1, study.dimension))
    factors, slopes = [], []
    for at in (u + 0.1 * ways, u - 0.1 * ways):
        rows = solver.rows(at, True)
        gradient = solver.inputs.pullback(at, solver.columns(True).split(rows).gradient)
        factors.append(rows[:, 0])
        slopes.append((ways * gradient).sum(axis=1))
    difference = (factors[0] - factors[1]) / 0.2
    assert np.abs(difference).min() > 2e-5
    nearest = np.clip(difference, *np.sort(slopes, axis=0))
    assert nearest == pytest.approx(difference, rel=0.02, abs=1e-4)
    assert np.mean(slopes, axis=0) == pytest.approx(difference, rel=0.1, abs=1e-4)


MESHES = pytest.mark.parametrize(
    "options", [{"elements": 150}, {"mesh_tolerance": 0.1}], ids=["uniform", "lower bound"]
)


@pytest.mark.mostly_slow(4)
@MESHES
@pytest.mark.parametrize("kind", SOILS)
def test_by_each_parameter(kind, options):
    soil = SOILS[kind] | {"unit_weight": 20, "ru": 0.1}
    soil |= {"least_strength": 22} if kind == "shansep" else {}
    study = slope(scattered(soil), seismic={"kh": 0.15 if kind == "cut-off" else 0})
    assert_matches(study, options, np.eye(study.dimension))


@MESHES
@pytest.mark.parametrize("kind", ["power", "shansep", "bedding"])
def test_by_fields(kind, options):
    study = slope(
        scattered(SOILS[kind], scale_of_fluctuation=[30, 10]), fields={"cell_size": [9, 3.5]}
    )
    assert_matches(
        study, options, np.random.default_rng(2).standard_normal((4, study.dimension)) / 4
    )


@pytest.mark.mostly_slow(3)
@MESHES
@pytest.mark.parametrize("kind", ["shansep", "power"])
def test_by_the_loads_and_the_water_level(kind, options):
    shift = {"distribution": "normal", "mean": 0, "std": 0.4}
    study = slope(
        SOILS[kind]
        | {"saturated_unit_weight": scattered(22)}
        | ({"least_strength": 20} if kind == "shansep" else {}),
        water=WATER | {"level_shift": shift, "inclined": True},
        loads=[
            {"at": [13, 10], "force": [scattered(20), scattered(-40)], "width": 3},
            {"x": [6, 14], "pressure": scattered(20)},
        ],
        seismic={"kh": scattered(0.1), "kv": scattered(-0.2)},
    )
    assert_matches(study, options, np.eye(study.dimension))
