"""Every limit-equilibrium value of the published cases."""

import tomllib

import numpy as np
import pytest

from slopewise.lem import SliceModel
from slopewise.section import Cells, Soils
from slopewise.studies.model.soil import SoilSlope
from tests.lem.slopes import analyse
from tests.lem.test_equilibrium import plain_factor
from tests.sections import CASES, EXPECTED, case


def entries(key):
    return [
        pytest.param(name, entry, id=f"{name.removesuffix('.toml')}-{entry['solver']}-{number}")
        for name, listed in EXPECTED.items()
        for number, entry in enumerate(listed)
        if entry["solver"] != "fem" and key in entry
    ]


def options(entry):
    keys = ("circle", "surface", "surfaces", "min_depth")
    return {key: entry[key] for key in keys if key in entry} | {"method": entry["solver"]}


@pytest.mark.mostly_slow(20)
@pytest.mark.parametrize(("name", "entry"), entries("factor_of_safety"))
def test_factor_of_safety(name, entry):
    section, published = case(name), entry["factor_of_safety"]
    found = analyse(section, **options(entry))
    if "departure" not in entry:
        assert found.factor_of_safety == pytest.approx(published, rel=entry["tolerance"])
        return
    # The search beat the published one, so the plain version must agree on the surface it found.
    cells = Cells.uniform(section)
    plain = plain_factor(section, cells, Soils.mean(section, cells), entry["solver"], found)
    assert found.factor_of_safety == pytest.approx(plain, rel=0.005)
    assert 0.9 * published < found.factor_of_safety < (1 - entry["tolerance"]) * published


@pytest.mark.slow
@pytest.mark.parametrize(("name", "entry"), entries("probability_of_failure"))
def test_probability_of_failure(name, entry):
    slope = SoilSlope.from_table(tomllib.loads((CASES / name).read_text()))
    model, rng = SliceModel(slope.section, slope.cells, **options(entry)), np.random.default_rng(1)
    normals = (rng.standard_normal((2000, slope.variables.dimension)) for _ in range(100))
    found = np.mean([model.factors(slope.soils(u)) < 1 for u in normals])
    assert found == pytest.approx(entry["recomputed"], rel=0.15)
