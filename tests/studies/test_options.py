import pytest

import slopewise
from slopewise import InputError
from tests.sections import CASES
from tests.studies.clay import clay_slope, lognormal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"solver": "bishop", "elements": 100},
            "--elements has no effect on subset with the bishop",
        ),
        ({"solver": "bishop", "search": "sifting"}, "--search has no effect"),
        ({"circle": (15, 15, 12)}, "--circle has no effect.*--solver bishop"),
        ({"method": "form", "samples": 100}, "--samples has no effect on form"),
        ({"method": "subset", "recipe": "published"}, "--recipe has no effect"),
        ({"max_iterations": 100}, "--search bisection or sifting"),
        ({"search": "sifting", "max_iterations": 20_000}, "would pass for settled"),
        ({"adapt": True, "search": "sifting"}, "cannot use --search sifting"),
        ({"method": "montecarlo"}, "Did you mean 'monte-carlo'"),
        ({"sample": 5}, "Did you mean 'samples'"),
        ({"elements": 10**7}, "elements must be at most 100000"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"solver": "bishop", "circle": "1,two,3"}, "Write X,Y,R"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        clay_slope(lognormal(30, 0.2)).probability_of_failure(**options)


def test_nothing_random_has_no_probability():
    with pytest.raises(InputError, match="Nothing in this study is random"):
        clay_slope(30).probability_of_failure()


def test_the_analysis_table_gives_defaults_that_the_caller_overrides():
    table = {
        "solver": "bishop",
        "circle": [15, 15, 13],
        "method": "monte-carlo",
        "samples": 50,
        "seed": 4,
    }
    study = clay_slope(lognormal(23, 0.2), analysis=table)
    assert study.factor_of_safety().surface.circle == pytest.approx((15, 15, 13))
    assert study.factor_of_safety(solver="fem", elements=30).surface is None
    assert (study.probability_of_failure().evaluations, study.probability_of_failure().seed) == (
        50,
        4,
    )
    assert study.probability_of_failure(samples=70).evaluations == 70


def test_an_analysis_table_that_contradicts_itself_is_refused():
    study = clay_slope(lognormal(23, 0.2), analysis={"solver": "bishop", "elements": 100})
    for ask in (study.check, study.factor_of_safety):
        with pytest.raises(InputError, match=r"analysis\.elements has no effect"):
            ask()


def test_davis_is_announced_with_the_associated_value_beside_it():
    result = slopewise.load(CASES / "griffiths-lane-1.toml").factor_of_safety(elements=200)
    assert result.factor_of_safety < 0.98 * result.associated_factor_of_safety
    assert "Davis" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "change", "warning"),
    [
        ("acads-1b", {}, "tension crack is for slices only"),
        ("acads-1a", {"direction": "right"}, "slides to the left"),
        ("griffiths-lane-4-base", {}, "reaches the model's left side"),
    ],
)
def test_finite_elements_warn(name, change, warning):
    study = slopewise.Study(slopewise.load(CASES / f"{name}.toml").table, **change)
    assert any(warning in each for each in study.factor_of_safety(elements=200).warnings)
