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


def test_a_curve_in_the_dip_leaves_the_planes_true_in_the_other_inputs():
    def factor(x):
        return 0.5 * x[:, 0] + 0.4 * x[:, 1] + 0.003 * (x[:, 2] + 25) ** 2

    rng, dips = np.random.default_rng(1), np.array([False, False, True])
    x, fresh = rng.uniform([0.8, 0.8, -33], [1.2, 1.2, -17], (2, 40, 3))
    gradient = np.column_stack([np.full(40, 0.5), np.full(40, 0.4), 0.006 * (x[:, 2] + 25)])
    fresh[:, :2] -= 0.6  # weaker than any solve, as a rare failure is
    planes = Planes.through(x, factor(x), gradient, NONE, ~dips, dips)
    np.testing.assert_allclose(planes(fresh).min(axis=1), factor(fresh), rtol=0.01)
    blunt = Planes.through(x, factor(x), gradient, NONE, ~dips)
    assert (blunt(fresh).min(axis=1) > 1.1 * factor(fresh)).all()
