"""The cone program's bounds on the critical kh, and undrained strength under shaking."""

import numpy as np
import pytest
from scipy.optimize import brentq

import slopewise
from benchmarks.ordinary.generator import section
from slopewise.fem.limit_analysis import critical_load
from tests.earthquake.motions import CASES, PLANE, SCENARIO, bank, lognormal, wedge, wedge_kh

ROUGH = {"mesh_tolerance": 0.03}


def assert_whole_solves_agree(study, **options):
    """At each bound on kh, the factor's own bounds must leave room for its side of 1."""
    lower, upper = study.factor_of_safety(critical_kh=True, **options).critical_kh_bounds

    def factor(kh):
        seismic = study.table.get("seismic", {}) | {"kh": kh}
        return (
            slopewise.Study(study.table, seismic=seismic, folder=study.folder)
            .factor_of_safety(**options)
            .bounds
        )

    assert factor(lower)[1] >= 1 - 1e-3 and factor(upper)[0] <= 1 + 1e-3
    assert 0 <= upper - lower <= 0.031 * (0.3 + lower)


@pytest.mark.parametrize(
    "name",
    [
        "strength/hammah-hoek-brown",
        "strength/bedding-plane",
        "strength/low-shansep",
        "strength/wedge-vertical-seismic",
        "loukidis-2",
        "fredlund-krahn-ru",
    ],
)
def test_the_bounds_agree_with_whole_solves(name):
    assert_whole_solves_agree(slopewise.load(CASES.parent / f"{name}.toml"), **ROUGH)


@pytest.mark.parametrize("name", ["nailed-cut", "zoned-dam"])
def test_they_agree_with_supports_and_with_seepage(name):
    assert_whole_solves_agree(slopewise.load(name), **ROUGH)


def test_dry_sand_yields_at_the_tangent_of_its_spare_angle():
    found = bank(None, {"cohesion": 0, "friction_angle": 36}).factor_of_safety(critical_kh=True)
    exact, (lower, upper) = np.tan(np.radians(36) - np.arctan(0.5)), found.critical_kh_bounds
    assert exact - 0.005 < lower <= exact <= upper + 1e-6 < exact + 1e-5


def test_both_ways_are_tried():
    left = {"ground": [[0, 5], [20, 5], [40, 15], [60, 15]]}
    one, other = (
        bank(None, direction="both", **keys).factor_of_safety(critical_kh=True, **ROUGH)
        for keys in ({}, {"geometry": left})
    )
    assert one.critical_kh == pytest.approx(other.critical_kh, abs=0.005)
    assert [x.at_critical_kh.mechanism.direction for x in (one, other)] == ["right", "left"]


@pytest.mark.slow
def test_a_deep_slide_in_sand_is_an_estimate_with_no_bounds():
    study, options = bank(None, {"cohesion": 0, "friction_angle": 36}), {"min_depth": 3, **ROUGH}
    found = study.factor_of_safety(critical_kh=True, **options)
    assert found.critical_kh_bounds is None
    shaken = slopewise.Study(study.table, seismic={"kh": found.critical_kh})
    assert shaken.factor_of_safety(**options).factor_of_safety == pytest.approx(1, abs=0.02)


def test_a_program_that_leaves_its_range_is_bracketed(monkeypatch):
    wanted = bank(None).factor_of_safety(critical_kh=True, mesh_tolerance=0.1).critical_kh_bounds
    monkeypatch.setattr(critical_load, "OVERSHOOT", -1.95)
    found = bank(None).factor_of_safety(critical_kh=True, mesh_tolerance=0.1).critical_kh_bounds
    assert found == pytest.approx(wanted, abs=0.004) and found != wanted


def test_a_slope_that_no_earthquake_moves_has_no_slip():
    found = bank(SCENARIO, {"cohesion": 2000}).displacement(**ROUGH)
    assert (found.critical_kh, found.displacement) == (None, 0)
    assert not found.fails_without_earthquake


@pytest.mark.slow
@pytest.mark.parametrize("index", range(40))
def test_generated_sections(index):
    study = slopewise.Study(section(42, index))
    case = study.subject.section.case
    if case.has_three_stages or case.is_transient:
        pytest.skip("Only slices take it, or its worst time changes with kh.")
    if study.factor_of_safety(**ROUGH).ends[0] < 1.03:
        pytest.skip("It hardly stands with no earthquake.")
    assert_whole_solves_agree(study, **ROUGH)


UNDRAINED = {"undrained": {"envelope": "kc1", "cohesion": 12, "friction_angle": 15}}


def undrained_strength(c, phi, d, psi):
    """Summed over the wedge's plane. Each column's stresses are in proportion to its height."""
    dip, phi = np.radians(25), np.radians(phi)
    s = 22 * 10 * np.cos(dip) ** 2 * (np.arange(2000) + 0.5) / 2000
    drained, own = c + s * np.tan(phi), d + s * np.tan(np.radians(psi))
    t = drained * (s.sum() * np.tan(dip) / drained.sum())
    k1 = (s + t * (np.sin(phi) + 1) / np.cos(phi)) / (s + t * (np.sin(phi) - 1) / np.cos(phi))
    kf = (1 + np.sin(phi)) / (1 - np.sin(phi))
    return np.mean(((kf - k1) * own + (k1 - 1) * drained) / (kf - 1)) * 10 / np.sin(dip)


def test_undrained_strength_comes_from_the_stresses_before_the_earthquake():
    study = wedge(None, 0, 35, UNDRAINED, seismic={"kh": 0.1, "kv": 0.05, "undrained": True})
    dip, weight = np.radians(25), 22 * 21.44507 * 10 / 2
    wanted = undrained_strength(0, 35, 12, 15) / weight / (0.95 * np.sin(dip) + 0.1 * np.cos(dip))
    found = study.factor_of_safety(**PLANE)
    assert found.stages == pytest.approx((np.tan(np.radians(35)) / np.tan(dip), wanted), rel=2e-3)
    assert found.factor_of_safety == found.stages[1]


def test_it_sets_the_critical_kh_and_leaves_the_static_factor_drained():
    study = wedge(SCENARIO | {"undrained": True}, 0, 35, UNDRAINED)
    dip, weight = np.radians(25), 22 * 21.44507 * 10 / 2
    found = study.displacement(**PLANE)
    wanted = (undrained_strength(0, 35, 12, 15) / weight - np.sin(dip)) / np.cos(dip)
    assert found.critical_kh == pytest.approx(wanted, rel=0.01) != wedge_kh(0, 35)
    assert found.factor_of_safety == pytest.approx(np.tan(np.radians(35)) / np.tan(dip), rel=1e-4)


def test_a_random_envelope_reaches_the_probability():
    envelope = {"undrained": UNDRAINED["undrained"] | {"cohesion": lognormal(12, 0.4)}}
    study = wedge(None, 0, 35, envelope, seismic={"kh": 0.1, "undrained": True})
    dip, weight = np.radians(25), 22 * 21.44507 * 10 / 2
    drive = weight * (np.sin(dip) + 0.1 * np.cos(dip))
    least = brentq(lambda d: undrained_strength(0, 35, d, 15) - drive, 0, 100)
    found = study.probability_of_failure(seed=1, samples=20_000, **PLANE)
    law = study.subject.variables["seam.undrained.cohesion"].distribution
    assert law.quantile(found.probability_of_failure) == pytest.approx(least, rel=0.03)


def test_a_slope_that_fails_as_soon_as_it_is_undrained_has_no_displacement():
    weak = {"undrained": {"envelope": "kc1", "cohesion": 0, "friction_angle": 2}}
    found = wedge(SCENARIO | {"undrained": True}, 0, 35, weak).displacement(**PLANE)
    assert found.factor_of_safety > 1 and found.displacement is None
    assert any("as soon as shaking" in each for each in found.warnings)


def test_a_search_takes_it_by_default_and_finite_elements_refuse_it():
    study = bank(None, UNDRAINED, seismic={"kh": 0.1, "undrained": True})
    drained = bank(None, seismic={"kh": 0.1}).factor_of_safety(solver="spencer")
    found = study.factor_of_safety()
    assert found.solver == "spencer" and found.factor_of_safety < drained.factor_of_safety
    with pytest.raises(slopewise.InputError, match="finite elements cannot"):
        study.factor_of_safety(solver="fem")
