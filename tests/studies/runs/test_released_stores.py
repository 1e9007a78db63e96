"""A stored run opens only if its study and options hash and spell as they did when it was made."""

import json
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import slopewise
from slopewise.cli.commands import app
from slopewise.meshes import generate
from slopewise.studies.solvers import finite_elements

RELEASED = Path(__file__).parent / "released"
RUNS = {
    f"{commit}/{name}": run
    for commit in ("9c299d7", "cfc2c6f")
    for name, run in json.loads((RELEASED / commit / "commands.json").read_text())["runs"].items()
}
# Each with the revision of the results that it was stored with.
CORRECTED = {
    "cfc2c6f/bounds-defaults": 2,
    "cfc2c6f/b-bar": 6,
    "cfc2c6f/mixed-slices": 3,
    "cfc2c6f/three-stage": 6,
    "cfc2c6f/transient": 0,
    "9c299d7/fe-defaults": 0,
    "9c299d7/fe-200": 0,
    "9c299d7/fe-field": 0,
}
FINGERPRINTS = {
    "cannon-dam": "937411010454e34f9443",
    "cho-c-phi": "2b0c5a4ad2f46f05ccad",
    "rock-wedge": "a4c51d6b6cab9db3f6b4",
    "rock-plane": "d330e7c30a5a8814a5ec",
}
# Stores written at commit 3f9f659: the study, the options, and the probability and solves found.
STORES = {
    "elements": ("cannon-dam", {"method": "subset", "samples": 40, "elements": 60}, 1.25e-4, 148),
    "field": ("cho-c-phi", {"solver": "bishop", "method": "latin-hypercube", "samples": 60}, 0, 60),
    "rock": ("rock-plane", {"method": "subset", "samples": 100}, 0.029, 190),
}


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_fingerprints_are_those_of_format_1(name):
    assert slopewise.load(name).subject.fingerprint == FINGERPRINTS[name]


@pytest.mark.slow
def test_default_options_keep_the_keys_of_format_1():
    found = slopewise.load("cannon-dam").probability_of_failure(
        method="monte-carlo", samples=1, seed=1
    )
    defaults = {"solver": "fem", "search": "direct", "elements": 15_000, "mesh_tolerance": 0.02}
    assert found.options == defaults | {"method": "monte-carlo", "samples": 1, "seed": 1}


@pytest.mark.parametrize(
    ("name", "fingerprint"),
    [("design-one-layer", "4e879d0f06f504c92ea3"), ("design-two-layer", "b952dfb634acc3a1391d")],
)
def test_fingerprints_of_families_are_those_of_format_1(name, fingerprint):
    assert slopewise.load(name).subject.identity.fingerprint == fingerprint


@pytest.mark.parametrize("name", STORES)
def test_a_released_store_gives_its_result_with_no_new_solve(
    name, tmp_path, monkeypatch, forbid_solves
):
    study, options, probability, solves = STORES[name]
    shutil.copy(
        Path(__file__).parent / "released/3f9f659" / f"{name}.sqlite", tmp_path / "solves.sqlite"
    )
    forbid_solves()
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    found = slopewise.load(study).probability_of_failure(out=tmp_path, **options)
    assert found.probability_of_failure == pytest.approx(probability)
    assert (found.evaluations, found.seed) == (solves, 3)


@pytest.mark.parametrize(("elements", "warns"), [(100, False), (200, True)])
def test_resuming_on_another_mesh_warns(elements, warns, tmp_path, monkeypatch):
    study, options = (
        slopewise.load("cho-c-phi"),
        {"method": "monte-carlo", "samples": 32, "seed": 1},
    )
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    study.probability_of_failure(out=tmp_path, elements=100, workers=2, **options)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as file, file:
        file.execute("DELETE FROM chunks WHERE id = (SELECT max(id) FROM chunks)")
    monkeypatch.setattr(finite_elements, "mesh_for", lambda section, _: generate(section, elements))
    found = study.probability_of_failure(out=tmp_path, elements=100, **options)
    assert any("mixes the two" in warning for warning in found.warnings) == warns


def reopen(name, folder, monkeypatch):
    shutil.copytree(RELEASED / name, folder, dirs_exist_ok=True)
    monkeypatch.chdir(folder)
    done = CliRunner().invoke(app, shlex.split(RUNS[name]["command"])[1:])
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def keys_of(value, path=""):
    """Every path through the objects of a JSON value."""
    if isinstance(value, list):
        return {key for each in value for key in keys_of(each, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, each in items for key in keys_of(each, f"{path}.{name}")}


@pytest.mark.parametrize("name", sorted(set(RUNS) - set(CORRECTED)))
def test_a_released_run_reopens_with_no_new_solve(name, tmp_path, monkeypatch, forbid_solves):
    forbid_solves()
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    found = reopen(name, tmp_path, monkeypatch)
    stored = json.loads((RELEASED / name / "result.json").read_text())
    assert found["probability_of_failure"] == pytest.approx(stored["probability_of_failure"])
    assert found["evaluations"] == stored["evaluations"]
    assert keys_of(stored) <= keys_of(found)


def chunks(folder):
    with closing(sqlite3.connect(folder / "solves.sqlite")) as file:
        return set(file.execute("SELECT * FROM chunks"))


@pytest.mark.parametrize("name", CORRECTED)
def test_a_corrected_run_keeps_its_solves_and_quotes_its_result(
    name, tmp_path, monkeypatch, forbid_solves
):
    found, earlier = reopen(name, tmp_path, monkeypatch), RUNS[name]["probability_of_failure"]
    assert any(f"{earlier:.3g}. This result corrects it" in each for each in found["warnings"])
    assert keys_of(json.loads((RELEASED / name / "result.json").read_text())) <= keys_of(found)
    kept = (tmp_path / f"result-revision-{CORRECTED[name]}.json").read_text()
    assert kept == (RELEASED / name / "result.json").read_text()
    shutil.copytree(RELEASED / name, tmp_path / "untouched")
    assert chunks(tmp_path / "untouched") < chunks(tmp_path)

    forbid_solves()
    again = CliRunner().invoke(app, shlex.split(RUNS[name]["command"])[1:])
    assert json.loads(again.stdout)["probability_of_failure"] == found["probability_of_failure"]


def test_a_kriging_run_that_leaves_its_stored_path_quotes_its_result(tmp_path, monkeypatch):
    """Losing its last solves stands in for a rounding that sends it to other samples."""
    shutil.copytree(RELEASED / "cfc2c6f/kriging", tmp_path, dirs_exist_ok=True)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as file, file:
        file.execute("DELETE FROM chunks WHERE id = (SELECT max(id) FROM chunks)")
    count = len(chunks(tmp_path))
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        done = CliRunner().invoke(app, shlex.split(RUNS["cfc2c6f/kriging"]["command"])[1:])
        warnings = json.loads(done.stdout)["warnings"]
        assert sum("0.0854. This result corrects it" in each for each in warnings) == 1
    assert count < len(chunks(tmp_path)) <= count + 2  # the other solves were reused
    assert (tmp_path / "result-revision-1.json").exists()
