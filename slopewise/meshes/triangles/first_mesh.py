"""The coarse triangulation from which refinement starts.

For bounds to be strict, the soil and the loads must be linear on each triangle. So its edges follow
the zones, the phreatic line, the shore, the ends of loads and each datum of cohesion.
"""

from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats, Ints
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.triangles.beds import beds, blocks
from slopewise.meshes.triangles.cutting import with_line, with_point
from slopewise.meshes.triangles.delaunay import flipped, smoothed
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Section
from slopewise.section.restriction import Restriction, depth_below_ground
from slopewise.section.strength import Shansep

TRIANGLES = 200  # if they all had the largest size
GRADING = 0.8  # growth of the size, for each metre from a small feature
SHARP_TURN, FAN_ANGLE = np.radians(10), np.radians(25)
MOST_FEATURES, MOST_SHORES = 24, 8
NEAR = 2e-6  # of the section's width


def first_mesh(
    section: Section, restriction: Restriction, imported: Mesh | None = None
) -> Triangulation:
    """An imported mesh keeps its edges. Ground outside the restriction's region is left out."""
    mesh = (
        Triangulation.of(imported)
        if imported
        else of_polygons(section, [zone.polygon for zone in section.zones])
    )
    left, _, right, _ = section.bounds
    near = NEAR * (right - left)
    for line in _lines(section, restriction):
        mesh = with_line(mesh, line, near)
    if not imported:
        # The lines have a point on each edge that they crossed, and some of those crowd together.
        outlines = shapely.simplify(
            shapely.line_merge(_outlines(mesh, section, restriction)), near / 10
        )
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(outlines)))
        mesh = of_polygons(section, faces)
    for x in _load_kinks(section):
        mesh = with_point(mesh, np.array([x, np.interp(x, *section.ground.T)]), near)
    for point in (*_line_load_ends(section), *_shores(section)[1]):
        mesh = with_point(mesh, point, near)
    mesh = mesh.only(
        (mesh.centres[:, 0] > restriction.left) & (mesh.centres[:, 0] < restriction.right)
    )
    features, sizes, singular = _features(section)
    if not imported:
        edges = shapely.get_parts(_outlines(mesh, section, restriction))
        gaps = shapely.distance(shapely.points(singular)[:, None], edges)
        clear = np.min(gaps, axis=1, where=gaps > 4 * near, initial=np.inf)
        features, sizes = np.vstack([features, singular]), np.r_[sizes, 2 * clear]
        mesh = _graded(mesh, section, restriction, features, sizes)
    return unlocked(_with_fans(_without_ears(mesh), singular, 4 * near), section)


def unlocked(mesh: Triangulation, section: Section) -> Triangulation:
    """With three or more triangles at each point of the ground, if the section has seepage.

    Two triangles of sand on a straight face can balance only one and the same body force, and the
    seepage force differs from each triangle to the next.
    """
    for _ in range(3 if section.flows else 0):
        x, y = mesh.points.T
        is_locked = np.bincount(mesh.triangles.ravel()) == 2
        is_locked &= np.abs(depth_below_ground(section, x, y)) < NEAR * np.ptp(x)
        wide = is_locked[mesh.triangles] & (mesh.angles >= np.radians(89))
        if not wide.any():
            break
        mesh = mesh.split(np.unique(np.roll(mesh.edge_of, -1, axis=1)[wide]))
    return mesh


def _without_ears(mesh: Triangulation) -> Triangulation:
    """One stress cannot match the tractions on two faces, so no triangle keeps two outer sides."""
    is_ear = (mesh.twin < 0).sum(axis=1) == 2
    return mesh.split(np.unique(mesh.edge_of[is_ear[:, None] & (mesh.twin >= 0)]))


def of_polygons(section: Section, polygons: Any) -> Triangulation:
    """Neighbours have equal vertices, so their triangles conform."""
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons))
    corners = shapely.get_coordinates(shapely.orient_polygons(parts)).reshape(-1, 4, 2)[:, :3]
    points, triangles = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    material = section.strata.material_at(*corners.mean(axis=1).T)
    return Triangulation(points, triangles.reshape(-1, 3), material)


def _outlines(mesh: Triangulation, section: Section, restriction: Restriction) -> Any:
    """The edges that must stay, as one geometry."""
    edges = np.unique(mesh.edge_of[mesh.parts(_regions(mesh, section, restriction))])
    return shapely.multilinestrings(shapely.linestrings(mesh.points[mesh.edges[edges]]))


def _lines(section: Section, restriction: Restriction) -> list[Floats]:
    left, bottom, right, top = section.bounds
    lines = [
        np.array([[x, bottom - 1], [x, top + 1]]) for x in (*restriction.ends, *_steps(section))
    ]
    for line in section.water_lines:
        ends = [[min(left, line[0, 0]) - 1, line[0, 1]], [max(right, line[-1, 0]) + 1, line[-1, 1]]]
        lines.append(np.vstack([ends[0], line, ends[1]]))
    lines += [np.array([[left - 1, y], [right + 1, y]]) for y in _levels(section)]
    lines += beds(section)
    if restriction.min_depth:
        lines.append(section.ground - [0, restriction.min_depth])
    return lines


def _datums(section: Section) -> list[float]:
    """A random gradient may have a mean of 0."""
    graded = (each for each in section.materials if each.cohesion_gradient or each.cohesion_datum)
    return sorted({each.cohesion_datum for each in graded})


def _shores(section: Section) -> tuple[Floats, ...]:
    """Of computed ponds, and the ends of seepage faces, where sand slides first."""
    if not (flow := section.groundwater):
        return np.empty((0, 2)), np.empty((0, 2))
    return tuple(each[:MOST_SHORES] for each in flow.interpolation.shores(flow.pond))


def _levels(section: Section) -> list[float]:
    """Of the horizontal lines to follow. Beside a pond, the phreatic surface is nearly one."""
    return sorted({*_datums(section), *_shores(section)[0][:, 1].tolist()})


def _steps(section: Section) -> list[float]:
    """Where the vertical stress jumps, if any strength follows it."""
    if all(each.model != Shansep() for each in section.materials):
        return []
    x = section.ground[:, 0]
    return sorted({*_load_ends(section), *x[1:][np.diff(x) == 0].tolist()} - {x[0], x[-1]})


def _line_load_ends(section: Section) -> Floats:
    stations = section.line_load_spans.ravel()
    ends = shapely.line_interpolate_point(shapely.LineString(section.ground), stations)
    return shapely.get_coordinates(ends)


def _load_ends(section: Section) -> list[float]:
    return [x for load in section.loads for x in (load.left, load.right)]


def _load_kinks(section: Section) -> list[float]:
    """Where the pressure on the ground jumps or bends. The phreatic line itself makes the shore."""
    x, level = section.water.phreatic.T if section.water else np.empty((2, 0))
    return [*_load_ends(section), *x[depth_below_ground(section, x, level) < 0]]


def _regions(mesh: Triangulation, section: Section, restriction: Restriction) -> Ints:
    """Equal for triangles that no line to be followed parts."""
    x, y = mesh.centres.T
    in_crust = depth_below_ground(section, x, y) < restriction.min_depth
    layer = mesh.material + len(section.materials) * np.searchsorted(_levels(section), y)
    within = (x > restriction.left) & (x < restriction.right)
    below = [y < np.interp(x, *line.T) for line in section.water_lines]
    keys = np.column_stack(
        [
            layer,
            within,
            *below,
            in_crust,
            np.searchsorted(_steps(section), x),
            blocks(section, mesh),
        ]
    )
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _features(section: Section) -> tuple[Floats, Floats, Floats]:
    """The ground's corners and the ends of loads; the size of each; and those that need a fan."""
    ground = section.ground
    along = np.diff(ground, axis=0) @ [1, 1j]
    turn = np.angle(along[1:] / along[:-1])
    sharp = np.argsort(-np.abs(turn), kind="stable")[:MOST_FEATURES]
    sharp = sharp[np.abs(turn[sharp]) > SHARP_TURN]
    x = np.array(_load_ends(section))
    ends = np.vstack([np.column_stack([x, np.interp(x, *ground.T)]), _line_load_ends(section)])
    spans = [load.right - load.left for load in section.loads]
    widths = np.repeat([*spans, *(load.width for load in section.line_loads)], 2)
    sizes = np.r_[np.minimum(abs(along[1:]), abs(along[:-1]))[sharp], widths] / 2
    toes = ground[1:-1][sharp[turn[sharp] > 0]]
    return np.vstack([ground[1:-1][sharp], ends]), sizes, np.vstack([toes, ends])


def _graded(
    mesh: Triangulation, section: Section, restriction: Restriction, features: Floats, sizes: Floats
) -> Triangulation:
    """Bisect and flip, until the triangles are small beside small features (Rivara 1997)."""
    largest = 2.2 * np.sqrt(mesh.areas.sum() / TRIANGLES)
    sizes = np.maximum(sizes, largest / 500)
    for _ in range(40):
        region = _regions(mesh, section, restriction)
        mesh = flipped(smoothed(flipped(mesh, region), region), region)
        distances = np.linalg.norm(mesh.centres[:, None] - features, axis=2)
        wanted = np.min(sizes + GRADING * distances, axis=1, initial=largest)
        if not (large := mesh.lengths.max(axis=1) > wanted).any():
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
