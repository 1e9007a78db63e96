"""What becomes of a stored run when a release corrects its result."""

import json
import sqlite3
from contextlib import closing

import pytest

import slopewise
from slopewise.studies.model.rock import RockSlope
from slopewise.studies.runs import Run, corrections, stored_solves
from slopewise.studies.runs.corrections import Correction


def run(out, method="monte-carlo"):
    study = slopewise.load("rock-plane")
    return study.probability_of_failure(method=method, samples=400, seed=1, out=out)


def stored_chunks(folder):
    with closing(sqlite3.connect(folder / "solves.sqlite")) as file:
        return file.execute("SELECT * FROM chunks").fetchall()


@pytest.fixture
def upgrade(monkeypatch):
    """To a release whose blocks are weaker, and which says so of Monte Carlo."""
    correction = Correction(
        revision=1000,
        reason="The blocks were too strong.",
        applies=lambda command, options: options["method"] == "monte-carlo",
        changes_model=True,
    )
    margins = RockSlope.limit_state

    def install():
        monkeypatch.setattr(RockSlope, "limit_state", lambda self, u: margins(self, u) - 0.1)
        corrections.CORRECTIONS.append(correction)

    yield install
    corrections.CORRECTIONS[:] = [c for c in corrections.CORRECTIONS if c is not correction]


def test_the_result_is_corrected_and_the_earlier_one_stays(upgrade, tmp_path, monkeypatch):
    old, chunks = run(tmp_path), stored_chunks(tmp_path)
    upgrade()
    new = run(tmp_path)
    assert (
        new.probability_of_failure == run(None).probability_of_failure > old.probability_of_failure
    )
    [warning] = [each for each in new.warnings if "earlier release" in each]
    assert f"{old.probability_of_failure:.3g}" in warning and "too strong" in warning
    assert json.loads((tmp_path / "result-revision-0.json").read_text()) == old.to_dict()
    assert stored_chunks(tmp_path)[: len(chunks)] == chunks
    u, outputs = stored_solves(tmp_path)
    assert (len(u), (outputs[:, 0] < 0).mean()) == (400, new.probability_of_failure)

    monkeypatch.setattr(Run, "_solve", None)
    assert run(tmp_path) == new


def test_a_new_run_has_no_such_warning_then_or_later(upgrade, tmp_path):
    upgrade()
    assert not [w for _ in range(2) for w in run(tmp_path).warnings if "earlier release" in w]


def test_a_run_that_the_correction_does_not_touch_reopens_as_it_was(upgrade, tmp_path):
    old = run(tmp_path, "subset")
    upgrade()
    assert run(tmp_path, "subset") == old


def test_an_unfinished_run_starts_afresh(upgrade, tmp_path):
    run(tmp_path)
    (tmp_path / "result.json").unlink()
    upgrade()
    assert any("has no result of it" in warning for warning in run(tmp_path).warnings)


def test_a_store_that_a_later_release_corrected_is_refused(upgrade, tmp_path):
    upgrade()
    run(tmp_path)
    corrections.CORRECTIONS.pop()
    with pytest.raises(slopewise.InputError, match="Upgrade slopewise"):
        run(tmp_path)
