import numpy as np

from slopewise.reliability.active_learning.mechanism_sampling import _uncovered


def test_many_mechanisms_with_small_shares_each_get_a_centre():
    designs, shares = 3 * np.eye(40), np.full(40, 1 / 40)
    assert sorted(_uncovered(designs, shares, designs[:10])) == list(range(10, 40))


def test_a_negligible_mechanism_gets_none():
    designs = 3 * np.eye(2)
    assert _uncovered(designs, np.array([0.999, 0.001]), designs[:1]) == []
