import json

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import slopewise
from slopewise import InputError
from slopewise.studies.estimators import ESTIMATORS
from slopewise.studies.plan import plan_fixed_solver
from tests.sections import CASES
from tests.studies.clay import clay_slope, lognormal

COARSE = {"elements": 30}


def uniform_clay(cohesion=30, **options):
    """FS is proportional to c / gamma, so with both lognormal its logarithm is normal."""
    study = clay_slope(lognormal(cohesion, 0.2), lognormal(20, 0.05))
    variances = np.log1p([0.2**2, 0.05**2])
    median = np.log(study.factor_of_safety(**options).factor_of_safety) - np.diff(-variances)[0] / 2
    return study, median, np.sqrt(variances.sum())


@pytest.mark.mostly_slow(14)
@pytest.mark.parametrize("solver", [COARSE, {"solver": "bishop"}], ids=["fem", "bishop"])
@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_finds_the_closed_form(method, solver):
    study, median, scatter = uniform_clay(23, **solver)
    sampled = method not in ("form", "sorm", "hybrid-subset", "active-kriging")
    result = study.probability_of_failure(
        method=method, seed=1, samples=600 if sampled else None, **solver
    )
    exact = ndtr(-median / scatter)
    assert result.probability_of_failure == pytest.approx(exact, rel=3 * (result.cov or 0) + 0.03)
    assert result.method == method
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["seed"] == 1


def test_the_mechanism_surrogate_handles_a_random_weight_and_a_rare_failure():
    study, median, scatter = uniform_clay(40, **COARSE)
    result = study.probability_of_failure(surrogate="mechanism", seed=1, **COARSE)
    assert result.probability_of_failure == pytest.approx(ndtr(-median / scatter), rel=0.08)
    assert result.converged and result.probability_of_failure < 1e-4


@pytest.mark.slow
def test_the_mechanism_surrogate_handles_water_loads_and_shaking():
    field = {"scale_of_fluctuation": [20, 4]}
    study = clay_slope(
        lognormal(17, 0.3, **field),
        lognormal(19, 0.05, **field),
        lognormal(22, 0.15, **field),
        water={"phreatic": [[0, 8], [20, 5], [30, 5]]},
        loads=[{"x": [3, 9], "pressure": lognormal(20, 0.4)}],
        seismic={"kh": lognormal(0.1, 0.5)},
    )
    found = study.probability_of_failure(seed=1, **COARSE)
    real = study.probability_of_failure(method="subset", samples=1000, seed=1, **COARSE)
    assert found.basis.startswith("mechanism") and found.evaluations <= 400
    assert real.interval[0] < found.probability_of_failure < real.interval[1] < 0.1


@pytest.mark.slow
def test_a_mechanism_that_the_mean_soil_never_uses_is_found_and_mapped():
    study = slopewise.load(CASES / "fill-on-erratic-clay.toml")
    assert study.factor_of_safety(elements=60).mechanism.depth < 5
    result = study.probability_of_failure(elements=60, seed=1)
    fill, foundation = result.importance_map
    assert 1e-7 < result.probability_of_failure < 1e-4
    assert result.likely_failure.mechanism.depth > 5
    assert fill.total + foundation.share.sum() == pytest.approx(1)
    row, column = np.unravel_index(foundation.share.argmax(), foundation.share.shape)
    assert foundation.total > 0.3 and 5 < foundation.x[column] < 25 and foundation.y[row] < 5


@pytest.mark.slow
def test_a_budget_that_runs_out_shows_in_the_interval():
    study = slopewise.load("cho-c-phi").with_value("cohesion", 13)
    full, cut = (study.probability_of_failure(seed=1, max_solves=n, **COARSE) for n in (None, 40))
    assert full.converged and not cut.converged and cut.evaluations <= 40
    assert any("not converged" in warning for warning in cut.warnings)
    assert cut.interval[0] < full.interval[0] < full.interval[1] < cut.interval[1]


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize(("cohesion", "expected"), [(3, 1), (400, 0)])
@pytest.mark.parametrize("field", [{}, {"scale_of_fluctuation": [40, 8]}], ids=["scalar", "field"])
def test_certain_and_impossible_failure(cohesion, expected, field):
    result = clay_slope(lognormal(cohesion, 0.1, **field)).probability_of_failure(seed=1, **COARSE)
    assert result.probability_of_failure == pytest.approx(expected, abs=0.02 * expected)
    assert result.interval[0] <= result.probability_of_failure <= result.interval[1]
    assert expected or (result.interval[1] > 0 and result.warnings)


@pytest.mark.slow
def test_fields_never_default_to_a_surrogate_that_does_not_suit():
    study = slopewise.load("cho-undrained")
    for options in ({"solver": "bishop"}, {"search": "sifting", "tolerance": 0.1, **COARSE}):
        assert study.probability_of_failure(samples=40, seed=1, **options).method == "subset"
        with pytest.raises(InputError, match=r"mechanism surrogate needs.*--search direct"):
            study.probability_of_failure(method="hybrid-subset", surrogate="mechanism", **options)


def test_elements_too_coarse_for_the_field_are_warned_of():
    study = slopewise.load("cho-c-phi")
    for elements, warned in ((30, True), (200, False)):
        result = study.probability_of_failure(method="monte-carlo", samples=4, elements=elements)
        assert any("too coarse" in warning for warning in result.warnings) == warned
        assert any("elements deep" in warning for warning in result.warnings)


@pytest.mark.mostly_slow(8)
@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_method_accepts_a_field(method):
    study = clay_slope(
        lognormal(23, 0.3, scale_of_fluctuation=[40, 4]), fields={"cell_size": [2.5, 1]}
    )
    circle = {"solver": "bishop", "circle": (15, 14, 13.9), "seed": 1}
    truth = study.probability_of_failure(method="monte-carlo", samples=100_000, **circle)
    found = study.probability_of_failure(method=method, **circle)
    assert study.dimension == 120
    ratio = found.probability_of_failure / truth.probability_of_failure
    if method == "form":
        # The failures are a convex set, so its plane gives too much. SLSQP finds the same point.
        assert found.probability_of_failure == pytest.approx(0.052017, rel=1e-3) and ratio > 1
        assert any("curves or kinks" in each for each in found.warnings)
    else:
        assert 0.75 < ratio < 1.25


def test_form_uses_the_solvers_gradients_on_a_field():
    study = slopewise.load("cho-undrained")
    result = study.probability_of_failure(method="form", **COARSE)
    assert result.evaluations < study.dimension / 2
    assert study.limit_state(**COARSE)(result.design_point[None])[0] == pytest.approx(0, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cannon-dam", "cho-c-phi"])
def test_the_numbers_do_not_depend_on_the_workers(name):
    runs = [
        slopewise.load(name).probability_of_failure(seed=3, workers=w, elements=80) for w in (1, 3)
    ]
    one, three = (run.to_dict() | {"seconds": 0} for run in runs)
    assert one == three


def test_the_safety_ratio_is_the_factors_quantile():
    study, median, scatter = uniform_clay(solver="bishop")
    result = study.probability_of_failure(
        solver="bishop", target_probability=1e-5, samples=4000, seed=1
    )
    assert result.safety_ratio == pytest.approx(np.exp(median + scatter * ndtri(1e-5)), rel=0.02)
    assert result.safety_ratio_interval[0] < result.safety_ratio < result.safety_ratio_interval[1]


def test_clipped_samples_are_counted_and_fail():
    study = clay_slope({"distribution": "normal", "mean": 25, "std": 25})
    result = study.probability_of_failure(method="monte-carlo", samples=100, seed=1, **COARSE)
    negative = result.samples.u[:, 0] < -1
    assert result.clipped == {"clay.cohesion": negative.sum()} and negative.any()
    assert (result.samples.g[negative] == -1).all()
    assert any("clipped" in warning for warning in result.warnings)


@pytest.mark.slow
def test_adapting_raises_the_probability_and_reports_the_mesh_error():
    study = slopewise.load("cho-c-phi")
    uniform, adapted = (
        study.probability_of_failure(elements=200, adapt=a, seed=1) for a in (False, True)
    )
    assert adapted.elements <= 200 and adapted.mesh_error.refinement.mesh_error > 0
    assert (
        uniform.interval[1]
        < adapted.probability_of_failure
        < adapted.mesh_error.probability_without_it
    )


@pytest.mark.slow
def test_a_sweep_follows_the_closed_form():
    study, median, scatter = uniform_clay(solver="bishop")
    swept = study.sweep("clay.cohesion", [24, 30, 36], solver="bishop", method="form")
    exact = (median + np.log([0.8, 1, 1.2])) / scatter
    np.testing.assert_allclose([row.reliability_index for row in swept.rows], exact, atol=0.02)
    with pytest.raises(InputError, match=r"Did you mean 'clay\.cohesion'"):
        study.sweep("clay.cohesoin", [1])
    with pytest.raises(InputError, match="could be"):
        study.sweep("mean", [1])


@pytest.mark.slow
def test_one_realisation_reaches_both_solvers_and_the_user():
    study = slopewise.load("cho-undrained")
    u = np.random.default_rng(1).standard_normal((30, study.dimension))
    elements, slices = (
        study.limit_state(**o)(u) for o in ({"elements": 300}, {"solver": "bishop"})
    )
    assert np.corrcoef(elements, slices)[0, 1] > 0.97
    assert study.analyse(u[0], elements=300).factor_of_safety == elements[0] + 1
    field = study.realisation(u[0])["clay.cohesion"]
    assert field.values.shape == (len(field.y), len(field.x))
    assert study.limit_state(**COARSE)(u[:0]).shape == (0,)
    with pytest.raises(InputError, match="shape"):
        study.limit_state(**COARSE)(u[:, :3])


@pytest.mark.slow
def test_two_thousand_wide_dam_samples_need_no_fallback():
    from slopewise.studies.options import Options

    pass

    slope = slopewise.load("cannon-dam").subject
    soils = slope.soils(1.5 * np.random.default_rng(1).standard_normal((2000, 4)))
    solutions = plan_fixed_solver(slope, Options.of({})).ready().solver.model.solve(soils)
    assert not any(solution.fell_back for solution in solutions)
    assert all(0 < v.factor < v.bracket[1] <= 1.001 * v.factor for v in solutions)


@pytest.mark.slow
def test_the_mechanism_surrogates_interval_covers():
    """The reference is importance sampling on real solves, good to about 1.5%."""
    study = slopewise.load("cho-undrained").with_value("cohesion", 33)
    truth = study.probability_of_failure(method="importance", samples=30_000, seed=0, **COARSE)
    runs = [study.probability_of_failure(seed=seed, **COARSE) for seed in range(40)]
    low, high = np.array([run.interval for run in runs]).T
    assert np.mean((low < truth.interval[1]) & (high > truth.interval[0])) >= 0.93
    mean = np.mean([run.probability_of_failure for run in runs])
    assert mean == pytest.approx(truth.probability_of_failure, rel=0.05)
