"""The default `fs` and `pf` on untidy sections, of the kinds that engineers bring."""

import numpy as np
import pytest

import slopewise
from benchmarks.ordinary.generator import section
from benchmarks.ordinary.shapes import SHAPES
from slopewise import AnalysisError, InputError
from slopewise.fem.bounds import gap_refinement
from tests.studies.analyses.test_mesh_correction import exact, vertical_cut
from tests.studies.clay import clay_slope, lognormal
from tests.test_faults import says, study

RARE_HAZARD = 2.57e-5  # the table, integrated over the critical kh of each cohesion


def assert_closed_near(found, expected, share):
    low, high = found.bounds
    assert high < 1.0101 * low
    assert found.factor_of_safety == pytest.approx(expected, rel=share)


def test_a_surveyed_ground_line_gives_bishops_factor():
    assert_closed_near(study("surveyed-ground-exit-3/study").factor_of_safety(), 1.838, 0.01)


@pytest.mark.slow
def test_a_surveyed_ground_line_gives_bishops_probability():
    table = study("surveyed-ground-exit-3/study").table
    table["materials"]["m"]["friction_angle"] = {
        "distribution": "lognormal",
        "mean": 27,
        "cov": 0.2,
    }
    surveyed = slopewise.Study(table)
    found = surveyed.probability_of_failure(seed=1)
    low, high = surveyed.probability_of_failure(solver="bishop", seed=1).interval
    assert found.converged and found.interval[0] < high and low < found.interval[1]


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("points", [400, 100, 1000, 2000])
@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_a_dense_survey_gives_the_factor_of_its_smooth_line(points, noise):
    def hill(count, noise):
        x = np.linspace(0, 60, count)
        y = 10 - 5 * np.tanh((x - 30) / 7) + np.random.default_rng(count).normal(0, noise, count)
        return slopewise.Study(
            materials={"clay": {"unit_weight": 19, "cohesion": 15, "friction_angle": 22}},
            geometry={"ground": np.column_stack([x, y]).round(3).tolist()},
            layers=[{"material": "clay", "bottom": 0}],
        )

    smooth = hill(60, 0).factor_of_safety(solver="spencer").factor_of_safety
    assert_closed_near(hill(points, noise).factor_of_safety(), smooth, 0.02)


def test_a_tailings_dam_whose_strength_starts_from_a_floor_gives_spencers_factor():
    assert_closed_near(study("pf-one-when-bounds-break/study").factor_of_safety(), 1.505, 0.01)


@pytest.mark.slow
def test_that_tailings_dam_is_far_from_certain_to_fail():
    dam = study("pf-one-when-bounds-break/study")
    found = dam.probability_of_failure(seed=1)
    by_slices = dam.probability_of_failure(solver="spencer", samples=4000, seed=1)
    assert found.converged and found.interval[1] < 1e-6
    assert found.reliability_index == pytest.approx(by_slices.reliability_index, abs=0.3)


@pytest.mark.parametrize(
    "options", [{}, {"elements": 200}, {"solver": "bishop"}, {"solver": "spencer"}]
)
def test_every_solver_names_the_uplift_of_a_toe(options):
    found = study("artesian-exit-3/study").factor_of_safety(**options)
    assert says(found, r"Uplift: the water lifts the ground between x = [4-7]\d\.\d and 11\d")


def test_a_probability_names_the_uplift_too():
    table = study("artesian-exit-3/study").table
    upper = table["materials"]["upper"] | {"cohesion": lognormal(5.2, 0.2)}
    lifted = slopewise.Study(table | {"materials": table["materials"] | {"upper": upper}})
    options = {"solver": "bishop", "method": "monte-carlo", "samples": 50, "seed": 1}
    assert says(lifted.probability_of_failure(**options), "Uplift")


def test_water_that_lifts_nothing_earns_no_warning():
    wet = clay_slope(30, water={"phreatic": [[0, 9], [10, 9], [20, 5], [30, 5]]})
    assert not says(wet.factor_of_safety(solver="bishop"), "Uplift")


def test_a_cut_that_stands_on_rock_is_a_free_face():
    """A vertical cut falls at gamma H / c = 3.7765 (Martin 2011)."""
    cut = study("cut-on-rock/study")
    assert_closed_near(cut.factor_of_safety(), 3.7765 * 50 / 200, 0.01)
    by_slices = cut.factor_of_safety(solver="bishop")
    assert by_slices.factor_of_safety == pytest.approx(3.83 * 50 / 200, rel=0.02)  # Taylor's circle


@pytest.mark.slow
def test_random_flow_with_a_field_and_a_hazard_table_converges_in_few_solves():
    """`python -m benchmarks commands` compares its time with the zoned dam's."""
    combined = study("slow-pf-combination/study")
    found = combined.probability_of_failure(seed=1)
    assert found.converged and found.evaluations + found.mesh_error.solves < 1000
    by_slices = combined.probability_of_failure(solver="spencer", samples=300, seed=1)
    assert found.reliability_index == pytest.approx(by_slices.reliability_index, abs=0.4)


def test_a_hazard_that_starts_at_a_rare_load_hides_no_failure():
    rare = study("hazard-rare-start/study")
    runs = [rare.probability_of_failure(seed=seed) for seed in range(1, 11)]
    assert all(each.converged and each.interval[1] < 2 * each.interval[0] for each in runs)
    assert sum(each.interval[0] < RARE_HAZARD < each.interval[1] for each in runs) >= 8
    values = [each.probability_of_failure for each in runs]
    assert np.mean(values) == pytest.approx(RARE_HAZARD, rel=0.1)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_finite_elements_see_the_rare_hazard_too(seed):
    """They are free to find a weaker slide than the study's one circle."""
    table = study("hazard-rare-start/study").table
    free = slopewise.Study({key: value for key, value in table.items() if key != "analysis"})
    found = free.probability_of_failure(elements=300, seed=seed)
    assert found.converged and RARE_HAZARD < found.probability_of_failure < 2 * RARE_HAZARD


@pytest.mark.parametrize("method", ["hybrid-subset", "active-kriging", "generalized-subset"])
def test_other_estimators_see_the_rare_hazard(method):
    found = study("hazard-rare-start/study").probability_of_failure(method=method, seed=1)
    assert found.probability_of_failure == pytest.approx(RARE_HAZARD, rel=0.35)


@pytest.mark.parametrize("method", ["form", "sorm", "importance"])
def test_a_search_for_a_design_point_refuses_the_rare_hazard(method):
    with pytest.raises(InputError, match="first value in most years"):
        study("hazard-rare-start/study").probability_of_failure(method=method, seed=1)


# Three-stage drawdown is solved by slices.
BOUNDED = [k for k in range(3 * len(SHAPES)) if "three-stage" not in section(3, k)["title"]]


@pytest.mark.mostly_slow(7)
@pytest.mark.parametrize("index", BOUNDED)
def test_the_bounds_close_on_a_generated_section(index):
    found = slopewise.Study(section(3, index)).factor_of_safety(mesh_tolerance=0.03)
    assert found.refinement.settled or says(found, "has no tensile strength.*topples")


@pytest.mark.slow
def test_a_wet_face_with_no_tensile_strength_is_named_as_the_cause_of_open_bounds():
    quay = section(3, 21)
    found = slopewise.Study(quay).factor_of_safety(mesh_tolerance=0.03, elements=1500)
    assert found.bounds[0] == 0 and says(found, "has no tensile strength.*topples")


def test_ground_that_the_water_bursts_has_a_factor_of_zero_on_the_first_mesh():
    """The water lifts a skin with 30 kPa, which holds with c / tan(phi), or 9 kPa."""
    clay = {"unit_weight": 19, "cohesion": 4, "friction_angle": 24}
    found = slopewise.Study(
        materials={"clay": clay | {"phreatic": [[0, 8], [30, 8]]}},
        geometry={"ground": [[0, 10], [10, 10], [20, 5], [30, 5]]},
        layers=[{"material": "clay", "bottom": 0}],
    ).factor_of_safety()
    assert found.factor_of_safety == 0 and len(found.refinement.steps) == 1
    assert says(found, "Uplift")


def break_down(monkeypatch, is_broken):
    solve = gap_refinement.bound

    def bound(domain, *others):
        if is_broken(len(domain.mesh)):
            raise AnalysisError("The direct search broke down.")
        return solve(domain, *others)

    monkeypatch.setattr(gap_refinement, "bound", bound)


def test_a_solve_that_breaks_down_is_tried_on_another_mesh(monkeypatch):
    sound, meshes = clay_slope(20).factor_of_safety(), []
    break_down(monkeypatch, lambda size: meshes.append(size) or len(meshes) in (1, 3))
    found = clay_slope(20).factor_of_safety()
    assert_closed_near(found, sound.factor_of_safety, 0.01)
    assert meshes[1] > meshes[0]


def test_bounds_that_cannot_close_give_no_converged_probability(monkeypatch):
    cut = vertical_cut(120)
    first = cut.factor_of_safety(mesh_tolerance=0.2).refinement.steps[0].elements
    break_down(monkeypatch, lambda size: size > first)
    found = cut.probability_of_failure(seed=1)
    assert not found.converged and says(found, "The mesh has not converged")
    assert found.interval[0] < exact(120) < found.interval[1]
