"""[parameters], expressions and --set."""

import math

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.io.study_file.expressions import Expression
from tests.studies.clay import clay_slope, lognormal

CIRCLE = {"solver": "bishop", "circle": (17, 16, 15)}


def random_expression(rng, depth):
    """Its text, and its value by plain arithmetic."""
    if not depth:
        number = round(rng.uniform(0.5, 9), 2)
        return [(str(number), number), ("a", 3.0), ("b_2", 0.7)][rng.integers(3)]
    (x, u), (y, v) = (random_expression(rng, depth - 1) for _ in range(2))
    return [
        (f"({x} + {y})", u + v),
        (f"({x} - -{y})", u + v),
        (f"({x} * {y})", u * v),
        (f"({x} / {y})", u / v),
        (f"({x} ** 0.5)", u**0.5),
        (f"min({x}, {y}, 4)", min(u, v, 4)),
        (f"max({x}, {y})", max(u, v)),
        (f"sqrt({x})", u**0.5),
        (
            f"(2 + sin({x}) * cos({y}))",
            2 + math.sin(u * math.pi / 180) * math.cos(v * math.pi / 180),
        ),
    ][rng.integers(9)]


def test_expressions_are_plain_arithmetic():
    rng = np.random.default_rng(0)
    for _ in range(300):
        text, value = random_expression(rng, 3)
        assert Expression.of(text).value({"a": 3, "b_2": 0.7}) == pytest.approx(value, rel=1e-12)
    assert Expression.of("-2 ** 2 + 10 / tan(45)").value({}) == 6


@pytest.mark.parametrize(
    "text, words",
    [
        ("__import__('os').getcwd()", "not a number or an expression"),
        ("open('x')", "calls 'open', which is no function"),
        ("a.real", "not a number or an expression"),
        ("[a][0]", "not a number or an expression"),
        ("a if a else 1", "not a number or an expression"),
        ("(b := 2)", "not a number or an expression"),
        ("max(*a)", "takes two numbers or more"),
        ("min(a, 2, key=a)", "not a number or an expression"),
        ("True + a", "not a number or an expression"),
        ("a + 2j", "not a number or an expression"),
        ("a # + 5", "not a number or an expression"),
        ("10 kPa", "not a number or an expression"),
        ("a ^ 2", r"Write a power with \*\*"),
        ("9 ** 9 ** 9", "the limit is 100"),
        ("(1e14 ** 99) ** 99", "too large"),
        ("1e308 * 10 - 1e308 * 10", "too large"),
        ("1" * 400, "too large"),
        ("tan(90)", "too large"),
        ("1 / (a - 3)", "divides by zero. It has a = 3"),
        ("sqrt(-a)", "no real value"),
        ("(-a) ** 0.5", "no real value"),
        ("sqrt(1, 2)", "takes one number"),
        ("aa + 1", "'aa', which is no parameter. Did you mean 'a'"),
        ("-" * 100 + "a", "operations deep"),
        ("(" * 240 + "a" + ")" * 240, "not a number or an expression"),
        ("a + " * 200 + "a", "the limit is 500"),
        ("\0", "not a number or an expression"),
    ],
)
def test_an_expression_can_only_calculate(text, words):
    with pytest.raises(InputError, match=words) as refusal:
        clay_slope(text, parameters={"a": 3})
    assert refusal.value.path == "materials.clay.cohesion"


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"a": "b + 1", "b": "2 * c", "c": "a"}, "in a circle: a -> b -> c -> a"),
        ({"a": "a"}, "in a circle: a -> a"),
        ({"berm-width": 1}, "cannot stand in an expression"),
        ({"lambda": 1}, "is taken"),
        ({"tan": 1}, "is taken"),
        ({"a": lognormal(1, 0.1)}, "give the input itself a distribution"),
        ({"a": math.nan}, "finite number"),
        ({"a": True}, "finite number"),
        ([1], "must be a table"),
        ({f"p{n}": 1 for n in range(1001)}, "the limit is 1,000"),
    ],
)
def test_bad_parameters_are_named(parameters, words):
    with pytest.raises(InputError, match=words):
        clay_slope(30, parameters=parameters)


def test_a_long_chain_of_parameters_needs_no_order():
    chain = {f"p{n}": f"p{n + 1} + 0.01" for n in range(999)} | {"p999": 20}
    assert clay_slope("p0", parameters=chain).subject.section.materials[
        0
    ].cohesion == pytest.approx(29.99)


def test_any_number_may_be_an_expression(tmp_path):
    def study(h, su, bottom, count, depth, **keys):
        clay = {"unit_weight": 20, "cohesion": lognormal(su, 0.3), "friction_angle": 5}
        return slopewise.Study(
            materials={"h": clay | {"permeability": 1e-8}},  # a name is never an expression
            geometry={"ground": [[0, h], [10, h], [20, 0], [30, 0]]},
            layers=[{"material": "h", "bottom": bottom}],
            loads=[{"x": [1, h], "pressure": [0, su]}],
            seepage={"left_level": depth, "right_level": 0, "elements": count},
            analysis={"solver": "bishop", "min-depth": depth},
            title="h",
            **keys,
        )

    parameters = {"h": 6, "su": "5 * h"}
    given = study("h", "su", "-h / 2", "50 * h", "h / 3", parameters=parameters)
    plain = study(6, 30, -3, 300, 2)
    assert given.subject.identity.fingerprint == plain.subject.identity.fingerprint
    assert given.title == "h" and given.subject.analysis == plain.subject.analysis
    assert given.check().parameters == {"h": 6, "su": 30}


def test_a_file_of_points_is_not_taken_for_an_expression(tmp_path):
    (tmp_path / "base-1.csv").write_text("x,y\n0,-4\n30,-4\n")
    study = slopewise.Study(
        parameters={"base": 2},
        materials={"clay": {"unit_weight": 20, "cohesion": "10 * base", "friction_angle": 0}},
        geometry={"ground": [[0, 5], [10, 5], [20, 0], [30, 0]]},
        layers=[{"material": "clay", "bottom": "base-1.csv"}],
        folder=tmp_path,
    )
    assert study.subject.section.bounds[1] == -4


def test_set_changes_a_parameter_a_number_or_an_expression():
    study = clay_slope("2 * cohesion", parameters={"cohesion": 10})
    for changes, cohesion, weight in (
        ({"cohesion": 15}, 30, 20),
        ("clay.cohesion=15", 15, 20),
        (["cohesion = 20", "unit_weight=18"], 40, 18),
    ):
        found = study.factor_of_safety(set=changes, **CIRCLE)
        plain = clay_slope(cohesion, weight).factor_of_safety(**CIRCLE)
        assert found.factor_of_safety == plain.factor_of_safety
    assert found.to_dict()["set"] == {"cohesion": 20, "unit_weight": 18}
    for changes, words in (
        ("cohesion", "NAME=VALUE"),
        ("cohesion=nan", "NAME=VALUE"),
        ("cohesoin=1", "Did you mean 'cohesion'"),
        (["cohesion=1", "cohesion=2"], "twice"),
        ("cohesion=-1", "at cohesion = -1: materials.clay.cohesion"),
    ):
        with pytest.raises(InputError, match=words):
            study.factor_of_safety(set=changes, **CIRCLE)


def test_a_swept_parameter_reaches_the_options_too():
    analysis = {"solver": "bishop", "circle": [17, 16, "r"]}
    study = clay_slope(lognormal(25, 0.3), parameters={"r": 15}, analysis=analysis)
    factors, chances = study.sweep_factor("r", [13, 15.5]), study.sweep("r", [13, 15.5], seed=1)
    for r, factor, chance in zip((13, 15.5), factors.rows, chances.rows, strict=True):
        plain, own = clay_slope(lognormal(25, 0.3)), {"solver": "bishop", "circle": (17, 16, r)}
        assert factor.factor_of_safety == plain.factor_of_safety(**own).factor_of_safety
        expected = plain.probability_of_failure(seed=1, **own).probability_of_failure
        assert chance.probability_of_failure == expected
    assert "circle" not in chances.options


def test_a_parameter_that_nothing_reads_is_warned_of_and_cannot_be_swept():
    study = clay_slope(30, parameters={"berm": 5})
    assert [w.path for w in study.check().warnings] == ["parameters.berm"]
    with pytest.raises(InputError, match="changes nothing"):
        study.sweep_factor("berm", [1, 2], **CIRCLE)


def test_rock_and_families_take_parameters():
    for name, path in (("rock-plane", ["height"]), ("design-one-layer", ["design", "height", 1])):
        plain, table = slopewise.load(name), slopewise.load(name).table
        holder = table
        for key in path[:-1]:
            holder = holder[key]
        table["parameters"], holder[path[-1]] = {"h": holder[path[-1]] / 2}, "2 * h"
        assert slopewise.Study(table).subject.identity == plain.subject.identity
