"""The methods of slices written plainly, sharing no code with the package: the check on it.

Slices are many and equal, weights come from points sampled down each column, and the rigorous
methods solve the equilibrium of all slices as one linear system.
"""

import numpy as np
import shapely
from scipy.optimize import brentq, fsolve


def slices(section, cells, soils, level, head, toe, count=400):
    """Forces on slices from x = head to x = toe, of the surface y = level(x), for one sample."""
    edges = np.linspace(head, toe, count + 1)
    x, b = (edges[:-1] + edges[1:]) / 2, abs(toe - head) / count
    y, top = level(x), np.interp(x, *section.ground.T)
    depths = y[:, None] + (top - y)[:, None] * (np.arange(300) + 0.5) / 300
    cell = cell_at(section, cells, np.broadcast_to(x[:, None], depths.shape), depths)
    wet = depths < section.water_level(x)[:, None]
    gamma = np.where(wet, soils.saturated_unit_weight[0, cell], soils.unit_weight[0, cell])
    weight = gamma.mean(axis=1) * (top - y) * b
    centroid = (gamma * depths).sum(axis=1) / gamma.sum(axis=1)
    base = cell_at(section, cells, x, y)
    materials = [section.materials[m] for m in cells.material[base]]
    by_ru = np.array([m.ru is not None for m in materials])
    below_datum = np.maximum([m.cohesion_datum for m in materials] - y, 0)
    pond = section.water_pressure(x, top)
    load = sum(
        q * (x > each.left) * (x < each.right)
        for each, q in zip(section.loads, soils.pressure[0], strict=True)
    )
    thrust = pond * np.diff(np.interp(edges, *section.ground.T))
    quake = soils.kh[0, 0] * weight
    horizontal, moment = quake + thrust, quake * centroid + thrust * top
    if section.crack:
        water = section.crack.depth * section.crack.water_fill
        force = section.water_unit_weight * water**2 / 2
        horizontal[0] += force
        moment[0] += force * (level(head) + water / 3)
    return {
        "x": abs(x - head),
        "y": y,
        "edges": edges,
        "ground": np.interp(edges, *section.ground.T),
        "b": b,
        "alpha": np.arctan(-np.diff(level(edges)) / b),
        "vertical": weight + (pond + load) * b,
        "horizontal": horizontal,
        "moment": moment,
        "u": np.where(by_ru, soils.ru[0, base] * weight / b, section.water_pressure(x, y)),
        "c": soils.cohesion[0, base] + soils.cohesion_gradient[0, base] * below_datum,
        "t": soils.tan_phi[0, base],
    }


def cell_at(section, cells, x, y):
    material = np.zeros(x.shape, int)
    for zone in section.zones:
        material[shapely.intersects_xy(zone.polygon, x, y)] = zone.material
    return cells.locate(material.ravel(), x.ravel(), y.ravel()).reshape(x.shape)


def bishop(s, centre_y, radius):
    sin, cos = np.sin(s["alpha"]), np.cos(s["alpha"])
    drive = np.sum(s["vertical"] * sin + (s["horizontal"] * centre_y - s["moment"]) / radius)
    strength = s["c"] * s["b"] + (s["vertical"] - s["u"] * s["b"]) * s["t"]
    pole = max(0, np.max(-s["t"] * sin / cos))
    return brentq(lambda f: np.sum(strength / (f * cos + sin * s["t"])) - drive, pole + 1e-6, 100)


def rigorous(s, half_sine, guess):
    n, sin, cos = len(s["x"]), np.sin(s["alpha"]), np.cos(s["alpha"])
    shape = np.sin(np.linspace(0, np.pi, n + 1)) if half_sine else np.ones(n + 1)
    bond = (s["c"] - s["u"] * s["t"]) * s["b"] / cos
    before, after = np.eye(n, k=-1), np.eye(n)

    def imbalance(unknowns):
        """The unknown forces are N under each slice, and E on its downhill side."""
        factor, ratio = unknowns
        matrix = np.block(
            [
                [np.diag(sin - cos * s["t"] / factor), before - after],
                [np.diag(cos + sin * s["t"] / factor), ratio * (after - before) * shape[1:]],
            ]
        )
        loads = [bond * cos / factor - s["horizontal"], s["vertical"] - bond * sin / factor]
        normal, thrust = np.split(np.linalg.solve(matrix, np.concatenate(loads)), 2)
        shear = (bond + normal * s["t"]) / factor
        up, along = normal * cos + shear * sin, normal * sin - shear * cos
        moment = np.sum((up - s["vertical"]) * s["x"] - along * s["y"] - s["moment"])
        return np.array([thrust[-1], moment / s["x"][-1]]) / s["vertical"].sum()

    return fsolve(imbalance, [guess, 0.3])[0]


def ordinary(s, centre_y, radius):
    sin, cos = np.sin(s["alpha"]), np.cos(s["alpha"])
    drive = np.sum(s["vertical"] * sin + (s["horizontal"] * centre_y - s["moment"]) / radius)
    normal = s["vertical"] * cos - s["horizontal"] * sin - s["u"] * s["b"] / cos
    return np.sum(s["c"] * s["b"] / cos + np.maximum(normal, 0) * s["t"]) / drive


def side_angles(s, method):
    """The tilt of the force on the downhill side of each slice."""
    if method == "janbu":
        return np.zeros(len(s["x"]))
    if method == "corps":
        fall = s["ground"][0] - s["ground"][-1]
        return np.full(len(s["x"]), np.arctan(fall / (s["b"] * len(s["x"]))))
    own = (np.arctan(-np.diff(s["ground"]) / s["b"]) + s["alpha"]) / 2
    return np.interp(np.arange(len(own)) + 0.5, np.arange(len(own)), own)


def force_polygons(s, angles, guess):
    """Close each slice's polygon in turn, for N and the side force. The last must be nothing."""

    def last_force(factor):
        passed = np.zeros(2)  # forward and upward, on the next slice
        for i, (alpha, angle) in enumerate(zip(s["alpha"], angles, strict=True)):
            normal, back = np.array(
                [[np.sin(alpha), np.cos(alpha)], [-np.cos(alpha), np.sin(alpha)]]
            )
            side = np.array([np.cos(angle), -np.sin(angle)])
            bond = (s["c"][i] - s["u"][i] * s["t"][i]) * s["b"] / np.cos(alpha) / factor
            known = passed + [s["horizontal"][i], -s["vertical"][i]] + bond * back
            matrix = np.column_stack([normal + back * s["t"][i] / factor, -side])
            size = np.linalg.solve(matrix, -known)[1]
            passed = size * side
        return size

    return brentq(last_force, 0.85 * guess, 1.3 * guess)


def uplift_van(s, centres, level, heights, waters):
    """The active arc's push on the bar equals what the bar and the passive arc hold back.

    `centres` are those of the active and the passive circle, and `heights` the soil under each.
    `waters` are the force of the pore water on each of those verticals, and its moment about the
    bar. The rest of the push acts at a third of the height.
    """
    x, cos = (s["edges"][1:] + s["edges"][:-1]) / 2, np.cos(s["alpha"])
    way = np.sign(x[-1] - x[0])
    arcs = way * (x - centres[0][0]) < 0, way * (x - centres[1][0]) > 0
    strength = s["c"] * s["b"] + (s["vertical"] - s["u"] * s["b"]) * s["t"]

    def surplus(factor):
        alpha = np.maximum(s["alpha"], np.arctan(s["t"] / factor) / 2 - np.pi / 4)
        shear = strength / (cos * (factor + np.tan(alpha) * s["t"]))
        total = np.sum((s["horizontal"] - shear)[~arcs[0] & ~arcs[1]])
        for own, sign, (xc, yc), height, (force, about_bar) in zip(
            arcs, (1, -1), centres, heights, waters, strict=True
        ):
            turning = s["vertical"] * way * (xc - x) + s["horizontal"] * yc - s["moment"]
            radius = yc - level
            moment = np.sum((turning - shear * radius)[own]) - sign * (force * radius - about_bar)
            total += sign * force + moment / (radius - height / 3)
        return total

    return brentq(surplus, 0.05, 100)
