"""A load case is the same study as one that is written out whole."""

import copy

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from tests.studies.clay import CUTTING, clay_slope, lognormal

SOLVERS = ({"solver": "bishop"}, {"solver": "spencer"}, {"elements": 120}, {"mesh_tolerance": 0.05})


def base_table(rng):
    clay = {
        "unit_weight": 19,
        "cohesion": lognormal(rng.uniform(10, 20), 0.3),
        "friction_angle": 22,
    }
    return {
        "parameters": {"level": 7.0},
        "required_factor": 1.5,
        "materials": {"clay": clay | {"saturated_unit_weight": 21}},
        "zones": [{"material": "clay", "polygon": CUTTING}],
        "water": {"phreatic": [[0, "level"], [20, 5], [30, 5]], "unit_weight": 10},
        "loads": [{"x": [1, 4], "pressure": 10}, {"x": [5, 9], "pressure": 20}],
        "seismic": {"kh": 0.05, "kv": 0.02},
    }


def edits(case, whole, x):
    """Each makes one change twice: as a case states it, and by hand in the whole study."""
    clay = whole["materials"]["clay"]

    def own_clay():
        return case.setdefault("materials", {}).setdefault("clay", {})

    def parameter():
        case["parameters"] = {"level": 5 + 4 * x}
        whole["water"]["phreatic"][0][1] = 5 + 4 * x

    def key_of_a_table():
        case["seismic"] = {"kh": x / 5}
        whole["seismic"]["kh"] = x / 5

    def a_list():
        case["loads"] = whole["loads"] = [{"x": [2, 8], "pressure": 40 * x}]

    def a_distribution():
        own_clay()["cohesion"] = clay["cohesion"] = {
            "distribution": "uniform",
            "lower": 9,
            "upper": 12 + x,
        }

    def its_mean():
        own_clay()["cohesion"] = {"mean": 12 + x}
        clay["cohesion"]["mean"] = 12 + x

    def a_new_key():
        own_clay()["friction_angle"] = clay["friction_angle"] = lognormal(20 + 9 * x, 0.1)

    def dropped(key, holder, name):
        def drop():
            case.setdefault("without", []).append(key)
            del holder[name]

        return drop

    return [
        (parameter, dropped("water", whole, "water")),
        (
            key_of_a_table,
            dropped("seismic", whole, "seismic"),
            dropped("seismic.kv", whole["seismic"], "kv"),
        ),
        (a_list, dropped("loads.1", whole["loads"], 0)),
        (a_distribution, its_mean),
        (a_new_key, dropped("materials.clay.saturated_unit_weight", clay, "saturated_unit_weight")),
    ]


@pytest.mark.mostly_slow(5)
@pytest.mark.parametrize("seed", range(40))
def test_a_case_equals_the_study_written_out_whole(seed):
    rng = np.random.default_rng(seed)
    base = base_table(rng)
    case, whole = {}, copy.deepcopy(base)
    del whole["parameters"], whole["required_factor"]
    whole["water"]["phreatic"][0][1] = 7
    for group in edits(case, whole, rng.uniform()):
        if rng.uniform() < 0.7:
            group[rng.integers(len(group))]()
    study, plain = slopewise.Study(base, cases={"x": case}), slopewise.Study(whole)
    before = copy.deepcopy(study.table)
    assert study.with_case("x").subject.identity == plain.subject.identity
    options = SOLVERS[seed % 4]
    found, expected = study.factor_of_safety(case="x", **options), plain.factor_of_safety(**options)
    assert (found.factor_of_safety, found.bounds) == (expected.factor_of_safety, expected.bounds)
    sampling = {"method": "monte-carlo", "samples": 16, "seed": 1} | SOLVERS[seed % 3]
    found = study.probability_of_failure(case="x", **sampling)
    assert (found.samples.g == plain.probability_of_failure(**sampling).samples.g).all()
    assert study.table == before and study.check().cases[1].required_factor is None


@pytest.mark.parametrize(
    "case, words, path",
    [
        ({"seismc": {"kh": 0.1}}, "Did you mean 'seismic'", "cases.x.seismc"),
        ({"seismic": {"kh": 3}}, "at most 2", "cases.x.seismic.kh"),
        ({"seismic": {"kh": "2 * k"}}, "no parameter", "cases.x.seismic.kh"),
        ({"without": ["seismc"]}, "Did you mean 'seismic'", "cases.x.without"),
        ({"without": ["materials.caly.ru"]}, "Did you mean 'clay'", "cases.x.without"),
        ({"without": "seismic"}, "must be a list", "cases.x.without"),
        ({"units": "us"}, "holds for the whole file", "cases.x.units"),
        ({"cases": {}}, "holds for the whole file", "cases.x.cases"),
        ({"title": 5}, "text in quotes", "cases.x.title"),
        ({"analysis": {"solvr": "bishop"}}, "Did you mean 'solver'", "cases.x.analysis.solvr"),
        ({"required_factor": 0}, "above 0", "cases.x.required_factor"),
    ],
)
def test_a_wrong_key_is_refused_on_reading_with_the_name_of_its_case(case, words, path):
    with pytest.raises(InputError, match=f"case 'x'.*{words}") as refusal:
        clay_slope(30, cases={"x": case})
    assert refusal.value.path == path


@pytest.mark.parametrize(
    "case, words",
    [
        ({"drawdown": {"method": "b-bar", "left_level": 5}}, "needs the water before it"),
        ({"loads": [{"x": [50, 60], "pressure": 5}]}, "misses the ground"),
        ({"analysis": {"solver": "bishop", "elements": 100}}, "elements has no effect"),
        ({"allowable_probability": 0.01}, "nothing here is random"),
    ],
)
def test_an_impossible_case_stops_check_and_assess_before_any_solve(case, words, forbid_solves):
    study = clay_slope(30, required_factor=1.2, cases={"x": case | {"required_factor": 1}})
    forbid_solves()
    for command in (study.check, study.assess):
        with pytest.raises(InputError, match=f"case 'x'.*{words}"):
            command()


def test_wrong_names_of_cases():
    for cases, words in (
        ({"base": {}}, "cannot be named"),
        ([{}], "single brackets"),
        ({"x": 1}, "table"),
    ):
        with pytest.raises(InputError, match=words):
            clay_slope(30, cases=cases)
    with pytest.raises(InputError, match="Did you mean 'flood'"):
        slopewise.load("dam-review").check(case="flod")
    with pytest.raises(InputError, match="It has none"):
        clay_slope(30).factor_of_safety(case="flood")
    with pytest.raises(InputError, match="for one slope of soil"):
        slopewise.load("rock-plane").factor_of_safety(direction="left")
    with pytest.raises(InputError, match="--direction has no effect"):
        clay_slope(30).assess(direction="left")


def test_keys_that_only_another_case_reads_are_no_fault():
    table = slopewise.load("zoned-dam").table
    table["materials"]["core"]["b_bar"] = lognormal(0.9, 0.1)
    table["materials"]["spare"] = table["materials"]["core"]
    cases = {
        "dry": {"without": ["seepage"]},
        "fall": {"drawdown": {"method": "b-bar", "left_level": 9}},
    }
    study = slopewise.Study(table, cases=cases)
    names = {name: study.with_case(name).subject.variables.names for name in ("base", *cases)}
    assert list(names["dry"]) == ["shell.friction_angle", "foundation.friction_angle"]
    assert set(names["fall"]) - set(names["base"]) == {"core.b_bar"}
    assert [w for w in study.check().warnings if w.code == "unused"] == [
        "No zone is made of spare. Check that no zone is missing."
    ]


def test_set_follows_the_case_and_reaches_a_number_that_only_a_case_has():
    study = slopewise.load("dam-review")

    def levels(summary):
        return {c.name: [each.value for each in c.changes] for c in summary.cases}

    assert levels(study.check(set={"pool": 15}))["flood"] == [18]
    assert levels(study.check(set={"kh": 0.2}))["earthquake"] == [0.2]
    assert levels(study.check(set={"flood.seepage.left_level": 17}))["flood"] == [17]
    own = study.check(case="flood", set={"left_level": 12})
    assert own.subject.section.case.seepage.left_level.values == (12,)
    assert own.title == "Safety review of a zoned dam: Flood pool"
