from dataclasses import replace

import numpy as np

import slopewise
from slopewise.fem.bounds.gap_refinement import upper_bounds
from slopewise.fem.bounds.model import LowerBound
from slopewise.fem.bounds.shared_model import SharedLowerBound
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver
from tests.sections import CASES


def test_a_sample_that_locks_one_mesh_is_not_taken_for_a_failure():
    """A cell whose friction is near 90 degrees takes no tension, which a sliver may need."""
    study = slopewise.load("cannon-dam-fields")
    solver = plan_solver(study.subject, Options.of({}), 0.02).ready().solver
    domain = solver.following.for_batch(solver.slope.mean_soils(), 800, solver.domain)
    soils = solver.slope.soils(4 * np.random.default_rng(0).standard_normal((16, study.dimension)))
    plain = LowerBound(domain, solver.search).factors(soils)
    shared = SharedLowerBound(domain, solver.search).factors(soils)
    locked = np.flatnonzero(plain == 0)
    above = upper_bounds(domain, soils.take(locked), solver.search)
    assert len(locked) and (shared[locked] > 0).all()
    assert (shared[locked] <= [each.bracket[1] for each in above]).all()
    assert np.array_equal(shared[plain > 0], plain[plain > 0])


def test_water_that_a_triangle_averages_makes_no_false_failure_of_sand():
    """The face stands at about 1.28 until the water has risen 1 m, to its toe."""
    study = slopewise.load(CASES / "exact" / "sand-water-toe.toml")
    solver = plan_solver(study.subject, Options.of({}), 0.02).ready().solver
    at_toe = solver.following.moved(solver.slope.soils(np.array([[1 / 0.3]])), solver.domain)
    soils = solver.slope.soils(np.linspace(0.6, 0.95, 8)[:, None] / 0.3)
    assert LowerBound(at_toe, solver.search).factors(soils).min() < 1
    assert replace(solver, shared=at_toe).factors(soils).min() > 1.1
