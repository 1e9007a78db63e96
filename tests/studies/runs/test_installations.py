"""Stores and solvers where the machine is not the one that made them."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.meshes import generate
from slopewise.studies.runs import Run, stored_solves
from slopewise.studies.solvers import finite_elements
from tests.sections import FAULTS
from tests.studies.clay import clay_slope, lognormal
from tests.studies.runs.clusters import cluster
from tests.studies.runs.models import ROOT

FEW = {"method": "monte-carlo", "samples": 64, "seed": 1}


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)


def execute(folder, *statements):
    with closing(sqlite3.connect(folder / "solves.sqlite")) as file, file:
        return [file.execute(statement).fetchall() for statement in statements]


def test_a_read_only_store_is_read_in_a_copy(tmp_path, monkeypatch, no_report):
    slopewise.load("rock-plane").probability_of_failure(out=tmp_path, **FEW)
    opened, connect = [], sqlite3.connect
    monkeypatch.setattr(os, "access", lambda *_: False)  # the administrator may write anywhere
    monkeypatch.setattr(sqlite3, "connect", lambda p, **k: opened.append(p) or connect(p, **k))
    assert len(stored_solves(tmp_path)[0]) == 64
    assert opened[0].parent != tmp_path


def test_a_store_keeps_only_the_gradients_that_the_map_needs(tmp_path, forbid_solves, no_report):
    field = clay_slope(lognormal(18, 0.3, scale_of_fluctuation=[10, 2]))
    first = field.probability_of_failure(out=tmp_path, elements=40, **FEW)
    [[(stored,)]] = execute(tmp_path, "SELECT sum(length(outputs)) FROM chunks")
    assert 0 < first.probability_of_failure < 0.5
    assert stored < 8 * field.dimension * 64 * (first.probability_of_failure + 0.1)
    forbid_solves()
    again = field.probability_of_failure(out=tmp_path, elements=40, **FEW)
    assert np.array_equal(again.importance_map[0].share, first.importance_map[0].share)


@pytest.mark.slow
@pytest.mark.parametrize("is_old", [False, True])
def test_a_finished_run_keeps_its_count_of_elements(is_old, tmp_path, monkeypatch):
    study = clay_slope(lognormal(25, 0.2))
    first = study.probability_of_failure(out=tmp_path, elements=40, **FEW)
    if is_old:
        execute(tmp_path, "DROP TABLE meshes")
    else:
        (tmp_path / "result.json").unlink()
    monkeypatch.setattr(finite_elements, "mesh_for", lambda section, _: generate(section, 90))
    assert study.probability_of_failure(out=tmp_path, elements=40, **FEW).elements == first.elements


@pytest.mark.slow
@pytest.mark.parametrize(("name", "is_corrected"), [("wet", True), ("ru", False)])
def test_an_earlier_run_of_slices_is_corrected_if_it_has_water(name, is_corrected, tmp_path):
    study = slopewise.load(FAULTS / f"wet-face-thrust/{name}.toml")
    study.probability_of_failure(out=tmp_path, solver="bishop", **FEW)
    execute(tmp_path, "DROP TABLE IF EXISTS revisions", "DROP TABLE inputs")
    again = study.probability_of_failure(out=tmp_path, solver="bishop", **FEW)
    assert any("earlier release" in each for each in again.warnings) == is_corrected


def test_an_earlier_run_of_a_misread_file_opens(tmp_path):
    def run(ground):
        (tmp_path / "ground.csv").write_text(f"x,y\n0,20\n15,20\n{ground},10\n60,10\n")
        return slopewise.Study(
            materials=clay_slope(lognormal(40, 0.2)).table["materials"],
            geometry={"ground": str(tmp_path / "ground.csv")},
            layers=[{"material": "clay", "bottom": 0}],
        ).probability_of_failure(out=tmp_path, solver="bishop", **FEW)

    first = run(40)
    with pytest.raises(InputError, match="belongs to another run"):
        run(30)
    execute(tmp_path, "DROP TABLE inputs", "DROP TABLE revisions")  # as release 0.2.0 wrote it
    (warning,) = [each for each in run(30).warnings if "earlier release" in each]
    assert f"{first.probability_of_failure:.3g}" in warning and "misread" in warning


def test_another_version_of_dask_is_refused(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    theirs = distributed.__version__
    with cluster(tmp_path, workers=0) as dask:
        monkeypatch.setattr(distributed, "__version__", "2020.1.0")
        with pytest.raises(InputError, match=f"2020.1.0, and the scheduler has {theirs}"):
            Run(scheduler=dask.address).__enter__()


@pytest.mark.slow
def test_the_solver_compiles_where_no_cache_can_be_written():
    code = (
        "from numba.core.caching import CacheImpl; CacheImpl._locator_classes = []\n"
        "from slopewise.cli.commands import app\n"
        "app(['fs', 'cannon-dam', '--solver', 'bishop', '--circle', '320,240,83'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "no folder for its cache" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="It is a shell script.")
def test_the_launcher_refuses_an_old_python_at_once(tmp_path):
    (old := tmp_path / "python").write_text('#!/bin/sh\n[ "$1" = -V ] && echo Python 3.10.4\n')
    old.chmod(0o755)
    environment = os.environ | {"PYTHON": str(old), "SLOPEWISE_ENV": str(tmp_path / "env")}
    done = subprocess.run(
        [ROOT / "run", "slopewise"], env=environment, capture_output=True, check=False
    )
    assert done.returncode == 2 and b"3.11 or later" in done.stderr and b"3.10.4" in done.stderr
    assert not (tmp_path / "env").exists()
