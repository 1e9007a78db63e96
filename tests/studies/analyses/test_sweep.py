"""Grids of runs, and the work that their points share."""

import csv
import math
import shlex
import shutil
import sqlite3
from contextlib import closing
from html import unescape

import numpy as np
import pytest
from scipy.special import ndtr

import slopewise
from slopewise import InputError
from slopewise.reports import figures
from slopewise.seepage import adaptation
from tests.studies.analyses.test_mesh_correction import vertical_cut
from tests.studies.clay import clay_slope, lognormal
from tests.studies.runs.clusters import cluster

CHART = {"cov": [0.3, 1.2], "scale_of_fluctuation": [10, 80]}
COARSE = {"elements": 120, "seed": 1}


def chart(**options):
    return slopewise.load("griffiths-fenton").sweep(CHART, **COARSE | options)


def numbers(result):
    return [(row.values, row.interval) for row in result.rows]


def below(mean, cov, strength):
    """The chance that a lognormal variable is below this strength."""
    variance = math.log1p(cov**2)
    return ndtr((math.log(strength / mean) + variance / 2) / math.sqrt(variance))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return chart(out=(out := tmp_path_factory.mktemp("chart")), workers=2), out


def test_a_small_scale_is_safer_at_low_scatter_and_less_safe_at_high(stored):
    rows = {row.values: row for row in stored[0].rows}
    assert rows[0.3, 10].interval[1] < rows[0.3, 80].interval[0]
    assert rows[1.2, 10].probability_of_failure > rows[1.2, 80].interval[1]
    assert rows[1.2, 10].slope.variables["clay.cohesion"].field.scales == (10, 10)


@pytest.mark.slow
def test_later_points_take_fewer_solves_and_agree_with_their_own_runs(stored):
    first, *later = stored[0].rows
    alone = [
        slopewise.load("griffiths-fenton")
        .with_value("cov", row.values[0])
        .with_value("scale_of_fluctuation", row.values[1])
        .probability_of_failure(**COARSE)
        for row in stored[0].rows
    ]
    assert first.interval == alone[0].interval
    assert sum(r.evaluations for r in later) < 0.6 * sum(r.evaluations for r in alone[1:])
    for row, own in zip(later, alone[1:], strict=True):
        assert row.interval[0] < own.interval[1] and own.interval[0] < row.interval[1]
        assert row.converged and len(row.result.check.actual) >= 48


def test_a_grid_resumes_and_does_not_depend_on_the_workers(stored, tmp_path, forbid_solves):
    shutil.copy(stored[1] / "solves.sqlite", tmp_path)
    with closing(sqlite3.connect(tmp_path / "solves.sqlite")) as file, file:
        file.execute("DELETE FROM chunks WHERE id > (SELECT max(id) * 3 / 4 FROM chunks)")
    assert numbers(chart(out=tmp_path, workers=1)) == numbers(stored[0])
    forbid_solves()
    assert numbers(chart(out=tmp_path)) == numbers(stored[0])


@pytest.mark.slow
def test_a_cluster_gives_the_same_grid(stored, tmp_path):
    with cluster(tmp_path) as dask:
        assert numbers(chart(scheduler=dask.address)) == numbers(stored[0])


def test_a_grids_files_and_figure(stored):
    result, out = stored
    for name in ("table.csv", "samples.csv"):
        rows = list(csv.DictReader((out / name).read_text().splitlines()))
        places = {(float(row["cov"]), float(row["scale_of_fluctuation"])) for row in rows}
        assert places == {row.values for row in result.rows}
    page = unescape((out / "report.html").read_text("utf-8"))
    assert shlex.join(["--sweep", "cov=0.3,1.2", "--sweep", "scale_of_fluctuation=10,80"]) in page
    assert result.units == ("", "m") and not [w for w in result.warnings if w.code == "report"]
    ax = figures.sweep(result)
    names = [text.get_text() for text in ax.get_legend().texts]
    assert names == ["scale_of_fluctuation = 10 m", "scale_of_fluctuation = 80 m"]
    drawn = [bars.lines[0].get_ydata().tolist() for bars in ax.containers]
    assert drawn == [[row.probability_of_failure for row in result.rows[k::2]] for k in (0, 1)]
    assert figures.sweep(result, "scale_of_fluctuation").get_xlabel().endswith("(m)")


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", range(3))
def test_each_point_covers_the_exact_probability_with_its_mesh_error(seed):
    """The cut falls when c is below gamma H / 3.7765 (Martin 2011)."""
    grid = {"clay.cohesion": [110, 80, 55], "cov": [0.15, 0.4]}
    rows = vertical_cut(100).sweep(grid, seed=seed).rows
    for row in rows:
        assert row.converged
        assert row.interval[0] < below(*row.values, 200 / 3.7765) < row.interval[1]
    assert len({row.result.elements for row in rows}) == 1
    assert max(row.mesh_error.solves for row in rows[1:]) < rows[0].mesh_error.solves


def two_cuts():
    """Each cut is of its own clay, so either fails whatever the other's strength."""
    outlines = {
        "left": [(0, 0), (30, 0), (30, 10), (20, 10), (10, 5), (0, 5)],
        "right": [(30, 0), (60, 0), (60, 5), (50, 5), (40, 10), (30, 10)],
    }
    return slopewise.Study(
        materials={
            name: {"unit_weight": 20, "friction_angle": 0, "cohesion": lognormal(mean, cov)}
            for name, mean, cov in (("left", 30, 0.2), ("right", 60, 0.02))
        },
        zones=[{"material": name, "polygon": each} for name, each in outlines.items()],
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_mechanism_that_no_earlier_point_showed_is_found(seed):
    options = {"elements": 80, "seed": seed}
    first, last = two_cuts().sweep("right.cohesion.cov", [0.02, 0.6], **options).rows
    plain = two_cuts().with_value("right.cohesion.cov", 0.6)
    plain = plain.probability_of_failure(method="latin-hypercube", samples=1500, **options)
    assert last.probability_of_failure > 3 * first.probability_of_failure
    assert last.interval[0] < plain.interval[1] and plain.interval[0] < last.interval[1]


def test_points_with_another_model_share_nothing():
    study = clay_slope(lognormal(30, 0.2))
    found = study.sweep({"cov": [0.2, 0.3], "unit_weight": [18, 22, 18]}, **COARSE)
    for row in found.rows[:3]:
        alone = study.with_value("unit_weight", row.values[1]).probability_of_failure(**COARSE)
        assert row.interval == alone.interval


def test_a_mesh_for_a_smooth_field_is_not_used_for_a_rough_one():
    from slopewise.studies.options import Options
    from slopewise.studies.plan import plan_solver

    def following(scale):
        slope = slopewise.load("griffiths-fenton").with_value("scale_of_fluctuation", scale).subject
        return plan_solver(slope, Options.of({}), 0.02).solver.following

    smooth, rough = following(1e9), following(10)
    coarse, fine = (x.for_batch(x.slope.mean_soils(), 800, x.plain) for x in (smooth, rough))
    assert rough.adopted(coarse, 800) is None
    assert smooth.adopted(fine, 800).mesh is fine.mesh


@pytest.mark.slow
def test_a_flow_is_solved_once_for_all_the_strengths(monkeypatch):
    study, flows, adapt = slopewise.load("zoned-dam"), [], adaptation.adapted_flow
    name = next(n for n in study.subject.inputs if n.endswith("friction_angle"))
    other = next(n for n in study.subject.inputs if n.endswith("permeability"))
    grid = {name: [28, 34], other: [1e-8, 1e-6]}
    monkeypatch.setattr(adaptation, "adapted_flow", lambda *x: flows.append(1) or adapt(*x))
    found = study.sweep_factor(grid, solver="bishop")
    assert len(flows) == 2
    for row in found.rows[1::2]:
        alone = study.with_value(name, row.values[0]).with_value(other, row.values[1])
        assert row.factor_of_safety == alone.factor_of_safety(solver="bishop").factor_of_safety


def test_a_grid_of_factors_follows_the_closed_form(tmp_path):
    grid = {"clay.cohesion": [50, 100], "unit_weight": [16, 20]}
    found = vertical_cut(100).sweep_factor(grid, mesh_tolerance=0.05, out=tmp_path)
    for row in found.rows:
        assert row.bounds[0] < 3.7765 * row.values[0] / (10 * row.values[1]) < row.bounds[1]
    assert not [each for each in found.warnings if each.code == "report"]
    assert "bounds_low" in (tmp_path / "table.csv").read_text()
    assert "study.sweep_factor({" in (tmp_path / "report.html").read_text("utf-8")


def test_joined_names_change_correlated_fields_together():
    study = slopewise.load("cho-c-phi")
    with pytest.raises(InputError, match="join their names with commas"):
        study.with_value("scale_of_fluctuation", 7)
    both = study.with_value("cohesion.scale_of_fluctuation,friction_angle.scale_of_fluctuation", 7)
    assert [each.field.scales for each in both.subject.variables.variables] == [(7, 7)] * 2


def test_rows_keep_only_their_share_of_the_samples(monkeypatch):
    monkeypatch.setattr("slopewise.studies.analyses.kept_samples.ALL_KEPT_BYTES", 1e5)
    found = slopewise.load("griffiths-fenton").sweep("cov", [0.5, 1], solver="bishop", seed=1)
    for row in found.rows:
        assert 0 < row.result.samples.u.nbytes <= 5e4 and len(row.result.failures(3)) == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (({"cov": np.linspace(0.1, 1, 40), "mean": range(30, 60)},), "1,200 points.*is 1,000"),
        (({"mean": [30], "clay.cohesion": [40]},), "sweep the same number"),
        (({"cov": [0.3], "mean": []},), "mean has no values"),
        (({"cov": 0.3},), "must be a list of numbers"),
        (("cov",), "must be a list of numbers"),
        (({},), "Name each number"),
        (({"cov": [0.3]}, [0.3]), "leave out values"),
        (({"cov": [0.3, -1], "mean": [30]},), "at cov = -1, mean = 30"),
    ],
)
def test_a_bad_grid_is_refused_before_any_solve(arguments, words, forbid_solves):
    forbid_solves()
    with pytest.raises(InputError, match=words):
        slopewise.load("griffiths-fenton").sweep(*arguments)
