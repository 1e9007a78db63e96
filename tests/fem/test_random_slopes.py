"""Layered slopes with water, loads and shaking, at up to three times their scatter."""

import numpy as np
import pytest

import slopewise
from slopewise.fem import FiniteElementModel
from slopewise.meshes import generate
from tests.sections import CASES

DEPTHS = [0.05, 0.3, 0.6, 1.2]  # of the foundation, over the height


def random_material(rng, height, field):
    def lognormal(mean, cov):
        return {"distribution": "lognormal", "mean": mean, "cov": cov} | field

    kind = rng.choice(["clay", "till", "sand"], p=[0.35, 0.5, 0.15])
    material = {"unit_weight": rng.uniform(16, 22)}
    if kind == "clay":
        cohesion = lognormal(height * rng.uniform(5, 10), rng.uniform(0.2, 0.6))
        return material | {"cohesion": cohesion, "friction_angle": 0}
    if kind == "till":
        material["cohesion"] = lognormal(height * rng.uniform(0.8, 4), rng.uniform(0.2, 0.5))
        material["friction_angle"] = lognormal(rng.uniform(18, 36), rng.uniform(0.08, 0.2))
    else:
        material["cohesion"] = rng.choice([0, 0.1 * height])
        material["friction_angle"] = lognormal(rng.uniform(32, 42), 0.08)
    for key, value, chance in (("dilation_angle", 0, 0.25), ("ru", 0.25, 0.15)):
        if rng.random() < chance:
            material[key] = value
    return material


def random_slope(seed):
    rng = np.random.default_rng(seed)
    height = float(np.exp(rng.uniform(np.log(3), np.log(80))))
    run, depth = height * rng.choice([0.2, 0.6, 1, 1.5, 2, 3, 5]), height * rng.choice(DEPTHS)
    crest = 1.5 * height + depth
    width, toe = 2 * crest + run, crest + run
    berm = [[crest + run * share, height / 2] for share in (0.4, 0.6)] * (rng.random() < 0.3)
    levels = np.sort(rng.uniform(-0.9 * depth, 0.8 * height, rng.integers(1, 4) - 1))[::-1]
    field = {"scale_of_fluctuation": [4 * height, height / 2]} if rng.random() < 0.5 else {}
    table = {"geometry": {"ground": [[0, height], [crest, height], *berm, [toe, 0], [width, 0]]}}
    table |= {"materials": {}, "layers": []}
    for number, level in enumerate([*levels, None]):
        table["materials"][str(number)] = random_material(rng, height, field)
        bottom = -depth
        if level is not None:
            bottom = [[0, level], [width, level - rng.uniform(0, 0.03) * height]]
        table["layers"].append({"material": str(number), "bottom": bottom})
    table["direction"] = rng.choice(["right", "both"])
    if rng.random() < 0.45:
        pond = rng.choice([0, 0.3, -0.02]) * height
        shore = crest + run * (1 - max(pond, 0) / height)
        inland = max(rng.uniform(0.2, 0.8) * height, pond)
        table["water"] = {"phreatic": [[0, inland], [shore, pond], [width, pond]]}
    if rng.random() < 0.3:
        pressure = {"distribution": "gumbel", "mean": 2 * height, "cov": 0.3}
        table["loads"] = [{"x": [0.5 * crest, 0.95 * crest], "pressure": pressure}]
    if rng.random() < 0.25:
        table["seismic"] = {"kh": {"distribution": "lognormal", "mean": 0.08, "cov": 0.4}}
    return slopewise.Study(table).subject


def model_of(slope, elements):
    return FiniteElementModel(slope.section, slope.cells, generate(slope.section, elements))


def wide_soils(slope):
    normals = np.random.default_rng(1).standard_normal((48, slope.variables.dimension))
    return slope.soils(np.repeat([1, 2, 3], 16)[:, None] * normals)


def cold(model):
    model.guides = {}
    return model


# These three run away from a warm start, from a cold one, and reach the apex in the fallback.
HARD = [35, 114, 101]
OTHERS = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(120) if seed not in HARD]


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", HARD + OTHERS)
def test_every_sample_gets_the_same_verdict_from_any_start(seed):
    slope = random_slope(seed)
    soils = wide_soils(slope)
    warm = model_of(slope, 300).factors(soils)
    np.testing.assert_allclose(warm, cold(model_of(slope, 300)).factors(soils), rtol=2e-3)


def test_the_warm_start_saves_iterations():
    slope = slopewise.load("cho-c-phi").subject
    soils = slope.soils(np.random.default_rng(1).standard_normal((16, slope.variables.dimension)))
    warm, plain = (
        sum(solution.iterations for solution in model.solve(soils))
        for model in (model_of(slope, 300), cold(model_of(slope, 300)))
    )
    assert warm < 0.85 * plain


def test_a_checkerboard_of_pressures_widens_the_bracket_and_is_counted():
    slope = slopewise.load(CASES / "fill-on-erratic-clay.toml").subject
    normals = np.random.default_rng(1).standard_normal((7, slope.variables.dimension))
    model = model_of(slope, 400)
    *others, solution = model.solve(slope.soils(4 * normals))
    stands, fails = solution.bracket
    assert 1.002 < fails / stands < 1.011
    assert solution.fell_back and not any(other.fell_back for other in others)
    assert model.solve(slope.soils(4 * normals[6:]))[0].bracket == solution.bracket


def test_form_survives_its_far_probes_and_finds_the_hidden_mechanism():
    """The probes' cohesions span ten decades. The mean soil's mechanism alone gives 1e-36."""
    study = slopewise.load(CASES / "fill-on-erratic-clay.toml")
    found = study.probability_of_failure(method="form", elements=160)
    assert 5e-6 < found.probability_of_failure < 2e-5
