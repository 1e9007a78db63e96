"""The triangulation that the bounds rest on."""

import numpy as np
import pytest
import shapely

from slopewise.fem.bounds.finer_mesh import bisected_to
from slopewise.meshes.triangles.first_mesh import first_mesh
from slopewise.section.overlaps import _area_in_unit_square
from slopewise.section.restriction import Restriction
from tests.fem.bounds.slopes import generated, solver_of


def assert_tiles(mesh, section):
    """A hanging point would leave sides with no twin, and so lengthen the outline."""
    assert mesh.areas.min() > 0
    assert mesh.lengths[mesh.twin < 0].sum() == pytest.approx(section.outline.length)
    for index in range(len(section.materials)):
        area = sum(zone.polygon.area for zone in section.zones if zone.material == index)
        assert mesh.areas[mesh.material == index].sum() == pytest.approx(area, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_first_mesh_follows_the_zones_and_the_water(seed):
    section = generated(seed).subject.section
    mesh = first_mesh(section, Restriction())
    assert_tiles(mesh, section)
    x, y = np.moveaxis(mesh.corners, -1, 0)
    head = section.water_level(x) - y
    assert not ((head.max(axis=1) > 1e-3) & (head.min(axis=1) < -1e-3)).any()


@pytest.mark.parametrize("seed", range(4))
def test_bisection_conforms_and_keeps_half_the_least_angle(seed):
    section, rng = generated(seed).subject.section, np.random.default_rng(seed)
    mesh = first = first_mesh(section, Restriction())
    for _ in range(6):
        marked = rng.random(len(mesh)) < 0.1
        coarse, mesh = mesh, mesh.bisected(marked)
        assert len(mesh) >= len(coarse) + marked.sum()
        assert_tiles(mesh, section)
    assert mesh.angles.min() > 0.499 * first.angles.min()


@pytest.mark.parametrize("seed", range(4))
def test_a_leap_spends_its_triangles_where_the_gap_is(seed):
    domain = solver_of(generated(seed)).domain
    first, middle = domain.mesh, np.median(domain.mesh.centres[:, 0])
    gaps = np.where(first.centres[:, 0] < middle, 1.0, 1e-9)
    metric = np.tile(np.eye(2), (len(first), 1, 1))
    mesh = bisected_to(domain, gaps, 4 * len(first), metric).mesh
    assert_tiles(mesh, domain.section)
    assert 3.6 * len(first) < len(mesh) <= 4 * len(first)
    assert np.mean(mesh.centres[:, 0] < middle) > 0.7
    assert bisected_to(domain, gaps, len(first) + 2, metric) is None


def test_a_triangles_area_in_a_cell_matches_shapely():
    rng = np.random.default_rng(0)
    corners = np.vstack([rng.uniform(-1, 2, (200, 3, 2)), rng.integers(-2, 5, (200, 3, 2)) / 2])
    triangles = shapely.orient_polygons(shapely.polygons(corners))
    triangles = triangles[shapely.area(triangles) > 0]
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    exact = shapely.area(shapely.intersection(triangles, shapely.box(0, 0, 1, 1)))
    assert _area_in_unit_square(corners) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_bisection_in_a_metric_conforms_and_makes_triangles_thin_across_it(seed):
    section = generated(seed).subject.section
    mesh = first = first_mesh(section, Restriction())
    for _ in range(4):
        metric = np.tile(np.diag([0.08, 1.08]), (len(mesh), 1, 1))
        mesh = mesh.bisected(np.ones(len(mesh), bool), metric=metric)
        assert_tiles(mesh, section)
    (wide, high), (was_wide, was_high) = (np.ptp(m.corners, axis=1).mean(0) for m in (mesh, first))
    assert wide / high > 1.3 * was_wide / was_high
