"""The command assess: its rows, its verdicts, what the cases share, and its store."""

import sqlite3
from contextlib import closing

import pytest

import slopewise
from slopewise import AnalysisError, InputError
from slopewise.seepage import adaptation
from slopewise.studies.analyses.assess import solves
from slopewise.studies.solvers import fixed_mesh
from tests.studies.clay import clay_slope, lognormal
from tests.studies.runs.clusters import cluster

CIRCLE = {"solver": "bishop", "circle": (17, 16, 15)}
KEYS = {"name", "direction", "factor_of_safety", "bounds", "required_factor", "verdict"}
KEYS |= {"probability_of_failure", "interval", "allowable_probability"}


def review():
    """The bundled dam, with a coarse flow, and a case by slices with partial factors."""
    table = slopewise.load("dam-review").table
    table["seepage"]["elements"] = 300
    analysis = {"solver": "bishop", "samples": 200}
    table["cases"]["reliability"] |= {"partial_factors": "ec7-da1-2", "analysis": analysis}
    return slopewise.Study(table)


def numbers(result):
    return result.to_dict()["cases"]


@pytest.fixture
def calls(monkeypatch):
    def count(module, name):
        seen, function = [], getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: seen.append(given) or function(*given))
        return seen

    return count


def test_each_row_is_what_its_own_command_gives():
    study = review()
    found = study.assess(seed=3, mesh_tolerance=0.06)
    assert [row.label for row in found.cases] == [
        *("base (left)", "base (right)", "flood (left)", "flood (right)", "drawdown (left)"),
        *("earthquake (left)", "earthquake (right)", "reliability (right)"),
    ]
    for row in found.cases:
        own = {"case": row.name, "direction": row.direction}
        alone = study.factor_of_safety(
            **own, **({"mesh_tolerance": 0.06} if row.solver == "fem" else {})
        )
        assert (row.factor_of_safety, row.bounds) == (alone.factor_of_safety, alone.bounds)
        assert (row.probability_of_failure is None) == (row.name != "reliability")
    chance = study.probability_of_failure(case="reliability", seed=3)
    assert (row.probability_of_failure, row.interval) == (
        chance.probability_of_failure,
        chance.interval,
    )
    assert row.required_factor == 1 and row.design == chance.design
    assert found.verdict == "fail" and set(numbers(found)[0]) >= KEYS
    assert numbers(found) == numbers(study.assess(seed=3, mesh_tolerance=0.06, workers=1))


def test_a_verdict_respects_the_bounds():
    factor = clay_slope(30).factor_of_safety(mesh_tolerance=0.05)
    lower, upper = factor.bounds
    required = {
        "a": lower,
        "b": (lower + factor.factor_of_safety) / 2,
        "c": upper,
        "d": upper * 1.0001,
    }
    cases = {name: {"required_factor": each} for name, each in required.items()}
    found = clay_slope(30, cases=cases).assess(mesh_tolerance=0.05)
    assert [row.verdict for row in found.cases] == ["pass", "undecided", "undecided", "fail"]
    for names, verdict in (("a", "pass"), ("ab", "undecided"), ("abd", "fail")):
        some = clay_slope(30, cases={name: cases[name] for name in names})
        assert some.assess(mesh_tolerance=0.05).verdict == verdict


def test_a_verdict_respects_the_interval_and_needs_both_requirements():
    soil, options = lognormal(30, 0.3), CIRCLE | {"seed": 1}
    chance = clay_slope(soil).probability_of_failure(**options)
    low, high = chance.interval
    allowable = {"a": high, "b": chance.probability_of_failure * 1.01, "c": low, "d": low * 0.999}
    cases = {name: {"allowable_probability": each} for name, each in allowable.items()}
    cases["e"] = cases["a"] | {"required_factor": 5}
    found = clay_slope(soil, cases=cases).assess(**options)
    assert [row.verdict for row in found.cases] == [
        "pass",
        "undecided",
        "undecided",
        "fail",
        "fail",
    ]
    assert found.cases[-1].probability_verdict == "pass"


def test_a_probability_that_has_not_converged_decides_nothing():
    field = lognormal(30, 0.3, scale_of_fluctuation=[10, 2])
    found = clay_slope(field, allowable_probability=0.9).assess(elements=60, max_solves=48, seed=1)
    (row,) = found.cases
    assert row.interval[1] < 0.9 and not row.converged and found.verdict == "undecided"


def test_a_mesh_that_has_not_settled_can_fail_a_case_but_not_pass_it():
    cases = {"easy": {"required_factor": 1}, "hard": {"required_factor": 3}}
    easy, hard = clay_slope(30, cases=cases).assess(adapt=True, elements=80).cases
    assert not easy.factor.refinement.settled and not easy.converged
    assert (easy.verdict, hard.verdict) == ("undecided", "fail")


def test_which_cases_are_assessed():
    quake, wet = {"seismic": {"kh": 0.1}}, {"materials": {"clay": {"ru": 0.2}}}

    def names(**keys):
        return [row.name for row in clay_slope(30, **keys).assess(**CIRCLE).cases]

    assert names(cases={"quake": quake, "wet": wet}) == ["base", "quake", "wet"]
    assert names(cases={"quake": quake, "wet": wet}, required_factor=1.5) == ["base"]
    assert names(cases={"quake": quake | {"required_factor": 1}, "wet": wet}) == ["quake"]
    assert names(cases={"code": {"partial_factors": "ec7-da3"}}) == ["code"]
    idle = clay_slope(30, cases={"quake": quake}).assess(case="quake", **CIRCLE)
    assert [row.name for row in idle.cases] == ["quake"]
    assert idle.verdict == "undecided" and "No requirement" in idle.warnings[0]


def test_one_face_has_one_row_and_rock_has_no_direction():
    either = slopewise.Study(clay_slope(30).table, direction="both", required_factor=1.2)
    assert [row.direction for row in either.assess(solver="bishop").cases] == ["right"]
    (given,) = review().assess(case="flood", solver="bishop", circle=(97, 35, 42)).cases
    assert given.direction == "right"
    keys = {"required_factor": 1, "allowable_probability": 0.5}
    (row,) = slopewise.Study(slopewise.load("rock-wedge").table, **keys).assess(seed=1).cases
    assert row.direction is None and row.probability_verdict == "pass"
    with pytest.raises(InputError, match="family of slopes"):
        slopewise.load("design-one-layer").assess()


def test_an_option_must_suit_some_case():
    cases = {"slices": {"required_factor": 1, "analysis": {"solver": "spencer"}}}
    study = clay_slope(30, required_factor=1, cases=cases)
    base, slices = study.assess(elements=100, slices=12).cases
    assert base.factor.elements < 200 and 12 <= len(slices.factor.slices) < 20
    assert "leaves out the error of the mesh" in " ".join(base.warnings)
    for options in ({"samples": 100}, {"time": 5}, {"solver": "bishop", "elements": 100}):
        with pytest.raises(InputError, match="has no effect on any case"):
            study.assess(**options)


def test_a_case_with_no_result_loses_no_other(tmp_path, monkeypatch):
    steep = {"solver": "spencer", "surface": [[9.9, 10], [10, 1], [21, 1], [21.1, 5]]}
    cases = {
        "bad": {"required_factor": 1, "analysis": steep},
        "chance": {"allowable_probability": 0.5},
    }
    keys = {"required_factor": 1, "analysis": {"solver": "bishop"}}
    study = clay_slope(lognormal(30, 0.2), 20, 20, cases=cases, **keys)
    found = study.assess(out=tmp_path, seed=1)
    assert [row.verdict for row in found.cases] == ["pass", "undecided", "pass"]
    assert found.verdict == "undecided" and found.cases[1].factor_of_safety is None
    assert [each.code for each in found.warnings if "In bad" in each] == ["no-result"]
    assert "There is no factor of safety" in (tmp_path / "report.html").read_text("utf-8")

    def broken(*_):
        raise AnalysisError("A solve broke down.")

    monkeypatch.setattr(solves, "estimate", broken)
    base, _, chance = study.assess(out=tmp_path).cases
    assert base.verdict == "pass" and chance.verdict == "undecided" and chance.factor_of_safety


def test_cases_share_their_flows_and_meshes(calls):
    flows, meshes = calls(adaptation, "adapted_flow"), calls(fixed_mesh, "generate")
    table = review().table
    table["cases"]["tight"] = {"required_factor": 1, "materials": {"core": {"permeability": 1e-8}}}
    table["cases"]["berm"] = {"required_factor": 1, "parameters": {"berm": 5}}
    found = slopewise.Study(table).assess(elements=200, seed=1)
    assert len(found.cases) == 12 and (len(flows), len(meshes)) == (4, 2)


def test_it_resumes_and_solves_only_what_has_changed(tmp_path, calls, forbid_solves):
    study, options = review(), {"out": tmp_path, "mesh_tolerance": 0.06}
    first, solved = study.assess(**options), calls(solves, "static_factor")
    changed = study.assess(set={"kh": 0.05}, **options)
    assert len(solved) == 2 and changed.seed == first.seed
    assert [a != b for a, b in zip(numbers(first), numbers(changed), strict=True)] == [0] * 5 + [
        1,
        1,
        0,
    ]
    forbid_solves()
    again = study.assess(**options)
    assert numbers(again) == numbers(first) and again.warnings == first.warnings
    assert [each.code for each in again.warnings] == [each.code for each in first.warnings]
    for old, new in zip(first.cases, again.cases, strict=True):
        assert old.factor.to_dict() == new.factor.to_dict()
    with pytest.raises(InputError, match="belongs to another run"):
        study.probability_of_failure(out=tmp_path, solver="bishop")


def test_a_stopped_assessment_keeps_its_finished_cases(tmp_path, calls):
    cases = {f"kh{n}": {"required_factor": 1, "seismic": {"kh": n / 50}} for n in range(8)}
    study, solved = clay_slope(30, cases=cases), calls(solves, "static_factor")

    class Stopper:
        def announce(self, stage, calls): ...
        def advance(self, count):
            if count:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.assess(solver="bishop", out=tmp_path, workers=1, progress=Stopper())
    solved.clear()
    resumed = study.assess(solver="bishop", out=tmp_path)
    assert 0 < len(solved) < 8 and numbers(resumed) == numbers(study.assess(solver="bishop"))


def test_a_spoiled_record_is_solved_again(tmp_path):
    study = clay_slope(30, required_factor=1.2)
    first = study.assess(out=tmp_path, **CIRCLE)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as store, store:
        assert store.execute("UPDATE records SET record = zeroblob(99)").rowcount == 1
    assert numbers(study.assess(out=tmp_path, **CIRCLE)) == numbers(first)


def test_a_cluster_gives_the_same_numbers(tmp_path):
    study, options = review(), {"seed": 1, "mesh_tolerance": 0.06}
    with cluster(tmp_path, workers=1) as dask:
        remote = study.assess(scheduler=dask.address, **options)
    assert numbers(remote) == numbers(study.assess(**options))
