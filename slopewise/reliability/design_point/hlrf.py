"""The local search for a design point: the point of g = 0 nearest the origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.reliability.design_point.finite_differences import Derivatives
from slopewise.reliability.estimate import DesignPoint

MOST_STEPS = 100
MOST_PLANES = 16
FARTHEST = 38.0
DISTRUST = 0.05
KINK_COSINE = np.cos(np.radians(8))


@dataclass(frozen=True, eq=False)
class LocalDesignPoint:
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

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.u))

    def merit(self, price: float) -> float:
        return self.distance + price * abs(self.value)


def search(
    derivatives: Derivatives, start: Floats, column: int = 0, known: Sequence[LocalDesignPoint] = ()
) -> LocalDesignPoint | None:
    """The design point reached from `start`: a new one, one of `known`, or None if none is.

    Each step heads for the nearest point that the recent tangent planes all call failed. With one
    plane that is the step of Hasofer, Lind, Rackwitz and Fiessler. A step that does not lower
    |u| + c |g| is taken back and the next is shorter, but its plane is kept. That stops cycling on
    sharply curved limit states, and lets the search settle in a corner (a bundle method).
    """
    centre = float(derivatives.at_origin[column])
    side = 1.0 if centre >= 0 else -1.0
    # Noise that was not declared makes the slope huge, and then every point seems close to g = 0.
    small = max(0.01 * abs(centre), 2 * derivatives.noise, 1e-12)

    def plane_at(u: Floats) -> _Plane | None:
        value, slope = derivatives.linearise(u, column)
        norm = float(np.linalg.norm(slope))
        usable = np.isfinite(value) and 0 < norm < np.inf
        return _Plane(u, side * value, side * slope, norm) if usable else None

    # A plateau gives no direction, so a start on one is drawn in toward the origin.
    starts = (0.85**k * start for k in range(12 if start.any() else 1))
    best = next(filter(None, map(plane_at, starts)), None)
    if best is None:
        return None
    planes, reach = [best], max(4.0, best.distance)
    for _ in range(MOST_STEPS):
        target, price = _nearest_beyond(planes, best)
        tolerance = max(1e-5, 2 * derivatives.noise / best.norm)
        on_surface = abs(best.value) <= min(tolerance * best.norm, small)
        if on_surface and abs(np.linalg.norm(target) - best.distance) < tolerance:
            return _nearest(best, side, tolerance)
        for point in known:
            if point.is_near(target) and point.is_near(best.u):
                return point
        length = float(np.linalg.norm(target - best.u))
        if best.distance > FARTHEST + np.linalg.norm(start) or min(reach, length) < 1e-9:
            break
        reach = min(reach, length)
        trial = plane_at(best.u + (target - best.u) * reach / length)
        planes = [*planes[-MOST_PLANES:], trial] if trial else planes
        if trial and trial.merit(price) < best.merit(price) + 0.5 * derivatives.noise * price:
            best, reach = trial, min(max(3 * reach, 0.1), 4.0)
        else:
            reach *= 0.6
    return None


def _nearest_beyond(planes: list[_Plane], best: _Plane) -> tuple[Floats, float]:
    """Minimise |x| subject to offset + normal . x <= 0 for each plane, through the dual problem.

    Every other plane is lowered by its error at the best point, and by more the farther off it was
    made. So it can shape the path, but only planes made nearby can hold the answer. Also returns
    the price c of g in the merit, which must exceed the multipliers.
    """
    from scipy.optimize import nnls

    planes = [*(plane for plane in planes if plane is not best), best]
    normals, offsets = np.array([p.slope / p.norm for p in planes]), np.empty(len(planes))
    for k, plane in enumerate(planes):
        apart = best.u - plane.u
        error = abs(best.value - plane.value - plane.slope @ apart)
        lowered = best.value - max(error, DISTRUST * plane.norm * (apart @ apart))
        offsets[k] = (lowered - plane.slope @ best.u) / plane.norm
    factor = np.linalg.cholesky(normals @ normals.T + 1e-10 * np.eye(len(planes)))
    multipliers = nnls(factor.T, np.linalg.solve(factor, offsets), maxiter=1000)[0]
    target = -multipliers @ normals
    distance = float(np.linalg.norm(target))
    if not (0 < distance < FARTHEST and np.all(offsets + normals @ target < 1e-6)):
        return -offsets[-1] * normals[-1], 2 / best.norm
    return target, 2 * max(multipliers @ [1 / p.norm for p in planes] / distance, 1 / best.norm)


def _nearest(plane: _Plane, side: float, tolerance: float) -> LocalDesignPoint:
    """The nearest point.

    At a smooth design point the gradient points at the origin, but not at a kink.
    """
    downhill, distance = -plane.slope / plane.norm, plane.distance
    if distance < 100 * tolerance:
        return LocalDesignPoint(
            plane.u, side, downhill if distance < tolerance else plane.u / distance, plane.norm
        )
    outward = plane.u / distance
    cosine = float(downhill @ outward)
    return LocalDesignPoint(
        plane.u, side, outward, plane.norm * max(cosine, 0.1), cosine < KINK_COSINE
    )
