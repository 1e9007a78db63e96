"""The default `pf` on studies whose answers follow from closed forms of plasticity."""

import json

import numpy as np
import pytest

import slopewise
from benchmarks.exact.generator import KINDS, face_and_footing, study
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from tests.sections import CASES
from tests.test_faults import says

EXACT = CASES / "exact"
EXPECTED = json.loads((EXACT / "expected.json").read_text())
# One for each way in which an interval can miss.
QUICK = ("bounded-load", "sand-layered-field", "series-sand-cut", "prandtl-random-load")
NAMES = [name.removesuffix(".toml") for name in EXPECTED]


def assert_right(found, low, high):
    """`low` and `high` bound the reference itself."""
    assert found.interval[0] < high and low < found.interval[1]
    assert found.converged and low / 1.5 < found.probability_of_failure < 1.5 * high
    assert found.interval[1] < 3 * found.interval[0]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in NAMES]
)
def test_the_default_run_finds_the_exact_probability(name):
    (expected,) = EXPECTED[f"{name}.toml"]
    found = slopewise.load(EXACT / f"{name}.toml").probability_of_failure(seed=1)
    assert_right(found, expected["low"], expected["high"])
    is_thin = name in ("sand-layered-field", "sand-field", "clay-layered-field")
    assert says(found, "depends on the size of the cells.*--min-depth") == is_thin


def test_slices_say_that_a_sand_face_depends_on_its_cells():
    options = {"solver": "bishop", "method": "monte-carlo", "samples": 50, "seed": 1}
    loose = slopewise.load(EXACT / "sand-field.toml")
    assert says(loose.probability_of_failure(**options), "depends on the size of the cells")
    assert not says(loose.probability_of_failure(min_depth=2, **options), "size of the cells")


def test_the_bounds_of_a_layered_sand_hold_for_its_weakest_row_of_cells():
    """Every row meets the face, which slips as an infinite slope of 1 on 2."""
    table = slopewise.load(EXACT / "sand-layered-field.toml").table
    layered = slopewise.Study(table, fields={"cell_size": [1.25, 0.5]})
    solver = plan_solver(layered.subject, Options.of({}), 0.02).ready().solver
    for u in np.random.default_rng(1).normal(size=(2, 1, layered.dimension)):
        (angles,) = solver.slope.variables.values(u).values()
        exact = 2 * np.tan(np.radians(angles.min()))
        found = solver.bounded(solver.slope.soils(u), 0.02, 4000).last
        assert 0.97 * exact < found.lower[0] < 1.002 * exact < 1.004 * found.upper[0]


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", range(1, 5))
def test_a_sand_face_and_a_footing_are_both_seen(seed):
    exact = study(1, KINDS.index(face_and_footing))
    found = slopewise.Study(exact.table).probability_of_failure(seed=seed)
    assert_right(found, exact.probability, exact.probability)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("index", range(10, 10 + len(KINDS)))
def test_a_generated_study_of_each_kind_is_right(index):
    exact = study(1, index)
    found = slopewise.Study(exact.table).probability_of_failure(seed=1)
    assert_right(found, exact.probability, exact.probability)


def test_water_that_averaging_alone_brings_to_the_surface_of_sand_fails_nothing():
    """The water table is half a metre under the toe, and the pilot run finds no mechanism."""
    exact = study(3, 17)
    found = slopewise.Study(exact.table).probability_of_failure(seed=2)
    assert found.converged and found.interval[0] < exact.probability < found.interval[1]
