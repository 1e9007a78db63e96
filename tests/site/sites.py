"""Cho's undrained slope with site data, and plain kriging to hold it against."""

from pathlib import Path

import numpy as np

import slopewise

CASES = Path(__file__).parents[1] / "cases" / "site"
OUTLINE = [[0, 0], [30, 0], [30, 5], [20, 5], [10, 10], [0, 10]]
FIELD = {"distribution": "lognormal", "mean": 23, "cov": 0.3, "scale_of_fluctuation": [40, 4]}
POINTS = [[8.1, 8.6, 27], [8.1, 6.3, 21], [8.1, 3.2, 30], [19.4, 4.4, 19], [19.4, 1.7, 25]]
LOG_VARIANCE = np.log(1.09)
LOG_MEAN = np.log(23) - LOG_VARIANCE / 2


def clay(field=(), readings=None, folder=".", outline=OUTLINE, **keys):
    soil = {"unit_weight": 20, "cohesion": FIELD | dict(field), "friction_angle": 0}
    if readings is not None:
        keys["readings"] = [{"of": "clay.cohesion"} | readings]
    zones = [{"material": "clay", "polygon": outline}]
    return slopewise.Study(materials={"clay": soil}, zones=zones, folder=folder, **keys)


def centres(study, name="clay.cohesion"):
    field = study.realisation(np.zeros(study.dimension))[name]
    return np.stack(np.meshgrid(field.x, field.y), axis=-1).reshape(-1, 2)


def log_moments(study, name="clay.cohesion"):
    """Exact, since the logarithm of a lognormal field is linear in the normals."""
    u = np.vstack([np.zeros(study.dimension), np.eye(study.dimension)])
    mean, *rows = np.log(study.subject.variables.values(u)[name])
    return mean, (rows - mean).T @ (rows - mean)


def correlation(a, b, scales=(40, 4), kind="exponential", dip=0):
    dx, dy = np.moveaxis(np.asarray(a)[:, None, :2] - np.asarray(b)[:, :2], -1, 0)
    cos, sin = np.cos(np.radians(dip)), np.sin(np.radians(dip))
    h, v = (dx * cos + dy * sin) / scales[0], (dy * cos - dx * sin) / scales[1]
    distance = {
        "exponential": 2 * (abs(h) + abs(v)),
        "markov": 2 * np.hypot(h, v),
        "gaussian": np.pi * (h * h + v * v),
    }
    return np.exp(-distance[kind])


def kriged(cells, points, own=0.0, shared=0.0, **model):
    """The mean and covariance of ln(cohesion), by simple kriging."""
    points = np.array(points)
    errors = np.log1p(own**2) * np.eye(len(points)) + np.log1p(shared**2)
    between = LOG_VARIANCE * correlation(cells, points, **model)
    weights = between @ np.linalg.inv(LOG_VARIANCE * correlation(points, points, **model) + errors)
    mean = LOG_MEAN + weights @ (np.log(points[:, 2]) - LOG_MEAN)
    return mean, LOG_VARIANCE * correlation(cells, cells, **model) - weights @ between.T
