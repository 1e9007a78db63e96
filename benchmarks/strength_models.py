"""What each strength model costs, beside Mohr-Coulomb on the same slope and mesh."""

from functools import partial

import numpy as np

import slopewise
from benchmarks.harness import cpu_seconds, target

PAIRS = 5
GROUND = [[0, 10], [15, 10], [30, 0], [45, 0]]


def scattered(mean: float) -> dict:
    return {"distribution": "lognormal", "mean": mean, "cov": 0.2}


PLAIN = {"cohesion": scattered(15), "friction_angle": 25}
BEDDING = {"dip": -18, "cohesion": 8, "friction_angle": 20}
# Each soil, and the most that it may cost.
SOILS = {
    "power": ({"model": "power", "coefficient": scattered(2.2), "offset": 2, "exponent": 0.75}, 4),
    "hoek-brown": ({"model": "hoek-brown", "ucs": scattered(3000), "gsi": 20, "mi": 8}, 4),
    "bedding": (PLAIN | {"bedding": BEDDING}, 2),
    "cut-off": (PLAIN | {"tensile_strength": 0}, 2),
}


def slope(soil: dict) -> slopewise.Study:
    return slopewise.Study(
        direction="right",
        materials={"soil": soil | {"unit_weight": 20}},
        geometry={"ground": GROUND},
        layers=[{"material": "soil", "bottom": -4}],
    )


def batch(count: int, study: slopewise.Study, **options: object) -> partial:
    u = np.random.default_rng(1).standard_normal((count, study.dimension))
    return partial(study.limit_state(workers=1, **options), u)


def alone(study: slopewise.Study, **options: object) -> partial:
    return partial(study.factor_of_safety, **options)


JOBS = {
    "direct search in a batch": partial(batch, 16, elements=1000),
    "bounds 1% apart": alone,
    "Bishop's search": partial(alone, solver="bishop"),
    "Spencer's search": partial(alone, solver="spencer"),
    "Bishop in a batch": partial(batch, 2000, solver="bishop"),
    "Spencer in a batch": partial(batch, 200, solver="spencer"),
}


def main() -> None:
    for job, prepare in JOBS.items():
        plain = prepare(slope(PLAIN))
        for name, (soil, most) in SOILS.items():
            work = prepare(slope(soil))
            _, *ratios = [cpu_seconds(work)[0] / cpu_seconds(plain)[0] for _ in range(PAIRS + 1)]
            target(f"{name}, {job}, over Mohr-Coulomb", np.median(ratios), at_most=most)
