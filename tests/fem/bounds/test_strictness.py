"""Plain numpy checks that the stresses and velocities prove what the solver says they do."""

import numpy as np
import pytest

from slopewise.fem import Search
from slopewise.fem.bounds.model import UpperBound
from tests.fem.bounds.slopes import generated, seams_of, solver_of

SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 40))]
SIDES = [(0, 1), (1, 2), (2, 0)]


def soil_at(section, material, x, y):
    """c, tan(phi), the unit weight and the pore pressure, at one point."""
    soil = section.materials[material]
    cohesion = soil.cohesion + soil.cohesion_gradient * max(soil.cohesion_datum - y, 0)
    level = np.interp(x, *section.water.phreatic.T) if section.water else -np.inf
    pressure = 9.81 * max(level - y, 0)
    if soil.ru is not None:
        pressure = 0
        for _, bottom, top, index in zip(*section.strata.layers(np.array([x])), strict=True):
            above, wet = max(top - max(bottom, y), 0), max(min(top, level) - max(bottom, y), 0)
            layer = section.materials[index]
            pressure += soil.ru * (
                wet * layer.saturated_unit_weight + (above - wet) * layer.unit_weight
            )
    weight = soil.saturated_unit_weight if y < level else soil.unit_weight
    return cohesion, np.tan(np.radians(soil.friction_angle)), weight, pressure


def ground_traction(section, point, normal):
    level = np.interp(point[0], *section.water.phreatic.T) if section.water else -np.inf
    strips = sum(load.pressure for load in section.loads if load.left < point[0] < load.right)
    return -9.81 * max(level - point[1], 0) * normal - [0, strips * max(normal[1], 0)]


def edges_of(corners):
    """Each edge's triangles, as (triangle, its first corner, its second)."""
    edges = {}
    for index, triangle in enumerate(corners):
        for a, b in SIDES:
            key = tuple(sorted(map(tuple, triangle[[a, b]].round(9))))
            edges.setdefault(key, []).append((index, a, b))
    return edges.values()


def kind_of(section, ends):
    left, bottom, right, _ = section.bounds
    if np.allclose(ends[:, 1], bottom):
        return "base"
    return "side" if np.allclose(ends[:, 0], left) or np.allclose(ends[:, 0], right) else "ground"


def normal_of(ends):
    dx, dy = ends[1] - ends[0]
    return np.array([dy, -dx]) / np.hypot(dx, dy)


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_lower_bounds_stresses_balance_and_nowhere_yield(seed):
    study, rng = generated(seed), np.random.default_rng(seed)
    section, found = study.subject.section, study.factor_of_safety(mesh_tolerance=0.05)
    mesh, factor = found.refinement.mesh, found.bounds[0]
    corners, tensor = mesh.corners[:, :3], found.stresses[..., [[0, 2], [2, 1]]]
    tiny = 2e-5 * np.abs(tensor).max()
    assert mesh.areas.min() > 0 and mesh.areas.sum() == pytest.approx(section.outline.area)

    for triangle, stress, material in zip(corners, tensor, mesh.material, strict=True):
        slopes = np.linalg.inv(np.column_stack([triangle, np.ones(3)]))[:2]
        for blend in [*(0.999 * np.eye(3) + 0.001 / 3), *rng.dirichlet(np.ones(3), 3)]:
            cohesion, tan_phi, weight, pressure = soil_at(section, material, *(blend @ triangle))
            (sx, txy), (_, sy) = np.tensordot(blend, stress, 1)
            angle = np.arctan(tan_phi / factor)
            radius = cohesion / factor * np.cos(angle) - ((sx + sy) / 2 + pressure) * np.sin(angle)
            assert np.hypot((sx - sy) / 2, txy) <= radius * (1 + 1e-4) + tiny
        residual = np.einsum("jk,kij->i", slopes, stress) + weight * np.array([section.kh, -1])
        assert np.abs(residual).max() / np.abs(slopes).max() < tiny

    for (index, a, b), *others in edges_of(corners):
        ends, normal = corners[index, [a, b]], normal_of(corners[index, [a, b]])
        for blend in np.array([[0.9, 0.1], [0.2, 0.8]]):
            traction = np.tensordot(blend, tensor[index, [a, b]], 1) @ normal
            if others:
                other, c, d = others[0]
                traction -= np.tensordot(blend, tensor[other, [d, c]], 1) @ normal
            elif (kind := kind_of(section, ends)) == "ground":
                traction -= ground_traction(section, blend @ ends, normal)
            else:
                traction *= [0, kind == "side"]
            assert np.abs(traction).max() < tiny


def quadratic_terms(points):
    x, y = np.transpose(points)
    one, zero = np.ones_like(x), np.zeros_like(x)
    terms = [one, x, y, x * x, x * y, y * y], [zero, one, zero, 2 * x, y, zero]
    return *map(np.transpose, terms), np.transpose([zero, zero, one, zero, x, 2 * y])


def plastic_work(soil, factor, swelling, shear):
    """Of a strain, with how far it falls short of the flow rule."""
    cohesion, tan_phi, _, pressure = soil
    if tan_phi == 0:
        return np.array([cohesion / factor * shear, abs(swelling), shear])
    short = max(shear * np.sin(np.arctan(tan_phi / factor)) - swelling, 0)
    return np.array([(cohesion / tan_phi - pressure) * swelling, short, shear])


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_upper_bounds_velocities_obey_the_flow_rule_and_the_loads_can_drive_them(seed):
    study = generated(seed)
    section, soils = study.subject.section, study.subject.mean_soils()
    domain = solver_of(study).bounded(soils, 0.1, 600).domain
    model = UpperBound(domain, Search(relative_tolerance=1e-5))
    (solution,) = model.solve(soils, mechanisms=True)
    mesh, factor = model.mesh, solution.bracket[1]
    velocity = np.vstack([solution.displacement, [0, 0]])  # the last row is the base's
    inner, outer = np.zeros(3), 0.0
    roots, weights = np.polynomial.legendre.leggauss(4)
    along, weights = (roots + 1) / 2, weights / 2
    square = [(s, t, 2 * s * a * b) for s, a in zip(along, weights, strict=True)
              for t, b in zip(along, weights, strict=True)]  # fmt: skip
    blends, shares = (
        np.array([[1 - s, s * (1 - t), s * t] for s, t, _ in square]),
        np.array(square)[:, 2],
    )
    edge_shapes = np.column_stack(
        [(1 - along) * (1 - 2 * along), 4 * along * (1 - along), along * (2 * along - 1)]
    )

    for nodes, material, area in zip(mesh.elements[:, :6], mesh.material, mesh.areas, strict=True):
        local = mesh.nodes[nodes] - mesh.nodes[nodes[0]]
        fit = np.linalg.solve(quadratic_terms(local)[0], velocity[nodes])
        fields = (terms @ fit for terms in quadratic_terms(blends @ local[:3]))
        points = blends @ mesh.nodes[nodes[:3]]
        for point, share, v, by_x, by_y in zip(points, shares, *fields, strict=True):
            soil, shear = (
                soil_at(section, material, *point),
                np.hypot(by_x[0] - by_y[1], by_x[1] + by_y[0]),
            )
            inner += area * share * plastic_work(soil, factor, by_x[0] + by_y[1], shear)
            outer += area * share * soil[2] * (section.kh * v[0] - v[1])

    seamed = set()
    for nodes, owner in seams_of(model):
        ends, normal = mesh.nodes[nodes[[0, 2]]], normal_of(mesh.nodes[nodes[[0, 2]]])
        seamed.add(nodes[1])
        jumps = edge_shapes @ (velocity[nodes[3:6]] - velocity[nodes[:3]])
        for t, share, jump in zip(
            along, weights * np.hypot(*(ends[1] - ends[0])), jumps, strict=True
        ):
            soil = soil_at(section, mesh.material[owner], *((1 - t) * ends[0] + t * ends[1]))
            inner += share * plastic_work(soil, factor, jump @ normal, np.hypot(*jump))

    for nodes in (nodes for nodes in mesh.boundary if nodes[1] not in seamed):
        ends, moves = mesh.nodes[nodes[[0, 2]]], edge_shapes @ velocity[nodes]
        kind = kind_of(section, ends)
        assert kind != "base"
        if kind == "side":
            assert not moves[:, 0].any()
            continue
        for t, share, v in zip(along, weights * np.hypot(*(ends[1] - ends[0])), moves, strict=True):
            outer += (
                share
                * ground_traction(section, (1 - t) * ends[0] + t * ends[1], normal_of(ends))
                @ v
            )

    dissipation, short, shear = inner
    assert short < 2e-4 * shear
    assert dissipation < outer + 2e-4 * abs(dissipation)
    # It need not be equal: shear that turns inside a triangle is counted at the corners.
    assert dissipation > outer - 0.1 * abs(outer)


@pytest.mark.mostly_slow(6)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_lower_bound_lies_above_any_upper_bound(seed):
    study = generated(1000 + seed)
    solver, soils = solver_of(study), study.subject.mean_soils()
    found = solver.bounded(soils, 0.02, 6000)
    lower, upper = np.array([[step.lower[0], step.upper[0]] for step in found.steps]).T
    assert found.below[0].bracket[0] == lower[-1]  # as solved, and not put in order afterwards
    assert lower.max() < upper.min() <= 1.02 * lower.max()
    assert lower[-1] <= found.estimates[0] <= upper[-1]
    # Eight-node elements on another mesh are no bound, but they err upward.
    assert study.factor_of_safety(elements=200).factor_of_safety > 0.995 * lower.max()
