"""Plain numpy checks of both bounds, under every strength model and load."""

import numpy as np
import pytest

from slopewise.fem import Search
from slopewise.fem.bounds.model import UpperBound
from tests.fem.bounds.slopes import seams_of, solver_of
from tests.fem.bounds.test_strictness import (
    edges_of,
    ground_traction,
    kind_of,
    normal_of,
    quadratic_terms,
)
from tests.strength.slopes import envelope, mixed, undrained

SEEDS = [*range(5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 25))]


def column(section, x, y):
    """The weight of the soil above a point, and the level of the water there."""
    level = np.interp(x, *section.water.phreatic.T) if section.water else -np.inf
    total = 0
    for _, bottom, top, index in zip(*section.strata.layers(np.array([x])), strict=True):
        above, wet = max(top - max(bottom, y), 0), max(min(top, level) - max(bottom, y), 0)
        layer = section.materials[index]
        total += wet * layer.saturated_unit_weight + (above - wet) * layer.unit_weight
    return total, level


def state_at(section, material, x, y):
    """The unit weight, the pore pressure and the vertical effective stress."""
    soil, (above, level) = section.materials[material], column(section, x, y)
    pressure = 9.81 * max(level - y, 0)
    if section.water and section.water.inclined:
        pressure /= 1 + ((np.interp(x + 1e-7, *section.water.phreatic.T) - level) / 1e-7) ** 2
    if soil.ru is not None:
        pressure = soil.ru * above
    top = 9.81 * max(level - np.interp(x, *section.ground.T), 0)
    top += sum(load.pressure for load in section.loads if load.left < x < load.right)
    weight = soil.saturated_unit_weight if y < level else soil.unit_weight
    return weight, pressure, above + top - pressure


def largest_radius(soil, y, vertical, factor, centre, turn):
    """Of the Mohr circle about an effective pressure, with (q, t) at `turn` from the q axis."""
    if soil.model.is_linear:
        cohesion = soil.cohesion + soil.cohesion_gradient * max(soil.cohesion_datum - y, 0)
        if soil.model.name == "shansep":
            cohesion = undrained(soil, vertical)
        angle = np.arctan(np.tan(np.radians(soil.friction_angle)) / factor)
        radius = cohesion / factor * np.cos(angle) + centre * np.sin(angle)
    else:
        normal, shear = envelope(soil)
        away = np.hypot(np.subtract.outer(centre, normal), shear / factor).min(axis=-1)
        radius = np.minimum(away, centre - normal[0])
    if soil.tensile_strength is not None:
        radius = np.minimum(radius, soil.tensile_strength + centre)
    if soil.is_bedded:
        twice, tan_phi = (
            turn - 2 * np.radians(soil.bedding_dip),
            np.tan(np.radians(soil.bedding_friction_angle)),
        )
        using = factor * np.abs(np.sin(twice)) - tan_phi * np.cos(twice)
        radius = np.minimum(
            radius, (soil.bedding_cohesion + centre * tan_phi) / np.maximum(using, 1e-12)
        )
    return radius


def traction_on(section, point, normal):
    """Its line load lies on the level crest."""
    traction = ground_traction(section, point, normal)
    for load in section.line_loads:
        traction += np.array(load.force) / load.width * (abs(point[0] - load.x) < load.width / 2)
    return traction


def body_force(section, weight):
    return weight * np.array([section.kh, (section.kv or 0) - 1])


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_lower_bounds_stresses_balance_and_nowhere_yield(seed):
    study, rng = mixed(seed), np.random.default_rng(seed)
    section, found = study.subject.section, study.factor_of_safety(mesh_tolerance=0.1, elements=900)
    mesh, factor = found.refinement.mesh, found.bounds[0]
    corners, tensor = mesh.corners[:, :3], found.stresses[..., [[0, 2], [2, 1]]]
    tiny, used = 2e-5 * np.abs(tensor).max(), []
    for triangle, stress, material in zip(corners, tensor, mesh.material, strict=True):
        slopes = np.linalg.inv(np.column_stack([triangle, np.ones(3)]))[:2]
        for blend in [*(0.999 * np.eye(3) + 0.001 / 3), rng.dirichlet(np.ones(3))]:
            (x, y), ((sx, txy), (_, sy)) = blend @ triangle, np.tensordot(blend, stress, 1)
            weight, pressure, vertical = state_at(section, material, x, y)
            centre, shear = -(sx + sy) / 2 - pressure, (sx - sy) / 2 + 1j * txy
            soil = section.materials[material]
            radius = largest_radius(soil, y, vertical, factor, centre, np.angle(shear))
            used.append(abs(shear) / (max(radius, 0) * (1 + 2e-4) + tiny))
        residual = np.einsum("jk,kij->i", slopes, stress) + body_force(section, weight)
        assert np.abs(residual).max() / np.abs(slopes).max() < tiny
    assert 0.98 < max(used) <= 1

    for (index, a, b), *others in edges_of(corners):
        ends, normal = corners[index, [a, b]], normal_of(corners[index, [a, b]])
        for blend in np.array([[0.9, 0.1], [0.2, 0.8]]):
            traction = np.tensordot(blend, tensor[index, [a, b]], 1) @ normal
            if others:
                other, c, d = others[0]
                traction -= np.tensordot(blend, tensor[other, [d, c]], 1) @ normal
            elif (kind := kind_of(section, ends)) == "ground":
                traction -= traction_on(section, blend @ ends, normal)
            else:
                traction *= [0, kind == "side"]
            assert np.abs(traction).max() < tiny


CENTRES = np.r_[-np.geomspace(300, 0.3, 60), np.geomspace(1e-3, 3000, 200)][:, None]


def plastic_work(section, material, point, factor, gradient):
    """The most that any admissible stress does on this strain, by trying a grid of them."""
    (ex, dx_dy), (dy_dx, ey) = gradient
    soil, shear = section.materials[material], ex - ey + 1j * (dx_dy + dy_dx)
    _, pressure, vertical = state_at(section, material, *point)
    turns = np.linspace(0, 2 * np.pi, 360 if soil.is_bedded else 1, endpoint=False)
    radius = largest_radius(soil, point[1], vertical, factor, CENTRES, np.angle(shear) + turns)
    work = radius * abs(shear) * np.cos(turns) - (CENTRES + pressure) * (ex + ey)
    return work.max(where=radius >= 0, initial=-np.inf)


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=() if s in (2, 3) else pytest.mark.slow) for s in range(15)]
)
def test_the_loads_can_drive_the_upper_bounds_velocities(seed):
    study = mixed(seed)
    section, soils = study.subject.section, study.subject.mean_soils()
    model = UpperBound(solver_of(study).domain, Search(relative_tolerance=1e-5))
    (solution,) = model.solve(soils, mechanisms=True)
    mesh, factor = model.mesh, solution.bracket[1]
    velocity, inner, outer = np.vstack([solution.displacement, [0, 0]]), 0.0, 0.0
    blends = (3 * np.eye(3) + 1) / 6
    for nodes, material, area in zip(mesh.elements[:, :6], mesh.material, mesh.areas, strict=True):
        local = mesh.nodes[nodes] - mesh.nodes[nodes[0]]
        fit = np.linalg.solve(quadratic_terms(local)[0], velocity[nodes])
        fields = (terms @ fit for terms in quadratic_terms(blends @ local[:3]))
        for point, v, by_x, by_y in zip(blends @ mesh.nodes[nodes[:3]], *fields, strict=True):
            gradient = np.column_stack([by_x, by_y])
            inner += area / 3 * plastic_work(section, material, point, factor, gradient)
            outer += area / 3 * body_force(section, state_at(section, material, *point)[0]) @ v

    along = 0.5 + np.array([-1, 1]) / np.sqrt(12)
    shapes = np.column_stack(
        [(1 - along) * (1 - 2 * along), 4 * along * (1 - along), along * (2 * along - 1)]
    )
    seamed = set()
    for nodes, owner in seams_of(model):
        start, end = ends = mesh.nodes[nodes[[0, 2]]]
        seamed.add(nodes[1])
        for t, jump in zip(
            along, shapes @ (velocity[nodes[3:6]] - velocity[nodes[:3]]), strict=True
        ):
            point, gradient = (
                start + t * (end - start) - 1e-6 * normal_of(ends),
                np.outer(jump, normal_of(ends)),
            )
            inner += (
                np.hypot(*(end - start))
                / 2
                * plastic_work(section, mesh.material[owner], point, factor, gradient)
            )
    for nodes in (nodes for nodes in mesh.boundary if nodes[1] not in seamed):
        start, end = ends = mesh.nodes[nodes[[0, 2]]]
        for t, v in (
            zip(along, shapes @ velocity[nodes], strict=True)
            if kind_of(section, ends) == "ground"
            else ()
        ):
            outer += (
                np.hypot(*(end - start))
                / 2
                * traction_on(section, start + t * (end - start), normal_of(ends))
                @ v
            )
    assert outer - 0.15 * abs(outer) < inner < outer + 1e-3 * abs(outer)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 125))
def test_no_lower_bound_lies_above_any_upper_bound(seed):
    study = mixed(seed)
    found = solver_of(study).bounded(study.subject.mean_soils(), 0.03, 6000)
    lower, upper = np.array([[step.lower[0], step.upper[0]] for step in found.steps]).T
    assert found.below[0].bracket[0] == lower[-1] and not found.broke_down
    assert lower.max() < upper.min() <= 1.05 * lower.max()
