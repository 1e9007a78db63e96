"""Priors, observations and a reach, with the store, the workers, the other commands and reports."""

import csv
import json

import numpy as np
import pytest

from slopewise import InputError
from slopewise.reports import figures
from tests.manual.pages import run_command
from tests.studies.runs.clusters import cluster
from tests.updating.studies import (
    CASES,
    ON_CIRCLE,
    case,
    codes,
    loaded,
    log_law,
    lognormal,
    needed,
    table,
)

FEW = {"samples": 500}
PIEZOMETERS = {"solver": "bishop", "circle": (12, 14, 9.5), **FEW}
REACH = {"length": 1000, "scale_of_fluctuation": 100}


def everything():
    """Uncertain statistics, a model factor, a survived load and piezometers, in one study."""
    own = table("piezometers")
    own["materials"]["cover"]["cohesion"] = lognormal(9, 0.15, sample_size=12)
    seen = [own["observations"][0] | {"outcome": "survived"}]
    keys = {
        "materials": own["materials"],
        "observations": seen,
        "loads": [{"x": [5, 11], "pressure": 55}],
    }
    return case("piezometers", model_factor=lognormal(1, 0.05), **keys)


RUNS = {
    "reach": (lambda: case("uncertain-field", reach=REACH), ON_CIRCLE | FEW),
    "slide": (lambda: case("slide-repaired"), {}),
    "heads": (lambda: case("piezometers"), PIEZOMETERS),
    "everything": (everything, {"elements": 150}),
}


def numbers(result):
    return {key: x for key, x in result.to_dict().items() if key not in ("seconds", "options")}


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_the_same_on_any_workers_and_from_its_store(name, tmp_path, forbid_solves):
    study, options = RUNS[name]
    first = study().probability_of_failure(seed=3, workers=2, out=tmp_path, **options)
    assert first.probability_of_failure > 0 and "report" not in codes(first)
    assert numbers(study().probability_of_failure(seed=3, workers=1, **options)) == numbers(first)
    forbid_solves()
    assert numbers(study().probability_of_failure(out=tmp_path, **options)) == numbers(first)


@pytest.mark.slow
def test_a_cluster_gives_the_local_numbers(tmp_path):
    pytest.importorskip("distributed")
    with cluster(tmp_path, workers=1) as dask:
        for study, options in RUNS.values():
            local = study().probability_of_failure(seed=3, **options)
            remote = study().probability_of_failure(seed=3, scheduler=dask.address, **options)
            assert numbers(remote) == numbers(local)


@pytest.mark.parametrize(
    "name, key, value",
    [
        ("survived-load", "persistence", {"model_factor": 0.5}),
        ("survived-load", "model_factor", 1.1),
        ("survived-load", "cases", {"stockpile": {"loads": [{"x": [3, 9], "pressure": 30}]}}),
        ("survived-load", "observations", [{"case": "stockpile", "outcome": "failed"}]),
        ("uncertain-mean", "priors", [{"of": "clay.cohesion", "scale_of_fluctuation": "known"}]),
    ],
)
def test_a_store_is_not_taken_for_that_of_other_knowledge(name, key, value, tmp_path):
    case(name).probability_of_failure(seed=1, out=tmp_path, **ON_CIRCLE, **FEW)
    with pytest.raises(InputError, match="another"):
        case(name, **{key: value}).probability_of_failure(seed=1, out=tmp_path, **ON_CIRCLE, **FEW)


def after_survival(pressure):
    now, then = log_law(26, 0.2).cdf(np.log(needed([pressure, 25])))
    return (now - then) / (1 - then)


def test_assess_find_and_sweeps_use_the_updated_probability():
    study = loaded(lognormal(26, 0.2), 27, [(25, "survived")], allowable_probability=0.05)
    (row,) = study.assess(seed=1, **ON_CIRCLE).cases
    assert row.probability.probability_before > 0.1 and row.verdict == "pass"
    assert row.probability_of_failure == pytest.approx(after_survival(27), rel=0.15)
    found = study.find("loads.1.pressure", 20, 60, probability=0.05, seed=1, **ON_CIRCLE)
    assert after_survival(found.value) == pytest.approx(0.05, rel=0.15)
    for each in study.sweep("loads.1.pressure", [30, 40], seed=1, **ON_CIRCLE).rows:
        assert each.probability_of_failure == pytest.approx(after_survival(each.value), rel=0.1)
        assert each.probability_before > each.probability_of_failure


@pytest.mark.slow
def test_a_sweep_by_finite_elements_is_its_separate_runs():
    study = case("survived-load")
    for row in study.sweep("loads.1.pressure.mean", [15, 22], seed=1).rows:
        alone = study.with_value("loads.1.pressure.mean", row.value).probability_of_failure(seed=2)
        assert row.probability_of_failure == pytest.approx(alone.probability_of_failure, rel=0.3)


def test_a_verdict_and_a_target_say_that_they_leave_out_the_reach():
    study, options = case("long-levee", allowable_probability=1e-3), {"seed": 1, **ON_CIRCLE}
    assert "reach" in codes(study.assess(**options))
    assert "reach" in codes(study.find("clay.cohesion", 20, 40, probability=1e-3, **options))
    short, long = study.sweep("reach.length", [1000, 2000], **options).rows
    assert long.reach_probability / short.reach_probability == pytest.approx(2, rel=0.05)


def test_borings_take_observations():
    found = case("survived-field").borings(seed=1, spacing=1, samples=4000, **ON_CIRCLE)
    assert found.probability.probability_before > 2 * found.probability_of_failure
    assert 3 < found.candidates[0].x < 24


@pytest.mark.parametrize(
    "name, circle, said, drawn",
    [
        ("eight-tests", "15,14,13.5", "Due to few data", "if the statistics were known"),
        ("long-levee", "15,14,13.5", "Anywhere along 2000 m", "against its length"),
        ("slide-repaired", "15,14,13.5", "Before the observations", "before and after"),
        ("piezometers", "12,14,9.5", "Piezometers", "at each piezometer"),
    ],
)
def test_the_command_and_its_report(name, circle, said, drawn, tmp_path):
    words = f"pf '{CASES / name}.toml' --solver bishop --circle {circle} --samples 1000 --seed 1"
    assert said in run_command(f"{words} --out '{tmp_path}'").stdout
    assert drawn in (tmp_path / "report.html").read_text("utf-8")
    result = json.loads((tmp_path / "result.json").read_text())
    assert not any("could not be" in each for each in result["warnings"])
    with (tmp_path / "samples.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert ("factor_over_model_factor" in rows[0]) == ("model_factor" in table(name))
    failed = sum(float(row["weight"]) for row in rows if row["failed"] == "1")
    assert failed == pytest.approx(result["probability_of_failure"], rel=1e-4)


@pytest.mark.parametrize("figure", ["few_data", "piezometers", "reach", "updated_input"])
def test_a_figure_with_nothing_to_show_says_so(figure):
    plain = loaded(lognormal(22, 0.2), 10).probability_of_failure(seed=1, **ON_CIRCLE)
    with pytest.raises(InputError, match="nothing to draw"):
        getattr(figures, figure)(plain)
