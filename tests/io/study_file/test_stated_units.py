import pytest

import slopewise
from slopewise.io.study_file.rock_schema import ROCK_TABLES
from slopewise.io.study_file.schema_paths import unit_at
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.reports.text import describe


@pytest.mark.parametrize(
    ("path", "unit"),
    [
        ("materials.clay.cohesion", "kPa"),
        ("materials.clay.cohesion.mean", "kPa"),
        ("materials.clay.cohesion.cov", ""),
        ("materials.clay.cohesion.scale_of_fluctuation.1", "m"),
        ("materials.clay.cohesion_gradient", "kPa/m"),
        ("materials.clay.dilation_angle", "degrees"),
        ("materials.pressure.ru", ""),
        ("loads.0.pressure", "kPa"),
        ("loads.0.x.1", "m"),
        ("layers.0.bottom", "m"),
        ("zones.0.polygon.2.0", "m"),
        ("water.unit_weight", "kN/m³"),
        ("tension_crack.water_fill", ""),
        ("correlations.0.rho", ""),
    ],
)
def test_the_units_of_a_soil_study(path, unit):
    assert unit_at(SoilTable, path.split(".")).symbol == unit


def test_the_units_of_a_rock_study():
    assert unit_at(ROCK_TABLES["rock-wedge"], ["joint_1", "dip"]).symbol == "degrees"
    assert unit_at(ROCK_TABLES["rock-plane"], ["crack_depth_ratio"]).symbol == ""


def test_a_sweep_states_the_unit_of_a_number_named_by_its_ending():
    study = slopewise.load("cho-undrained")
    result = study.sweep("mean", [23], solver="bishop", samples=100, seed=1)
    assert result.unit == "kPa"
    assert "mean = 23 kPa" in describe(result).answer
