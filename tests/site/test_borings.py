"""`borings`, against drilling every candidate in many simulated soils."""

from functools import cache

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from tests.site.sites import FIELD, clay

SOILS, BLOCK, BINS, ERROR = 60_000, 5000, 40, 0.1


def embankment():
    soft = FIELD | {"mean": 26, "scale_of_fluctuation": [15, 2]}
    return slopewise.Study(
        materials={
            "fill": {"unit_weight": 19, "cohesion": 5, "friction_angle": 33},
            "clay": {"unit_weight": 17, "cohesion": soft, "friction_angle": 0},
        },
        geometry={"ground": [[0, 12], [20, 12], [32, 6], [55, 6]]},
        layers=[{"material": "fill", "bottom": 6}, {"material": "clay", "bottom": 0}],
    )


SLOPES = {
    "undrained": lambda: slopewise.load("cho-undrained"),
    "c-phi": lambda: slopewise.load("cho-c-phi"),
    "drilled": lambda: clay((), {"points": [[9, y, 22] for y in range(1, 10)], "error_cov": ERROR}),
    "embankment": embankment,
}


@cache
def drilled(name):
    """For each column of cells: the variance of the factor, and of failure, that it explains."""
    study, rng = SLOPES[name](), np.random.default_rng(100)
    margin, variables = study.limit_state(solver="bishop"), study.subject.variables
    factors, logs = [], []
    for _ in range(SOILS // BLOCK):
        u = rng.standard_normal((BLOCK, study.dimension))
        factors.append(np.log1p(margin(u)))
        logs.append(np.log(list(variables.values(u).values()), dtype=np.float32))
    factors, logs = np.concatenate(factors), np.concatenate(logs, axis=1)
    grid = next(iter(study.realisation(u[0]).values()))
    cells, worth = np.arange(grid.values.size).reshape(grid.values.shape), []
    for column, inside in zip(cells.T, grid.inside.T, strict=True):
        readings = np.hstack(logs[:, :, column[inside]])
        readings = readings + ERROR * rng.standard_normal(readings.shape) - readings.mean(axis=0)
        predicted = readings @ np.linalg.lstsq(readings, factors - factors.mean())[0]
        chances = (factors < 0)[np.argsort(predicted)].reshape(BINS, -1).mean(axis=1)
        worth.append((predicted.var() / factors.var(), chances.var()))
    return grid.x, np.transpose(worth)


@pytest.mark.slow
def test_the_first_candidate_is_nearly_the_best():
    shares = []
    for name, study in SLOPES.items():
        x, worths = drilled(name)
        for seed in range(1, 7):
            first = study().borings(solver="bishop", seed=seed).candidates[0]
            shares.append(min(np.interp(first.x, x, each) / each.max() for each in worths))
        print(name, np.round(shares[-6:], 3))
        assert np.median(shares[-6:]) >= 0.9
    assert np.mean(np.array(shares) >= 0.9) >= 0.9 and min(shares) > 0.8


@pytest.mark.slow
def test_a_place_that_is_drilled_already_is_worth_little():
    readings = {"points": [[12, y / 4, 21] for y in range(1, 36)], "error_cov": 0.02}
    study = clay({"scale_of_fluctuation": [10, 4]}, readings)
    found = study.borings(solver="bishop", samples=4000, seed=1).candidates
    nearest = min(found, key=lambda each: abs(each.x - 12))
    assert nearest.variance_reduction < 0.4 * found[0].variance_reduction


@pytest.mark.slow
def test_the_solves_of_a_stored_run_are_enough(tmp_path, forbid_solves):
    study = slopewise.load("cho-borings")
    run = study.probability_of_failure(solver="bishop", seed=1, out=tmp_path)
    forbid_solves()
    found = study.borings(solver="bishop", seed=1, out=tmp_path)
    assert found.probability_of_failure == run.probability_of_failure
    assert 'class="boring-worth"' in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "table.csv").read_text().startswith("x,depth,variance_reduction")


@pytest.mark.parametrize("name", ["cannon-dam", "rock-plane"])
def test_a_study_with_no_field_is_refused(name):
    with pytest.raises(InputError, match="scale_of_fluctuation"):
        slopewise.load(name).borings()
