"""Every row of the reference studies, whose answers come from a separate program."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import slopewise
from tests.updating.studies import EXPECTED, NEW_KEYS, case, load, loaded, log_law, table

ROWS = [(name, row) for name, rows in EXPECTED.items() for row in rows]
NOT_ANSWERS = ("solver", "circle", "without_new_keys", "tolerance", "source")


@cache
def runs(name, solver, circle):
    """A search draws few samples by default, so it takes several seeds."""
    options = {"solver": solver} | ({"circle": circle} if circle else {})
    seeds = range(1, 7) if solver == "bishop" and not circle else [1]
    return [case(name).probability_of_failure(seed=seed, **options) for seed in seeds]


@pytest.mark.parametrize(
    "name, row",
    [pytest.param(n, r, marks=pytest.mark.slow if "survived-field" in n else ()) for n, r in ROWS],
    ids=[f"{n} {next(iter(r))} {r['solver']}" for n, r in ROWS],
)
def test_each_row(name, row):
    found = runs(name, row["solver"], tuple(row.get("circle", ())))
    (key,) = set(row) - set(NOT_ANSWERS)
    values = [each.to_dict()[key] for each in found]
    value = values[0] if len(values) == 1 else np.mean(values)
    assert value == pytest.approx(row[key], rel=row["tolerance"])
    assert all(each.converged for each in found)


@pytest.mark.parametrize("name", [n for n, rows in EXPECTED.items() if "circle" in rows[0]])
def test_without_the_new_keys_a_study_means_what_it_did(name):
    stripped, row = {k: x for k, x in table(name).items() if k not in NEW_KEYS}, EXPECTED[name][0]
    for soil in stripped["materials"].values():
        if isinstance(soil["cohesion"], dict):
            soil["cohesion"].pop("sample_size", None)
    options = {"solver": "bishop", "circle": tuple(row["circle"])}
    many = {} if "seepage" in stripped else {"samples": 20_000}
    found = slopewise.Study(stripped).probability_of_failure(seed=1, **options, **many)
    assert found.probability_of_failure == pytest.approx(row["without_new_keys"], rel=0.2)
    assert found.probability_before is found.probability_95 is found.reach_probability is None
    factors = (s.factor_of_safety(**options) for s in (slopewise.Study(stripped), case(name)))
    assert len({each.factor_of_safety for each in factors}) == 1


def test_a_reach_by_default_finite_elements():
    """The factor is 1.3323 at 23 kPa, midway between strict bounds."""
    strength, model = log_law(30 * 1.3323 / 23, 0.13), log_law(1.005, 0.06 / 1.005)
    exact = stats.norm.cdf((model.mean() - strength.mean()) / np.hypot(strength.std(), model.std()))
    found = case("long-levee").probability_of_failure(seed=1)
    assert found.interval[0] < exact < found.interval[1]
    assert found.reach.common_share == pytest.approx(0.175, abs=0.04)
    assert 40 < found.reach_probability / found.probability_of_failure < 60


@cache
def survival_by_strict_bounds():
    """Quadrature for `survived-load`, on the middle of tight bounds at a few loads."""
    pressures = [0, 15, 25, 35, 45, 60, 90]
    found = (loaded(25, max(q, 1e-3)).factor_of_safety(mesh_tolerance=0.004) for q in pressures)
    needs = [25 / np.mean(each.bounds) for each in found]
    strength, model = log_law(28, 0.2), log_law(1.005, 0.033 / 1.005)
    law = stats.norm(strength.mean() - model.mean(), np.hypot(strength.std(), model.std()))
    logs = np.linspace(2.3, 4.4, 4001)  # of the cohesion over the model factor
    carried, scale = np.interp(np.exp(logs), needs, pressures), 5 * np.sqrt(6) / np.pi
    stood = law.pdf(logs) * stats.norm.cdf(carried, 35, 3)
    return stood @ stats.gumbel_r.sf(carried, 15 - np.euler_gamma * scale, scale) / stood.sum()


@pytest.mark.parametrize("seeds", [1, pytest.param(20, marks=pytest.mark.slow)])
def test_a_survived_load_by_default_finite_elements(seeds):
    exact = survival_by_strict_bounds()
    found = [case("survived-load").probability_of_failure(seed=seed) for seed in range(seeds)]
    assert sum(each.interval[0] < exact < each.interval[1] for each in found) >= 0.9 * seeds
    assert np.mean([x.probability_of_failure for x in found]) == pytest.approx(exact, rel=0.25)
    assert all(each.converged and each.mesh_error.correction for each in found)


@pytest.mark.slow
def test_a_record_load_just_short_of_the_largest_leaves_a_thin_band():
    """The band is narrower than the surrogates' error. The reference uses real solves alone."""
    study = case("survived-field", cases={"stockpile": {"loads": load(29)}}, loads=load(30))
    plain = case("survived-field", observations=None, cases=None, loads=load(30))
    u = np.random.default_rng(0).standard_normal((2500, plain.dimension))
    now = 1 + plain.limit_state(elements=150)(u)
    near = np.abs(np.log(now)) < 0.04
    then = 1 + plain.with_value("loads.1.pressure", 29).limit_state(elements=150)(u[near])
    reference = np.log(then / now[near]).sum() / 0.08 / len(u) / np.mean(now > 1)
    found = study.probability_of_failure(elements=150, seed=1)
    assert found.converged and found.evaluations <= 1000
    assert found.probability_of_failure == pytest.approx(reference, rel=0.3)
