"""The files beside the report, and what happens when they cannot be written."""

import csv
import errno
import json
import sys
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slopewise
from slopewise import InputError, reports
from slopewise.reliability.weighted_samples import Samples
from slopewise.reports import csv_export, figures
from tests.reports.answers import CIRCLE, KINDS, NAMES, slope


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def stored(out):
    return json.loads((out / "result.json").read_text())


def names_in(out):
    return {path.name for path in out.iterdir()}


@pytest.mark.parametrize("kind", KINDS)
def test_the_stored_result_is_the_returned_one(written, kind):
    _, result, out = written(kind)
    assert stored(out) == result.to_dict()
    assert not [warning for warning in result.warnings if "could not be" in warning]


@pytest.mark.parametrize("kind", ["dam", "field", "awkward", "wedge"])
def test_the_failed_samples_add_up_to_the_probability(written, kind):
    _, result, out = written(kind)
    rows = rows_of(out / "samples.csv")
    failed = sum(float(row["weight"]) for row in rows if row["failed"] == "1")
    assert failed == pytest.approx(result.probability_of_failure, rel=0.01)
    assert {row["source"] for row in rows} == {"surrogate" if result.check else "real model"}
    assert (out / "samples.csv").stat().st_size < 2e6


def test_a_row_of_physical_values_gives_its_factor_again(written):
    study, _, out = written("awkward")
    row = rows_of(out / "samples.csv")[-1]
    columns = [f"'{NAMES[0]}.cohesion", f"{NAMES[1]}.cohesion"]  # the first looked like a formula
    materials = {
        name: study.table["materials"][name] | {"cohesion": float(row[column])}
        for name, column in zip(NAMES, columns, strict=True)
    }
    again = slopewise.Study(study.table, materials=materials).factor_of_safety(**CIRCLE)
    assert again.factor_of_safety == pytest.approx(float(row["factor_of_safety"]), rel=1e-5)


def test_a_field_is_summarised_within_its_material(written):
    study, result, out = written("field")
    row = next(row for row in rows_of(out / "samples.csv") if row["failed"] == "1")
    (u,) = result.samples.u[result.samples.kept == int(row["sample"]) - 1]
    field = study.realisation(u)["clay.cohesion"]
    values = field.values[field.inside]
    found = [float(row[f"clay.cohesion.{key}"]) for key in ("mean", "min", "max")]
    assert found == pytest.approx([values.mean(), values.min(), values.max()])


def test_inputs_that_were_not_kept_are_left_empty(written):
    study, result, _ = written("wedge")
    samples = replace(result.samples, u=result.samples.u[1:2], kept=result.samples.kept[1:2])
    text = csv_export.samples_csv(study.subject, replace(result, samples=samples)).decode()
    dips = [row["joint_1.dip"] for row in csv.DictReader(text.splitlines())]
    assert float(dips[1]) == pytest.approx(study.realisation(samples.u)["joint_1.dip"])
    assert set(dips[2:]) == {""}


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.integers(1, 400), st.integers(2, 100), st.floats(-3, 3), st.floats(0, 1))
def test_thinning_keeps_the_probability(count, most, mean, share):
    rng = np.random.default_rng(count)
    g, weight = rng.normal(mean, 1, count), rng.random(count) + 0.01
    kept = np.flatnonzero(rng.random(count) < share)
    none = np.empty((count, 0))
    samples = Samples(g=g, weight=weight, modes=none, u=none[kept], kept=kept, draws=(count,))
    rows, weights = csv_export.thinned(samples, most)
    assert len(rows) <= most and (len(rows) == count or count > most)
    assert weights[g[rows] < 0].sum() == pytest.approx(weight[g < 0].sum())
    assert weights.sum() == pytest.approx(weight.sum())


def test_a_sweep_has_its_rows_as_a_table(written):
    _, result, out = written("sweep")
    rows = rows_of(out / "table.csv")
    assert [float(row["interval_high"]) for row in rows] == [r.interval[1] for r in result.rows]


def test_the_vtu_holds_the_mesh_soil_and_mechanism(written):
    _, result, out = written("fs")
    found, mechanism = meshio.read(out / "fields.vtu"), result.mechanism
    cells = {key: np.concatenate(blocks) for key, blocks in found.cell_data.items()}
    assert np.array_equal(found.points[:, :2], mechanism.mesh.nodes)
    assert np.array_equal(found.point_data["displacement"][:, :2], mechanism.displacement)
    assert len(cells["material"]) == result.elements
    assert cells["cohesion"] == pytest.approx(15) and cells["friction_angle"] == pytest.approx(25)
    assert cells["dissipation"] @ mechanism.mesh.areas == pytest.approx(1)


def test_the_vtu_of_a_field_study_has_the_failing_field_and_the_importance(written):
    cells = meshio.read(written("field")[2] / "fields.vtu").cell_data
    assert cells["cohesion"][0].std() > 0.5 and cells["importance"][0].max() > 0


@pytest.mark.parametrize("refusal", ["file", "file/below", "taken"])
def test_a_bad_folder_is_refused_before_solving(tmp_path, monkeypatch, refusal):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "report.html").mkdir(parents=True)
    monkeypatch.setattr("slopewise.study.factor_of_safety", pytest.fail)
    with pytest.raises(InputError, match="Give another --out"):
        slope(10).factor_of_safety(out=str(tmp_path / refusal))


def test_a_figure_that_fails_is_a_warning_everywhere(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "mechanism", lambda *_: 1 / 0)
    result = slope(10).factor_of_safety(**CIRCLE, out=str(tmp_path))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "mechanism figure could not be drawn" in result.warnings[-1]
    assert result.warnings[-1] in page and '<figure class="section">' in page
    assert stored(tmp_path) == result.to_dict()


def test_a_full_disk_returns_the_numbers_and_leaves_no_half_file(tmp_path, monkeypatch):
    def full(path, text, *_, **__):
        path.write_bytes(text[:10].encode())
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", full)
    result = slope(10).factor_of_safety(**CIRCLE, out=str(tmp_path))
    assert result.factor_of_safety > 0 and names_in(tmp_path) == {"slices.csv"}  # written as bytes
    assert "result.json could not be written: No space left on device" in result.warnings[-2]


def test_only_an_earlier_results_files_are_cleared(written, tmp_path):
    study, result, _ = written("wedge")
    theirs = {"table.csv", "solves.sqlite"}
    for name in theirs:
        (tmp_path / name).write_text("kept")
    reports.write(result, study.subject, tmp_path, "pf", "rock-wedge")
    assert "samples.csv" in names_in(tmp_path)
    study.factor_of_safety(out=str(tmp_path))
    assert names_in(tmp_path) == {"report.html", "result.json"} | theirs
    assert {(tmp_path / name).read_text() for name in theirs} == {"kept"}


def test_a_check_draws_the_section_without_gmsh(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    uniform = slopewise.Study(slope(10).table | {"analysis": {"elements": 500}})
    (warning,) = uniform.check(out=str(tmp_path)).warnings
    assert "without a mesh" in warning
    assert '<figure class="section">' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert slope(10).check(out=str(tmp_path)).warnings == ()
    assert "fields.vtu" in names_in(tmp_path)


def test_a_sweep_writes_each_values_samples(tmp_path):
    name = "lower_block.friction_angle"
    study = slopewise.load("rock-plane")
    result = study.sweep(f"{name}.upper", [40, 46], samples=500, seed=1, out=tmp_path)
    with open(tmp_path / "samples.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    for run in result.rows:
        own = [row for row in rows if float(row["value"]) == run.value]
        failing = sum(float(row["weight"]) for row in own if row["failed"] == "1")
        assert failing == pytest.approx(run.probability_of_failure, rel=1e-6)
        assert run.value - 6 < max(float(row[name]) for row in own) < run.value


def test_a_bounded_factor_shows_its_mesh_mechanism_stresses_and_bounds(tmp_path):
    result = slope(10).factor_of_safety(mesh_tolerance=0.03, out=str(tmp_path))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for figure in ("section", "mechanism", "stresses", "bounds"):
        assert f'<figure class="{figure}">' in page
    assert stored(tmp_path)["bounds"] == list(result.bounds)
    assert f"{np.floor(1000 * result.bounds[0]) / 1000:.3f} to " in page  # rounded outward
    assert sum(map(len, meshio.read(tmp_path / "fields.vtu").cells)) == result.elements
