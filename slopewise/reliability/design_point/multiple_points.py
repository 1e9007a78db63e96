"""All the design points that matter: the system's, and each mode's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.special import log_ndtr

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import Notice
from slopewise.reliability.design_point.finite_differences import Derivatives
from slopewise.reliability.design_point.hlrf import LocalDesignPoint, search
from slopewise.reliability.estimate import DesignPoint

PROBES = 48
MOST_POINTS = 12
FRUITLESS_SEARCHES = 3
MINOR_SHARE = 1e-3
# With more inputs the probes lie so far out that their tangent planes can lead anywhere.
MANY_INPUTS = 20


@dataclass
class DesignPoints:
    points: list[LocalDesignPoint] = field(default_factory=list)
    """The system's design points, nearest first."""
    modes: list[LocalDesignPoint | None] = field(default_factory=list)
    lost: bool = False
    """Whether a failure was seen that no design point explains, and its search did not converge."""

    @property
    def published(self) -> tuple[DesignPoint, ...]:
        return tuple(point.published() for point in self.points)

    @property
    def warnings(self) -> list[str]:
        text = Notice(
            "A design-point search from a failing probe did not converge, so a failure region "
            "may be left out. Check the result with subset simulation.",
            "design-point",
        )
        return [text] if self.lost else []

    def add(self, point: LocalDesignPoint | None) -> bool:
        """Keep a point if it is new and adds to the probability. Say whether it was kept."""
        if point is None or any(old.is_near(point.u) for old in self.points):
            return False
        ranked = sorted([*self.points, point], key=lambda old: old.distance)
        self.points = [kept for kept in ranked if _matters(kept, ranked[0])]
        return point in self.points

    def shortfall(self, u: Floats) -> Floats:
        """How far the rows of u are from the nearest design point's half-space."""
        gaps = [point.distance - u @ point.outward for point in self.points]
        return np.min(gaps, axis=0) if gaps else np.ones(len(u))


def find_design_points(
    derivatives: Derivatives, first: LocalDesignPoint | None = None, modes: bool = True
) -> DesignPoints:
    """Search from the origin, from each mode's design point, and from stray failing probes.

    The probes lie all around, beyond the nearest design point. One that fails outside every known
    half-space is a sign of another failure region.
    """
    model, found = derivatives.model, DesignPoints()
    origin = np.zeros(model.dimension)
    model.announce("Design point", 8 if derivatives.gradient else 8 * (model.dimension + 1))
    centre = derivatives.at_origin
    side = 1.0 if centre[0] >= 0 else -1.0
    found.add(first)
    found.add(search(derivatives, origin, known=found.points))
    for column in range(1, len(centre) if modes else 1):
        point = search(derivatives, origin, column)
        found.modes.append(point)
        if point and point.side == side and (not found.points or _matters(point, found.points[0])):
            found.add(search(derivatives, point.u, known=found.points))
    for guess in (3.0, 6.0):
        _probe(derivatives, found, side, found.points[0].distance if found.points else guess)
        if found.points:
            return found
    raise AnalysisError(
        "The design-point search did not converge: g may be flat, rough or never zero. If the "
        "model has numerical noise, give its size as noise. Otherwise use subset simulation."
    )


def _probe(derivatives: Derivatives, found: DesignPoints, side: float, distance: float) -> None:
    derivatives.model.announce("Other design points", PROBES)
    unexplained: list[Floats] = []
    for u in _probes(derivatives, distance):
        beyond = side * derivatives.table(u)[:, 0] < 0
        unexplained += list(u[beyond & (found.shortfall(u) > 0)])
    fruitless = 0
    while unexplained and fruitless < FRUITLESS_SEARCHES and len(found.points) < MOST_POINTS:
        gaps = [float(found.shortfall(u[None])[0]) for u in unexplained]
        if max(gaps) <= 0:
            break
        start = unexplained.pop(int(np.argmax(gaps)))
        point = search(derivatives, start, known=found.points)
        added = found.add(point)
        if not added and derivatives.gradient and derivatives.model.dimension > MANY_INPUTS:
            point = search(derivatives, _drawn_in(derivatives, start, side), known=found.points)
            added = found.add(point)
        found.lost |= point is None
        fruitless += not added
        if point is not None:
            unexplained = [u for u in unexplained if u @ point.outward < point.distance]


def _drawn_in(derivatives: Derivatives, probe: Floats, side: float) -> Floats:
    """Just beyond g = 0 on the way from the origin to a failing probe, by bisection."""
    inner, outer = 0.0, 1.0
    for _ in range(6):
        middle = (inner + outer) / 2
        beyond = side * derivatives.table(middle * probe[None])[0, 0] < 0
        inner, outer = (inner, middle) if beyond else (middle, outer)
    return outer * probe


def _probes(derivatives: Derivatives, distance: float) -> Iterator[Floats]:
    """Opposite pairs on a sphere, which grows with the dimension to keep its reach on each axis."""
    dimension = derivatives.model.dimension
    radius = (distance + 1.5) * max(1.0, math.sqrt(dimension) / 2)
    # A fixed stream, so that FORM and SORM give one answer whatever the seed.
    rng = np.random.default_rng(0)
    batch = PROBES if derivatives.model.block >= PROBES else 16
    for _ in range(PROBES // batch):
        u = rng.standard_normal((batch // 2, dimension))
        u *= radius / np.linalg.norm(u, axis=1, keepdims=True)
        yield np.concatenate([u, -u])


def _matters(point: LocalDesignPoint, nearest: LocalDesignPoint) -> bool:
    return log_ndtr(-point.distance) - log_ndtr(-nearest.distance) > math.log(MINOR_SHARE)
