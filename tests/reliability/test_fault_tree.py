from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from slopewise import InputError
from slopewise.reliability import FaultTree, form, generalized_subset, importance_sampling


def test_gates_follow_boolean_logic_with_zero_as_safe():
    tree = FaultTree("both or not c", {"both": "a and b"})
    a, b, c = np.array(list(product([-np.inf, -1.0, 0.0, 2.0], repeat=3))).T
    failed = tree.margin({"a": a, "b": b, "c": c}) < 0
    np.testing.assert_array_equal(failed, (a < 0) & (b < 0) | ~(c < 0))
    assert tree.mode_names == ("both", "not c")
    assert set(tree.events) == {"a", "b", "c"}


def test_a_tree_over_limit_states_is_a_limit_state():
    system = FaultTree("pair or c", {"pair": "a and b"}).over(
        a=lambda u: 1 - u[:, 0], b=lambda u: 2 - u[:, 1], c=lambda u: 4 - u[:, 2]
    )
    pair, c = generalized_subset(system, 3, samples=10_000, seed=1).modes
    assert (pair.name, c.name) == ("pair", "c")
    assert pair.probability_of_failure == pytest.approx(ndtr(-1) * ndtr(-2), rel=0.2)
    assert c.probability_of_failure == pytest.approx(ndtr(-4), rel=0.4)


@pytest.mark.parametrize("estimator", [generalized_subset, importance_sampling])
def test_a_tree_over_modes_replaces_their_minimum(estimator):
    found = estimator(
        lambda u: 2 - u,
        2,
        samples=10_000,
        seed=1,
        mode_names=["a", "b"],
        system=FaultTree("a and b"),
    )
    assert found.probability_of_failure == pytest.approx(ndtr(-2) ** 2, rel=0.25)
    assert found.modes[1].probability_of_failure == pytest.approx(ndtr(-2), rel=0.25)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FaultTree("slide or topple").over(slide=abs, toppling=abs), "'topple'.*toppling"),
        (lambda: form(abs, 2, mode_names=["a", "b"], system=FaultTree("a and c")), "event, 'c'"),
        (lambda: form(abs, 2, system=FaultTree("a and c")), "needs mode_names"),
        (lambda: FaultTree("a", {"a": "b or c", "b": "a"}), "a -> b -> a"),
        (lambda: FaultTree("a", {"a": "b"}).over(a=abs, b=abs), "Rename"),
        (lambda: FaultTree("a + b"), "Cannot read"),
        (lambda: FaultTree("a or"), "Cannot read"),
        (lambda: FaultTree("print(a)"), "Cannot read"),
        (lambda: FaultTree(["a"]), "is text"),
        (lambda: form(FaultTree("a").over(a=abs), 2), "event 'a' returned shape"),
    ],
)
def test_bad_trees_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
