"""Seeded slopes for the benchmark of rare probabilities.

A seed gives twelve studies: four shapes, each three times, half of them with random fields, and
two for each target probability from 1e-2 to 1e-7. `references.py` scales their strengths to
those targets. All the slopes are invented.
"""

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

Table = dict[str, Any]
TARGETS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)


def draw(seed: int) -> Iterator[tuple[str, Table, float]]:
    """Each study's name, its table, and the probability to scale it to."""
    rng = np.random.default_rng(seed)
    targets = [rng.permutation(TARGETS), rng.permutation(TARGETS)]
    has_fields = rng.permutation([[0, 1, 0], [1, 0, 1], [0, 1, 1], [1, 0, 0]]).T.ravel()
    for index, fields in enumerate(has_fields):
        shape = list(SHAPES)[index % len(SHAPES)]
        table = _study(rng, SHAPES[shape], bool(fields))
        name = f"{seed}-{index + 1:02}-{shape}-{'fields' if fields else 'variables'}"
        target = targets[fields][int((has_fields[:index] == fields).sum())]
        yield name, {"format": 1, "title": name} | table, float(target)


def strengthened(table: Table, factor: float) -> Table:
    """The study with each mean cohesion and tan(mean friction angle) multiplied by `factor`."""
    table = copy.deepcopy(table)
    for material in table["materials"].values():
        cohesion, friction = material["cohesion"], material["friction_angle"]
        cohesion["mean"] = round(cohesion["mean"] * factor, 2)
        if friction:
            angle = np.degrees(np.arctan(np.tan(np.radians(friction["mean"])) * factor))
            friction["mean"] = round(float(angle), 2)
    return table


def _study(rng: Generator, shape: Callable[[Generator, float], Table], fields: bool) -> Table:
    height = round(rng.uniform(8, 30))
    table = shape(rng, height)
    names = list(dict.fromkeys(zone["material"] for zone in table["zones"]))
    table["materials"] = {name: _material(rng, name, height, fields) for name in names}
    table["correlations"] = [
        {"between": [f"{name}.cohesion", f"{name}.friction_angle"], "rho": _between(rng, -0.6, 0)}
        for name, material in table["materials"].items()
        if material["friction_angle"] and rng.random() < 0.4
    ]
    if rng.random() < 0.4:
        del table["water"]
    if (chance := rng.random()) < 0.5:
        kh = _between(rng, 0.04, 0.12)
        table["seismic"] = {"kh": kh if chance < 0.2 else _lognormal(kh, _between(rng, 0.2, 0.5))}
    if fields:
        table["fields"] = {"cell_size": [round(height / 4, 2), round(height / 12, 2)]}
    return table | {"analysis": {"elements": int(rng.integers(110, 171))}}


def _material(rng: Generator, name: str, height: float, fields: bool) -> Table:
    weak, undrained = name in ("seam", "core"), rng.random() < 0.2
    cohesion = height * rng.uniform(1.0, 2.6) * (3 if undrained else 1) * (0.6 if weak else 1)
    erratic = rng.random() < 0.3
    scatter = _between(rng, 0.7, 1.0) if erratic and not undrained else _between(rng, 0.2, 0.5)
    material = {
        "unit_weight": _between(rng, 17, 22),
        "cohesion": _lognormal(round(cohesion, 1), scatter),
        "friction_angle": 0,
    }
    if not undrained:
        low = weak or rng.random() < 0.3
        angle, scatter = ((8, 15), (0.3, 1.0)) if low else ((18, 28), (0.1, 0.25))
        material["friction_angle"] = _lognormal(_between(rng, *angle), _between(rng, *scatter))
    if fields:
        scales = [round(height * rng.uniform(2, 8), 1), round(height * rng.uniform(0.25, 0.8), 1)]
        for law in filter(None, (material["cohesion"], material["friction_angle"])):
            law["scale_of_fluctuation"] = scales
    if rng.random() < 0.25:
        weight = material["unit_weight"]
        material["unit_weight"] = {"distribution": "normal", "mean": weight, "cov": 0.05}
    return material


def _dam(rng: Generator, h: float) -> Table:
    """The downstream half of a dam with a clay core, on a foundation."""
    base, crest = h * rng.uniform(0.4, 0.8), h * rng.uniform(0.5, 0.9)
    top, toe = base + h, crest + h * rng.uniform(2, 3)
    core, end = (0.6 * crest, crest + 0.4 * h), toe + 1.3 * h
    return _section(
        "right",
        [[0, base + 0.8 * h], [core[1], base + 0.4 * h], [toe, base], [end, base]],
        core=[[0, base], [core[1], base], [core[0], top], [0, top]],
        shell=[[core[1], base], [toe, base], [crest, top], [core[0], top]],
        foundation=[[0, 0], [end, 0], [end, base], [0, base]],
    )


def _benches(rng: Generator, h: float) -> Table:
    """Three benches, each of its own soil."""
    base = 0.3 * h
    levels = base + h * np.array([1, rng.uniform(0.6, 0.72), rng.uniform(0.28, 0.4), 0])
    runs, berms = -np.diff(levels) * rng.uniform(0.7, 1.4, 3), h * rng.uniform(0.2, 0.4, 2)
    x = 0.8 * h + np.cumsum([0, runs[0], berms[0], runs[1], berms[1], runs[2], 0.8 * h])
    a, b, c, d = levels
    return _section(
        "right",
        [[0, b], [x[3], 0.8 * c + 0.2 * d], [x[5], d], [x[6], d]],
        top=[[0, b], [x[1], b], [x[0], a], [0, a]],
        middle=[[0, c], [x[3], c], [x[2], b], [0, b]],
        bottom=[[0, 0], [x[6], 0], [x[6], d], [x[5], d], [x[4], c], [0, c]],
    )


def _seam(rng: Generator, h: float) -> Table:
    """A cut above a weak seam that dips toward its toe."""
    base, crest, thick = 0.7 * h, 1.4 * h, h * rng.uniform(0.1, 0.16)
    toe = crest + h * rng.uniform(1.3, 2.2)
    top, end = base + h, toe + 1.2 * h
    right = base - h * rng.uniform(0.2, 0.35)
    left = right + h * rng.uniform(0, 0.3)
    return _section(
        "right",
        [[0, base + 0.55 * h], [crest, base + 0.4 * h], [toe, base], [end, base]],
        cover=[[0, left], [end, right], [end, base], [toe, base], [crest, top], [0, top]],
        seam=[[0, left - thick], [end, right - thick], [end, right], [0, left]],
        bed=[[0, 0], [end, 0], [end, right - thick], [0, left - thick]],
    )


def _two_faces(rng: Generator, h: float) -> Table:
    """A levee whose two halves are of different fills, so that either face can slide."""
    base, half = h * rng.uniform(0.3, 0.6), h * rng.uniform(0.25, 0.5)
    left, right = h * rng.uniform(1.5, 2.3, 2)
    x, top = np.cumsum([h, left, half, half, right, h]), base + h
    return _section(
        "both",
        [[0, base], [x[0], base], [x[2], base + 0.3 * h], [x[4], base], [x[5], base]],
        left_fill=[[x[0], base], [x[2], base], [x[2], top], [x[1], top]],
        right_fill=[[x[2], base], [x[4], base], [x[3], top], [x[2], top]],
        foundation=[[0, 0], [x[5], 0], [x[5], base], [0, base]],
    )


def _section(direction: str, phreatic: list[Any], **polygons: list[Any]) -> Table:
    zones = [{"material": k, "polygon": np.round(v, 2).tolist()} for k, v in polygons.items()]
    water = {"phreatic": np.round(phreatic, 2).tolist()}
    return {"direction": direction, "zones": zones, "water": water}


def _lognormal(mean: float, cov: float) -> Table:
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def _between(rng: Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


SHAPES = {"dam": _dam, "benches": _benches, "seam": _seam, "two-faces": _two_faces}
