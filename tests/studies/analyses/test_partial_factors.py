"""Design values, against inputs that are factored by hand, and an infinite slope."""

import math

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from tests.studies.clay import CUTTING, clay_slope, lognormal

# permanent, variable, friction, cohesion, undrained
SETS = {
    "ec7-da1-1": (1.35, 1.5, 1, 1, 1),
    "ec7-da1-2": (1, 1.3, 1.25, 1.25, 1.4),
    "ec7-da3": (1, 1.3, 1.25, 1.25, 1.4),
    "own": (1.1, 1.6, 1.15, 1.45, 1.7),
}
KEYS = ("permanent", "variable", "friction", "cohesion", "undrained")
SOLVERS = [
    {"solver": "bishop"},
    {"solver": "morgenstern-price"},
    {"elements": 150},
    {"mesh_tolerance": 0.03},
]
CIRCLE = {"solver": "bishop", "circle": (17, 16, 15)}
Z = 1.6448536269514722


def named(name):
    return dict(zip(KEYS, SETS[name], strict=True)) if name == "own" else name


def fractile(mean, cov):
    spread = math.sqrt(math.log(1 + cov**2))
    return mean * math.exp(-(spread**2) / 2 - Z * spread)


def over(angle, factor):
    return math.degrees(math.atan(math.tan(math.radians(angle)) / factor))


def embankment(fill, clay, loads, water, **keys):
    polygons = [[0, 0], [28, 0], [12, 8], [0, 8]], [[0, -5], [45, -5], [45, 0], [0, 0]]
    return slopewise.Study(
        materials={"fill": fill, "clay": clay},
        zones=[
            {"material": n, "polygon": p} for n, p in zip(("fill", "clay"), polygons, strict=True)
        ],
        loads=loads,
        water={"phreatic": [[0, 5], [26, 1], [45, 1]]} | water,
        seismic={"kh": 0.03},
        direction="right",
        **keys,
    )


@pytest.mark.parametrize("options", SOLVERS, ids=str)
@pytest.mark.parametrize("name", SETS)
def test_design_values_are_those_factored_by_hand(name, options):
    g, q, phi, c, su = SETS[name]
    fill = {
        "unit_weight": lognormal(19, 0.05),
        "saturated_unit_weight": 21,
        "cohesion": lognormal(12, 0.3),
    }
    fill["friction_angle"] = {"distribution": "normal", "mean": 34, "std": 2, "characteristic": 32}
    clay = {"unit_weight": 17, "cohesion": lognormal(45, 0.2), "friction_angle": 0}
    clay |= {"cohesion_gradient": 2, "cohesion_datum": 0}
    loads = [
        {"x": [7, 11], "pressure": lognormal(20, 0.4)},
        {"x": [8, 12], "pressure": [10, 4], "permanent": True},
    ]
    found = embankment(fill, clay, loads, {}, partial_factors=named(name)).factor_of_safety(
        **options
    )
    by_hand = embankment(
        {"unit_weight": 19 * g, "saturated_unit_weight": 21 * g}
        | {"cohesion": fractile(12, 0.3) / c, "friction_angle": over(32, phi)},
        clay
        | {"unit_weight": 17 * g, "cohesion": fractile(45, 0.2) / su, "cohesion_gradient": 2 / su},
        [{"x": [7, 11], "pressure": 20 * q}, {"x": [8, 12], "pressure": [10 * g, 4 * g]}],
        {"unit_weight": 9.81 * g},
    ).factor_of_safety(**options)
    assert found.factor_of_safety == pytest.approx(by_hand.factor_of_safety, rel=1e-3)
    assert found.design.verdict == (
        "pass" if by_hand.ends[0] >= 1 else "fail" if by_hand.ends[1] < 1 else "undecided"
    )
    values = {
        each.name: (each.characteristic, each.factor, each.design) for each in found.design.values
    }
    assert values["fill.friction_angle"] == pytest.approx((32, phi, over(32, phi)))
    assert values["clay.cohesion"] == pytest.approx((fractile(45, 0.2), su, fractile(45, 0.2) / su))
    assert values["water.unit_weight"] == pytest.approx((9.81, g, 9.81 * g))
    assert values["seismic.kh"] == (0.03, 1, 0.03) and len(values) == 13


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("solver", ["spencer", "fem"])
def test_an_infinite_slope_with_water(name, solver):
    """F = (c + (gamma z + q - gamma_w h) cos^2(b) tan(phi)) / ((gamma z + q) sin(b) cos(b))"""
    g, q, phi, c, _ = SETS[name]
    length, fall, z, h = 1200, 0.3, 3, 2

    def line(depth):
        return [[0, -depth], [length, -fall * length - depth]]

    study = slopewise.Study(
        materials={"soil": {"unit_weight": 20, "cohesion": 6, "friction_angle": 28}},
        zones=[{"material": "soil", "polygon": [*line(0), *line(z)[::-1]]}],
        water={"phreatic": line(z - h), "inclined": True},
        loads=[{"x": [0, length], "pressure": 8}],
        partial_factors=named(name),
        direction="right",
    )
    surface = [
        [1, -fall],
        [4, -4 * fall - z],
        [length - 9, -fall * (length - 9) - z],
        [length - 1, -fall * (length - 1)],
    ]
    found = study.factor_of_safety(
        **({"solver": solver, "surface": surface} if solver != "fem" else {})
    )
    square, burden = 1 / (1 + fall**2), 20 * g * z + np.array([0, 8 * q])
    strength = 6 / c + (burden - 9.81 * g * h) * square * math.tan(math.radians(28)) / phi
    exact = min(strength / (burden * fall * square))
    assert found.design.loads_left_out == (1,)  # on soil this wet, the load helps
    assert exact * 0.998 < found.factor_of_safety < exact * 1.015  # its two ends add a little


@pytest.mark.parametrize("options", SOLVERS[::3], ids=str)
def test_each_variable_load_is_tried_with_and_without(options):
    crest, toe = {"x": [3, 9], "pressure": 20}, {"at": [22, 5], "force": [0, -60], "width": 4}
    found = clay_slope(40, loads=[toe, crest], partial_factors="ec7-da3").factor_of_safety(
        **options
    )
    worst = clay_slope(40 / 1.4, loads=[crest | {"pressure": 26}]).factor_of_safety(**options)
    assert found.factor_of_safety == pytest.approx(worst.factor_of_safety, rel=1e-3)
    assert found.design.loads_left_out == (1,)
    lasting = clay_slope(40, loads=[toe | {"permanent": True}, crest], partial_factors="ec7-da3")
    assert lasting.factor_of_safety(**options).factor_of_safety > 1.02 * found.factor_of_safety


MODELS = {
    "power": ({"model": "power", "coefficient": 1.8, "exponent": 0.8}, 1.25),
    "hoek-brown": ({"model": "hoek-brown", "ucs": 900, "gsi": 15, "mi": 7}, 1.25),
    "shansep": ({"model": "shansep", "strength_ratio": 0.4, "least_strength": 25}, 1.4),
    "bedding": (
        {
            "cohesion": 20,
            "friction_angle": 30,
            "bedding": {"dip": -15, "cohesion": 4, "friction_angle": 14},
        },
        1.25,
    ),
}


@pytest.mark.parametrize(
    "options", [{"solver": "spencer", "surfaces": "non-circular"}, SOLVERS[3]], ids=str
)
@pytest.mark.parametrize("name", MODELS)
def test_one_factor_on_a_whole_envelope_divides_the_factor_of_safety(name, options):
    keys, factor = MODELS[name]
    table = {
        "materials": {"m": keys | {"unit_weight": 20}},
        "zones": [{"material": "m", "polygon": CUTTING}],
    }
    plain = slopewise.Study(table, direction="right").factor_of_safety(**options)
    found = slopewise.Study(table, direction="right", partial_factors="ec7-da3").factor_of_safety(
        **options
    )
    assert found.factor_of_safety == pytest.approx(plain.factor_of_safety / factor, rel=5e-3)
    assert found.ends[0] <= found.factor_of_safety <= found.ends[1]


@pytest.mark.parametrize("options", SOLVERS[::3], ids=str)
def test_hoek_brown_beside_other_soil(options):
    """Dividing all strength by 1.25, and then the clay's by 1.12 more, gives the design soil."""
    rock = MODELS["hoek-brown"][0] | {"unit_weight": 22}
    clay = {"unit_weight": 17, "cohesion": 56, "friction_angle": 0}
    study = embankment(rock, clay, [], {}, partial_factors="ec7-da3")
    found = study.factor_of_safety(critical_kh=True, **options)
    plain = embankment(rock, clay | {"cohesion": 50}, [], {})
    assert found.factor_of_safety == pytest.approx(
        plain.factor_of_safety(**options).factor_of_safety / 1.25
    )
    shaken = plain.factor_of_safety(set={"kh": found.critical_kh}, **options)
    assert shaken.factor_of_safety == pytest.approx(1.25, rel=5e-3)


def test_a_field_takes_the_fractile_of_each_cell():
    field = lognormal(30, 0.3, scale_of_fluctuation=[30, 3], trend=3, trend_datum=10)
    keys = {"partial_factors": "ec7-da3", "fields": {"cell_size": [5, 0.1]}}
    share = fractile(1, 0.3) / 1.4
    plain = clay_slope(30 * share).table
    plain["materials"]["clay"] |= {"cohesion_gradient": 3 * share, "cohesion_datum": 10}
    found, expected = (
        s.factor_of_safety(**CIRCLE) for s in (clay_slope(field, **keys), slopewise.Study(plain))
    )
    assert found.factor_of_safety == pytest.approx(expected.factor_of_safety, rel=2e-3)

    study = slopewise.Study(slopewise.load("cho-borings").table, partial_factors={})
    u = np.random.default_rng(0).standard_normal((4000, study.dimension))
    sampled = np.quantile(study.subject.soils(u)["cohesion"], 0.05, axis=0)
    np.testing.assert_allclose(
        study.subject.on_design_values().mean_soils()["cohesion"][0], sampled, rtol=0.05
    )


def test_seepage_takes_its_characteristic_level_and_the_factored_water():
    table = slopewise.load("dam-review").with_case("reliability").table
    table["seepage"]["elements"] = 400
    level = {"distribution": "gumbel", "mean": 14, "std": 1, "characteristic": 18}
    study = slopewise.Study(
        table, seepage=table["seepage"] | {"left_level": level}, partial_factors="ec7-da1-1"
    )
    found = study.factor_of_safety(solver="bishop")
    changes = {
        "pool": 18,
        "foundation.friction_angle": fractile(24, 0.1),
        "shell.friction_angle": fractile(35, 0.08),
    }
    changes |= {
        "foundation.cohesion": fractile(8, 0.3) / 1.35,
        "core.cohesion": 15 / 1.35,
        "shell.cohesion": 6 / 1.35,
    }
    scaled = slopewise.Study(table).factor_of_safety(
        set=changes, solver="bishop"
    )  # only c / gamma counts
    assert found.factor_of_safety == pytest.approx(scaled.factor_of_safety, rel=1e-4)


def test_pf_uses_no_factor_and_has_the_codes_verdict_beside_it(tmp_path):
    soil = lognormal(40, 0.2, characteristic=33)
    plain = clay_slope(lognormal(40, 0.2)).probability_of_failure(seed=1, **CIRCLE)
    study = clay_slope(soil, partial_factors="ec7-da1-2")
    found = study.probability_of_failure(seed=1, out=tmp_path, **CIRCLE)
    assert found.probability_of_failure == plain.probability_of_failure and plain.design is None
    expected = clay_slope(33 / 1.4).factor_of_safety(**CIRCLE).factor_of_safety
    assert (
        found.design.factor_of_safety == pytest.approx(expected) and found.design.verdict == "pass"
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (
        page.index("probability of failure is")
        < page.index("Verdict of the code")
        < page.index("<h2>")
    )


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"partial_factors": "ec7-da2"}, "no set named 'ec7-da2'"),
        ({"partial_factors": {"frictoin": 1.2}}, "Did you mean 'friction'"),
        ({"partial_factors": {"friction": 125}}, "at most 3"),
        (
            {"partial_factors": "ec7-da3", "loads": [{"x": [1, 2], "pressure": 1}] * 7},
            "the limit is 6",
        ),
    ],
)
def test_bad_factors_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        clay_slope(30, **keys)


def test_what_cannot_be_factored_is_refused_in_words():
    for name in ("rock-wedge", "design-one-layer"):
        with pytest.raises(InputError, match="partial_factors are for one slope of soil"):
            slopewise.Study(slopewise.load(name).table, partial_factors="ec7-da3")
    (idle,) = clay_slope(lognormal(30, 0.2, characteristic=20)).check().warnings
    assert idle == "materials.clay.cohesion.characteristic has no effect without partial_factors."
    with pytest.raises(InputError, match="characteristic value must be at least 0"):
        clay_slope(lognormal(30, 0.2, characteristic=-1))
