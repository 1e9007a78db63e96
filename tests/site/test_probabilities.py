"""Whole runs on site data: the references, the estimators, the store and the report."""

import json
import pickle

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from tests.site.sites import CASES, LOG_VARIANCE, POINTS, clay, correlation

EXPECTED = json.loads((CASES / "expected.json").read_text())
READINGS = {"points": POINTS, "error_cov": 0.1, "shared_error_cov": 0.1}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_a_reference_probability(name):
    (entry,), study = EXPECTED[name], slopewise.load(CASES / name)
    found = study.probability_of_failure(solver=entry["solver"], samples=100_000, seed=1)
    expected = pytest.approx(entry["probability_of_failure"], rel=entry["tolerance"])
    assert found.probability_of_failure == expected


@pytest.mark.slow
@pytest.mark.parametrize(("name", "area"), [("trend-below-ground", 59), ("dipping-fabric", 112)])
def test_the_sliding_area_is_the_references(name, area):
    study = slopewise.load(CASES / f"{name}.toml")
    found = study.probability_of_failure(solver="bishop", samples=20_000, seed=1)
    assert found.sliding_area == pytest.approx(area, rel=0.1)
    assert found.risk == pytest.approx(found.sliding_area * found.probability_of_failure)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    "options",
    [
        pytest.param({"elements": 150}, marks=pytest.mark.slow),
        {"solver": "bishop", "method": "subset"},
        {"solver": "bishop", "method": "latin-hypercube"},
    ],
)
def test_an_estimator_agrees_with_plain_samples_of_a_conditioned_field(options):
    study = clay({"mean": 21}, READINGS, fields={"cell_size": [2, 1]})
    solver = {key: value for key, value in options.items() if key != "method"}
    u = np.random.default_rng(0).standard_normal((1500, study.dimension))
    share = np.mean(study.limit_state(**solver)(u) < 0)
    found = study.probability_of_failure(seed=1, **options)
    error = np.hypot(found.cov, np.sqrt((1 - share) / share / len(u)))
    assert abs(np.log(found.probability_of_failure / share)) < 3 * error


@pytest.mark.slow
def test_a_conditioned_study_is_the_same_on_any_workers_and_can_be_sent():
    study = clay((), READINGS)
    one, two = (study.probability_of_failure(solver="bishop", seed=1, workers=n) for n in (1, 2))
    assert np.array_equal(one.samples.g, two.samples.g)
    u, variables = np.ones((1, study.dimension)), study.subject.variables
    sent = pickle.loads(pickle.dumps(variables)).values(u)["clay.cohesion"]
    assert np.array_equal(sent, variables.values(u)["clay.cohesion"])


@pytest.mark.slow
def test_a_changed_file_is_another_study_to_the_store(tmp_path):
    def run(value):
        (tmp_path / "vanes.csv").write_text(f"x,elevation,value\n8,4,{value}\n")
        study = clay((), {"file": "vanes.csv", "error_cov": 0.1}, tmp_path)
        return study.probability_of_failure(solver="bishop", seed=1, out=tmp_path / "run")

    run(20)
    page = (tmp_path / "run" / "report.html").read_text("utf-8")
    assert page.count('class="conditional"') == 2 and 'class="readings"' in page
    with pytest.raises(InputError, match="readings"):
        run(21)


def test_the_factor_at_mean_values_follows_the_readings():
    def factor(value):
        readings = {"points": [[x, y, value] for x in (5, 15, 25) for y in (1, 3, 4.5)]}
        study = clay({"scale_of_fluctuation": [1e4, 1e4]}, readings | {"error_cov": 0.01})
        return study.factor_of_safety(solver="bishop").factor_of_safety

    assert factor(30) / factor(20) == pytest.approx(1.5, rel=0.01)


@pytest.mark.parametrize(("shared", "warns"), [(0.1, False), (0.3, False), (0.33, True)])
def test_a_known_mean_that_hides_the_shared_error_is_warned_of(shared, warns):
    error = np.log1p(shared**2)
    known = LOG_VARIANCE * correlation(POINTS, POINTS) + np.log1p(0.1**2) * np.eye(5) + error
    left = [1 - error * np.linalg.inv(known + doubt).sum() for doubt in (1e4, 0)]
    assert (left[0] - left[1] > 0.75) == warns
    study = clay(readings=READINGS | {"shared_error_cov": shared})
    found = study.probability_of_failure(solver="bishop", circle=(15, 14, 12), seed=1)
    assert any("is taken as known" in each for each in found.warnings) == warns
