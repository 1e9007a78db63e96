import json
import shutil

import pytest
from typer.testing import CliRunner

import slopewise
from slopewise.cli.commands import app
from slopewise.reports import figures, report
from tests.earthquake.motions import CASES, HAZARD, PLANE, SCENARIO, bank, block, lognormal, wedge


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)))
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_json_has_the_keys_of_each_kind_of_model():
    found = json.loads(run("displacement", CASES / "sine.toml", "--json"))
    assert (found["model"], found["critical_kh"], found["factor_of_safety"]) == ("rigid", 0.2, None)
    row = {"name": "sine.AT2", "scale": 1, "normal": found["displacement"], "reversed": None}
    assert found["records"] == [row]
    found = json.loads(run("pf", CASES / "bray-travasarou.toml", "--json"))
    assert (found["allowable_displacement"], found["probability_of_static_failure"]) == (0.187, 0)


@pytest.mark.parametrize(
    ("words", "drawn"),
    [
        ("check pulse-annual", ["hazard-curve"]),
        ("displacement pulse", ["slip-curve", "record"]),
        ("displacement wedge-pulse", ["mechanism", "slip-curve", "record"]),
        ("displacement jibson-scenario --sweep pga=0.2,0.4", ["sweep"]),
        ("pf pulse-annual", ["fragility", "hazard-curve"]),
        ("pf pulse-annual --sweep allowable_displacement=0.1,1", ["sweep", "hazard-curve"]),
        ("assess bray-travasarou", ["slip-curve"]),
    ],
)
def test_each_report_has_its_figures(words, drawn, tmp_path):
    command, name, *options = words.split()
    found = run(command, CASES / f"{name}.toml", *options, "--out", tmp_path, "--json")
    page = (tmp_path / "report.html").read_text()
    assert not [each for each in json.loads(found)["warnings"] if "could not" in each]
    assert all(f'<figure class="{each}">' in page for each in drawn)
    assert run(command, CASES / f"{name}.toml", *options)


def test_the_name_of_a_record_stays_text(tmp_path):
    shutil.copy(CASES / "pulse.csv", path := tmp_path / "=<b>$x$.csv")
    study = block({"model": "rigid", "critical_kh": 0.1, "records": [str(path)]})
    found = study.displacement(out=tmp_path / "out")
    assert "<b>$" not in report(study, found).html
    assert "'=<b>" in (tmp_path / "out" / "table.csv").read_text()
    assert figures.record(study, found, path.name).lines[0].get_ydata()[-1] > 0


def test_a_case_may_require_a_displacement_or_a_probability():
    annual = SCENARIO | {"pga": HAZARD}
    cases = {
        "small": {"earthquake": SCENARIO | {"allowable_displacement": 0.5}},
        "large": {"earthquake": SCENARIO | {"allowable_displacement": 0.01}},
        "weak": {"earthquake": SCENARIO, "materials": {"seam": {"friction_angle": 10}}},
        "annual": {"earthquake": annual, "allowable_probability": 1e-2},
        "rare": {"earthquake": annual, "allowable_probability": 1e-5},
        "forgotten": {"earthquake": annual},
    }
    study = wedge(None, lognormal(10, 0.3), required_factor=1.2, cases=cases)
    found = study.assess(seed=1, **PLANE)
    assert [each.verdict for each in found.cases] == [
        "pass",
        "pass",
        "fail",
        "fail",
        "pass",
        "fail",
    ]
    assert found.cases[1].displacement == study.displacement(case="small", **PLANE).displacement
    assert found.cases[3].displacement is None and found.cases[4].displacement_verdict is None
    assert any("'forgotten' is left out" in each for each in found.warnings)
    assert not report(study, found).warnings


def test_a_limit_within_the_bounds_is_undecided_and_a_stored_assessment_is_reused(tmp_path):
    low, high = bank(SCENARIO).displacement(mesh_tolerance=0.05).bounds
    study = bank(SCENARIO | {"allowable_displacement": (low + high) / 2})
    first, again = (study.assess(mesh_tolerance=0.05, out=tmp_path).cases[0] for _ in range(2))
    assert first.verdict == "undecided" and again.displacement_bounds == (low, high)
    assert again.factor.seconds == first.factor.seconds


def test_find_gives_the_strength_at_which_the_slip_is_just_allowable():
    study = wedge(SCENARIO)
    found = study.find("seam.cohesion", 2, 30, **PLANE)
    slip = study.with_value("seam.cohesion", found.value).displacement(**PLANE).displacement
    assert 0.048 < slip <= 0.05
    assert not report(study, found).warnings


def test_a_sweep_of_the_shaking_finds_the_critical_kh_once():
    rows = (
        bank(SCENARIO)
        .sweep_displacement({"pga": [0.4, 0.6], "cohesion": [8, 12]}, solver="bishop")
        .rows
    )
    assert rows[0].result.factor is rows[2].result.factor is not rows[1].result.factor
    alone = bank(SCENARIO | {"pga": 0.6}, {"cohesion": 12}).displacement(solver="bishop")
    assert rows[3].displacement == alone.displacement


def test_fs_is_static_and_partial_factors_give_the_slip_on_design_values():
    assert (
        bank(SCENARIO).factor_of_safety(solver="bishop").factor_of_safety
        == bank(None).factor_of_safety(solver="bishop").factor_of_safety
    )
    factored = bank(SCENARIO, partial_factors={"cohesion": 1.25}).displacement(solver="bishop")
    plain = bank(SCENARIO, {"cohesion": 8}).displacement(solver="bishop")
    assert factored.displacement == pytest.approx(plain.displacement, rel=1e-3)


def test_a_hazard_file_is_taken_as_it_is(tmp_path):
    (tmp_path / "curve.csv").write_text("pga,annual_probability\n0.05,0.02\n0.4,1e-3\n1.5,1e-5\n")
    quake = SCENARIO | {"critical_kh": 0.1, "pga": {"distribution": "table", "file": "curve.csv"}}
    study = slopewise.Study(kind="sliding-block", earthquake=quake, folder=tmp_path)
    assert not study.check().warnings
    assert [each.name for each in study.check().variables] == ["earthquake.pga"]
