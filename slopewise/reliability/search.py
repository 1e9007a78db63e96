"""The local search for a design point: the point of g = 0 nearest the origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability.derivatives import Derivatives
from slopewise.reliability.estimate import DesignPoint

MOST_STEPS = 80
MOST_PLANES = 8
FARTHEST = 38.0
DISTRUST = 0.05
KINK_COSINE = np.cos(np.radians(8))


@dataclass(frozen=True, eq=False)
class Nearest:
    """A local design point, on the boundary of the region that does not hold the origin."""

    u: Floats
    side: float
    """1 if the origin is safe, and -1 if it fails."""
    outward: Floats
    """The unit vector away from the origin."""
    steepness: float
    """How fast side * g falls along `outward`."""
    kink: bool = False

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.u))

    def is_near(self, u: Floats) -> bool:
        return bool(np.linalg.norm(u - self.u) < 0.15 * max(self.distance, 1.0))

    def published(self) -> DesignPoint:
        return DesignPoint(
            reliability_index=self.side * self.distance,
            u=self.u,
            direction=self.side * self.outward,
        )


@dataclass(frozen=True, eq=False)
class _Plane:
    u: Floats
    value: float
    slope: Floats
    norm: float


def search(
    derivatives: Derivatives,
    start: Floats,
    column: int = 0,
    known: Sequence[Nearest] = (),
) -> Nearest | None:
    """The design point reached from `start`: a new one, one of `known`, or None if none is.

    Each step goes to the nearest point that the recent tangent planes all call failed. With one
    plane that is the step of Hasofer, Lind, Rackwitz and Fiessler. The earlier planes stop its
    cycling on sharply curved limit states, and let it settle in a corner (a bundle method).
    """
    planes: list[_Plane] = []
    u, retreats = start, 0
    centre = float(derivatives.at_origin[column])
    side = 1.0 if centre >= 0 else -1.0
    # Noise that was not declared makes the slope huge, and then every point seems close to g = 0.
    small = max(0.01 * abs(centre), 2 * derivatives.noise, 1e-12)
    for _ in range(MOST_STEPS):
        value, slope = derivatives.linearise(u, column)
        norm = float(np.linalg.norm(slope))
        if not (np.isfinite(value) and 0 < norm < np.inf):
            # A plateau gives no direction. Go back toward the last point that did.
            retreats += 1
            if retreats > 12 or not (planes or u.any()):
                return None
            u = (u + planes[-1].u) / 2 if planes else 0.85 * u
            continue
        planes = [*planes[1 - MOST_PLANES :], _Plane(u, side * value, side * slope, norm)]
        target = _nearest_beyond(planes)
        distance, tolerance = float(np.linalg.norm(u)), max(1e-5, 2 * derivatives.noise / norm)
        on_surface = abs(value) <= min(tolerance * norm, small)
        if on_surface and abs(np.linalg.norm(target) - distance) < tolerance:
            return _nearest(planes[-1], side, tolerance)
        for point in known:
            if point.is_near(target) and point.is_near(u):
                return point
        length = float(np.linalg.norm(target - u))
        u = u + (target - u) * min(1.0, max(4.0, distance) / max(length, 1e-300))
        if np.linalg.norm(u) > FARTHEST + np.linalg.norm(start):
            return None
    return None


def _nearest_beyond(planes: list[_Plane]) -> Floats:
    """Minimise |x| subject to offset + normal . x <= 0 for each plane, through the dual problem.

    An old plane is lowered by its error at the newest point, and by more the farther off it was
    made. So it can shape the path, but only planes made nearby can hold the answer.
    """
    from scipy.optimize import nnls

    now = planes[-1]
    normals, offsets = np.array([p.slope / p.norm for p in planes]), np.empty(len(planes))
    for k, plane in enumerate(planes):
        apart = now.u - plane.u
        error = abs(now.value - plane.value - plane.slope @ apart)
        lowered = now.value - max(error, DISTRUST * plane.norm * (apart @ apart))
        offsets[k] = (lowered - plane.slope @ now.u) / plane.norm
    alone = -offsets[-1] * normals[-1]
    if offsets[-1] <= 0:
        return alone
    factor = np.linalg.cholesky(normals @ normals.T + 1e-10 * np.eye(len(planes)))
    target = -nnls(factor.T, np.linalg.solve(factor, offsets), maxiter=1000)[0] @ normals
    agree = np.all(offsets + normals @ target < 1e-6) and np.linalg.norm(target) < FARTHEST
    return target if agree else alone


def _nearest(plane: _Plane, side: float, tolerance: float) -> Nearest:
    """At a smooth design point the gradient points at the origin. At a kink it does not."""
    downhill, distance = -plane.slope / plane.norm, float(np.linalg.norm(plane.u))
    if distance < 100 * tolerance:
        return Nearest(
            plane.u, side, downhill if distance < tolerance else plane.u / distance, plane.norm
        )
    outward = plane.u / distance
    cosine = float(downhill @ outward)
    return Nearest(plane.u, side, outward, plane.norm * max(cosine, 0.1), cosine < KINK_COSINE)
