import numpy as np

from slopewise.surrogates.mechanisms import MechanismSurrogate, Planes

NONE, ALL = np.zeros(3, bool), np.ones(3, bool)


def test_a_huge_friction_angle_in_a_cell_in_tension_predicts_no_failure():
    x = np.random.default_rng(1).uniform(0.8, 1.2, (30, 3))
    gradient = np.tile([1.0, 1.0, -0.03], (30, 1))
    surrogate = MechanismSurrogate(x, x @ gradient[0], gradient, NONE, ALL)
    steep = np.array([[1.0, 1.0, np.tan(np.radians(89))]])
    assert surrogate.mean(steep)[0] > 1.8


def test_no_plane_undercuts_a_real_solve_near_failure():
    x = np.random.default_rng(1).uniform(0.4, 0.8, (40, 3))
    factor = (x**2).sum(axis=1)  # convex, so every tangent lies below it
    planes = Planes.through(x, factor, 2 * x, NONE, ALL)
    near = factor < 1.1
    np.testing.assert_allclose(planes(x).min(axis=1)[near], factor[near], rtol=3e-3)
