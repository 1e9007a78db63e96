"""A surrogate made of failure mechanisms, for any number of inputs."""

from dataclasses import dataclass, replace

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.errors import InputError
from slopewise.surrogates.kriging import Kriging

COMPONENTS = 6
RIVALS = ((1, 3), (3, 8), (8, 32))  # spans of rank, above the lowest plane
# The residual is learnt from the latest solves, which lie where accuracy matters.
LATEST = 200
DISTANCE_AXES = 12
LEAST_DRIVE = 0.2
# A plane may lie this share below a real solve, whose own tolerance is half as much.
SLACK = 0.002
NEAR_FAILURE = 1.15  # a plane that is too low matters only where it predicts less than this
FEWEST = 8


@dataclass(frozen=True, eq=False)
class Planes:
    """Solve k, at x_k with factor F_k and gradient g_k, predicts its mechanism's factor anywhere:

        F_k(x) = (F_k + g_k . dr) / (1 - g_k . dl / F_k) + b_k |x - x_k|^2

    where dr is the change of the inputs that resist, and dl of those that drive. Without friction
    the first term is exact for the mechanism, and so an upper bound on the factor of safety. With
    friction it can fall too low far from x_k, so each plane is bent up, by the least b_k that keeps
    it above every other solve. Distance is measured along the gradients' principal axes.
    """

    resist: Floats  # (inputs, planes)
    resist_offset: Floats
    drive: Floats  # (driving inputs, planes)
    drive_offset: Floats
    drives: Bools
    axes: Floats  # (inputs, axes)
    places: Floats  # (planes, axes)
    bend: Floats
    bent_by: Ints  # the solve that sets each bend
    lesser_bend: Floats  # what it would be without that solve

    @classmethod
    def through(
        cls, x: Floats, factor: Floats, gradient: Floats, drives: Bools, strengths: Bools
    ) -> "Planes":
        slopes, held = _without_negative_strengths(x, gradient, strengths)
        axes = _principal_axes(x, slopes)
        drive = -slopes[:, drives] / factor[:, None]
        slopes[:, drives] = 0
        flat = cls(
            resist=slopes.T,
            resist_offset=factor - held - np.einsum("ij,ij->i", slopes, x),
            drive=drive.T.copy(),
            drive_offset=1 - (drive * x[:, drives]).sum(axis=1),
            drives=drives,
            axes=axes,
            places=x @ axes,
            bend=np.zeros(len(x)),
            bent_by=np.zeros(len(x), dtype=int),
            lesser_bend=np.zeros(len(x)),
        )
        table = flat(x)
        shortfall = np.maximum((1 - SLACK) * factor[:, None] - table, 0) * (table < NEAR_FAILURE)
        needed = shortfall / (flat._distances(x) + 1e-9)
        lesser, most = np.sort(needed, axis=0)[-2:]
        return replace(flat, bend=most, bent_by=needed.argmax(axis=0), lesser_bend=lesser)

    def __len__(self) -> int:
        return len(self.resist_offset)

    def __call__(self, x: Floats) -> Floats:
        """(points, planes)."""
        factors = x @ self.resist + self.resist_offset
        if self.drives.any():
            factors /= np.maximum(x[:, self.drives] @ self.drive + self.drive_offset, LEAST_DRIVE)
        return factors + self.bend * self._distances(x)

    def unseen(self, x: Floats, rows: Ints) -> Floats:
        """The table at these solves, with the bends that the planes would have without each."""
        eased = (self.bend - self.lesser_bend) * (self.bent_by == rows[:, None])
        return self(x[rows]) - eased * self._distances(x[rows])

    def each(self, x: Floats) -> tuple[Floats, Floats]:
        """The factor and gradient of plane k at row k of x."""
        drive = (x[:, self.drives] * self.drive.T).sum(axis=1) + self.drive_offset
        drive = np.maximum(drive, LEAST_DRIVE)
        factor = ((x * self.resist.T).sum(axis=1) + self.resist_offset) / drive
        gradient = self.resist.T.copy()
        gradient[:, self.drives] = -factor[:, None] * self.drive.T
        away = x @ self.axes - self.places
        bent = 2 * self.bend[:, None] * away @ self.axes.T
        return factor + self.bend * (away**2).sum(axis=1), gradient / drive[:, None] + bent

    def _distances(self, x: Floats) -> Floats:
        """Squared, (points, planes)."""
        along = x @ self.axes
        squares = (along**2).sum(axis=1)[:, None] + (self.places**2).sum(axis=1)
        return np.maximum(squares - 2 * along @ self.places.T, 0)


def _without_negative_strengths(
    x: Floats, gradient: Floats, strengths: Bools
) -> tuple[Floats, Floats]:
    """The gradient with no strength that weakens, and the term of the factor that is dropped.

    In tension, friction lowers the factor a little. Carried on to the tangent of a large angle,
    that slope would predict failure in strong soil. So its term is held constant, and no larger
    than it is at the usual strength.
    """
    slopes = np.where(strengths, np.maximum(gradient, 0), gradient)
    usual = np.median(x, axis=0)
    rows = zip(gradient, slopes, x, strict=True)
    return slopes, np.array([(g - kept) @ np.maximum(own - usual, 0) for g, kept, own in rows])


def _principal_axes(x: Floats, gradient: Floats) -> Floats:
    """Of the gradients, with each input in units of its typical size."""
    size = np.median(np.abs(x), axis=0) + 1e-9
    scaled = gradient * size
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-100
    variances, mixes = np.linalg.eigh(scaled @ scaled.T)
    kept = np.flatnonzero(variances > 1e-9 * variances[-1])[-DISTANCE_AXES:]
    return scaled.T @ mixes[:, kept] / np.sqrt(variances[kept]) / size[:, None]


class MechanismSurrogate:
    """The lowest plane, times Kriging's estimate of how far the real factor lies from it.

    Kriging sees the lowest plane, how close its rivals are, and the principal components of all
    the planes. It knows only the mechanisms that its solves showed, and overestimates any other.
    `drives` marks the inputs that load the slope, and `strengths` those that cannot weaken it.
    """

    def __init__(
        self,
        x: Floats,
        factor: Floats,
        gradient: Floats,
        drives: Bools,
        strengths: Bools,
        start: "MechanismSurrogate | None" = None,
        typical: Bools | None = None,
    ) -> None:
        """Kriging learns from the `typical` solves, if there are enough. Every solve is a plane."""
        usable = self.usable(factor, gradient)
        if usable.sum() < FEWEST:
            raise InputError(
                f"The mechanism surrogate needs {FEWEST} solves that show a mechanism."
            )
        if not usable.all():
            x, factor, gradient = x[usable], factor[usable], gradient[usable]
        self.planes = Planes.through(x, factor, gradient, drives, strengths)
        rows = np.arange(len(x))
        if typical is not None and typical[usable].sum() >= FEWEST:
            rows = rows[typical[usable]]
        rows = rows[-LATEST:]
        table = self.planes.unseen(x, rows)
        self._centre = table.mean(axis=0)
        _, sizes, axes = np.linalg.svd(table - self._centre, full_matrices=False)
        self._axes = (axes[:COMPONENTS] * (sizes[:COMPONENTS, None] > 1e-9 * sizes[0])).T
        # A training point must be judged without its own plane, as a new point would be.
        features = self._features(table, rows)
        residual = np.log(factor[rows]) - features[:, 0]
        # Kriging's trend must not run away where the inputs leave those that it has seen.
        self._range = residual.min(), max(residual.max(), 0.0)
        earlier = start._kriging if start else None
        self._kriging: Kriging = Kriging.fit(features, residual, noise=None, start=earlier)

    @staticmethod
    def usable(factor: Floats, gradient: Floats) -> Bools:
        """A slope that cannot stand, or cannot fail, has no gradient and gives no plane."""
        return (factor > 0) & gradient.any(axis=1)

    def mean(self, x: Floats) -> Floats:
        features = self._features(self.planes(x))
        return np.exp(features[:, 0] + np.clip(self._kriging.mean(features), *self._range))

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The factor of safety, and the standard deviation of its error."""
        features = self._features(self.planes(x))
        residual, std = self._kriging.predict(features)
        factor = np.exp(features[:, 0] + np.clip(residual, *self._range))
        return factor, factor * std

    def _features(self, table: Floats, own: Ints | None = None) -> Floats:
        components = (table - self._centre) @ self._axes
        if own is not None:
            table[np.arange(len(table)), own] = np.inf
        last = min(RIVALS[-1][1], len(self.planes) - 1)
        lowest = np.log(np.maximum(np.sort(table, axis=1)[:, :last], 1e-3))
        gaps = [lowest[:, min(a, last - 1) : b].mean(axis=1) - lowest[:, 0] for a, b in RIVALS]
        return np.column_stack([lowest[:, 0], *gaps, components])
