"""Whole design studies. The quick ones have no fields; the bundled ones are slow."""

import json
from dataclasses import replace

import numpy as np
import pytest

from slopewise.io.study_file.design_schema import SpaceTable
from slopewise.studies.design.calibration import regression
from slopewise.studies.design.design_space import Space
from slopewise.studies.plan import plan_fixed_solver
from tests.studies.design import designs as paper
from tests.studies.design.designs import study


def factors(result):
    return [design.characteristic_factor_of_safety for design in result.designs]


def ratios(result):
    return [design.safety_ratio for design in result.designs]


def agrees(interval, exact):
    """Within three standard errors: a 95% interval spans two, and misses one run in twenty."""
    low, high = np.log(interval)
    return abs(np.log(exact) - (low + high) / 2) < 1.5 * (high - low) / 2


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def uniform():
    """Case A. The third factor has no listed design, and the last two lie outside the space."""
    allowable = [1.05, 1.15, 1.25, 2.0, 0.8]
    critical = [[9.4, 40.9], [8.6, 38.2], [10, 45]]
    return study("one", (), allowable_factors=allowable, critical_designs=critical).design(seed=1)


@pytest.mark.slow
def test_case_a_matches_the_integral(uniform):
    assert factors(uniform) == pytest.approx(paper.FACTORS, rel=0.005)
    assert ratios(uniform) == pytest.approx(paper.RATIOS_A, rel=0.015)
    assert uniform.equivalent and uniform.r_squared > 0.995
    for design, exact in zip(uniform.designs, paper.RATIOS_A, strict=True):
        assert agrees(design.interval, exact)
    for calibration, exact in zip(uniform.calibrations, paper.PROBABILITIES_A, strict=False):
        assert agrees(calibration.interval, exact)


@pytest.mark.slow
def test_equivalent_criteria_accept_the_same_designs(uniform):
    for calibration, count in zip(uniform.calibrations, (154, 63, 3), strict=False):
        assert abs(calibration.accepted_by_factor - count) <= 5
        assert abs(calibration.accepted_by_reliability - count) <= 5
        differ = calibration.factor_domain != calibration.reliability_domain
        assert len(calibration.disagreements) == differ.sum() <= 5


@pytest.mark.slow
def test_the_steepest_angle_is_the_edge_of_the_domain(uniform):
    calibration = uniform.calibrations[1]
    for row, steepest in zip(calibration.factor_domain, calibration.steepest_angles, strict=True):
        assert steepest.by_factor == np.array(uniform.angles)[row].max()
    assert uniform.calibrations[2].steepest_angles[-1].by_factor is None


@pytest.mark.slow
def test_a_critical_design_is_solved_for_unless_listed(uniform):
    listed, _, solved = uniform.calibrations[:3]
    assert (listed.height, listed.angle) == (9.4, 40.9)
    assert solved.characteristic_factor_of_safety == pytest.approx(1.25, rel=1e-3)
    assert warns(uniform, "10 m at 45 degrees is not used")


@pytest.mark.slow
def test_the_reverse_calibration_lies_on_the_line(uniform):
    reverse = uniform.reverse_calibration
    assert reverse.allowable_factor == pytest.approx(uniform.intercept + uniform.slope, abs=0.003)
    exact = np.polyval(np.polyfit(paper.RATIOS_A, paper.FACTORS, 1), 1)
    assert agrees(reverse.interval, exact)


@pytest.mark.slow
def test_factors_beyond_the_space_are_not_extrapolated(uniform):
    high, low = uniform.calibrations[3:]
    assert (high.target_probability, high.accepted_by_factor) == (None, 0)
    assert (low.target_probability, low.accepted_by_factor) == (None, 231)
    assert warns(uniform, "No design reaches") and warns(uniform, "Every design exceeds")


@pytest.mark.slow
def test_the_result_is_strict_json(uniform):
    written = json.loads(json.dumps(uniform.to_dict(), allow_nan=False))
    assert {"equivalent", "r_squared", "seed", "evaluations", "warnings", "seconds"} <= set(written)
    keys = {"height", "angle", "characteristic_factor_of_safety", "safety_ratio", "interval"}
    assert set(written["designs"][0]) == keys


def test_test_designs_are_a_latin_hypercube_and_the_corners():
    space = Space(SpaceTable(height=[8, 10], angle=[35, 45]))
    for seed in range(20):
        designs = space.test_designs(seed)
        strata = np.sort((designs[:8] - [8, 35]) // [0.25, 1.25], axis=0)
        assert (strata == np.arange(8)[:, None]).all()
        assert designs[8:].tolist() == [[8, 35], [8, 45], [10, 35], [10, 45]]


def test_r_squared_is_the_adjusted_one_that_the_paper_quotes():
    case_c = [0.976, 1.220, 1.052, 1.071, 1.009, 1.226, 1.045, 1.090, 1.255, 1.065, 1.149, 0.967]
    _, _, r_squared = regression(np.array(case_c), np.array(paper.TWO_LAYER_FACTORS))
    assert r_squared == pytest.approx(0.917, abs=1e-3)


def test_every_design_has_the_same_cells_with_a_node_at_the_toe():
    family = study("two")
    small, large = family.slope(4, 26.5), family.slope(5, 16)
    assert small.cells == large.cells and small.variables.dimension == large.variables.dimension
    assert all(g.left % g.dx == 0 and g.bottom % g.dy == 0 for g in small.cells.grids)
    assert family.section(4, 26.5).loads[0].left == pytest.approx(4 / np.tan(np.radians(26.5)))


@pytest.mark.slow
def test_a_stored_run_resumes_with_other_workers_to_the_same_result(tmp_path):
    family = study("two", (), designs=None, critical_designs=None, target_probability=1e-9)
    first = family.design(samples=200, workers=1, out=tmp_path)
    assert family.design(samples=200, workers=3, out=tmp_path) == first
    assert family.design(samples=200, workers=3, seed=first.seed) == first
    assert first.reverse_calibration.allowable_factor is None and warns(first, "No design meets")


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"solver": "spencer"}, {"solver": "fem", "elements": 150}])
def test_other_solvers(options):
    family = study("one", (), target_probability=0.1, allowable_factors=[], critical_designs=None)
    result = family.design(seed=1, samples=100, **options)
    assert factors(result) == pytest.approx(paper.FACTORS, rel=0.08)
    assert result.r_squared > 0.98 and result.solver == options["solver"]


@pytest.fixture(scope="module")
def solvers():
    return {}


@pytest.fixture
def prepared_once(solvers, monkeypatch):
    """Listed designs are the same for every seed, so they can keep their slices."""

    def choose(slope, options, default):
        plan = plan_fixed_solver(slope, options, default=default)
        return replace(plan, solver=solvers.setdefault(slope.fingerprint, plan.solver))

    monkeypatch.setattr("slopewise.studies.design.design_study.plan_fixed_solver", choose)


@pytest.mark.slow
@pytest.mark.usefixtures("prepared_once")
@pytest.mark.parametrize("seed", range(10))
def test_the_one_layer_example(seed):
    result = study("one").design(seed=seed)
    assert result.equivalent
    assert factors(result) == pytest.approx(paper.FACTORS, rel=0.005)
    assert ratios(result) == pytest.approx(paper.RATIOS_B, rel=0.025)
    recomputed = [(154, 2.1e-3, 0.13), (63, 7.9e-5, 0.19), (3, 1.9e-6, 0.32)]
    for found, (count, probability, scatter) in zip(result.calibrations, recomputed, strict=True):
        assert abs(found.accepted_by_factor - count) <= 5
        assert abs(np.log(found.target_probability / probability)) < 3 * scatter


@pytest.mark.slow
@pytest.mark.usefixtures("prepared_once")
@pytest.mark.parametrize("seed", range(10))
def test_the_two_layer_example(seed):
    result = study("two").design(seed=seed)
    assert not result.equivalent and warns(result, "holds for one design only")
    assert factors(result) == pytest.approx(paper.TWO_LAYER_FACTORS, rel=0.01)
    assert abs(np.log(result.calibrations[0].target_probability / 1.1e-4)) < 3 * 0.22


@pytest.mark.slow
def test_case_a_is_a_change_of_two_numbers():
    result = study("one", [10_000, 10_000]).design(seed=1)
    assert ratios(result) == pytest.approx(paper.RATIOS_A, rel=0.015)
    for calibration, exact in zip(result.calibrations, paper.PROBABILITIES_A, strict=True):
        assert agrees(calibration.interval, exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "probability", "scatter"), [([20, 0.5], 6.6e-8, 0.3), ((), 3.9e-2, 0.09)], ids="EA"
)
def test_the_other_two_layer_cases(scale, probability, scatter):
    result = study("two", scale).design(seed=1)
    assert not result.equivalent
    assert abs(np.log(result.calibrations[0].target_probability / probability)) < 3 * scatter
