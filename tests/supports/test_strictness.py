"""Plain numpy checks of both bounds, which read only the soil's stresses and velocities."""

import numpy as np
import pytest
import shapely
from scipy.optimize import linprog

import slopewise
from slopewise.fem import Search
from slopewise.fem.bounds.model import UpperBound
from tests.fem.bounds.slopes import seams_of, solver_of
from tests.fem.bounds.test_strictness import (
    edges_of,
    kind_of,
    normal_of,
    plastic_work,
    quadratic_terms,
)
from tests.supports.slopes import without_rock

SEEDS = [*range(5, 10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 30))]
ROOTS, WEIGHTS = np.polynomial.legendre.leggauss(4)
ALONG, WEIGHTS = (ROOTS + 1) / 2, WEIGHTS / 2
SHAPES = np.column_stack(
    [(1 - ALONG) * (1 - 2 * ALONG), 4 * ALONG * (1 - ALONG), ALONG * (2 * ALONG - 1)]
)


def pore_pressure(section, x, y):
    return 9.81 * max(np.interp(x, *section.water.phreatic.T) - y, 0) if section.water else 0.0


def soil_at(section, material, point):
    soil = section.materials[material]
    tan_phi = np.tan(np.radians(soil.friction_angle))
    return soil.cohesion, tan_phi, soil.unit_weight, pore_pressure(section, *point)


def gravity(section):
    return np.array([section.kh * (1 if section.direction == "right" else -1), -1])


def surcharge(section, point, normal):
    pressure = sum(load.pressure for load in section.loads if load.left < point[0] < load.right)
    return np.array([0, -pressure * max(normal[1], 0)])


def limit(support, key, factor):
    given = support.capacities.get(key, np.inf) / support.spacing
    return given / factor if support.factored else given


def face_strength(section, sheet, point, factor):
    _, bottom, top, material = section.strata.layers(point[:1])
    weights = [section.materials[index].unit_weight for index in material]
    stress = weights @ np.maximum(top - np.maximum(bottom, point[1]), 0)
    stress -= pore_pressure(section, *point)
    return max(stress, 0) * np.tan(np.radians(sheet.capacities["friction_angle"])) / factor


def stations_on(support, ends):
    """Those of an edge's ends, if it lies on the support's bonded length."""
    along, across = (
        (ends - support.head) @ way for way in (support.axis, support.axis[::-1] * [-1, 1])
    )
    is_on = np.abs(across).max() < 1e-4 and support.free_length < along.mean() < support.length
    return along if is_on else None


def plate_of(section, ends):
    """Here each plate lies on a straight face, and ends at the crest or the toe if it must."""
    corners = shapely.get_coordinates(shapely.LineString(section.ground).simplify(1e-3))
    for index, support in enumerate(section.case.supports):
        to_corner = np.hypot(*(corners - support.head).T).min()
        if np.hypot(*(ends.mean(axis=0) - support.head)) < min(support.plate_width / 2, to_corner):
            return index
    return None


def head_limit(bar, factor):
    return min(limit(bar, key, factor) for key in ("tensile_strength", "head_strength"))


def from_the_tail(pieces):
    """The stations and the line load, from (start, stop, load at each), and the load's integral."""
    shares = np.linspace(0, 1, 41)
    stations = np.concatenate([a + shares * (b - a) for a, b, _, _ in sorted(pieces)])
    load = np.concatenate([p + shares * (q - p) for _, _, p, q in sorted(pieces)])
    return stations, load, integral_to_the_tail(stations, load)


def integral_to_the_tail(stations, values):
    steps = np.diff(stations) * (values[1:] + values[:-1]) / 2
    return np.r_[np.cumsum(steps[::-1])[::-1], 0]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lower_bounds_stresses_need_only_forces_that_the_supports_can_carry(seed):
    study = slopewise.Study(without_rock(seed))
    section, found = study.subject.section, study.factor_of_safety(mesh_tolerance=0.06)
    mesh, factor, supports = found.refinement.mesh, found.bounds[0], section.case.supports
    corners, tensor = mesh.corners[:, :3], found.stresses[..., [[0, 2], [2, 1]]]
    tiny = 5e-5 * np.abs(tensor).max()
    for triangle, stress, material in zip(corners, tensor, mesh.material, strict=True):
        for point, ((sx, txy), (_, sy)) in zip(triangle, stress, strict=True):
            cohesion, tan_phi, weight, pressure = soil_at(section, material, point)
            angle = np.arctan(tan_phi / factor)
            radius = cohesion / factor * np.cos(angle) - ((sx + sy) / 2 + pressure) * np.sin(angle)
            assert np.hypot((sx - sy) / 2, txy) <= radius * (1 + 1e-4) + tiny
        slopes = np.linalg.inv(np.column_stack([triangle, np.ones(3)]))[:2]
        residual = np.einsum("jk,kij->i", slopes, stress) + weight * gravity(section)
        assert np.abs(residual).max() / np.abs(slopes).max() < tiny

    loads, plates = [[] for _ in supports], [[] for _ in supports]
    for (index, a, b), *others in edges_of(corners):
        ends, normal = corners[index, [a, b]], normal_of(corners[index, [a, b]])
        faces = [
            tensor[index, [a, b]] @ normal,
            *(-tensor[o, [d, c]] @ normal for o, c, d in others),
        ]
        on_soil = sum(faces)  # what something else must put on the soil, at each end
        if not others and (kind := kind_of(section, ends)) != "ground":
            on_soil *= [0, kind == "side"]
        elif not others:
            on_soil -= surcharge(section, ends.mean(axis=0), normal)
            if (owner := plate_of(section, ends)) is not None:
                pressure = on_soil @ supports[owner].axis
                plates[owner].append((np.hypot(*(ends[1] - ends[0])), *pressure))
                on_soil -= np.outer(pressure, supports[owner].axis)
        for support, pieces in zip(supports, loads, strict=True):
            if others and (stations := stations_on(support, ends)) is not None:
                way = support.axis[::-1] * [-1, 1] if support.kind == "pile" else support.axis
                order = np.argsort(stations)
                pieces.append((*stations[order], *(on_soil @ way)[order]))
                on_soil -= np.outer(on_soil @ way, way)
                for share in (0.01, 0.3, 0.7, 0.99) if support.is_weak_plane else ():
                    blend = np.array([1 - share, share])
                    allowed = face_strength(section, support, blend @ ends, factor)
                    assert max(abs(blend @ face @ way) for face in faces) <= allowed + tiny
        assert np.abs(on_soil).max() < 20 * tiny

    small = 5 * tiny * np.ptp(section.ground[:, 1])
    for support, pieces, plate in zip(supports, loads, plates, strict=True):
        stations, load, inner = from_the_tail(pieces)
        assert np.ptp(stations) == pytest.approx(support.length - support.free_length, rel=1e-4)
        if support.kind == "pile":
            moment = integral_to_the_tail(stations, inner)
            assert np.abs(load).max() <= limit(support, "lateral_resistance", factor) + tiny
            assert np.abs(inner).max() <= limit(support, "shear_strength", factor) + small
            assert np.abs(moment).max() <= limit(support, "moment_capacity", factor) + 5 * small
            assert abs(inner[0]) < small and abs(moment[0]) < 5 * small  # its head is free
            continue
        lengths, *pressures = np.transpose(plate)
        assert np.abs(load).max() <= limit(support, "bond", factor) + tiny
        assert (
            -small
            <= -inner.max()
            <= -inner.min()
            <= limit(support, "tensile_strength", factor) + small
        )
        assert np.ptp(pressures) < 20 * tiny
        assert abs(lengths @ pressures[0] + inner[0]) < small
        assert -inner[0] <= head_limit(support, factor) + small
    assert max(np.abs(from_the_tail(each)[2]).max() for each in loads) > 5 * small


def resisting_work(section, support, cells, plate, factor):
    """The most work that admissible forces can do against the soil, by a linear program.

    Each of the `cells` is a station, a length, and the velocity on the two faces.
    """
    stations, lengths, left, right = map(
        np.array, zip(*sorted(cells, key=lambda x: x[0]), strict=True)
    )
    behind = (
        np.triu(np.ones((len(cells),) * 2)) * lengths
    )  # from the load to the force in front of it
    if support.kind == "pile":
        arms = np.maximum(stations - (np.cumsum(lengths) - lengths)[:, None], 0) * lengths
        rows = [(behind, "shear_strength"), (arms, "moment_capacity")]
        rows = [
            (way * a, min(limit(support, key, factor), 1e9)) for a, key in rows for way in (1, -1)
        ]
        most, ends = limit(support, "lateral_resistance", factor), np.array([behind[0], arms[0]])
        work = lengths * (left @ (support.axis[::-1] * [-1, 1]))
        program = {"A_eq": ends, "b_eq": [0, 0], "bounds": (-most, most)}
    else:
        behind, work = (
            np.hstack([behind] * 2),
            np.r_[left, right] @ support.axis * np.tile(lengths, 2),
        )
        most = np.full(len(cells), limit(support, "bond", factor) / 2)
        if support.is_weak_plane:
            assert np.abs((left - right) @ (support.axis[::-1] * [-1, 1])).max() < 1e-4
            most = np.array(
                [face_strength(section, support, p, factor) for p in support.point_at(stations)]
            )
        rows = [(-behind, limit(support, "tensile_strength", factor)), (behind, 0)]
        rows.append((-behind[:1], head_limit(support, factor)))
        if support.is_weak_plane and not support.factored:
            both = np.hstack([np.eye(len(cells))] * 2)
            rows += [(way * both, 2 * most * factor) for way in (1, -1)]
        work -= behind[0] * (plate @ support.axis)
        program = {"bounds": np.tile(np.column_stack([-most, most]), (2, 1))}
    limits = np.concatenate([np.broadcast_to(bound, len(a)) for a, bound in rows])
    return -linprog(work, np.vstack([a for a, _ in rows]), limits, **program).fun


@pytest.mark.parametrize("seed", SEEDS)
def test_the_loads_can_drive_the_upper_bounds_mechanism_against_the_soil_and_the_supports(seed):
    study = slopewise.Study(without_rock(seed))
    section, soils = study.subject.section, study.subject.mean_soils()
    model = UpperBound(
        solver_of(study).bounded(soils, 1, 600).domain, Search(relative_tolerance=1e-5)
    )
    (solution,) = model.solve(soils, mechanisms=True)
    mesh, factor, supports = model.mesh, solution.bracket[1], section.case.supports
    velocity = np.vstack([solution.displacement, [0, 0]])  # the last row is the base's
    inner, outer = np.zeros(3), 0.0
    s, t = (each.ravel() for each in np.meshgrid(ALONG, ALONG))
    blends = np.column_stack([1 - s, s * (1 - t), s * t])
    shares = 2 * s * np.outer(WEIGHTS, WEIGHTS).ravel()
    for nodes, material, area in zip(mesh.elements[:, :6], mesh.material, mesh.areas, strict=True):
        local = mesh.nodes[nodes] - mesh.nodes[nodes[0]]
        fit = np.linalg.solve(quadratic_terms(local)[0], velocity[nodes])
        fields = (terms @ fit for terms in quadratic_terms(blends @ local[:3]))
        for point, share, v, by_x, by_y in zip(
            blends @ mesh.nodes[nodes[:3]], shares, *fields, strict=True
        ):
            soil, shear = (
                soil_at(section, material, point),
                np.hypot(by_x[0] - by_y[1], by_x[1] + by_y[0]),
            )
            inner += area * share * plastic_work(soil, factor, by_x[0] + by_y[1], shear)
            outer += area * share * soil[2] * (gravity(section) @ v)

    seamed, faces = set(), [{} for _ in supports]
    for nodes, owner in seams_of(model):
        ends, beyond = mesh.nodes[nodes[[0, 2]]], SHAPES @ velocity[nodes[3:6]]
        lengths, points = WEIGHTS * np.hypot(*(ends[1] - ends[0])), np.c_[1 - ALONG, ALONG] @ ends
        seamed.add(nodes[1])
        for point, length, jump in zip(
            points, lengths, beyond - SHAPES @ velocity[nodes[:3]], strict=True
        ):
            soil = soil_at(section, mesh.material[owner], point)
            inner += length * plastic_work(soil, factor, jump @ normal_of(ends), np.hypot(*jump))
        for support, own in zip(supports, faces, strict=True):
            if (stations := stations_on(support, ends)) is not None:
                order, key = (
                    np.argsort(np.c_[1 - ALONG, ALONG] @ stations),
                    round(stations.mean(), 7),
                )
                places = np.sort(np.c_[1 - ALONG, ALONG] @ stations)
                own.setdefault(key, [places, lengths]).append(beyond[order])

    plates = np.zeros((len(supports), 3))
    for nodes in (nodes for nodes in mesh.boundary if nodes[1] not in seamed):
        ends, mean = mesh.nodes[nodes[[0, 2]]], WEIGHTS @ SHAPES @ velocity[nodes]
        length = np.hypot(*(ends[1] - ends[0]))
        if kind_of(section, ends) == "ground":
            outer += length * surcharge(section, ends.mean(axis=0), normal_of(ends)) @ mean
            if (owner := plate_of(section, ends)) is not None:
                plates[owner] += length * np.r_[mean, 1]

    held = 0.0
    for support, own, plate in zip(supports, faces, plates, strict=True):
        cells = [cell for piece in own.values() for cell in zip(*piece, strict=True)]
        held += resisting_work(section, support, cells, plate[:2] / (plate[2] or 1), factor)
    dissipation, short, shear = inner
    assert short < 2e-4 * shear
    assert dissipation + held < outer + 1e-3 * abs(outer)
    # It need not be equal: the bound counts shear, slip and stretch where they are greatest.
    assert dissipation + held > outer - 0.1 * abs(outer)
