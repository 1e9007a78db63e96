"""The outlines of ordinary sections. All are invented, and all may slide to the right."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from slopewise.arrays import Floats


@dataclass
class Shape:
    """Layers are (kind of soil, bottom line), from the top down. Zones may stand in for them."""

    ground: Floats
    layers: list[tuple[str, Floats]]
    height: float
    phreatic: Floats
    waters: tuple[str, ...]  # the kinds of water that suit it
    crest: tuple[float, float] | None = None  # level ground that may carry a load
    zones: list[tuple[str, Floats]] = field(default_factory=list)
    pool: float | None = None  # the level on its left, if it retains water


DRAWN = ("dry", "line", "line", "inclined", "ru", "artesian")
RETAINING = ("line", "line", "seepage", "seepage", "suction", "b-bar", "three-stage", "transient")


def _line(*points: tuple[float, float]) -> Floats:
    return np.array(points, dtype=float)


def _stratum(rng: Generator, width: float, level: float, waviness: float) -> Floats:
    """A boundary through a few borings."""
    x = np.linspace(0, width, rng.integers(2, 7))
    return np.column_stack([x, level + waviness * rng.uniform(-1, 1, len(x))])


def levee(rng: Generator) -> Shape:
    height, crest = rng.uniform(3, 9), rng.uniform(3, 8)
    runs = height * rng.uniform(2.2, 4, 2)
    x = np.cumsum([0, 3 * height, runs[0], crest, runs[1], rng.uniform(2, 8)])
    ground = np.column_stack([x, [0, 0, height, height, 0, 0]])
    if rng.random() < 0.5:  # a ditch
        ground = np.vstack([ground, ground[-1] + [[2, -1], [3, -1], [5, 0]]])
    width, soft = ground[-1, 0] + 3 * height, rng.uniform(2.5, 8)
    ground, pool = np.vstack([ground, [width, 0]]), rng.uniform(0.5, 0.9) * height
    layers = [
        ("fill", _line((0, 0), (width, 0))),
        ("soft", _stratum(rng, width, -soft, 0.8)),
        ("sand", _line((0, -soft - height), (width, -soft - height))),
    ]
    shore = x[1] + runs[0] * pool / height
    phreatic = _line((0, pool), (shore, pool), (x[4] - 1, 0.1), (x[5], -1.1), (width, -1.1))
    return Shape(ground, layers, height, phreatic, RETAINING, (x[2], x[3]), pool=pool)


def zoned_dam(rng: Generator) -> Shape:
    height, crest = rng.uniform(15, 70), rng.uniform(6, 12)
    runs, depth = height * rng.uniform(1.9, 3.2, 2), height * rng.uniform(0.2, 0.6)
    x = np.cumsum([0, height, runs[0], crest, runs[1], 1.5 * height])
    core, chimney = height * rng.uniform(0.15, 0.5), rng.uniform(0.8, 2)
    top = x[2] + crest * np.array([0.2, 0.6]), x[2] + 0.6 * crest + chimney
    foot = top[0] + [-core, core], top[1] + core
    zones = [
        ("shell", _line((x[1], 0), (foot[0][0], 0), (top[0][0], height), (x[2], height))),
        ("core", _line(*((a, 0) for a in foot[0]), *((a, height) for a in top[0][::-1]))),
        ("sand", _line((foot[0][1], 0), (foot[1], 0), (top[1], height), (top[0][1], height))),
        ("shell", _line((foot[1], 0), (x[4], 0), (x[3], height), (top[1], height))),
        ("stiff", _line((0, -depth), (x[5], -depth), (x[5], 0), (0, 0))),
    ]
    ground, pool = np.column_stack([x, [0, 0, height, height, 0, 0]]), height - rng.uniform(2, 5)
    phreatic = _line((0, pool), (top[0][0], pool), (foot[1], 0.06 * height), (x[4], 0), (x[5], 0))
    return Shape(ground, [], height, phreatic, RETAINING, (x[2], x[3]), zones, pool)


def tailings_dam(rng: Generator) -> Shape:
    """Raised upstream, so that its sand rests on the slimes."""
    lifts, lift, starter = rng.integers(2, 7), rng.uniform(3, 6), rng.uniform(6, 12)
    steps = [(30, 0), (2 * starter, starter), (6, 0)]
    steps += [(lift * rng.uniform(2.2, 3), lift), (rng.uniform(4, 8), 0)] * lifts
    ground = np.cumsum([(0, 0), *steps, (rng.uniform(80, 140), -rng.uniform(0.5, 2))], axis=0)
    (crest, height), (width, beach) = ground[-2], ground[-1]
    wedge = 30 + starter * rng.uniform(3, 5), crest + rng.uniform(15, 50)
    layers = [
        ("sand", _line((0, 0), (wedge[0], 0), (wedge[1], height + 1), (width, height + 1))),
        ("slimes", _line((0, 0), (width, 0))),
        ("stiff", _line((0, -0.4 * height), (width, -0.4 * height))),
    ]
    pond = beach + 0.4
    phreatic = _line((0, -1), (35, -1), (wedge[0], 0.4 * starter), (width - 40, pond - 1.5))
    phreatic = np.vstack([phreatic, [[width - 20, pond], [width, pond]]])

    def turned(line: Floats) -> Floats:
        return np.column_stack([width - line[::-1, 0], line[::-1, 1]])

    layers = [(kind, turned(line)) for kind, line in layers]
    return Shape(turned(ground), layers, height, turned(phreatic), ("line", "line", "inclined"))


def benches(rng: Generator) -> Shape:
    count, lift = rng.integers(2, 7), rng.uniform(5, 15)
    height = count * lift
    steps = [(lift * rng.choice([0, 0.2, 0.4, 0.7, 1]), -lift), (rng.uniform(3, 8), 0)] * count
    ground = np.cumsum([(0, height), (1.2 * height, 0), *steps, (height, 0)], axis=0)
    width, toe = ground[-1, 0], ground[-3, 0]
    layers = [
        ("stiff", _stratum(rng, width, height - rng.uniform(0.3, 0.8) * lift, 0.1 * lift)),
        ("rock", _line((0, -0.5 * height), (width, -0.5 * height))),
    ]
    phreatic = _line((0, 0.7 * height), (0.8 * height, 0.55 * height), (toe, -0.5), (width, -0.5))
    return Shape(ground, layers, height, phreatic, DRAWN, (0.5 * height, 1.2 * height - 1))


def seam(rng: Generator) -> Shape:
    height, thickness = rng.uniform(8, 30), rng.choice([0.05, 0.15, 0.4, 1])
    x = height * np.cumsum([0, 2, rng.uniform(1.2, 2.5), 1.5])
    top = _line((0, rng.uniform(0, 0.5) * height), (x[3], rng.uniform(-0.3, 0.1) * height))
    base = _line((0, -0.6 * height), (x[3], -0.6 * height))
    layers = [("stiff", top), ("seam", top - [0, thickness]), ("stiff", base)]
    phreatic = _line((0, 0.6 * height), (x[1], 0.5 * height), (x[2], 0), (x[3], 0))
    ground = np.column_stack([x, [height, height, 0, 0]])
    return Shape(ground, layers, height, phreatic, DRAWN, (0.3 * x[1], x[1] - 1))


def quay(rng: Generator) -> Shape:
    """A dredged slope below a short wall of stiff ground, with the tide against it."""
    height, wall = rng.uniform(8, 18), rng.uniform(1.5, 3)
    x = np.cumsum([0, 3 * height, 0, (height - wall) * rng.uniform(2, 3.5), 2.5 * height])
    ground, tide = np.column_stack([x, [height, height, height - wall, 0, 0]]), height - 0.7 * wall
    layers = [
        ("stiff", _line((0, height - wall - 1), (x[4], height - wall - 1))),
        (str(rng.choice(["soft", "sand"])), _stratum(rng, x[4], -0.3 * height, 0.1 * height)),
        ("stiff", _line((0, -0.8 * height), (x[4], -0.8 * height))),
    ]
    phreatic = _line((0, tide + 0.6), (x[1] - 3, tide + 0.4), (x[1], tide), (x[4], tide))
    return Shape(ground, layers, height, phreatic, ("line",), (height, x[1] - 0.5))


def surveyed(rng: Generator) -> Shape:
    """A hillside, smooth or with the noise of a survey, in up to 2,000 points."""
    height, count = rng.uniform(8, 50), rng.choice([60, 100, 150, 300, 700, 2000])
    width = height * rng.uniform(6, 10)
    x = np.linspace(0, width, count)
    if rng.random() < 0.5:
        x[1:-1] += rng.uniform(-0.3, 0.3, count - 2) * x[1]
    smooth = height / (1 + np.exp((x - width / 2) * rng.uniform(1.2, 2.4) / height))
    smooth += 0.02 * height * np.sin(x * rng.uniform(1, 3) / height + rng.uniform(0, 6))
    noise = min(rng.choice([0, 0, 0.02, 0.05, 0.1]), 0.2 * x[1])
    ground = np.column_stack([x, smooth + noise * rng.standard_normal(count)])
    every = np.linspace(0, count - 1, rng.choice([12, 30, count])).round().astype(int)
    profile = np.column_stack([x, smooth])[every]
    layers = [
        ("fill", profile - [0, rng.uniform(0.15, 0.4) * height]),
        ("stiff", _line((0, -0.6 * height), (width, -0.6 * height))),
    ]
    phreatic = profile * [1, 0.7] - [0, 0.08 * height]
    return Shape(ground, layers, height, phreatic, (*DRAWN, "rain"))


SHAPES = (levee, zoned_dam, tailings_dam, benches, seam, quay, surveyed, surveyed)
