"""Each model and load, where it must equal a plainer one or a closed form."""

import numpy as np
import pytest

import slopewise
from slopewise.lem import SliceModel
from slopewise.lem.local_frame import Frame
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.critical_surface import Slicer
from slopewise.section.strength import MODELS
from tests.strength.slopes import FACE, SOILS, envelope, slope

PLAIN = {"cohesion": 12, "friction_angle": 25}
TAN = np.tan(np.radians(25))
WATER = {"phreatic": [[0, 7], [15, 6], [27, 2], [45, 2]]}
SOLVERS = {
    "bishop": {"solver": "bishop"},
    "spencer": {"solver": "spencer"},
    "morgenstern-price": {"solver": "morgenstern-price", "surface": "8,10 14,3 24,-1 33,0"},
    "uniform": {"elements": 200},
    "bounds": {"mesh_tolerance": 0.03},
}
EACH = pytest.mark.parametrize("options", SOLVERS.values(), ids=SOLVERS)
SIFTING = {"search": "sifting", "elements": 60, "tolerance": 0.01}


def assert_alike(one, other, options, rel=1.5e-3):
    first, second = (each.factor_of_safety(**options) for each in (one, other))
    if first.bounds:
        assert first.bounds[0] < second.bounds[1] and second.bounds[0] < first.bounds[1]
    assert first.factor_of_safety == pytest.approx(
        second.factor_of_safety, rel=0.012 if first.bounds else rel
    )


@pytest.mark.mostly_slow(3)
@EACH
def test_a_power_of_1_is_mohr_coulomb(options):
    power = {"model": "power", "coefficient": TAN, "offset": 12 / TAN, "exponent": 1}
    assert_alike(slope(power, water=WATER), slope(PLAIN, water=WATER), options)


@EACH
def test_a_power_of_0_is_frictionless(options):
    power = {"model": "power", "coefficient": 40, "offset": 500, "exponent": 0}
    assert_alike(slope(power), slope({"cohesion": 40, "friction_angle": 0}), options)


@EACH
def test_intact_rock_with_no_mi_is_frictionless_at_half_its_ucs(options):
    rock = {"model": "hoek-brown", "ucs": 80, "gsi": 100, "mi": 1e-4}
    assert_alike(slope(rock), slope({"cohesion": 40, "friction_angle": 0}), options)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("options", [*SOLVERS.values(), SIFTING], ids=[*SOLVERS, "sifting"])
def test_shansep_under_level_ground_is_a_gradient(options):
    """Past the depth at which it exceeds the least strength, su = S OCR^m gamma' z."""
    keys = {"ground": [[0, 10], [45, 10]], "water": {"phreatic": [[0, 10], [45, 10]]}}
    keys["loads"] = [{"at": [14, 10], "force": [0, -500], "width": 8}]
    clay = {
        "model": "shansep",
        "strength_ratio": 0.25,
        "exponent": 0.8,
        "ocr": 2,
        "least_strength": 9,
    }
    gain = 0.25 * 2**0.8 * (20 - 9.81)
    graded = {
        "cohesion": 9,
        "friction_angle": 0,
        "cohesion_gradient": gain,
        "cohesion_datum": 10 - 9 / gain,
    }
    options = options | ({"surface": "9,10 13,6 19,6 25,10"} if "surface" in options else {})
    assert_alike(
        slope(clay, **keys),
        slope(graded, **keys),
        options,
        rel=0.01 if "search" in options else 1.5e-3,
    )


@pytest.mark.mostly_slow(3)
@EACH
@pytest.mark.parametrize(
    "more", [{"bedding": PLAIN | {"dip": -20}}, {"tensile_strength": 12 / TAN}]
)
def test_a_limit_that_the_envelope_already_holds_changes_nothing(more, options):
    assert_alike(slope(PLAIN | more), slope(PLAIN), options)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("options", [*SOLVERS.values(), SIFTING], ids=[*SOLVERS, "sifting"])
def test_kv_lightens_the_soil(options):
    shaken = slope(PLAIN, water=WATER, seismic={"kh": 0.08, "kv": 0.2})
    assert_alike(
        shaken, slope(PLAIN | {"unit_weight": 16}, water=WATER, seismic={"kh": 0.1}), options
    )


@EACH
def test_a_vertical_line_load_is_a_narrow_strip(options):
    """In slices it acts at a point, so there a fixed surface holds the whole strip."""
    line = slope(PLAIN, loads=[{"at": [12, 10], "force": [0, -60]}])
    if "solver" in options and "surface" not in options:
        options = options | {"circle": [27, 20, 21]}
    assert_alike(line, slope(PLAIN, loads=[{"x": [11.5, 12.5], "pressure": 60}]), options, rel=3e-3)


def test_an_anchor_on_a_vertical_face_holds_a_wedge():
    cut = [[0, 10], [15, 10], [15, 0], [45, 0]]
    pulled = slope(PLAIN, cut, loads=[{"at": [15, 6], "force": [-200, -50]}])
    weight, along = 20 * 50 + 50, np.sqrt(0.5)
    exact = (12 * 10 / along + (weight + 200) * along * TAN) / ((weight - 200) * along)
    found = pulled.factor_of_safety(solver="spencer", surface="5,10 15,0")
    assert found.factor_of_safety == pytest.approx(exact, rel=1e-6)


@pytest.mark.slow
@EACH
def test_a_mirrored_slope_has_mirrored_bedding_and_loads(options):
    def facing(way):
        soil = SOILS["bedding"] | {"bedding": SOILS["bedding"]["bedding"] | {"dip": -18 * way}}
        line = {"at": [13 * way, 10], "force": [40 * way, -60]}
        ground = (np.array(FACE) * [way, 1]).tolist()
        return slope(soil, ground, loads=[line], direction="both")

    options = {"solver": "spencer", "surfaces": "non-circular"} if "surface" in options else options
    assert_alike(facing(1), facing(-1), options, rel=0.02 if "elements" in options else 1e-6)


@pytest.mark.parametrize("options", [{"elements": 200}, {"mesh_tolerance": 0.03}, SIFTING])
def test_rigid_rock_is_the_base(options):
    table = slope(PLAIN).table
    table["materials"] = {"rock": {"model": "rigid"}} | table["materials"]
    table["layers"] = [*table["layers"], {"material": "rock", "bottom": -9}]
    assert_alike(slopewise.Study(table), slope(PLAIN), options, rel=0.01)


def test_a_circle_on_rock_equals_its_outline_as_a_polyline():
    table = slope({"cohesion": 30, "friction_angle": 5}, bottom=-1).table
    table["materials"]["rock"] = {"model": "rigid"}
    study = slopewise.Study(
        table | {"layers": [*table["layers"], {"material": "rock", "bottom": -2}]}
    )
    found = study.factor_of_safety(solver="spencer", circle=[24, 17, 22], slices=100)
    assert found.surface.points[:, 1].min() == pytest.approx(-1)
    again = study.factor_of_safety(solver="spencer", surface=found.surface.points)
    assert found.factor_of_safety == pytest.approx(again.factor_of_safety, rel=1e-3)
    assert not any(
        "touches the base" in w for w in study.factor_of_safety(solver="bishop").warnings
    )


@pytest.mark.parametrize("options", [{"solver": "bishop"}, {"mesh_tolerance": 0.01}])
def test_an_inclined_line_on_a_sand_face_is_parallel_seepage(options):
    sand = slope({"cohesion": 0, "friction_angle": 40}, [[0, 10], [15, 10], [45, 0], [60, 0]])
    wet = slopewise.Study(
        sand.table, water={"phreatic": sand.table["geometry"]["ground"], "inclined": True}
    )
    exact = (1 - 9.81 / 20) * np.tan(np.radians(40)) * 3
    assert wet.factor_of_safety(**options).factor_of_safety == pytest.approx(exact, rel=0.01)


@pytest.mark.mostly_slow(7)
@EACH
@pytest.mark.parametrize("rise", [-1.3, 2.1])
def test_a_random_level_is_the_line_drawn_there(rise, options):
    soil = PLAIN | {"saturated_unit_weight": 23}
    shift = {"distribution": "normal", "mean": 0.5, "std": 1}
    random, u = slope(soil, water=WATER | {"level_shift": shift}), np.array([[rise - 0.5]])
    fixed = slope(soil, water={"phreatic": np.add(WATER["phreatic"], [0, rise])})
    exact = fixed.factor_of_safety(**options).factor_of_safety
    assert (
        slope(soil, water=WATER | {"level_shift": rise})
        .factor_of_safety(**options)
        .factor_of_safety
        == exact
    )
    near = options.get("mesh_tolerance", 0.015) / 3
    assert random.analyse(u, **options).factor_of_safety == pytest.approx(exact, rel=near)
    if "mesh_tolerance" not in options:
        assert 1 + random.limit_state(**options)(u)[0] == pytest.approx(exact, rel=0.003)


def test_a_moved_shore_does_not_weaken_sand():
    sand, shift = (
        {"cohesion": 0, "friction_angle": 40},
        {"distribution": "normal", "mean": 0, "std": 1},
    )
    moved = slope(sand, water={"phreatic": [[0, 4], [45, 4]], "level_shift": shift})
    drawn = slope(sand, water={"phreatic": [[0, 4.77], [45, 4.77]]})
    lower, upper = moved.analyse([0.77], mesh_tolerance=0.06).bounds
    least, most = drawn.factor_of_safety().bounds
    assert 0.94 * least < lower < most and least < upper


@pytest.mark.parametrize("kind", ["power", "hoek-brown"])
@pytest.mark.parametrize("solver", ["bishop", "spencer"])
def test_slices_on_a_curve_agree_with_a_plain_version(kind, solver):
    """On an infinite slope every base has the stress gamma z cos^2(a), whatever the method."""
    study = slope(SOILS[kind], [[0, 1000], [2000, 0]], -50)
    soil, depth = study.subject.section.materials[0], 2
    if solver == "spencer":
        surface = [[10, 995], [12, 994 - depth], [1980, 10 - depth], [1990, 5]]
        found = study.factor_of_safety(solver=solver, surface=surface, slices=200).factor_of_safety
        exact = np.interp(20 * depth * 0.8, *envelope(soil)) / (20 * depth * 0.4)
        assert found == pytest.approx(exact, rel=0.005)
        return
    study, (x0, y0, radius) = slope(SOILS[kind]), (27, 20, 21)
    result = study.factor_of_safety(solver=solver, circle=(x0, y0, radius), slices=200)
    edges = np.linspace(*result.surface.points[[0, -1], 0], 2001)
    x = (edges[1:] + edges[:-1]) / 2
    sin, (normal, shear) = (x0 - x) / radius, envelope(soil, 6000)
    cos, factor = np.sqrt(1 - sin**2), result.factor_of_safety
    weight = 20 * (np.interp(x, *np.transpose(FACE)) - y0 + radius * cos)
    # Each base's stress is the greatest that balances its weight at that factor.
    is_short = normal + shear * (sin / cos)[:, None] / factor < weight[:, None]
    strength = shear[len(normal) - 1 - is_short[:, ::-1].argmax(axis=1)]
    assert (strength / cos).sum() / (weight * sin).sum() == pytest.approx(factor, rel=0.004)


@pytest.mark.parametrize("kind", ["power", "hoek-brown"])
def test_a_tangent_touches_its_envelope(kind):
    section = slope(SOILS[kind]).subject
    model, (normal, shear) = MODELS[kind], envelope(section.section.materials[0])
    curve = model.curve(model.values(section.mean_soils().sample(0), slice(None)))
    cohesion, tan_phi = curve.tangent(normal[500:], model.is_principal)
    assert cohesion + tan_phi * normal[500:] == pytest.approx(shear[500:], rel=1e-4)
    assert tan_phi[1:-1] == pytest.approx(np.gradient(shear[500:], normal[500:])[1:-1], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["power", "hoek-brown", "shansep", "bedding"])
def test_a_batch_of_slices_gives_each_sample_its_own_factor(kind):
    name = {"power": "coefficient", "hoek-brown": "gsi", "shansep": "strength_ratio"}.get(
        kind, "cohesion"
    )
    law = {"distribution": "lognormal", "mean": SOILS[kind][name], "cov": 0.25}
    study = slope(SOILS[kind] | {name: law | {"scale_of_fluctuation": [40, 8]}}).subject
    shapes = {"method": "spencer", "surfaces": "non-circular"} if kind == "bedding" else {}
    model, u = (
        SliceModel(study.section, study.cells, **shapes),
        np.random.default_rng(1).standard_normal((11, study.variables.dimension)),
    )
    together = model.factors(study.soils(u))
    assert together.tolist() == [model.factors(study.soils(row[None]))[0] for row in u]
    searched = [model.analyse(study.soils(row[None])).factor_of_safety for row in u[:2]]
    assert together[:2] == pytest.approx(searched, rel=0.02)


def test_the_quick_test_allows_for_line_loads_and_kv():
    law = {"distribution": "lognormal", "mean": 12, "cov": 0.4}
    keys = {"loads": [{"at": [13, 10], "force": [70, -90]}], "seismic": {"kh": 0.1, "kv": -0.2}}
    study = slope(PLAIN | {"cohesion": law}, **keys).subject
    frame = Frame(study.section, study.cells, "right")
    family = Circles(frame)
    shapes = family.shapes(family.scatter(600, np.random.default_rng(1)))
    solver, _ = Slicer(frame, study.cells, "bishop", 30, 0).solver(shapes)
    soils = study.soils(np.linspace(-3, 3, 9)[:, None])
    assert solver.lowest(soils)[0].tolist() == solver.every(soils)[1].min(axis=1).tolist()
