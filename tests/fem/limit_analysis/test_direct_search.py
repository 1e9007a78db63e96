import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import slopewise
from slopewise import AnalysisError
from slopewise.fem import Mechanism, Search, adaptive_refinement
from slopewise.fem.assembly.unknowns import InteriorPointSettings, Unknowns
from slopewise.fem.limit_analysis import interior_point
from slopewise.section import Cells, Grid, Load, Soils, Water
from tests.fem import plain
from tests.fem.models import factor_of, model_of, one_soil, scattered, with_materials
from tests.sections import EXPECTED, case

PUBLISHED = [
    pytest.param(name, entry, id=name)
    for name, entries in EXPECTED.items()
    for entry in entries
    if "direct_associated" in entry
]
CUTTING = [[0, 0], [30, 0], [30, 5], [20, 5], [10, 15], [0, 15]]


@pytest.mark.mostly_slow(11)
@pytest.mark.parametrize(("name", "entry"), PUBLISHED)
def test_published_factors(name, entry):
    associated, davis = (
        factor_of(with_materials(case(name), dilation_angle=a), 1500) for a in (None, 0)
    )
    assert associated == pytest.approx(entry["factor_of_safety"], rel=entry["tolerance"])
    assert davis == pytest.approx(entry["direct_davis_dilation_0"], rel=0.02)


@pytest.mark.parametrize("name", ["slopew-surcharge", "acads-3a", "cho-2010-undrained"])
def test_agrees_with_the_plain_version(name):
    model, soils = model_of(case(name), 60, tolerance=1e-4)
    expected = plain.direct(model.layout, model.loading.sample(soils, 0, 1), 100)
    assert model.factors(soils)[0] == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("triangles", [False, True])
def test_the_error_falls_with_the_element_size(triangles):
    section = case("dawson-roth-drescher")  # Chen's log spiral gives 1
    errors = [factor_of(section, n, triangles=triangles) - 1 for n in (100, 400, 1600)]
    assert errors[0] > 1.6 * errors[1] > 1.6**2 * errors[2] > 0


def test_a_strip_load_on_clay_has_prandtls_capacity():
    ground = one_soil(
        [[0, 0], [8, 0], [8, 4], [0, 4]], 10, 0, loads=[{"x": [0, 2], "pressure": 40}]
    )
    assert factor_of(ground, 1500) == pytest.approx((2 + np.pi) * 10 / 40, rel=0.01)


def test_sand_fails_as_an_infinite_slope_and_is_called_shallow():
    section = one_soil([[0, 0], [40, 0], [40, 2], [30, 2], [10, 12], [0, 12]], 0, 35)
    model, soils = model_of(section, 1500)
    (solution,) = model.solve(soils, mechanisms=True)
    assert solution.factor == pytest.approx(2 * np.tan(np.radians(35)), rel=0.02)
    mechanism = Mechanism.of(section, model.mesh, solution.displacement, solution.dissipation)
    assert any("shallow" in warning for warning in mechanism.warnings(section))


def test_a_submerged_slope_is_a_buoyant_one():
    wet = one_soil(CUTTING, 10, 30, water={"phreatic": [[0, 40], [30, 40]], "unit_weight": 10})
    assert factor_of(wet) == pytest.approx(factor_of(one_soil(CUTTING, 10, 30, 10)), rel=2e-3)


def test_shaking_both_ways_finds_the_weaker():
    shaken = replace(case("acads-1a"), kh=0.1)
    left, right, both = (factor_of(replace(shaken, direction=d)) for d in ("left", "right", "both"))
    assert both == left < factor_of(case("acads-1a")) < right


def test_survey_coordinates_change_nothing():
    moved = one_soil((np.array(CUTTING) + np.array([4.5e6, 1200.25])).tolist(), 10, 30)
    assert factor_of(moved) == pytest.approx(factor_of(one_soil(CUTTING, 10, 30)), rel=1e-6)


@pytest.mark.parametrize("dilation", [None, 0, 8])
def test_gradients_match_finite_differences(dilation):
    section = with_materials(
        case("acads-1d"), dilation_angle=dilation, cohesion=9, cohesion_datum=33
    )
    wet = replace(section.materials[1], ru=0.2)
    section = replace(
        section,
        materials=(section.materials[0], wet, section.materials[2]),
        water=Water(np.array([[20, 26], [70, 32]])),
        loads=(Load(51, 57, 20),),
    )
    cells = Cells((Grid(30, 25, 10, 5, 4, 2), None, None))
    model, soils = model_of(section, cells=cells, tolerance=1e-5)
    (solution,) = model.solve(soils, gradients=True)
    for name, values in soils.arrays.items():
        step = np.random.default_rng(0).uniform(0.002, 0.01, values.shape) * np.maximum(values, 0.5)
        pair = replace(soils, count=2, **{name: np.vstack([values + step, values - step])})
        slope = (solution.gradient[name] * step).sum()
        assert slope == pytest.approx(-np.diff(model.factors(pair))[0] / 2, rel=0.02, abs=1e-5), (
            name
        )


def test_strengths_times_their_gradients_add_up_to_the_factor():
    model, soils = model_of(case("cannon-dam"), 300)
    (solution,) = model.solve(soils, gradients=True)
    terms = soils.cohesion * solution.gradient.cohesion + soils.tan_phi * solution.gradient.tan_phi
    assert terms.sum() == pytest.approx(solution.factor, rel=1e-3)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("search", ["direct", "sifting", "bisection"])
def test_a_sample_does_not_depend_on_its_batch_or_thread(search):
    tolerance = None if search == "direct" else 0.05
    model, mean = model_of(case("acads-1d"), 60, name=search, tolerance=tolerance)
    soils = scattered(mean, 11)
    together = model.factors(soils)
    with ThreadPoolExecutor(2) as pool:
        alone = list(pool.map(lambda row: model.factors(soils.take([row]))[0], range(11)))
    assert alone == together.tolist()
    assert pickle.loads(pickle.dumps(model)).factors(soils.take([7, 2])).tolist() == [
        alone[7],
        alone[2],
    ]
    assert model.factors(soils.take([])).shape == (0,)


def test_the_factor_is_proportional_to_strength_over_its_whole_range():
    model, soils = model_of(one_soil(CUTTING, 10, 30))
    scales = np.array([[0.02], [0.2], [1], [8], [70]])
    scaled = replace(
        soils, count=5, cohesion=scales * soils.cohesion, tan_phi=scales * soils.tan_phi
    )
    ratios = model.factors(scaled) / scales[:, 0]
    np.testing.assert_allclose(ratios, ratios[2], rtol=2e-3)


@pytest.mark.parametrize("search", ["direct", "sifting", "bisection"])
def test_slopes_that_cannot_stand_or_cannot_fail_get_a_verdict(search):
    fluid, level = one_soil(CUTTING, 0, 0), one_soil([[0, 0], [9, 0], [9, 4], [0, 4]], 50, 20)
    assert factor_of(fluid, 60, name=search) == 0
    model, soils = model_of(level, 60, name=search)
    assert model.solve(soils)[0].bracket == (100, np.inf)


@pytest.mark.parametrize("name", ["acads-1d", "griffiths-lane-3", "duncan-wright-submerged"])
def test_the_fallback_finds_the_same_factor_and_gradient(name, monkeypatch):
    model, soils = model_of(case(name))
    (direct,) = model.solve(soils, gradients=True)
    hopeless = interior_point.InteriorPoint._hopeless

    def breaks_down(self):
        return hopeless(self) | (
            (self.control[interior_point.SEEKS_FACTOR] > 0) & (self.iterations > 2)
        )

    monkeypatch.setattr(interior_point.InteriorPoint, "_hopeless", breaks_down)
    (rescued,) = model.solve(soils, gradients=True)
    assert rescued.fell_back and not direct.fell_back
    assert rescued.factor == pytest.approx(direct.factor, rel=2e-3)
    np.testing.assert_allclose(
        rescued.gradient.cohesion, direct.gradient.cohesion, rtol=0.1, atol=2e-3
    )


def test_a_breakdown_of_the_fallback_too_is_never_a_number(monkeypatch):
    monkeypatch.setattr(Unknowns, "settings", InteriorPointSettings(max_iterations=2))
    with pytest.raises(AnalysisError, match="broke down, and so did its fallback"):
        factor_of(case("acads-1a"))


@pytest.mark.parametrize("seed", range(12))
def test_any_slope_gets_a_verdict(seed):
    rng = np.random.default_rng(seed)
    height, run, depth = rng.uniform(2, 60), rng.choice([0, 0.3, 1, 3]), rng.uniform(0.1, 1)
    outline = [[0, -depth], [3 + run, -depth], [3 + run, 0], [1.5 + run, 0], [1.5, 1], [0, 1]]
    water = {"phreatic": [[0, height * rng.uniform(-1, 1.5)], [1, height * rng.uniform(0, 1)]]}
    section = one_soil((height * np.array(outline)).tolist(), 1, 1, water=water)
    model, soils = model_of(with_materials(section, dilation_angle=[None, 0, 10][seed % 3]), 100)
    cohesion = rng.choice([0, 0.01, 0.1, 1, 10], (12, 1)) * height
    tan_phi = np.tan(np.radians(rng.choice([0, 3, 20, 45, 89], (12, 1))))
    for solution in model.solve(replace(soils, count=12, cohesion=cohesion, tan_phi=tan_phi)):
        stands, fails = solution.bracket
        assert solution.factor == stands
        assert fails <= 1.002 * stands or solution.bracket in [(0, 0.01), (100, np.inf)]


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("limit", [400, 600, 800])
def test_adapting_beats_a_uniform_mesh_and_does_not_understate_its_error(limit):
    section = case("sysala-2021")
    cells = Cells.uniform(section)
    found = adaptive_refinement.refine(section, cells, Soils.mean(section, cells), limit, Search())
    error = found.steps[-1].factor_of_safety / 1.52 - 1
    assert len(found.mesh) <= limit
    assert 0 < error < (factor_of(section, limit) / 1.52 - 1) / 2
    # Coarse meshes converge faster than the extrapolation assumes.
    assert error < found.mesh_error < 5 * error


def test_adapting_says_when_its_limit_is_too_low():
    section = case("sysala-2021")
    cells = Cells.uniform(section)
    (warning,) = adaptive_refinement.refine(
        section, cells, Soils.mean(section, cells), 120, Search()
    ).warnings()
    assert "before the factor settled" in warning and "%" in warning


def test_strengths_that_differ_ten_thousandfold_need_no_fallback():
    cells = Cells((Grid(0, 0, 3, 1.5, 10, 10),))
    model, soils = model_of(one_soil(CUTTING, 60, 0), 100, cells=cells)
    scatter = np.exp(np.random.default_rng(0).normal(0, 2, (100, 100)))
    solutions = model.solve(replace(soils, count=100, cohesion=soils.cohesion * scatter))
    assert not any(solution.fell_back for solution in solutions)


@pytest.mark.parametrize("upstream", [0.3, 0.5])
def test_shaking_both_ways_finds_the_weaker_face_whichever_is_tried_first(upstream):
    """The ground ends lower on the right, and the left face is flatter or steeper than that one."""
    ground = [[0, 1], [10, 1], [10 + 9 / upstream, 10], [45, 10], [70, 0], [80, 0]]

    def factor(direction):
        return (
            slopewise.Study(
                materials={"fill": {"unit_weight": 19, "cohesion": 10, "friction_angle": 25}},
                geometry={"ground": ground},
                layers=[{"material": "fill", "bottom": -5}],
                seismic={"kh": 0.15},
                direction=direction,
            )
            .factor_of_safety(elements=400)
            .factor_of_safety
        )

    left, right, both = map(factor, ("left", "right", "both"))
    assert (left < right) == (upstream == 0.5) and both == min(left, right)
