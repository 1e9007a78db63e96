"""The default `pf`, whose interval includes the mesh."""

import functools
import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from scipy.special import ndtr

import slopewise
from slopewise.studies.estimators import ESTIMATORS
from slopewise.studies.runs import stored_solves
from tests.sections import CASES
from tests.studies.clay import clay_slope, lognormal
from tests.studies.runs.clusters import cluster

ROUGH = {"mesh_tolerance": 0.05, "seed": 1}
VARIANCE = math.log1p(0.2**2)


def vertical_cut(cohesion):
    table = slopewise.load(CASES / "vertical-cut.toml").table
    clay = table["materials"]["clay"] | {"cohesion": lognormal(cohesion, 0.2)}
    return slopewise.Study(table | {"materials": {"clay": clay}})


def exact(cohesion):
    """The cut falls when c is below gamma H / 3.7765 (Martin 2011)."""
    return ndtr((math.log(20 * 10 / 3.7765 / cohesion) + VARIANCE / 2) / math.sqrt(VARIANCE))


@functools.cache
def plain():
    return vertical_cut(100).probability_of_failure(workers=1, **ROUGH)


def numbers(result):
    return result.probability_of_failure, result.interval, result.mesh_error.correction


def test_the_interval_holds_the_exact_probability_which_a_uniform_mesh_misses():
    found = plain()
    assert found.converged and found.interval[0] < exact(100) < found.interval[1]
    assert found.mesh_error.bounds[0] < exact(100) < found.mesh_error.bounds[1]
    uniform = vertical_cut(100).probability_of_failure(elements=200, seed=1)
    assert uniform.interval[1] < exact(100) and uniform.mesh_error is None


def test_the_parts_of_the_error_add_up():
    parts = plain().to_dict()["mesh_error"]
    assert parts["mesh"] > 0
    total = math.hypot(parts["sampling"], parts["surrogate"], parts["mesh"])
    assert total == pytest.approx(plain().cov)


@pytest.mark.slow
@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_is_corrected(method):
    sampled = method not in ("form", "sorm", "hybrid-subset", "active-kriging")
    found = vertical_cut(75).probability_of_failure(
        method=method, samples=500 if sampled else None, **ROUGH
    )
    assert found.mesh_error.correction is not None
    assert found.probability_of_failure == pytest.approx(exact(75), rel=3 * (found.cov or 0.05))


@pytest.mark.slow
def test_default_intervals_cover_the_exact_probability():
    cohesions = np.linspace(70, 140, 8)  # from 1e-1 to 1e-6
    for seed, cohesion in enumerate(cohesions):
        low, high = vertical_cut(cohesion).probability_of_failure(seed=seed).interval
        assert low < exact(cohesion) < high < 2 * low


def test_a_stopped_run_resumes_to_the_same_numbers_on_other_workers(
    tmp_path, monkeypatch, forbid_solves
):
    monkeypatch.setattr("slopewise.reports.write", lambda result, *_: result)
    study = vertical_cut(100)
    first = study.probability_of_failure(out=tmp_path, workers=2, **ROUGH)
    assert numbers(first) == numbers(plain())
    assert len(stored_solves(tmp_path)[0]) == first.evaluations
    assert len(stored_solves(tmp_path, "pilot")[0]) > 0
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as file, file:
        file.execute("DELETE FROM chunks WHERE id > (SELECT max(id) - 3 FROM chunks)")
    assert numbers(study.probability_of_failure(out=tmp_path, **ROUGH)) == numbers(first)
    forbid_solves()
    assert numbers(study.probability_of_failure(out=tmp_path, **ROUGH)) == numbers(first)


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers(tmp_path):
    pytest.importorskip("distributed")
    with cluster(tmp_path) as dask:
        found = vertical_cut(100).probability_of_failure(scheduler=dask.address, **ROUGH)
    assert numbers(found) == numbers(plain())


@pytest.mark.slow
def test_each_value_of_a_sweep_is_corrected(tmp_path):
    swept = vertical_cut(100).sweep("clay.cohesion", [80, 100], out=tmp_path, **ROUGH)
    for cohesion, row in zip((80, 100), swept.to_dict()["rows"], strict=True):
        assert row["interval"][0] < exact(cohesion) < row["interval"][1]
        assert row["mesh_error"]["mesh"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(("cohesion", "probability"), [(2, 1), (3000, 0)])
def test_a_certain_outcome_needs_no_correction(cohesion, probability):
    found = clay_slope(lognormal(cohesion, 0.1)).probability_of_failure(**ROUGH)
    assert found.probability_of_failure == pytest.approx(probability, abs=1e-9)


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize(
    ("name", "least", "most", "width"),
    [("cannon-dam", 0.9e-3, 1.3e-3, 1.7), ("cho-c-phi", 0.018, 0.026, 1.8)],
)
def test_the_examples_lie_where_a_separate_programs_bounds_put_them(name, least, most, width):
    found = slopewise.load(name).probability_of_failure(seed=11)
    assert least < found.probability_of_failure < most and found.converged
    assert found.interval[1] < width * found.interval[0]
