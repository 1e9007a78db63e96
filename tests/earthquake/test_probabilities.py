import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import lognorm, norm, t

import slopewise
from slopewise.earthquake.block import Block
from slopewise.earthquake.empirical import MODELS
from slopewise.studies.runs import stored_solves
from slopewise.studies.solvers.slices import SliceSolver
from tests.earthquake import plain
from tests.earthquake.motions import (
    CASES,
    HAZARD,
    PLANE,
    SCENARIO,
    bank,
    block,
    lognormal,
    motion,
    saved,
    wedge,
    wedge_kh,
)

SHARES = (np.arange(20_000) + 0.5) / 20_000


def values(mean, cov):
    spread = np.sqrt(np.log1p(cov**2))
    return lognorm(spread, scale=mean * np.exp(-(spread**2) / 2))


def holds(found, wanted, errors=3):
    return abs(found.probability_of_failure / wanted - 1) < errors * found.cov


def curve_of(study):
    return study.subject.variables["earthquake.kh"].distribution


def test_the_annual_wedge_holds_its_exact_value_on_18_of_20_seeds():
    study = slopewise.load(CASES / "wedge-annual.toml")
    ends = [study.probability_of_failure(seed=s, samples=4000, **PLANE).interval for s in range(20)]
    assert sum(low <= 4.537e-5 <= high for low, high in ends) >= 18


@pytest.mark.parametrize("rho", [0, 0.7])
def test_the_curve_of_two_correlated_inputs_agrees_with_plain_sampling(rho):
    keys = {"model": "saygili-rathje-2008", "pga": lognormal(0.4, 0.6), "pgv": lognormal(0.35, 0.7)}
    pairs = [{"between": ["earthquake.pgv", "earthquake.pga"], "rho": rho}]
    study = block({**keys, "critical_kh": 0.1, "allowable_displacement": 0.2}, correlations=pairs)
    z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 400_000).T
    drawn = {
        "pga": values(0.4, 0.6).ppf(norm.cdf(z[0])),
        "pgv": values(0.35, 0.7).ppf(norm.cdf(z[1])),
    }
    for ky in (0.013, 0.07, 0.21):
        wanted = MODELS[keys["model"]].predict(ky, drawn).exceeding(0.2).mean()
        assert curve_of(study).exceeding(np.array(ky)) == pytest.approx(wanted, rel=0.025)


@pytest.mark.parametrize("cov", [0.01, 0.6])
@pytest.mark.parametrize("kind", ["rigid", "coupled"])
def test_the_curve_of_scaled_records_agrees_with_a_search_for_each_scale(kind, cov, tmp_path):
    records, own = [motion(1), motion(2, peak=0.1)], Block(kind, 0.3, 0.1)
    keys = {"model": kind, "records": [saved(each, tmp_path) for each in records]}
    keys |= {"slide_period": 0.3, "damping": 0.1} if kind == "coupled" else {}
    study = block(
        {**keys, "pga": lognormal(0.5, cov), "critical_kh": 0.1, "allowable_displacement": 0.03}
    )

    def needed(record, sign, ky):
        return brentq(lambda a: own.slip(record, sign * a / record.peak, ky) - 0.03, 1e-3, 50)

    def wanted(ky):
        return (
            values(0.5, cov).sf([needed(x, sign, ky) for x in records for sign in (1, -1)]).mean()
        )

    for chance in (0.7, 0.4, 0.1, 0.01):
        ky = curve_of(study).quantile(1 - chance)
        assert wanted(1.003 * ky) < chance < wanted(0.997 * ky)


@pytest.mark.parametrize("options", [PLANE, {}], ids=["slices", "elements"])
def test_records_at_a_fixed_scale_are_equally_likely(options, tmp_path):
    records = [motion(seed, peak=0.5) for seed in range(3)]
    keys = {"model": "rigid", "records": [saved(each, tmp_path) for each in records]}
    study = wedge({**keys, "allowable_displacement": 0.05}, lognormal(10, 0.3))
    khs = wedge_kh(values(10, 0.3).ppf(SHARES[10::20]), 28)
    slips = [Block("rigid").slip(r, s, ky) for r in records for s in (1, -1) for ky in khs]
    found, wanted = study.probability_of_failure(seed=1, **options), np.mean(np.array(slips) > 0.05)
    assert 0.02 < wanted < 0.9 and found.converged
    assert found.probability_of_failure == pytest.approx(wanted, rel=0.03 if options else 0.2)


@pytest.mark.parametrize("options", [PLANE, {}], ids=["slices", "elements"])
def test_static_failure_is_included_and_reported_apart(options):
    quake = {**SCENARIO, "pga": lognormal(0.04, 0.8), "allowable_displacement": 0.2}
    found = wedge(quake, lognormal(15, 0.4), 22).probability_of_failure(seed=2, **options)
    khs = wedge_kh(values(15, 0.4).ppf(SHARES), 22)
    peaks = values(0.04, 0.8).ppf(SHARES[20::40, None])
    static, whole = np.mean(khs <= 0), plain.jibson_exceeds(khs, peaks, 7, 0.2).mean()
    assert 0.3 < static / whole < 0.9
    near = 0.08
    if not options:  # the seam's thickness, which the closed form leaves out, adds 30%
        own = wedge(None, lognormal(15, 0.4), 22).probability_of_failure(seed=1)
        static, whole, near = (
            own.probability_of_failure,
            whole * own.probability_of_failure / static,
            0.15,
        )
    assert found.probability_of_failure == pytest.approx(whole, rel=near)
    assert found.probability_of_static_failure == pytest.approx(static, rel=near)
    assert [w for w in found.warnings if w.code == "static-failure"]
    failed = found.samples.g < 0
    assert found.samples.weight[failed].sum() == pytest.approx(found.probability_of_failure)


def test_a_sliding_block_whose_coefficient_may_be_negative():
    ky = {"distribution": "normal", "mean": 0.12, "std": 0.06}
    found = block({**SCENARIO, "pga": 0.2, "critical_kh": ky}).probability_of_failure(seed=1)
    assert holds(found, plain.jibson_exceeds(norm.ppf(SHARES, 0.12, 0.06), 0.2, 7, 0.05).mean())
    assert found.probability_of_static_failure == pytest.approx(norm.cdf(-2), rel=0.1)


@pytest.mark.parametrize(("friction_angle", "static"), [(28, 0), (15, 1)])
def test_a_fixed_soil_stands_or_fails_for_certain(friction_angle, static):
    found = wedge(SCENARIO, 10, friction_angle).probability_of_failure(seed=1, **PLANE)
    wanted = plain.jibson_exceeds(wedge_kh(10, friction_angle), 0.45, 7, 0.05)
    assert found.probability_of_failure == pytest.approx(wanted, rel=0.03)
    assert found.probability_of_static_failure == static


def test_uncertain_statistics_give_the_predictive_probability():
    cohesion = {"distribution": "normal", "mean": 20, "std": 4, "sample_size": 5}
    found = wedge(SCENARIO, cohesion).probability_of_failure(seed=1, **PLANE)
    drawn = np.maximum(20 + 4 * np.sqrt(1 + 1 / 5) * t.ppf(SHARES, 4), 0)
    assert holds(found, plain.jibson_exceeds(wedge_kh(drawn, 28), 0.45, 7, 0.05).mean())
    assert found.probability_95 > found.probability_median


def test_a_field_agrees_with_samples_that_each_get_their_own_coefficient():
    soil = {"cohesion": lognormal(10, 0.5, scale_of_fluctuation=[20, 3])}
    quake = {**SCENARIO, "allowable_displacement": 0.02}
    study = bank(quake, soil, fields={"cell_size": [6, 1.5]})
    found = study.probability_of_failure(solver="bishop", samples=10_000, seed=1)
    # The reference has trial surfaces of its own, which a pseudo-static study chose.
    other = bank(None, soil, fields={"cell_size": [6, 1.5]}, seismic={"kh": 0.2}).subject
    soils = other.soils(np.random.default_rng(5).normal(size=(1500, other.variables.dimension)))
    khs = plain.own_critical_khs(SliceSolver(other, "bishop", {}).factors, soils, 4)
    assert holds(found, plain.jibson_exceeds(khs, 0.45, 7, 0.02).mean())


def test_the_fragility_is_that_of_the_hazard_table():
    keys = {"model": "jibson-2007", "critical_kh": 0.1, "magnitude": 7, "pga": HAZARD}
    found = block({**keys, "allowable_displacement": 0.1}).probability_of_failure(
        seed=1, samples=100_000
    )
    (curve,) = found.fragility
    assert curve.name == "earthquake.pga"
    for band in (each for each in curve.bands[:-1] if each.share > 0.05):
        low, high = (plain.jibson_exceeds(0.1, end, 7, 0.1) for end in band.loads)
        assert 0.9 * low < band.conditional_probability < 1.1 * high


@pytest.mark.slow
def test_a_sweep_shares_its_mesh_and_its_static_run():
    study = slopewise.load(CASES / "wedge-annual.toml")
    first, *others = study.sweep("allowable_displacement", [0.05, 0.3, 1], seed=1).rows
    for row, wanted in zip((first, *others), (5.186e-4, 4.537e-5, 4.281e-6), strict=True):
        assert row.probability_of_failure == pytest.approx(wanted, rel=0.25) and row.converged
        assert row.probability_of_static_failure == 0
    assert all(row.result.solves < 0.6 * first.result.solves for row in others)


def test_a_stored_run_resumes_and_its_samples_replay(tmp_path):
    study = slopewise.load(CASES / "wedge-annual.toml")
    options = {"seed": 3, "samples": 500, "out": tmp_path, **PLANE}
    first, again = (study.probability_of_failure(workers=n, **options) for n in (1, 2))
    assert (first.interval, first.static_interval) == (again.interval, again.static_interval)
    u, outputs = stored_solves(tmp_path)
    assert (outputs[:, 0] < 0).any()
    assert study.limit_state(**PLANE)(u) == pytest.approx(outputs[:, 0], abs=1e-9)
    with pytest.raises(slopewise.InputError, match="earthquake"):
        study.with_value("magnitude", 7.5).probability_of_failure(**options)


@pytest.mark.parametrize(
    "method",
    ["monte-carlo", "latin-hypercube", "hybrid-subset", "active-kriging", "sorm", "importance"],
)
def test_other_estimators_agree(method):
    study = wedge(SCENARIO, lognormal(20, 0.3))
    found = study.probability_of_failure(seed=1, method=method, **PLANE)
    wanted = plain.jibson_exceeds(wedge_kh(values(20, 0.3).ppf(SHARES), 28), 0.45, 7, 0.05).mean()
    assert found.probability_of_failure == pytest.approx(wanted, rel=max(3 * (found.cov or 0), 0.1))
    assert found.probability_of_static_failure == 0


def test_us_units_give_the_same_slip_and_probability():
    keys = {"model": "saygili-rathje-2008", "critical_kh": 0.1, "pga": 0.5}
    si = block({**keys, "pgv": lognormal(0.5, 0.3), "allowable_displacement": 0.3048})
    us = block(
        {**keys, "pgv": lognormal(0.5 / 0.3048, 0.3), "allowable_displacement": 1}, units="us"
    )
    assert us.displacement().displacement * 0.3048 == pytest.approx(si.displacement().displacement)
    assert curve_of(us).exceedance == pytest.approx(curve_of(si).exceedance)
