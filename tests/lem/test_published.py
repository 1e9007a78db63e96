"""Every limit-equilibrium value of the published cases."""

import tomllib

import numpy as np
import pytest

from slopewise.lem import SliceModel
from slopewise.studies.slopes.soil import SoilSlope
from tests.lem.slopes import factor
from tests.sections import CASES, EXPECTED, case


def entries(key):
    return [
        pytest.param(name, entry, id=f"{name.removesuffix('.toml')}-{entry['solver']}-{number}")
        for name, listed in EXPECTED.items()
        for number, entry in enumerate(listed)
        if entry["solver"] != "fem" and key in entry
    ]


def options(entry):
    chosen = {key: entry[key] for key in ("circle", "surface", "surfaces") if key in entry}
    return chosen | {"method": entry["solver"]}


@pytest.mark.parametrize(("name", "entry"), entries("factor_of_safety"))
def test_factor_of_safety(name, entry):
    expected = pytest.approx(entry["factor_of_safety"], rel=entry["tolerance"])
    assert factor(case(name), **options(entry)) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("name", "entry"), entries("probability_of_failure"))
def test_probability_of_failure(name, entry):
    slope = SoilSlope.from_table(tomllib.loads((CASES / name).read_text()))
    model, rng = SliceModel(slope.section, slope.cells, **options(entry)), np.random.default_rng(1)
    normals = (rng.standard_normal((2000, slope.variables.dimension)) for _ in range(100))
    found = np.mean([model.factors(slope.soils(u)) < 1 for u in normals])
    assert found == pytest.approx(entry["recomputed"], rel=0.15)
