"""The default method beside subset simulation on real solves alone, on the same meshes."""

import json

import pytest

import slopewise
from tests.sections import CASES
from tests.studies.clay import clay_slope, lognormal

DIFFICULT = [("cannon-dam-fields", 300, 2.33e-7), (CASES / "benches.toml", 250, 3.02e-4)]


@pytest.mark.mostly_slow(2)
@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3, 4))])
@pytest.mark.parametrize(("study", "elements", "reference"), DIFFICULT, ids=["fields", "benches"])
def test_a_difficult_study_converges_near_its_reference(study, elements, reference, seed):
    found = slopewise.load(study).probability_of_failure(elements=elements, seed=seed)
    assert found.converged
    assert 1 / 1.5 < found.probability_of_failure / reference < 1.5
    assert found.interval[1] < 2 * found.interval[0]


def test_the_effective_sample_size_is_in_the_json_and_the_report(tmp_path):
    study = clay_slope(lognormal(40, 0.2))
    found = study.probability_of_failure(elements=30, seed=1, out=tmp_path)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert stored["effective_sample_size"] == found.effective_sample_size > 70
    assert "Effective sample size" in (tmp_path / "report.html").read_text("utf-8")


def test_a_spent_budget_is_not_converged_and_its_interval_holds_the_answer():
    study = clay_slope(lognormal(40, 0.2), lognormal(20, 0.05))
    full, short = (
        study.probability_of_failure(elements=30, seed=1, max_solves=most) for most in (None, 24)
    )
    assert full.converged and not short.converged
    assert short.interval[0] < full.interval[0] < full.interval[1] < short.interval[1]
    assert any("Raise --max-solves" in warning for warning in short.warnings)


@pytest.mark.slow
def test_the_workers_do_not_change_the_result():
    study = clay_slope(lognormal(40, 0.3, scale_of_fluctuation=[20, 2]))
    one, two = (study.probability_of_failure(elements=60, seed=1, workers=n) for n in (1, 2))
    assert (one.interval, one.evaluations) == (two.interval, two.evaluations)
