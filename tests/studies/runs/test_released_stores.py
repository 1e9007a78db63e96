"""A stored run opens only if its study and options hash and spell as they did when it was made."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import slopewise
from slopewise.meshes import generate
from slopewise.studies import limit_state, solvers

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


def test_default_options_are_those_of_format_1():
    found = slopewise.load("cannon-dam").probability_of_failure(
        method="monte-carlo", samples=1, seed=1
    )
    defaults = {"solver": "fem", "search": "direct", "elements": 1500}
    assert found.options == defaults | {"method": "monte-carlo", "samples": 1, "seed": 1}


@pytest.mark.parametrize(
    ("name", "fingerprint"),
    [("design-one-layer", "4e879d0f06f504c92ea3"), ("design-two-layer", "b952dfb634acc3a1391d")],
)
def test_fingerprints_of_families_are_those_of_format_1(name, fingerprint):
    assert slopewise.load(name).subject._fingerprint == fingerprint


@pytest.mark.parametrize("name", STORES)
def test_a_released_store_gives_its_result_with_no_new_solve(name, tmp_path, monkeypatch):
    study, options, probability, solves = STORES[name]
    shutil.copy(
        Path(__file__).parent / "released/3f9f659" / f"{name}.sqlite", tmp_path / "solves.sqlite"
    )
    for rows in (limit_state.SoilRows, limit_state.RockRows):
        monkeypatch.setattr(rows, "__call__", None)
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    found = slopewise.load(study).probability_of_failure(out=tmp_path, **options)
    assert found.probability_of_failure == pytest.approx(probability)
    assert (found.evaluations, found.seed) == (solves, 3)


@pytest.mark.parametrize(("elements", "warns"), [(100, False), (200, True)])
def test_resuming_on_another_mesh_warns(elements, warns, tmp_path, monkeypatch):
    study, options = slopewise.load("cho-c-phi"), {"method": "monte-carlo", "samples": 32}
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    study.probability_of_failure(out=tmp_path, elements=100, workers=2, **options)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as file, file:
        file.execute("DELETE FROM chunks WHERE id = (SELECT max(id) FROM chunks)")
    monkeypatch.setattr(solvers, "mesh_for", lambda section, _: generate(section, elements))
    found = study.probability_of_failure(out=tmp_path, elements=100, **options)
    assert any("mixes the two" in warning for warning in found.warnings) == warns
