"""The coarse triangulation from which refinement starts."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.triangles.cell_lines import SNAP, lines_of, with_cell_lines
from slopewise.meshes.triangles.cutting import with_line, with_point
from slopewise.meshes.triangles.delaunay import flipped, smoothed
from slopewise.meshes.triangles.followed_lines import FollowedLines, line_load_ends, strip_load_ends
from slopewise.meshes.triangles.support_lines import bonded_ends, on_supports, with_supports
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.meshes.triangles.unlocking import unlocked, without_ears
from slopewise.section import CrossSection
from slopewise.section.cell_blocks import Blocks
from slopewise.section.plates import plate_ends
from slopewise.section.restriction import Restriction

if TYPE_CHECKING:
    from scipy.spatial import KDTree

TRIANGLES = 200  # if they all had the largest size
SIDE = 2.2  # the longest, over the square root of the area
GRADING = 0.8  # growth of the size, for each metre from a small feature
SURVEY_SIZE, SURVEY_GRADING = 2.0, 2.0  # the same, in multiples of the spacing of a survey
SHARP_TURN, FAN_ANGLE = np.radians(10), np.radians(25)
PLATE_SIZE = 0.5  # of the triangles beside a plate, over its width
MOST_FEATURES = 24
NEAR = 2e-6  # of the section's width


def first_mesh(
    section: CrossSection,
    restriction: Restriction,
    imported: Mesh | None = None,
    cell_blocks: tuple[Blocks, ...] = (),
) -> Triangulation:
    """An imported mesh keeps its edges. Ground outside the restriction's region is left out."""
    followed = FollowedLines(section, restriction, cell_blocks)
    left, _, right, _ = section.bounds
    near = NEAR * (right - left)
    mesh = _imported(imported, followed, near) if imported else _outlined(followed, near)
    for point in followed.points:
        mesh = with_point(mesh, point, near)
    if not imported:
        mesh = with_supports(mesh, section.case.supports, followed.regions, near)
    mesh = mesh.only(
        (mesh.centres[:, 0] > restriction.left) & (mesh.centres[:, 0] < restriction.right)
    )
    (features, sizes, singular), plates = _features(section), plate_ends(section)
    if not imported:
        edges = shapely.get_parts(replace(followed, cell_blocks=()).outlines(mesh))
        gaps = shapely.distance(shapely.points(singular)[:, None], edges)
        clear = np.min(gaps, axis=1, where=gaps > 4 * near, initial=np.inf)
        features, sizes = np.vstack([features, singular]), np.r_[sizes, 2 * clear]
        widths = np.repeat(np.linalg.norm(plates[:, 1] - plates[:, 0], axis=1), 2)
        mesh = _graded(
            mesh, followed, np.vstack([features, *plates]), np.r_[sizes, PLATE_SIZE * widths], near
        )
    if cell_blocks:
        mesh = _finer_at_outcrops(mesh)
    hubs = np.vstack([singular, _loose_corners(section, mesh, features, 4 * near)])
    hubs = np.vstack([hubs, *plates])
    return unlocked(_with_fans(without_ears(mesh), hubs, 4 * near), on_straight_ground=True)


def _finer_at_outcrops(mesh: Triangulation) -> Triangulation:
    """Flat cells leave only slivers where a fill meets soft ground, and solves stall there."""
    is_outer = mesh.twin < 0
    junctions = mesh.triangles[mesh.separates(mesh.material) & ~is_outer]
    outcrops = np.intersect1d(junctions, mesh.triangles[is_outer])
    return mesh.bisected(np.isin(mesh.triangles, outcrops).sum(axis=1) > 0)


def _loose_corners(
    section: CrossSection, mesh: Triangulation, corners: Floats, near: float
) -> Floats:
    """The corners of soil that has no cohesion."""
    from scipy.spatial import KDTree

    is_loose = np.array([each.is_cohesionless for each in section.materials])
    points = mesh.points[np.unique(mesh.triangles[is_loose[mesh.material]])]
    return corners[KDTree(points).query(corners)[0] < near]


def _imported(imported: Mesh, followed: FollowedLines, near: float) -> Triangulation:
    mesh = _cut(Triangulation.of(imported), followed, near)
    for each in followed.section.case.supports:
        mesh = with_line(mesh, bonded_ends(each), near)
    return mesh


def _cut(mesh: Triangulation, followed: FollowedLines, near: float) -> Triangulation:
    for line in followed.lines:
        mesh = with_line(mesh, line, near)
    for each in followed.cell_blocks:
        for line in lines_of(each):
            mesh = with_line(mesh, line, SNAP * min(each.grid.dx, each.grid.dy))
    return mesh


def _outlined(followed: FollowedLines, near: float) -> Triangulation:
    """The fewest triangles that follow the lines."""
    section, drawn = followed.section, replace(followed, cell_blocks=())
    mesh = _cut(of_polygons(section, [zone.polygon for zone in section.zones]), drawn, near)
    # The lines have a point on each edge that they crossed, and some of those crowd together.
    outlines = shapely.simplify(shapely.line_merge(drawn.outlines(mesh)), near / 10)
    outlines = with_cell_lines(outlines, section, followed.cell_blocks)
    return of_polygons(section, shapely.get_parts(shapely.polygonize(shapely.get_parts(outlines))))


def of_polygons(section: CrossSection, polygons: Any) -> Triangulation:
    """Neighbours have equal vertices, so their triangles conform."""
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons))
    corners = shapely.get_coordinates(shapely.orient_polygons(parts)).reshape(-1, 4, 2)[:, :3]
    points, triangles = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    material = section.strata.material_at(*corners.mean(axis=1).T)
    return Triangulation(points, triangles.reshape(-1, 3), material)


def _features(section: CrossSection) -> tuple[Floats, Floats, Floats]:
    """The ground's corners and the ends of loads; the size of each; and those that need a fan."""
    ground = section.ground
    along = np.diff(ground, axis=0) @ [1, 1j]
    turn = np.angle(along[1:] / along[:-1])
    sharp = np.argsort(-np.abs(turn), kind="stable")[:MOST_FEATURES]
    sharp = sharp[np.abs(turn[sharp]) > SHARP_TURN]
    x = np.array(strip_load_ends(section))
    ends = np.vstack([np.column_stack([x, np.interp(x, *ground.T)]), line_load_ends(section)])
    spans = [load.right - load.left for load in section.case.pressures]
    widths = np.repeat([*spans, *(load.width for load in section.case.forces)], 2)
    sizes = np.r_[np.minimum(abs(along[1:]), abs(along[:-1]))[sharp], widths] / 2
    toes = ground[1:-1][sharp[turn[sharp] > 0]]
    return np.vstack([ground[1:-1][sharp], ends]), sizes, np.vstack([toes, ends])


def _survey_points(section: CrossSection, largest: float) -> "tuple[KDTree | None, Floats]":
    """The close points of the ground, and the size of triangle that can stand on each."""
    from scipy.spatial import KDTree

    ground = section.ground
    lengths = np.hypot(*np.diff(ground, axis=0).T)
    sizes = SURVEY_SIZE * np.maximum(lengths[1:], lengths[:-1])
    is_close = sizes < largest
    return KDTree(ground[1:-1][is_close]) if is_close.any() else None, sizes[is_close]


def _graded(
    mesh: Triangulation, followed: FollowedLines, features: Floats, sizes: Floats, near: float
) -> Triangulation:
    """Bisect and flip, until the triangles are small beside small features (Rivara 1997)."""
    largest = SIDE * np.sqrt(mesh.areas.sum() / TRIANGLES)
    sizes = np.maximum(sizes, largest / 500)
    survey, spacing = _survey_points(followed.section, largest)
    for _ in range(40):
        region = followed.regions(mesh)
        pinned = on_supports(mesh.points, followed.section.case.supports, near)
        mesh = flipped(smoothed(flipped(mesh, region, pinned), region, pinned), region, pinned)
        distances = np.linalg.norm(mesh.centres[:, None] - features, axis=2)
        wanted = np.min(sizes + GRADING * distances, axis=1, initial=largest)
        if survey:
            distances, nearest = survey.query(mesh.centres)
            wanted = np.minimum(wanted, spacing[nearest] + SURVEY_GRADING * distances)
        size = mesh.lengths.max(axis=1)
        # In a thin row of cells, shorter triangles would be far too many.
        in_rows = np.isin(mesh.material, [each.material for each in followed.cell_blocks])
        size[in_rows] = np.minimum(size, SIDE * np.sqrt(mesh.areas))[in_rows]
        if not (large := size > wanted).any():
            break
        mesh = mesh.split(np.unique(mesh.edge_of[large, mesh.lengths[large].argmax(axis=1)]))
    return mesh


def _with_fans(mesh: Triangulation, hubs: Floats, near: float) -> Triangulation:
    """Stress turns abruptly at a toe or the end of a load, and it can do so only across edges."""
    for _ in range(3):
        distances = np.linalg.norm(mesh.points[:, None] - hubs, axis=2)
        at_hub = np.min(distances, axis=1, initial=np.inf) < near
        wide = at_hub[mesh.triangles] & (mesh.angles > FAN_ANGLE)
        mesh = mesh.split(np.unique(np.roll(mesh.edge_of, -1, axis=1)[wide]))
    return mesh
