"""Fixed surfaces against the plain version and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from slopewise.lem import METHODS, SliceModel
from slopewise.section import Cells, Soils
from tests.lem import plain
from tests.lem.slopes import analyse, everything, factor, gridded, moved, one_soil, scattered

CIRCLE = (32, 28, 24)
ON_POLYLINES = ("spencer", "morgenstern-price", "janbu", "corps", "lowe-karafiath")
ALL = ("cohesion", "tan_phi", "cohesion_gradient", "unit_weight", "saturated_unit_weight")
ALL += ("ru", "pressure", "kh")


def plain_uplift_van(section, cells, soils, two_circles, head, toe):
    x1, y1, x2, y2, bar = two_circles

    def level(at):
        left = y1 - np.sqrt(np.maximum((y1 - bar) ** 2 - (at - x1) ** 2, 0))
        right = y2 - np.sqrt(np.maximum((y2 - bar) ** 2 - (at - x2) ** 2, 0))
        return np.where(at < x1, left, np.where(at > x2, right, bar))

    centres = [(x1, y1), (x2, y2)][:: 1 if head < toe else -1]
    heights = [np.interp(x, *section.ground.T) - bar for x, _ in centres]
    slices = plain.slices(section, cells, soils, level, head, toe, count=2000)
    waters = []
    for (x, _), height in zip(centres, heights, strict=True):
        at, rise = np.full(2000, float(x)), height * (np.arange(2000) + 0.5) / 2000
        cell = plain.cell_at(section, cells, at, bar + rise)
        by_line = np.array([m.ru is None for m in section.materials])[cells.material[cell]]
        u = section.water_pressure(at, bar + rise) * by_line
        waters.append((u.mean() * height, (u * rise).mean() * height))
    return plain.uplift_van(slices, centres, bar, heights, waters)


def plain_factor(section, cells, soils, method, result):
    x, y = result.surface.points[1 if section.crack else 0 :].T
    if method == "uplift-van":
        xc, yc, radius = result.surface.circle or (0, 0, 0)
        two = result.surface.two_circles or (xc, yc, xc, yc, yc - radius)
        return plain_uplift_van(section, cells, soils, two, x[0], x[-1])
    if circle := result.surface.circle:

        def level(at):
            return circle[1] - np.sqrt(circle[2] ** 2 - (at - circle[0]) ** 2)
    else:

        def level(at):
            return np.interp(at, np.sort(x), y[np.argsort(x)])

    count = 2000 if method == "lowe-karafiath" else 400  # whose tilt jumps at each bend
    slices = plain.slices(section, cells, soils, level, x[0], x[-1], count)
    if method == "bishop":
        return plain.bishop(slices, *circle[1:])
    if method == "ordinary":
        return plain.ordinary(slices, *circle[1:])
    if method in ("janbu", "corps", "lowe-karafiath"):
        angles = plain.side_angles(slices, method)
        return plain.force_polygons(slices, angles, result.factor_of_safety)
    return plain.rigorous(slices, method != "spencer", result.factor_of_safety * 1.05)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [None, 2])
def test_a_circle_with_everything_random_matches_the_plain_version(method, size):
    section = everything()
    cells = gridded(section, size) if size else Cells.uniform(section)
    soils = scattered(section, cells, 1, ALL, spread=0.2, seed=3)
    result = SliceModel(section, cells, method=method, circle=CIRCLE, slices=400).analyse(soils)
    expected = plain_factor(section, cells, soils, method, result)
    assert result.factor_of_safety == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("method", ON_POLYLINES)
def test_a_polyline_matches_the_plain_version(method):
    section, points = everything(), [[8, 22], [22, 6], [38, 5], [50, 11]]
    if method == "lowe-karafiath":  # its tilt jumps at a bend, so no plain slice may straddle one
        section, points = everything(tension_crack=None), [[10, 20], [22, 6], [38, 5], [50, 10]]
    cells = Cells.uniform(section)
    result = analyse(section, method=method, surface=points)
    expected = plain_factor(section, cells, Soils.mean(section, cells), method, result)
    assert result.factor_of_safety == pytest.approx(expected, rel=4e-3)


@pytest.mark.parametrize("method", METHODS)
def test_the_default_slices_are_enough(method):
    fine = factor(everything(), method=method, circle=CIRCLE, slices=500)
    usual = factor(everything(), method=method, circle=CIRCLE)
    assert usual == pytest.approx(fine, rel=2e-3 if method == "ordinary" else 1e-3)


@pytest.mark.parametrize("method", ON_POLYLINES)
@pytest.mark.parametrize("cohesion", [0, 10])
def test_a_plane_gives_the_rigid_wedge(method, cohesion):
    section = one_soil([[0, 15], [20, 15], [30, 5], [40, 5]], cohesion, 35)
    alpha, weight = np.arctan(0.5), 20 * 50
    resistance = cohesion * np.hypot(20, 10) + weight * np.cos(alpha) * np.tan(np.radians(35))
    found = factor(section, method=method, surface=[[10, 15], [30, 5]])
    assert found == pytest.approx(resistance / (weight * np.sin(alpha)), rel=1e-6)


@pytest.mark.parametrize("toe", [20, 32], ids=["vertical", "sloping"])
@pytest.mark.parametrize(("level", "crack"), [(500, {}), (16, {"tension_crack": {"depth": 1.5}})])
def test_a_drowned_slope_is_a_buoyant_one(toe, level, crack):
    ground, water = [[0, 15], [20, 15], [toe, 8], [50, 8]], {"phreatic": [[0, level], [50, level]]}
    drowned = one_soil(ground, water=water, **crack)
    buoyant = one_soil(ground, unit_weight=20 - 9.81, **crack)
    for circle in ((25, 20, 15), (26, 18, 11.5)):
        expected = factor(buoyant, circle=circle)
        assert factor(drowned, circle=circle) == pytest.approx(expected, rel=2e-3)
    assert factor(drowned) == pytest.approx(factor(buoyant), rel=2e-3)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    ("method", "sign", "dx", "dy"),
    [
        ("bishop", -1, 0, 0),
        ("bishop", 1, 4_512_345.678, 1234.5),
        ("spencer", -1, 6e6, -80),
        ("morgenstern-price", -1, 3.3, 0.7),
    ],
)
def test_mirrored_and_surveyed_sections_give_the_same_answer(method, sign, dx, dy):
    section, other = everything(), moved(everything(), sign, dx, dy)
    circle = (sign * CIRCLE[0] + dx, CIRCLE[1] + dy, CIRCLE[2])
    fixed = factor(section, method=method, circle=CIRCLE)
    assert factor(other, method=method, circle=circle) == pytest.approx(fixed, rel=1e-8)
    first, second = analyse(section, method=method), analyse(other, method=method)
    assert second.factor_of_safety == pytest.approx(first.factor_of_safety, rel=1e-6)
    assert second.surface.points == pytest.approx(
        first.surface.points * [sign, 1] + [dx, dy], abs=1e-3
    )


@pytest.mark.parametrize("method", METHODS)
def test_scaling_the_strength_scales_the_factor(method):
    section = everything()
    cells = Cells.uniform(section)
    mean, scale = Soils.mean(section, cells), np.array([[1e-3], [0.3], [1], [40]])
    names = ("cohesion", "tan_phi", "cohesion_gradient")
    soils = replace(mean, count=4, **{name: mean.arrays[name] * scale for name in names})
    factors = SliceModel(section, cells, method=method, circle=CIRCLE).factors(soils)
    assert factors / scale[:, 0] == pytest.approx(factors[2], rel=1e-8)


def test_the_crack_is_the_first_segment_of_the_surface():
    (x, top), (foot_x, foot) = analyse(everything(), circle=CIRCLE).surface.points[:2]
    assert (x, top, foot) == pytest.approx((foot_x, 20, 18))
