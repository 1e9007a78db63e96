"""Seeded studies whose probability of failure follows from a closed form of plasticity.

No answer here comes from slopewise. Each is a quadrature of scipy's distributions over the limit
state of one of these:

- A strip load on undrained clay collapses at q = (2 + pi) c (Prandtl, 1920).
- A vertical cut in it collapses at gamma H / c = 3.77649 (Martin, 2011).
- A face with no cohesion slips where phi < beta + atan(kh), as an infinite slope does.
- A wedge of strong rock slides on its bedding when W sin(d) > c L + W cos(d) tan(phi).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from benchmarks.exact.quantities import (
    BOUNDED,
    UNBOUNDED,
    Quantity,
    constant,
    hazard,
    quantity,
    size_for,
    target_probability,
)
from slopewise.arrays import Floats

Table = dict[str, Any]
PRANDTL, CUT, WATER = 2 + math.pi, 3.77649, 9.81
BASE = {"unit_weight": 20, "cohesion": 2000, "friction_angle": 0}


@dataclass(frozen=True)
class Exact:
    table: Table
    probability: float


@dataclass(frozen=True)
class Part:
    """One material that fails alone, drawn from the origin, on a flat base."""

    material: Table
    polygon: list[list[float]]
    probability: float
    load: Table | None = None

    def alone(self, **others: Any) -> Exact:
        table = {"materials": {"soil": self.material}} | others
        table["zones"] = [{"material": "soil", "polygon": self.polygon}]
        return Exact(table | ({"loads": [self.load]} if self.load else {}), self.probability)


def study(seed: int, index: int) -> Exact:
    """The study of this number in the draw of this seed."""
    make = KINDS[index % len(KINDS)]
    made = make(np.random.default_rng([seed, index]))
    title = f"{seed}-{index}-{make.__name__}"
    return Exact({"format": 1, "title": title} | made.table, made.probability)


def footing(rng: Generator) -> Exact:
    return _footing(rng, _any_kind(rng)).alone()


def random_load(rng: Generator) -> Exact:
    kind, cov = str(rng.choice([*UNBOUNDED, *BOUNDED, "table"])), rng.uniform(0.1, 0.3)
    mean = rng.uniform(20, 60)
    is_known = kind in BOUNDED or rng.random() < 0.4
    cohesion = constant(mean) if is_known else quantity("lognormal", mean, rng.uniform(0.08, 0.2))

    def probability(size: float) -> float:
        return cohesion.expected(lambda c: quantity(kind, size, cov).above(PRANDTL * c))

    size = size_for(probability, target_probability(rng, kind), mean / 10, 6 * mean)
    return _clay_bed(rng, cohesion, quantity(kind, size, cov), probability(size)).alone()


def cut(rng: Generator) -> Exact:
    kind, height, mean = _any_kind(rng), rng.uniform(3, 14), rng.uniform(17, 21)
    is_known = kind in BOUNDED or rng.random() < 0.5
    weight = constant(mean) if is_known else quantity("normal", mean, 0.05)
    cohesion, probability = _cohesion(
        rng, kind, lambda c: weight.expected(lambda w: c.below(w * height / CUT))
    )
    back, front, depth = height * rng.uniform([1.5, 1, 0.3], [2.5, 2, 0.8])
    top, end = depth + height, back + front
    polygon = [[0, 0], [end, 0], [end, depth], [back, depth], [back, top], [0, top]]
    return Part(_clay(cohesion, weight.written), polygon, probability).alone()


def sand_face(rng: Generator) -> Exact:
    return _sand_face(rng, _any_kind(rng)).alone()


def earthquake(rng: Generator) -> Exact:
    """Half of the hazard curves start at a rare load."""
    angle, height, rarity = rng.uniform(16, 24), rng.uniform(5, 20), 10 ** rng.uniform(-3.5, -2)
    friction = quantity("lognormal", angle + rng.uniform(12, 16), rng.uniform(0.04, 0.07))
    shaking = hazard(np.array([0, 0.1, 0.2, 0.4]), [1, rarity, rarity / 10, rarity / 200])
    if rng.random() < 0.5:
        shaking = hazard(np.array([0.02, 0.2, 0.4]), [rarity, rarity / 10, rarity / 100])
    probability = friction.expected(lambda phi: shaking.above(np.tan(np.radians(phi - angle))))
    part = Part(_sand(friction.written), _face(angle, height, 0), probability)
    return part.alone(seismic={"kh": shaking.written}, direction="right")


def wedge(rng: Generator) -> Exact:
    """The bedding's cohesion is random, and perhaps its friction; or else its dip is."""
    face, height, phi = rng.uniform(55, 80), rng.uniform(10, 30), rng.uniform(18, 28)
    dip, kind = (face + phi) / 2 + rng.uniform(-6, 6), _any_kind(rng)

    def needed(d: Any, friction: Any) -> Floats:
        """The cohesion that just holds the wedge through the toe."""
        b, d, friction = np.radians(face), np.radians(d), np.radians(friction)
        return 12.5 * height * np.sin(b - d) * np.sin(d - friction) / (np.sin(b) * np.cos(friction))

    if rng.random() < 0.35:
        steepest, std = face - rng.uniform(4, 10), rng.uniform(2, 4)
        probability = target_probability(rng, "normal")
        mean = steepest - std * special.ndtri(probability)
        probability -= special.ndtr((face + phi - steepest - mean) / std)
        dips = {"distribution": "normal", "mean": -mean, "std": std}
        bedding = {"dip": dips, "cohesion": float(needed(steepest, phi)), "friction_angle": phi}
    else:
        friction = constant(phi) if kind in BOUNDED else quantity("lognormal", phi, 0.08)
        cohesion, probability = _cohesion(
            rng, kind, lambda c: friction.expected(lambda each: c.below(needed(dip, each)))
        )
        bedding = {"dip": -dip, "cohesion": cohesion.written, "friction_angle": friction.written}
    rock = {"unit_weight": 25, "cohesion": 150 * height, "friction_angle": 40, "bedding": bedding}
    polygon = _face(face, height, 0.4 * height, 2 * height)
    return Part(rock, polygon, float(probability)).alone(direction="right")


def rising_water(rng: Generator) -> Exact:
    """A sand face stands until its water table reaches the toe, where seepage then fails it.

    The buoyant weight and the seepage force lean by atan(i gamma_w / gamma'), for the gradient i.
    """
    angle, height, depth = rng.uniform(20, 30), rng.uniform(5, 15), rng.uniform(0.4, 1.5)
    gradient = rng.uniform(0.3, 0.45) * math.tan(math.radians(angle))
    lean = math.degrees(math.atan(gradient * WATER / (20 - WATER)))
    polygon, probability = _face(angle, height, height / 2), target_probability(rng, "normal")
    (end, _), (toe, level) = polygon[2], np.subtract(polygon[3], [0, depth]).tolist()
    shift = {"distribution": "normal", "mean": 0, "std": float(-depth / special.ndtri(probability))}
    line = [[0, level + gradient * toe], [toe, level], [end, level]]
    sand = _sand(angle + rng.uniform(0.55, 0.8) * lean) | {"unit_weight": 20}
    return Part(sand, polygon, probability).alone(water={"phreatic": line, "level_shift": shift})


def layered_sand(rng: Generator) -> Exact:
    """Every row of cells meets the face, so the slope fails if any one of them is too weak."""
    angle, height, rows = rng.uniform(22, 30), rng.uniform(5, 12), int(rng.integers(10, 31))
    kind, cov = str(rng.choice(["lognormal", "normal"])), rng.uniform(0.05, 0.1)
    rows_in_scale = rng.uniform(2, 8)

    def probability(mean: float) -> float:
        weakest = special.ndtri(quantity(kind, mean, cov).below(angle))
        return _any_below(float(weakest), rows, math.exp(-2 / rows_in_scale))

    mean = size_for(probability, 10 ** rng.uniform(-5, -2), 1.05 * angle, 2.4 * angle)
    scales = {"scale_of_fluctuation": [1e8, rows_in_scale * height / rows]}
    sand = _sand(quantity(kind, mean, cov).written | scales)
    cells = {"cell_size": [height, height / rows * (1 + 1e-9)]}
    return Part(sand, _face(angle, height, 0), probability(mean)).alone(fields=cells)


def face_and_footing(rng: Generator) -> Exact:
    wanted = 10 ** (rng.uniform(-5.5, -2.5) + rng.uniform(-0.7, 0.7, 2))
    return _in_series(
        _sand_face(rng, "lognormal", wanted[0]), _footing(rng, "lognormal", wanted[1])
    )


def face_and_cut(rng: Generator) -> Exact:
    """The clay is a block, since a cut fails through its toe."""
    wanted, height = 10 ** (rng.uniform(-5.5, -2.5) + rng.uniform(-0.7, 0.7, 2)), rng.uniform(3, 7)
    cohesion, probability = _cohesion(
        rng, str(rng.choice(UNBOUNDED)), lambda c: float(c.below(20 * height / CUT)), wanted[1]
    )
    block = [[0, 0], [2.6 * height, 0], [2.6 * height, height], [0, height]]
    face = _sand_face(rng, str(rng.choice(UNBOUNDED)), wanted[0])
    return _in_series(face, Part(_clay(cohesion, 20), block, probability))


KINDS = (
    *(footing, cut, sand_face, wedge, face_and_footing),
    *(random_load, earthquake, rising_water, layered_sand, face_and_cut),
)


def _any_kind(rng: Generator) -> str:
    return str(rng.choice(UNBOUNDED if rng.random() < 0.6 else BOUNDED))


def _clay(cohesion: Quantity, weight: Any) -> Table:
    return {"unit_weight": weight, "cohesion": cohesion.written, "friction_angle": 0}


def _sand(friction: Any) -> Table:
    return {"unit_weight": 19, "cohesion": 0, "friction_angle": friction}


def _face(angle: float, height: float, depth: float, crest: float = 0) -> list[list[float]]:
    """A slope that falls to the right, on this depth of the same ground."""
    crest = crest or height
    toe, top = crest + height / math.tan(math.radians(angle)), depth + height
    front = [[toe + height, 0], [toe + height, depth]] if depth else []
    return [[0, 0], *front, [toe, depth], [crest, top], [0, top]]


def _cohesion(
    rng: Generator, kind: str, probability: Callable[[Quantity], float], wanted: float = 0
) -> tuple[Quantity, float]:
    cov = rng.uniform(0.08, 0.16 if kind == "normal" else 0.35)
    wanted = wanted or target_probability(rng, kind)
    size = size_for(lambda size: probability(quantity(kind, size, cov)), wanted, 0.1, 2000)
    return quantity(kind, size, cov), probability(quantity(kind, size, cov))


def _footing(rng: Generator, kind: str, wanted: float = 0) -> Part:
    pressure = rng.uniform(50, 200)
    cohesion, probability = _cohesion(rng, kind, lambda c: c.below(pressure / PRANDTL), wanted)
    return _clay_bed(rng, cohesion, constant(pressure), float(probability))


def _clay_bed(rng: Generator, cohesion: Quantity, pressure: Quantity, probability: float) -> Part:
    """It holds Prandtl's mechanism, and the field of stress that proves it the least."""
    width = rng.uniform(1.5, 8)
    left, right, depth = width * rng.uniform([3, 3, 2.5], [5, 5, 3.5])
    end, load = left + width + right, {"x": [left, left + width], "pressure": pressure.written}
    polygon = [[0, 0], [end, 0], [end, depth], [0, depth]]
    return Part(_clay(cohesion, 18), polygon, probability, load)


def _sand_face(rng: Generator, kind: str, wanted: float = 0) -> Part:
    angle, height, cov = rng.uniform(20, 30), rng.uniform(4, 20), rng.uniform(0.04, 0.1)
    depth = 0 if wanted else height * rng.choice([0, 0.5])
    wanted = wanted or target_probability(rng, kind)
    mean = size_for(lambda size: quantity(kind, size, cov).below(angle), wanted, angle, 3 * angle)
    friction = quantity(kind, mean, cov)
    return Part(_sand(friction.written), _face(angle, height, depth), float(friction.below(angle)))


def _in_series(face: Part, clay: Part) -> Exact:
    """The sand stands on a strong base, and the clay is let into that further on.

    A loaded bed has the base on both sides, and a block has a free face.
    """
    (toe, _), (width, depth) = face.polygon[1], clay.polygon[2]
    start, floor = toe + 8, -depth - 4
    stop, end = start + width, start + width + 10
    beyond = [[end, 0], [stop, 0], [stop, -depth]] if clay.load else [[end, -depth], [stop, -depth]]
    base = [[0, floor], [end, floor], *beyond, [start, -depth], [start, 0], [toe, 0], [0, 0]]
    polygons = {"sand": face.polygon, "base": base}
    polygons["clay"] = [[x + start, y - depth] for x, y in clay.polygon]
    table: Table = {"materials": {"sand": face.material, "base": BASE, "clay": clay.material}}
    table["zones"] = [{"material": name, "polygon": at} for name, at in polygons.items()]
    if clay.load:
        table["loads"] = [clay.load | {"x": [x + start for x in clay.load["x"]]}]
    return Exact(table, 1 - (1 - face.probability) * (1 - clay.probability))


def _any_below(limit: float, count: int, correlation: float) -> float:
    """The chance that any of a Gauss-Markov chain of standard normals is below the limit."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    limit = max(limit, -9)
    z, weights = limit + (nodes + 1) * (9 - limit) / 2, weights * (9 - limit) / 2
    step = stats.norm(correlation * z, math.sqrt(1 - correlation**2))
    onward, falls = step.pdf(z[:, None]), step.cdf(limit)
    density, total = stats.norm.pdf(z), special.ndtr(limit)
    for _ in range(count - 1):
        total += falls @ (weights * density)
        density = onward @ (weights * density)
    return float(total)
