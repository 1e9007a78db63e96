"""Seeded studies of ordinary sections, with every strength model and kind of water.

Each shape is given soils, water and loads at random. It may then be put on rigid rock, mirrored,
and moved to map coordinates. Its coordinates are rounded, as those of a drawing are.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.ordinary.shapes import SHAPES, Shape
from slopewise.arrays import Floats

Table = dict[str, Any]
Place = Callable[[Any], list]
PERMEABILITY = {"sand": 1e-4, "shell": 2e-5, "fill": 1e-6, "stiff": 3e-7, "core": 1e-8}
RETENTION = {"model": "van-genuchten", "alpha": 0.6, "n": 1.6, "saturated": 0.4, "residual": 0.05}


def section(seed: int, index: int) -> Table:
    """The study of this number in the draw of this seed."""
    rng, make = np.random.default_rng([seed, index]), SHAPES[index % len(SHAPES)]
    shape = make(rng)
    water, way = str(rng.choice(shape.waters)), rng.choice([1, -1])
    origin = rng.uniform([1e5, 20], [7e5, 2500]).round() if rng.random() < 0.25 else np.zeros(2)
    digits = rng.choice([2, 3, 6])

    def place(points: Any) -> list:
        return (np.multiply(points, [way, 1]) + origin).round(digits).tolist()

    parts = shape.zones or shape.layers
    names = [f"{kind}_{number}" for number, (kind, _) in enumerate(parts, 1)]
    materials = {
        name: _soil(rng, kind, shape.height, water, place)
        for name, (kind, _) in zip(names, parts, strict=True)
    }
    table = {"format": 1, "title": f"{seed}-{index}-{make.__name__}-{water}"}
    table |= {"materials": materials} | _geometry(rng, shape, materials, place)
    table |= _water(rng, shape, water, materials, place, way)
    table |= _loads(rng, shape, place)
    is_drawn_down = water in ("b-bar", "three-stage", "transient")
    if rng.random() < 0.25 and not is_drawn_down:
        table["seismic"] = {"kh": round(rng.uniform(0.03, 0.15), 3)}
    if rng.random() < 0.7:
        table["direction"] = "right" if (way > 0) != is_drawn_down else "left"
    return table


def _random(rng: Generator, low: float, high: float, cov: float) -> Table:
    return {"distribution": "lognormal", "mean": round(rng.uniform(low, high), 3), "cov": cov}


def _soil(rng: Generator, kind: str, height: float, water: str, place: Place) -> Table:
    weight, choice = round(rng.uniform(17, 21), 1), rng.random()
    soil: Table = {"unit_weight": weight}
    if rng.random() < 0.5:
        soil["saturated_unit_weight"] = weight + 1.5
    if water == "three-stage":
        choice = 1.0  # it takes straight, drained envelopes
    if kind in ("soft", "slimes") and choice < 0.5:
        soil |= {"model": "shansep", "strength_ratio": _random(rng, 0.25, 0.38, 0.2)}
        soil |= {"exponent": 0.8, "pop": round(rng.uniform(15, 60))} if choice < 0.25 else {}
        return soil | ({"least_strength": round(rng.uniform(5, 20))} if choice > 0.15 else {})
    if kind in ("soft", "slimes") and choice < 0.8:
        datum = place([0, height if kind != "soft" else 0])[1]
        soil |= {"cohesion": _random(rng, 10 + 2 * height, 15 + 4 * height, 0.25)}
        return soil | {"friction_angle": 0, "cohesion_gradient": 1.2, "cohesion_datum": datum}
    if kind == "shell" and choice < 0.4:
        curve = {"coefficient": _random(rng, 1.4, 2.2, 0.15), "exponent": 0.87}
        return soil | {"model": "power"} | curve
    if kind == "rock" and choice < 0.4:
        rock = {"ucs": _random(rng, 5e3, 3e4, 0.4), "gsi": round(rng.uniform(25, 50)), "mi": 10}
        return {"model": "hoek-brown", "unit_weight": 25, "disturbance": 0.7} | rock
    return soil | _mohr_coulomb(rng, kind, height, choice)


def _mohr_coulomb(rng: Generator, kind: str, height: float, choice: float) -> Table:
    cohesion, friction = {
        "sand": ((0.3, 3), (31, 38)),
        "shell": ((1, 6), (36, 44)),
        "fill": ((4, 15), (25, 33)),
        "stiff": ((12, 40), (24, 34)),
        "rock": ((30 + height, 60 + 3 * height), (32, 42)),
        "seam": ((1, 8), (11, 18)),
    }.get(kind, ((3, 15), (21, 28)))
    soil = {
        "cohesion": _random(rng, *cohesion, 0.35),
        "friction_angle": _random(rng, *friction, 0.1),
    }
    if kind in ("sand", "shell", "seam") and rng.random() < 0.5:
        return soil | {"cohesion": 0}
    if kind == "rock" and choice < 0.7:
        bedding = {"cohesion": round(rng.uniform(10, 40)), "friction_angle": 26}
        return soil | {"bedding": bedding | {"dip": round(rng.uniform(-35, 35))}}
    if kind in ("fill", "stiff", "rock") and choice < 0.9 and rng.random() < 0.2:
        return soil | ({"tensile_strength": 0} if rng.random() < 0.5 else {"dilation_angle": 5})
    return soil


def _geometry(rng: Generator, shape: Shape, materials: Table, place: Place) -> Table:
    names = list(materials)
    has_seam = names[-2].startswith("seam")  # rock beneath it would part the soil in two
    if rng.random() < 0.2 and names[-1].startswith(("stiff", "sand")) and not has_seam:
        materials[names[-1]] = {"model": "rigid"}
    if shape.zones:
        zones = zip(names, shape.zones, strict=True)
        return {"zones": [{"material": name, "polygon": place(at)} for name, (_, at) in zones]}
    layers = zip(names, shape.layers, strict=True)
    return {
        "geometry": {"ground": place(shape.ground)},
        "layers": [{"material": name, "bottom": place(line)} for name, (_, line) in layers],
    }


def _water(
    rng: Generator, shape: Shape, kind: str, materials: Table, place: Place, way: int
) -> Table:
    soils = {name: soil for name, soil in materials.items() if soil.get("model") != "rigid"}
    line = {"water": {"phreatic": place(shape.phreatic), "inclined": kind == "inclined"}}
    near = "left_level" if way > 0 else "right_level"
    if kind in ("dry", "ru"):
        for soil in soils.values() if kind == "ru" else ():
            soil["ru"] = round(rng.uniform(0.05, 0.3), 2)
        return {}
    if kind == "artesian":
        raised: Floats = shape.phreatic + np.array([0, rng.uniform(0.03, 0.15) * shape.height])
        list(soils.values())[-1]["phreatic"] = place(raised)
    if kind in ("b-bar", "three-stage"):
        undrained = {"envelope": "r", "cohesion": 20, "friction_angle": 16}
        for name, soil in soils.items():
            if not name.startswith(("sand", "shell")):
                soil |= {"b_bar": 1} if kind == "b-bar" else {"undrained": undrained}
        return line | {"drawdown": {"method": kind, near: place([0, 0.3 * shape.pool])[1]}}
    if kind in ("seepage", "suction", "transient", "rain"):
        return {"seepage": _flow(shape, kind, soils, place, way)}
    return line


def _flow(shape: Shape, kind: str, soils: Table, place: Place, way: int) -> Table:
    for name, soil in soils.items():
        soil["permeability"] = PERMEABILITY.get(name.split("_")[0], 3e-8)
        if kind != "seepage":
            soil["retention"] = RETENTION
        if kind == "suction" and "model" not in soil and soil["friction_angle"]:
            soil["suction_angle"] = 12
    high, low = (place(point)[1] for point in shape.phreatic[[0, -1]])
    near, far = ("left_level", "right_level")[::way]
    if kind == "transient":
        fall = [[0, high], [5e5, place([0, 0.2 * shape.pool])[1]]]
        return {near: fall, far: low, "times": [0, 5e5, 2e6]}
    return {near: high, far: low} | ({"rain": 5e-9} if kind == "rain" else {})


def _loads(rng: Generator, shape: Shape, place: Place) -> Table:
    if shape.crest is None or (choice := rng.random()) > 0.4:
        return {}
    start, end = np.interp([rng.uniform(0, 0.3), rng.uniform(0.7, 1)], [0, 1], shape.crest)
    if choice < 0.1:
        at = place([(start + end) / 2, shape.ground[:, 1].max()])
        return {"loads": [{"at": at, "force": [0, -round(rng.uniform(20, 80))], "width": 1.5}]}
    span = sorted(place([x, 0])[0] for x in (start, end))
    return {"loads": [{"x": span, "pressure": _random(rng, 8, 40, 0.25)}]}
