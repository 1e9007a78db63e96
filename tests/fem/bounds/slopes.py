"""Seeded slopes with all that the bounds must stay strict under."""

import numpy as np

import slopewise
from slopewise.studies.options import Options
from slopewise.studies.plan import plan_solver


def generated(seed):
    """Two or three layers under a bench, with some of: a pond, a load, kh, ru and a gradient."""
    rng = np.random.default_rng(seed)
    height, run, bench = rng.uniform(5, 20), rng.choice([0, 0.5, 1.5, 2.5]), rng.uniform(1, 6)
    x = np.cumsum(
        [0, 2 * height, run * height / 2, bench, rng.uniform(0.4, 1) * height, 2 * height]
    )
    ground = np.column_stack([x, height * np.array([1, 1, 0.5, 0.5, 0, 0])])
    materials = {}
    for name in ("upper", "middle", "lower")[: rng.integers(2, 4)]:
        is_clay, weight = rng.random() < 0.3, rng.uniform(16, 20)
        materials[name] = {
            "unit_weight": weight,
            "saturated_unit_weight": weight + 2,
            "cohesion": height * (rng.uniform(3, 6) if is_clay else rng.uniform(0.5, 2.5)),
            "friction_angle": 0 if is_clay else rng.uniform(12, 38),
        }
        if rng.random() < 0.3:
            materials[name] |= {"cohesion_gradient": 1.5, "cohesion_datum": rng.uniform(0, height)}
        if rng.random() < 0.2:
            materials[name]["ru"] = rng.uniform(0.1, 0.3)
    levels = np.sort(rng.uniform(-0.3, 0.9, len(materials) - 1))[::-1] * height
    bottoms = [[[0, y], [x[-1], y - 0.05 * height]] for y in levels] + [-0.6 * height]
    table = {"materials": materials, "geometry": {"ground": ground.tolist()}}
    table["layers"] = [
        {"material": m, "bottom": b} for m, b in zip(materials, bottoms, strict=True)
    ]
    if rng.random() < 0.7:
        tail = rng.uniform(-0.2, 0.35) * height
        line = [[0, 0.7 * height], [0.8 * x[1], 0.6 * height], [x[2], 0.4 * height], [x[3], tail]]
        table["water"] = {"phreatic": [*line, [x[-1], tail]]}
    if rng.random() < 0.6:
        span = sorted(x[1] * rng.choice([0.3, 0.6, 0.85, 1], 2, replace=False))
        table["loads"] = [{"x": span, "pressure": rng.uniform(1, 5) * height}]
    if rng.random() < 0.4:
        table |= {"seismic": {"kh": rng.uniform(0.03, 0.15)}, "direction": "right"}
    return slopewise.Study(table)


def solver_of(study, **options):
    return plan_solver(study.subject, Options.of(options), 0.01).ready().solver


def simple(cohesion, friction_angle, ground, bottom, **keys):
    soil = {"unit_weight": 20, "cohesion": cohesion, "friction_angle": friction_angle}
    soil |= keys.pop("soil", {})
    layers = [{"material": "soil", "bottom": bottom}]
    return slopewise.Study(
        materials={"soil": soil}, geometry={"ground": ground}, layers=layers, **keys
    )


def seams_of(upper_bound):
    """Each seam's three nodes in its triangle and three beyond it, and that triangle."""
    beyond, elements = upper_bound.layout.source.side_nodes, upper_bound.mesh.elements
    has_seam = (beyond[..., 1] >= 0) | upper_bound.domain.boundary.fixed
    for owner, side in zip(*np.nonzero(has_seam), strict=True):
        own = elements[owner, [side, 3 + side, (side + 1) % 3]]
        yield np.r_[own, beyond[owner, side]], owner
