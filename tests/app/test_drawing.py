"""Dragging opens no gap, and each tool adds what was drawn."""

import random

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from scipy.spatial.distance import pdist

import slopewise
from slopewise.app.drawing import moving
from slopewise.app.drawing.marks import POND, SOILS
from slopewise.app.drawing.shapes import shapes_of
from slopewise.app.drawing.tools import TOOLS
from slopewise.app.page.tracing import placed
from slopewise.app.templates import TEMPLATES
from slopewise.errors import InputError
from slopewise.io.study_file import example_text
from slopewise.io.study_file.toml import parse_table
from slopewise.studies.analyses.factor.quick import QuickFactor


def example(name):
    text = TEMPLATES[name[1:]].text("si", {}) if name[0] == "+" else example_text(name)
    return parse_table(text)


def dragged(table, start, to):
    shape = next(each for each in shapes_of(table) if start in each.points)
    return moving.moved(table, shape, shape.points.index(start), to)


def zones_of(table):
    return [shapely.Polygon(each.points) for each in shapes_of(table) if each.role == "zone"]


def shared_lengths(table):
    zones = zones_of(table)
    return [(a.buffer(2e-3) & b.exterior).length for a in zones for b in zones if a is not b]


@pytest.mark.parametrize("name", ["zoned-dam", "cannon-dam", "+zoned-dam"])
def test_zones_that_touched_still_touch_after_any_drags(name):
    rng = random.Random(1)
    for _ in range(25):
        table = before = example(name)
        for _ in range(3):
            x, y = start = rng.choice(rng.choice(zones_of(table)).exterior.coords)
            table = dragged(table, start, (x + rng.uniform(-0.2, 0.2), y + rng.uniform(-0.2, 0.2)))
        zones = zones_of(table)
        whole = shapely.union_all(shapely.buffer(zones, 1e-3))
        assert table != before and whole.geom_type == "Polygon" and not whole.interiors
        assert sum(each.area for each in zones) == pytest.approx(
            shapely.union_all(zones).area, abs=0.02
        )
        assert shared_lengths(table) == pytest.approx(shared_lengths(before), rel=0.3, abs=1.5)


def test_a_corner_on_another_zone_s_edge_is_added_to_it_only_when_it_leaves_it():
    table = example("zoned-dam")
    along, off = (dragged(table, (60, 0), to) for to in ((55, 0), (60, 2)))
    assert along["zones"][3] == table["zones"][3]
    assert off["zones"][3]["polygon"][2:] == [[165, 0], [88, 0], [60, 2], [0, 0], [-20, 0]]
    assert dragged(table, (138, 0), (140, 0))["seepage"]["boundaries"][0]["along"][1] == [140, 0]


def test_a_corner_that_is_an_expression_moves_through_its_parameters():
    table = example("+cutting")
    moved = dragged(table, (20, 10), (30, 12))
    assert moved["parameters"] == table["parameters"] | {"height": 12, "slope": 2.5}
    assert moved["geometry"] == table["geometry"]
    berm = next(each for each in shapes_of(example("dam-review")) if each.role == "overlay")
    assert moving.moved(example("dam-review"), berm, 2, (103, 6))["parameters"]["berm"] == 7


def test_nails_stay_on_a_face_that_is_dragged():
    (nails,) = dragged(example("nailed-cut"), (2, 10), (4, 12))["supports"]
    assert (nails["head"], nails["step"]) == ([3.8, 11.4], [-0.4, -1.2])


@pytest.mark.parametrize("name", ["+cutting", "cho-undrained", "zoned-dam"])
def test_a_layer_divides_the_soil_and_changes_no_area(name):
    table = example(name)
    section = slopewise.Study(table).subject.section
    left, bottom, right, _ = section.bounds
    line = [(left + 2, bottom + 1), (right - 2, bottom + 2)]
    new = slopewise.Study(TOOLS["layer"].draw(table, line)[0]).subject.section
    under = sum(z.polygon.area for z in new.zones if z.material == len(section.materials))
    assert new.outline.area == pytest.approx(section.outline.area)
    assert under == pytest.approx(1.5 * (right - left), rel=1e-4)
    with pytest.raises(InputError, match="does not pass through"):
        TOOLS["layer"].draw(table, [(left, 500), (right, 500)])


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize(
    "tool", ["zone", "fill", "dig", "water", "strip", "line", "nail", "anchor", "sheet", "pile"]
)
def test_each_tool_leaves_a_valid_study(tool, units):
    table = TOOLS["ground"].draw({"units": units}, [(0, 0), (20, 0), (40, 10), (70, 10)])[0]
    points = {
        "fill": [(15, -1), (18, 3), (30, 3), (30, -1)],
        "water": [(0, -1), (70, 5)],
        "strip": [(45, 10), (50, 10)],
    }
    points["dig"] = [(45, 11), (50, 7), (55, 11)]
    points["zone"] = [(45, 9), (50, 7), (55, 9)]
    new, path = TOOLS[tool].draw(
        table, points.get(tool, [(30, 5), (40, 2)])[: TOOLS[tool].count or 9]
    )
    assert path[0] in new and path[0] not in table
    assert not [each for each in slopewise.Study(new).check().warnings if each.code == "unit"]


def test_a_picture_is_placed_by_two_points_even_if_it_is_stretched():
    assert placed([0, 0, 1, 1], [(100, -300), (500, -300)], [(0, 5), (40, 5)]) == pytest.approx(
        [-10, 35, 0.1, 0.1]
    )
    assert placed([0, 0, 1, 1], [(100, -300), (500, -100)], [(0, 5), (40, 15)]) == pytest.approx(
        [-10, 20, 0.1, 0.05]
    )
    with pytest.raises(InputError, match="do not fit"):
        placed([0, 0, 1, 1], [(100, -300), (500, -300)], [(40, 5), (0, 5)])


@pytest.mark.parametrize(
    ("name", "start", "step"),
    [
        ("cho-undrained", (10, 10), (0.4, 0.1)),
        ("cho-c-phi", None, (-0.3, 0.1)),
        ("cannon-dam", None, (0.2, 0.4)),
    ],
)
def test_the_factor_in_a_drag_stays_near_that_of_a_full_search(name, start, step):
    table, quick = example(name), QuickFactor()
    x, y = start = start or max(
        (p for s in shapes_of(table) for p in s.points), key=lambda p: p[::-1]
    )
    first = quick.solve(slopewise.Study(table).subject, False)[1]
    assert (
        first.factor_of_safety
        == slopewise.Study(table).factor_of_safety(solver="bishop").factor_of_safety
    )
    for count in range(1, 11):
        study = slopewise.Study(dragged(table, start, (x + count * step[0], y + count * step[1])))
        near = quick.solve(study.subject, True)[1]
    full = study.factor_of_safety(solver="bishop")
    assert abs(full.factor_of_safety / first.factor_of_safety - 1) > 0.03
    assert near.factor_of_safety == pytest.approx(full.factor_of_safety, rel=0.01)
    assert near.surfaces_tried < full.surfaces_tried / 30


# Machado, Oliveira and Fernandes' (2009) matrices, for linear RGB.
VISIONS = {
    "usual": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("vision", VISIONS)
def test_soils_and_water_differ_by_ten_units_of_cielab_in_any_vision(vision):
    colours = np.array([to_rgb(each) for each in (*SOILS, POND)])
    seen = np.clip(((colours + 0.055) / 1.055) ** 2.4 @ np.transpose(VISIONS[vision]), 0, 1)
    to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]
    x, y, z = np.cbrt(to_xyz @ seen.T)
    assert pdist(np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])).min() > 10
