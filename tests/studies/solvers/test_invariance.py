"""Changes of the drawing that are no change of the slope, under every solver."""

import copy

import numpy as np
import pytest

import slopewise

SLOW = pytest.mark.slow
# The options, and how far another mesh or search may move the factor.
SOLVERS = [
    pytest.param({"solver": "bishop"}, 0.004, id="bishop"),
    pytest.param({"solver": "spencer"}, 0.004, id="spencer"),
    pytest.param({"solver": "morgenstern-price"}, 0.004, id="morgenstern-price"),
    pytest.param({"mesh_tolerance": 0.04}, 0.015, id="bounds"),
    pytest.param({"solver": "spencer", "surfaces": "non-circular"}, 0.015, id="lines", marks=SLOW),
    pytest.param({"elements": 1500}, 0.015, id="uniform", marks=SLOW),
    pytest.param({"elements": 600, "search": "sifting"}, 0.03, id="sifting", marks=SLOW),
    pytest.param({"elements": 600, "search": "bisection"}, 0.03, id="bisection", marks=SLOW),
]
SEEDS = [0, *(pytest.param(seed, marks=SLOW) for seed in range(1, 4))]


def slope(seed):
    rng = np.random.default_rng(seed)
    height = rng.uniform(6, 15)
    toe, end = 2 * height + rng.uniform(1.2, 2.5) * height, 6.5 * height
    outline = [[0, height], [2 * height, height], [toe, 0], [end, 0], [end, -5], [0, -5]]
    soil = {
        "unit_weight": 20,
        "cohesion": rng.uniform(8, 20),
        "friction_angle": rng.uniform(15, 30),
    }
    return {
        "materials": {"soil": soil},
        "zones": [{"material": "soil", "polygon": outline}],
        "water": {"phreatic": [[0, 0.7 * height], [2 * height, 0.6 * height], [toe, 0], [end, 0]]},
        "loads": [{"x": [height, 1.8 * height], "pressure": 15}],
    }


def moved(table, scale, shift):
    table = copy.deepcopy(table)
    for holder, key in ((table["zones"][0], "polygon"), (table["water"], "phreatic")):
        holder[key] = (np.array(holder[key]) * [scale, 1] + shift).tolist()
    table["loads"][0]["x"] = sorted(scale * x + shift[0] for x in table["loads"][0]["x"])
    return table


def with_outlines(table, *outlines):
    return table | {"zones": [{"material": "soil", "polygon": each} for each in outlines]}


def factor(table, options):
    return slopewise.Study(table).factor_of_safety(**options).factor_of_safety


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("options", "tolerance"), SOLVERS)
def test_the_same_slope_drawn_another_way(options, tolerance, seed):
    table = slope(seed)
    a, b, c, d, e, f = table["zones"][0]["polygon"]
    middle = np.average([b, c], axis=0, weights=[0.37, 0.63]).tolist()
    foot = [middle[0] - 2, -5]
    others = {
        "mirrored": moved(table, -1, [0, 0]),
        "shifted": moved(table, 1, [512_345.678, 1234.5]),
        "split": with_outlines(table, [a, b, middle, foot, f], [middle, c, d, e, foot]),
        "one more point": with_outlines(table, [a, b, middle, c, d, e, f]),
    }
    plain = factor(table, options)
    for name, other in others.items():
        assert factor(other, options) == pytest.approx(plain, rel=tolerance), name


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("options", "tolerance"), SOLVERS)
def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight(options, tolerance, seed):
    wet = slope(seed) | {"water": {"phreatic": [[-1, 25], [200, 25]]}}
    dry = {key: copy.deepcopy(value) for key, value in wet.items() if key != "water"}
    dry["materials"]["soil"]["unit_weight"] -= 9.81
    assert factor(wet, options) == pytest.approx(factor(dry, options), rel=max(tolerance, 0.01))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "options",
    [
        {"solver": "spencer", "surfaces": "non-circular"},
        pytest.param({"solver": "morgenstern-price", "surfaces": "non-circular"}, marks=SLOW),
        {"mesh_tolerance": 0.02},
        pytest.param({"elements": 2000}, marks=SLOW),
        pytest.param({"elements": 1000, "search": "sifting"}, marks=SLOW),
    ],
    ids=str,
)
def test_a_wet_infinite_slope(options, seed):
    """A thin layer 150 depths long, so that its ends add little."""
    rng = np.random.default_rng(seed)
    tangent, wet, cohesion = rng.uniform(0.3, 0.5), rng.choice([0.5, 1]), rng.uniform(2, 5)

    def line(height):
        return [[0, 150 * tangent + height], [150, height]]

    table = {
        "materials": {"soil": {"unit_weight": 19, "cohesion": cohesion, "friction_angle": 32}},
        "geometry": {"ground": line(1)},
        "layers": [{"material": "soil", "bottom": line(0)}],
        "water": {"phreatic": line(float(wet))},
    }
    normal = 19 / (1 + tangent**2)
    exact = (cohesion + (normal - 9.81 * wet) * np.tan(np.radians(32))) / (normal * tangent)
    allowed = 0.02 if "elements" not in options else 0.08  # a fixed mesh is few elements deep
    assert factor(table, options) == pytest.approx(exact, rel=allowed)


@pytest.mark.parametrize("wet", [0.5, 1.0])
def test_a_wet_infinite_slope_under_a_flat_circle(wet):
    """With no cohesion, and water a fixed share of the way up, any depth has the same factor."""
    ground = [[0, 60], [150, 0]]
    soil = {"unit_weight": 19, "cohesion": 0, "friction_angle": 35}
    table = {"geometry": {"ground": ground}, "layers": [{"material": "soil", "bottom": -10}]}
    if wet == 1:
        table["water"] = {"phreatic": ground}
    else:
        soil["ru"] = wet * 9.81 / 19
    exact = (1 - wet * 9.81 / 19 * 1.16) * np.tan(np.radians(35)) / 0.4
    found = factor(table | {"materials": {"soil": soil}}, {"solver": "bishop"})
    assert found == pytest.approx(exact, rel=0.005)
