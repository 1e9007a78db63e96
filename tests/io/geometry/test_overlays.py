"""Zones that are laid over the ground, or dug out of it."""

import numpy as np
import pytest
import shapely
from matplotlib.path import Path

import slopewise
from slopewise import InputError

SOILS = {
    "clay": {"unit_weight": 19, "cohesion": 14, "friction_angle": 18},
    "silt": {"unit_weight": 18, "cohesion": 9, "friction_angle": 15},
    "rock": {"unit_weight": 21, "cohesion": 4, "friction_angle": 40},
}
LAYERS = {
    "geometry": {"ground": [[0, 10], [15, 10], [35, 0], [60, 0]]},
    "layers": [{"material": "clay", "bottom": 0}, {"material": "silt", "bottom": -5}],
}


def zone(material, polygon, overlay=None):
    keys = {"material": material, "polygon": polygon, "overlay": overlay}
    return {key: value for key, value in keys.items() if value}


def overlaid(*zones, **keys):
    return slopewise.Study(LAYERS, materials=SOILS, zones=list(zones), direction="right", **keys)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", range(24))
def test_overlays_equal_the_same_zones_drawn_by_hand(seed):
    width, height, cut, key, depth = np.random.default_rng(seed).uniform(
        [2, 1, 0.5, 1, 1], [9, 5, 3, 6, 4]
    )
    toe, shoulder, edge = 35 + width, 35 - 2 * height, 15 + 2 * cut
    trench = [[35, 0], [35, -depth], [35 + key, -depth], [35 + key, 0]]
    laid = overlaid(
        zone("rock", trench, "replace"),
        zone("rock", [[20, -1], [toe + 2, -1], [shoulder + width, height], [20, height]], "fill"),
        zone(None, [[-5, 10 - cut], [40, 10 - cut], [40, 20], [-5, 20]], "dig"),
    )
    drawn = slopewise.Study(
        materials=SOILS,
        zones=[
            zone("clay", [[0, 0], [35, 0], [edge, 10 - cut], [0, 10 - cut]]),
            zone("silt", [[0, -5], [60, -5], [60, 0], *trench[::-1], [0, 0]]),
            zone("rock", trench),
            zone("rock", [[35, 0], [toe, 0], [shoulder + width, height], [shoulder, height]]),
        ],
        direction="right",
    )
    for index in range(3):
        one, other = (
            shapely.union_all(
                [z.polygon for z in each.subject.section.zones if z.material == index]
            )
            for each in (laid, drawn)
        )
        assert one.symmetric_difference(other).area < 1e-9
    options = [{"solver": "bishop"}, {"solver": "spencer", "surfaces": "non-circular"}][seed % 2]
    slices = [each.factor_of_safety(**options).factor_of_safety for each in (laid, drawn)]
    assert slices[0] == pytest.approx(slices[1], rel=[1e-3, 1e-2][seed % 2])
    first, second = (each.factor_of_safety(mesh_tolerance=0.02) for each in (laid, drawn))
    assert first.bounds[0] <= second.bounds[1] and second.bounds[0] <= first.bounds[1]
    assert first.factor_of_safety == pytest.approx(second.factor_of_safety, rel=5e-3)


def untidy(rng):
    """A surveyed slope, with overlays that run along it, through its corners, or well into it."""
    x = np.r_[0, np.sort(rng.uniform(2, 58, 7)), 60]
    y = np.interp(x, [12, 40], [rng.uniform(7, 14), 0]) + rng.normal(0, 0.2, 9)
    x, y, zones = x.round(3), y.round(3), []
    for kind in rng.choice(["fill", "replace", "dig"], rng.integers(1, 4)):
        a, b = rng.uniform(3, 57, 2) if rng.uniform() < 0.6 else rng.choice(x[1:-1], 2, False)
        a, b = sorted((a, b))
        along = np.r_[a, x[(x > a) & (x < b)], b]
        line = np.column_stack([along, np.interp(along, x, y)])
        deep, high = (
            line[:, 1].min() - rng.uniform(0.3, 2.5),
            line[:, 1].max() + rng.uniform(0.3, 2),
        )
        top, bottom = [[b, high], [a, high]], [[a, deep], [b, deep]]
        if kind == "dig":
            points = [*bottom, [b, 30], [a, 30]]
        else:
            follows = rng.uniform() < 0.5 and not zones
            points = [*line, *top] if kind == "fill" and follows else [*bottom, *top]
            points = [*bottom, *line[::-1]] if kind == "replace" and follows else points
            points = [[a, -3], [b, -3], *top] if kind == "fill" and zones else points
        zones.append(
            zone(None if kind == "dig" else "rock", np.round(points, 3).tolist(), str(kind))
        )
    layers = [{"material": "clay", "bottom": 2}, {"material": "silt", "bottom": -6}]
    return {
        "geometry": {"ground": np.column_stack([x, y]).tolist()},
        "layers": layers,
        "zones": zones,
    }


@pytest.mark.mostly_slow(8)
@pytest.mark.parametrize("seed", range(8))
def test_untidy_overlays_paint_the_ground_in_order(seed):
    rng = np.random.default_rng(seed)
    for _ in range(100):
        table = untidy(rng)
        points = rng.uniform([0, -6], [60, 18], (3000, 2))
        is_soil = points[:, 1] < np.interp(points[:, 0], *np.transpose(table["geometry"]["ground"]))
        expected = np.where(is_soil, np.where(points[:, 1] > 2, "clay", "silt"), "")
        for each in table["zones"]:
            inside = Path(each["polygon"]).contains_points(points)
            inside &= (expected == "") | (each["overlay"] != "fill")
            expected[inside] = each.get("material", "")
        try:
            section = slopewise.Study(table, materials=SOILS).subject.section
        except InputError as refusal:  # a later overlay may bridge an earlier trench
            assert len(table["zones"]) > 1 and "It leaves" in str(refusal)
            continue
        found = np.full(len(points), "", "U4")
        for each in section.zones:
            found[shapely.contains_xy(each.polygon, *points.T)] = section.materials[
                each.material
            ].name
        edges = shapely.union_all([each.polygon.boundary for each in section.zones])
        assert shapely.dwithin(edges, shapely.points(points[found != expected]), 4e-3).all()


def test_an_overlay_with_no_area_does_nothing():
    berm = zone("rock", [[35, 0], ["35 + b", 0], ["27 + b", 4], [27, 4]], "fill")
    study, plain = overlaid(berm, parameters={"b": 0}), overlaid()
    assert study.subject.identity == plain.subject.identity and not study.check().warnings
    rows = study.sweep_factor("b", [0, 1e-4, 0.01, 3, 8], solver="bishop").rows
    factors = [row.factor_of_safety for row in rows]
    assert factors[0] == factors[1] == pytest.approx(factors[2], rel=2e-3)
    assert factors[2] < factors[3] < factors[4]


def test_a_lens_a_rigid_wall_and_a_berm_on_the_base():
    lens = overlaid(zone("rock", [[5, 3], [9, 3], [9, 5], [5, 5]], "replace"))
    assert lens.subject.section.outline.area == overlaid().subject.section.outline.area
    assert lens.factor_of_safety(mesh_tolerance=0.05).bounds[0] > 0.8
    soils = SOILS | {"rock": {"model": "rigid"}}
    step = zone("rock", [[0, -5], [60, -5], [60, -3], [0, -3]], "replace")
    assert slopewise.Study(LAYERS, materials=soils, zones=[step]).subject.section.bounds[1] == -3
    dam = [
        zone("clay", [[0, 0], [40, 0], [20, 10]]),
        zone("rock", [[30, 0], [50, 0], [30, 5]], "fill"),
    ]
    assert slopewise.Study(materials=SOILS, zones=dam).subject.section.bounds[2] == 50


@pytest.mark.parametrize(
    "overlay, words",
    [
        (
            zone("rock", [[30, 0], [70, 0], [70, 2], [30, 2]], "fill"),
            "past the side of the section",
        ),
        (zone("rock", [[40, 3], [45, 3], [45, 5]], "fill"), "apart from the rest"),
        (
            zone("rock", [[25, 3], [45, 3], [45, -1], [46, -1], [46, 4], [25, 4]], "fill"),
            "a hollow",
        ),
        (zone(None, [[5, 3], [9, 3], [9, 5]], "dig"), "a hollow"),
        (zone(None, [[40, -9], [42, -9], [42, 5], [40, 5]], "dig"), "apart from the rest"),
        (zone(None, [[-1, -9], [99, -9], [99, 20], [-1, 20]], "dig"), "whole section"),
        (zone("rock", [[30, 0], [40, 4], [40, 0], [30, 4]], "fill"), "crosses itself"),
        (zone("rock", [[30, 0], [40, 4]], "fill"), "three points"),
        (zone("rock", [[30, 0], [40, 0], [30, 4]], "dig"), "has no material"),
        (zone(None, [[30, 0], [40, 0], [30, 4]], "fill"), "material is missing"),
        (zone("rok", [[30, 0], [40, 0], [30, 4]], "fill"), "Did you mean 'rock'"),
    ],
)
def test_a_wrong_overlay_is_refused_by_its_number(overlay, words):
    with pytest.raises(InputError, match=f"zones.1.*{words}"):
        overlaid(overlay)


def test_a_fill_that_is_buried_is_warned_of():
    study = overlaid(zone("rock", [[5, 3], [9, 3], [9, 5]], "fill"))
    assert "its fill does nothing" in study.check().warnings[0]


def test_clay_that_would_gain_strength_under_a_new_fill_is_warned_of():
    berm = zone("rock", [[20, -1], [45, -1], [40, 3], [20, 3]], "fill")
    field = {"distribution": "lognormal", "mean": 9, "cov": 0.2, "scale_of_fluctuation": [30, 3]}
    for silt, is_warned in (
        ({"model": "shansep", "unit_weight": 17, "strength_ratio": 0.3}, True),
        (SOILS["silt"] | {"cohesion": field | {"trend": 1}}, True),
        (SOILS["silt"] | {"cohesion": field | {"trend": 1, "trend_datum": 0}}, False),
    ):
        study = slopewise.Study(LAYERS, materials=SOILS | {"silt": silt}, zones=[berm])
        assert any("unsafe for a new fill" in each for each in study.check().warnings) == is_warned
