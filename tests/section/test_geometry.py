import numpy as np
import pytest
import shapely

from slopewise import InputError
from slopewise.section import Cells, Grid, Soils, Zone, tile
from tests.sections import EXPECTED, case


def tiled(*polygons):
    zones = [Zone(0, shapely.Polygon(points)) for points in polygons]
    return tile(zones, [f"zone {i + 1}" for i in range(len(zones))])


@pytest.mark.parametrize("name", EXPECTED)
def test_overburden_equals_the_length_of_a_vertical_in_each_zone(name):
    section = case(name)
    left, bottom, right, top = section.bounds
    rng = np.random.default_rng(1)
    x, y = rng.uniform(left, right, 40), rng.uniform(bottom, top, 40)
    grid = Grid(left, bottom, (right - left) / 7, (top - bottom) / 5, 7, 5)
    cells = Cells((grid,) + (None,) * (len(section.materials) - 1))
    found = cells.overburden(section, x, y).matrix() @ Soils.mean(section, cells).unit_weights[0]
    verticals = [shapely.LineString([(a, b), (a, top + 1)]) for a, b in zip(x, y, strict=True)]
    expected = sum(
        section.materials[zone.material].unit_weight
        * shapely.length(shapely.intersection(verticals, zone.polygon))
        for zone in section.zones
    )
    np.testing.assert_allclose(found, expected, atol=1e-8)
    for zone in section.zones:
        inside = shapely.contains_xy(zone.polygon, x, y)
        assert (section.strata.material_at(x, y)[inside] == zone.material).all()


def test_ground_and_base_run_left_to_right():
    section = case("griffiths-lane-1")
    assert section.ground.tolist() == [[0, 10], [12, 10], [32, 0]]
    assert section.base.tolist() == [[0, 0], [32, 0]]


def test_a_rounded_vertex_on_a_sloping_edge_is_shared():
    lower, *_ = tiled(
        [(0, 0), (9, 0), (9, 3)],
        [(0, 0), (4, 1.333), (4, 5), (0, 5)],
        [(4, 1.333), (9, 3), (9, 5), (4, 5)],
    )
    assert (4, 1.333) in lower.polygon.exterior.coords


def test_a_layer_may_pinch_out_to_less_than_the_tolerance():
    tip = [(0, 5.3), (20.95, 5.0007), (21, 5)]
    zones = tiled(
        [*tip, (40, 5), (40, 9), (0, 9)], [*tip, (0, 5)], [(0, 0), (40, 0), (40, 5), (0, 5)]
    )
    assert sum(zone.polygon.area for zone in zones) == pytest.approx(360)


SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


@pytest.mark.parametrize(
    ("polygons", "message"),
    [
        ([[(0, 0), (4, 4), (4, 0), (0, 4)]], r"zone 1 crosses itself at \(2, 2\)"),
        ([[(0, 0), (1, 1), (2, 2)]], "zone 1 has no area"),
        ([SQUARE, [(3, 0), (8, 0), (8, 4), (3, 4)]], "zone 1 and zone 2 overlap by 4 m2"),
        ([SQUARE, [(4.1, 0), (8, 0), (8, 4), (4.1, 4)]], "gap"),
        ([SQUARE, [(4, 0), (8, 0), (8, 4), (4, 4), (4, 3), (5, 2), (4, 1)]], "gap"),
        ([SQUARE, [(4, 0), (8, 0), (8, 4), (4.05, 4), (4, 1)]], r"gap near \(4, 4\)"),
    ],
)
def test_zones_that_do_not_tile_are_refused(polygons, message):
    with pytest.raises(InputError, match=message):
        tiled(*polygons)
