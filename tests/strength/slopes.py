"""Seeded slopes with every strength model and load, and plain formulas for their strengths."""

import copy

import numpy as np

import slopewise
from tests.fem.bounds.slopes import generated

KINDS = ("power", "hoek-brown", "shansep", "bedding", "cut-off")
FACE = [[0, 10], [15, 10], [30, 0], [45, 0]]
SOILS = {
    "power": {"model": "power", "coefficient": 2.2, "offset": 2, "exponent": 0.75},
    "hoek-brown": {"model": "hoek-brown", "ucs": 5000, "gsi": 20, "mi": 8, "disturbance": 0.7},
    "shansep": {"model": "shansep", "strength_ratio": 0.3, "exponent": 0.8, "pop": 60},
    "bedding": {
        "cohesion": 30,
        "friction_angle": 30,
        "bedding": {"dip": -18, "cohesion": 6, "friction_angle": 16},
    },
    "cut-off": {"cohesion": 30, "friction_angle": 8, "tensile_strength": 2},
}


def slope(soil, ground=FACE, bottom=-4, **keys):
    return slopewise.Study(
        materials={"soil": {"unit_weight": 20} | soil},
        geometry={"ground": ground},
        layers=[{"material": "soil", "bottom": bottom}],
        **{"direction": "right"} | keys,
    )


def _converted(soil, kind, height, has_cliff, rng):
    """A cliff needs some tensile strength to stand, and more where it has pore pressure."""
    soil = {key: value for key, value in soil.items() if key != "ru" or not has_cliff}
    kept = {key: soil[key] for key in ("unit_weight", "saturated_unit_weight", "ru") if key in soil}
    if kind == "power":
        exponent, offset = rng.uniform(0.3, 0.95), rng.choice([0, 1, 10]).item() + 5 * has_cliff
        coefficient = rng.uniform(0.6, 1.1) * (8 * height) ** (1 - exponent)
        return kept | {
            "model": kind,
            "coefficient": coefficient,
            "exponent": exponent,
            "offset": offset,
        }
    if kind == "hoek-brown":
        rock = {"ucs": rng.uniform(2e3, 2e4), "gsi": rng.uniform(10, 35), "mi": rng.uniform(4, 20)}
        return kept | rock | {"model": kind, "disturbance": rng.random()}
    if kind == "shansep":
        history = [{"ocr": rng.uniform(1, 3)}, {"pop": 5 * height}][rng.integers(2)]
        clay = {"strength_ratio": 0.35, "exponent": 0.8, "least_strength": 2.5 * height}
        return kept | clay | history | {"model": kind}
    if kind == "bedding":
        weak = {"cohesion": 0.6 * soil["cohesion"], "friction_angle": 0.7 * soil["friction_angle"]}
        return soil | {"bedding": weak | {"dip": rng.uniform(-50, 20)}}
    return soil | {"tensile_strength": rng.choice([0, 0.3]) * soil["cohesion"]}


def mixed(seed):
    """The upper layer has each kind in turn, and the others any."""
    table, rng = copy.deepcopy(generated(seed).table), np.random.default_rng(seed)
    ground = table["geometry"]["ground"]
    height, kinds = ground[0][1], [KINDS[seed % len(KINDS)], *rng.choice(KINDS, 2).tolist()]
    for (name, soil), kind in zip(table["materials"].items(), kinds, strict=False):
        table["materials"][name] = _converted(
            soil, kind, height, ground[2][0] - ground[1][0] < height / 2, rng
        )
    if rng.random() < 0.5:
        line = {"at": [0.9 * ground[1][0], height], "force": [height, -3 * height], "width": 2}
        table["loads"] = [*table.get("loads", []), line]
    if "seismic" in table:
        table["seismic"]["kv"] = rng.uniform(-0.1, 0.1)
    if "water" in table:
        table["water"]["inclined"] = bool(rng.random() < 0.4)
    return slopewise.Study(table)


def envelope(soil, count=1500):
    """Points (normal stress, shear strength) of a curved envelope, from the textbook forms."""
    stress = np.r_[0, np.geomspace(1e-7, 3e4, count)]
    if soil.model.name == "power":
        return stress - (soil.offset or 0), soil.coefficient * stress**soil.exponent * (stress > 0)
    loss = soil.disturbance or 0
    mb, s = (
        soil.mi * np.exp((soil.gsi - 100) / (28 - 14 * loss)),
        np.exp((soil.gsi - 100) / (9 - 3 * loss)),
    )
    a = 0.5 + (np.exp(-soil.gsi / 15) - np.exp(-20 / 3)) / 6
    minor = stress[1:] - s * soil.ucs / mb
    inner = mb * stress[1:] / soil.ucs
    difference, k = soil.ucs * inner**a, 1 + a * mb * inner ** (a - 1)
    return minor + difference / (k + 1), difference * np.sqrt(k) / (k + 1)


def undrained(soil, stress):
    stress = max(stress, 1e-12)
    ocr = soil.ocr or 1 + (soil.pop or 0) / stress
    return max(soil.least_strength or 0, soil.strength_ratio * ocr ** (soil.exponent or 0) * stress)
