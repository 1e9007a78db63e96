"""A surrogate made of failure mechanisms, for hundreds or thousands of inputs."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.errors import InputError
from slopewise.surrogates.kriging import Kriging

COMPONENTS = 6
RIVALS = ((1, 3), (3, 8), (8, 32))  # spans of rank, above the lowest plane
# The residual is learnt from the latest solves, which lie where accuracy matters.
LATEST = 160
LEAST_DRIVE = 0.2
FEWEST = 8


@dataclass(frozen=True, eq=False)
class Planes:
    """Solve k, at x_k with factor F_k and gradient g_k, predicts its mechanism's factor anywhere:

        F_k(x) = (F_k + g_k . dr) / (1 - g_k . dl / F_k)

    where dr is the change of the inputs that resist, and dl of those that drive. Without friction
    that is exact for the mechanism, and so an upper bound on the factor of safety.
    """

    resist: Floats  # (inputs, planes)
    resist_offset: Floats
    drive: Floats  # (driving inputs, planes)
    drive_offset: Floats
    drives: Bools

    @classmethod
    def through(cls, x: Floats, factor: Floats, gradient: Floats, drives: Bools) -> "Planes":
        resist, drive = gradient * ~drives, -gradient[:, drives] / factor[:, None]
        offsets = factor - (resist * x).sum(axis=1), 1 - (drive * x[:, drives]).sum(axis=1)
        return cls(resist.T.copy(), offsets[0], drive.T.copy(), offsets[1], drives)

    def __len__(self) -> int:
        return len(self.resist_offset)

    def __call__(self, x: Floats) -> Floats:
        """(points, planes)."""
        factors = x @ self.resist + self.resist_offset
        if self.drives.any():
            factors /= np.maximum(x[:, self.drives] @ self.drive + self.drive_offset, LEAST_DRIVE)
        return factors

    def each(self, x: Floats) -> tuple[Floats, Floats]:
        """The factor and gradient of plane k at row k of x."""
        drive = (x[:, self.drives] * self.drive.T).sum(axis=1) + self.drive_offset
        drive = np.maximum(drive, LEAST_DRIVE)
        factor = ((x * self.resist.T).sum(axis=1) + self.resist_offset) / drive
        gradient = self.resist.T.copy()
        gradient[:, self.drives] = -factor[:, None] * self.drive.T
        return factor, gradient / drive[:, None]


class MechanismSurrogate:
    """The lowest plane, times Kriging's estimate of how far the real factor lies from it.

    Kriging sees the lowest plane, how close its rivals are, and the principal components of all
    the planes. It knows only the mechanisms that its solves showed, and overestimates any other.
    """

    def __init__(
        self,
        x: Floats,
        factor: Floats,
        gradient: Floats,
        drives: Bools,
        start: "MechanismSurrogate | None" = None,
    ) -> None:
        usable = self.usable(factor, gradient)
        if usable.sum() < FEWEST:
            raise InputError(
                f"The mechanism surrogate needs {FEWEST} solves that show a mechanism."
            )
        x, factor = x[usable], factor[usable]
        self.planes = Planes.through(x, factor, gradient[usable], drives)
        latest = np.arange(len(x))[-LATEST:]
        table = self.planes(x[latest])
        self._centre = table.mean(axis=0)
        _, sizes, axes = np.linalg.svd(table - self._centre, full_matrices=False)
        self._axes = (axes[:COMPONENTS] * (sizes[:COMPONENTS, None] > 1e-9 * sizes[0])).T
        # A training point must be judged without its own plane, as a new point would be.
        features = self._features(table, latest)
        residual = np.log(factor[latest]) - features[:, 0]
        # Kriging's trend must not run away where the inputs leave those that it has seen.
        self._range = residual.min() - np.ptp(residual), residual.max() + np.ptp(residual)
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
