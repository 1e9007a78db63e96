import pytest

import slopewise
from slopewise import InputError
from tests.studies.clay import clay_slope, lognormal


def by_name(comparison):
    return {row.name: row for row in comparison.rows}


def test_the_searches_agree_and_cost_what_they_should():
    rows = by_name(clay_slope(lognormal(30, 0.2)).compare_searches(elements=40, samples=5, seed=1))
    assert rows["direct"].trials == 1 and rows["bisection, as published"].trials == 8
    assert (
        abs(rows["sifting"].largest_difference) < 0.05 > abs(rows["bisection"].largest_difference)
    )
    assert rows["sifting, as published"].mean_difference > rows["sifting"].mean_difference
    assert rows["direct"].iterations < rows["sifting, as published"].iterations / 20


@pytest.mark.slow
def test_the_methods_agree_with_the_papers_four_strategies_among_them():
    found = clay_slope(lognormal(23, 0.2)).compare_methods(
        elements=20, samples=40, repeats=2, seed=1
    )
    rows = by_name(found)
    assert sum(name.startswith("published") for name in rows) == 4
    for row in rows.values():
        assert row.probability_of_failure == pytest.approx(
            rows["form"].probability_of_failure, rel=0.7
        )
    assert rows["published-monte-carlo"].evaluations == 1200 and len(rows["subset"].estimates) == 2


def test_methods_can_be_chosen_and_work_on_rock():
    study = slopewise.load("rock-plane")
    (row,) = study.compare_methods(methods="monte-carlo", repeats=3, seed=1).rows
    assert row.probability_of_failure == pytest.approx(2.469e-2, rel=0.07)
    with pytest.raises(InputError, match="Did you mean 'subset'"):
        study.compare_methods(methods=["subsets"])
    for compare in (study.compare_searches, study.compare_surrogates):
        with pytest.raises(InputError, match=r"soil study|rock slope"):
            compare()


@pytest.mark.slow
def test_mechanisms_beat_plain_kriging_on_a_field():
    found = slopewise.load("cho-undrained").compare_surrogates(elements=40, samples=60, seed=1)
    rows = by_name(found)
    assert rows["mechanism"].training_solves == 60
    assert rows["mechanism"].error < min(0.1, rows["kriging-matern52"].error / 2)
    assert abs(rows["mechanism"].probability_error) < 0.3
    assert "quadratic" not in rows and any("quadratic" in warning for warning in found.warnings)
