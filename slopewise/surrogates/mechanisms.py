"""A surrogate made of failure mechanisms, for any number of inputs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.errors import InputError
from slopewise.surrogates.curvature import Curvature, for_products
from slopewise.surrogates.kriging import fit_directly

COMPONENTS, FEW_FLOWS = 6, 8
RIVALS = ((1, 3), (3, 8), (8, 32))  # spans of rank, above the lowest plane
# The residual is learnt from the latest solves, which lie where accuracy matters.
LATEST = 200
DISTANCE_AXES = 12
LEAST_DRIVE = 0.2
# A plane may lie this share below a real solve, whose own tolerance is half as much.
SLACK = 0.002
NEAR_FAILURE = 1.15  # a plane that is too low matters only where it predicts less than this
FEWEST = 8
# Of the mean squared distance in dip. Between nearer solves, a shortfall has some other cause.
DIP_SPACING = 0.1


class KnownMechanisms(NamedTuple):
    """Each one's factor and gradient at its own row of `x`, where another may be weaker."""

    x: Floats
    factor: Floats
    gradient: Floats


@dataclass(frozen=True, eq=False)
class Bend:
    """The term b_k |x - x_k|^2 of each plane, with distance measured along `axes`."""

    axes: Floats  # (inputs, axes)
    places: Floats  # (planes, axes)
    size: Floats
    set_by: Ints  # the solve that sets each size
    lesser: Floats  # what it would be without that solve

    @classmethod
    def least(cls, x: Floats, axes: Floats, shortfall: Floats, spacing: float = 0.0) -> "Bend":
        """The least bend that makes up the shortfall of each plane (a column) at each solve (a
        row).

        Solves nearer than `spacing` times the mean squared distance are made up only in part.
        """
        places = x @ axes
        distances = _squared_distances(places, places)
        needed = shortfall / (np.maximum(distances, spacing * distances.mean()) + 1e-9)
        lesser, most = np.sort(needed, axis=0)[-2:]
        return cls(axes, places, most, needed.argmax(axis=0), lesser)

    def __call__(self, x: Floats) -> Floats:
        """(points, planes)."""
        return self.size * _squared_distances(x @ self.axes, self.places)

    def owed_to(self, x: Floats, rows: Ints) -> Floats:
        """The part of the term at these solves that the planes would lack without each."""
        eased = (self.size - self.lesser) * (self.set_by == rows[:, None])
        return eased * _squared_distances(x[rows] @ self.axes, self.places)

    def each(self, x: Floats, planes: slice | Ints) -> tuple[Floats, Floats]:
        """The term of each of these planes, and its gradient, at its own row of x."""
        away, size = x @ self.axes - self.places[planes], self.size[planes]
        return size * (away**2).sum(axis=1), 2 * size[:, None] * away @ self.axes.T


@dataclass(frozen=True, eq=False)
class Planes:
    """Solve k, at x_k with factor F_k and gradient g_k, predicts its mechanism's factor anywhere:

        F_k(x) = (F_k + g_k . dr) / (1 - g_k . dl / F_k) + b_k |x - x_k|^2

    where dr is the change of the inputs that resist, and dl of those that drive. Without friction
    the first term is exact for the mechanism, and so an upper bound on the factor of safety. With
    friction it can fall too low far from x_k, so each plane is bent up, by the least b_k that keeps
    it above every other solve. Distance is measured along the gradients' principal axes.

    The factor has a least value at some dip of bedding, so its tangents in a dip are far too low.
    A first bend along the dips alone takes that up, and keeps the planes true in the other inputs.
    Where the inputs of a flow are random, the planes are those of the factor less its `Curvature`.
    """

    resist: Floats  # (inputs, planes)
    resist_offset: Floats
    drive: Floats  # (driving inputs, planes)
    drive_offset: Floats
    drives: Bools
    bends: tuple[Bend, ...] = ()
    curvature: Curvature | None = None

    @classmethod
    def through(
        cls,
        x: Floats,
        factor: Floats,
        gradient: Floats,
        drives: Bools,
        strengths: Bools,
        dips: Bools | None = None,
        flows: Bools | None = None,
        solved: int | None = None,
    ) -> "Planes":
        """The rows after the first `solved` give planes, and no plane need stay above them."""
        curvature, straight = None, factor
        if flows is not None and flows.any():
            curvature = Curvature.fit(x, gradient, flows)
            term, slope = curvature.with_gradient(x)
            straight, gradient = factor - term, gradient - slope
        slopes, held = _without_negative_strengths(x, gradient, strengths)
        spans = [(_principal_axes(x, slopes), 0.0)]
        if dips is not None and slopes[:, dips].any():
            spans.insert(0, (_principal_axes(np.ones_like(x), slopes * dips), DIP_SPACING))
        drive = -slopes[:, drives] / factor[:, None]
        slopes[:, drives] = 0
        planes = cls(
            resist=for_products(slopes.T, x.shape[1]),
            resist_offset=straight - held - np.einsum("ij,ij->i", slopes, x),
            drive=drive.T.copy(),
            drive_offset=1 - (drive * x[:, drives]).sum(axis=1),
            drives=drives,
            curvature=curvature,
        )
        for axes, spacing in spans:
            table = planes(x)
            shortfall = np.maximum((1 - SLACK) * factor[:, None] - table, 0)
            shortfall[solved or len(x) :] = 0
            bend = Bend.least(x, axes, shortfall * (table < NEAR_FAILURE), spacing)
            planes = replace(planes, bends=(*planes.bends, bend))
        return planes

    def __len__(self) -> int:
        return len(self.resist_offset)

    def __call__(self, x: Floats) -> Floats:
        """(points, planes)."""
        factors = x.astype(self.resist.dtype, copy=False) @ self.resist + self.resist_offset
        if self.drives.any():
            factors /= np.maximum(x[:, self.drives] @ self.drive + self.drive_offset, LEAST_DRIVE)
        for bend in self.bends:
            factors += bend(x)
        return factors + self.curvature(x)[:, None] if self.curvature else factors

    def unseen(self, x: Floats, rows: Ints) -> Floats:
        """The table at these solves, with the bends that the planes would have without each."""
        return self(x[rows]) - sum(bend.owed_to(x, rows) for bend in self.bends)

    def each(self, x: Floats, planes: slice | Ints = slice(None)) -> tuple[Floats, Floats]:
        """The factor and gradient of each of these planes, at its own row of x."""
        gradient, by_load = self.resist.T[planes].astype(float), self.drive.T[planes]
        drive = (x[:, self.drives] * by_load).sum(axis=1) + self.drive_offset[planes]
        drive = np.maximum(drive, LEAST_DRIVE)
        factor = (np.einsum("ij,ij->i", x, gradient) + self.resist_offset[planes]) / drive
        gradient[:, self.drives] = -factor[:, None] * by_load
        gradient /= drive[:, None]
        terms = [bend.each(x, planes) for bend in self.bends]
        for term, slope in [*terms, self.curvature.with_gradient(x)] if self.curvature else terms:
            factor, gradient = factor + term, gradient + slope
        return factor, gradient


def _squared_distances(points: Floats, places: Floats) -> Floats:
    squares = (points**2).sum(axis=1)[:, None] + (places**2).sum(axis=1)
    return np.maximum(squares - 2 * points @ places.T, 0)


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
    """The principal axes of the gradients, with each input in units of its typical size."""
    size = np.median(np.abs(x), axis=0) + 1e-9
    scaled = gradient * size
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-100
    variances, mixes = np.linalg.eigh(scaled @ scaled.T)
    kept = np.flatnonzero(variances > 1e-9 * variances[-1])[-DISTANCE_AXES:]
    return scaled.T @ mixes[:, kept] / np.sqrt(variances[kept]) / size[:, None]


class MechanismSurrogate:
    """The lowest plane, times Kriging's estimate of how far the real factor lies from it.

    Kriging sees the lowest plane, how close its rivals are, and the principal components of all
    the planes. If a flow has few inputs, it sees those too.

    It knows only the mechanisms that its solves showed, and overestimates any other.
    `drives` marks the inputs that load the slope, `strengths` those that cannot weaken it, `dips`
    the dips of bedding, and `flows` the permeabilities, levels and rates of seepage. `known`
    mechanisms add their planes. `fit_residual(features, residual, earlier fit)` may put another
    model in the place of Kriging.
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
        dips: Bools | None = None,
        flows: Bools | None = None,
        known: KnownMechanisms | None = None,
        fit_residual: Callable[[Floats, Floats, Any], Any] = fit_directly,
    ) -> None:
        """Kriging learns from the `typical` solves, if there are enough. Every solve is a plane."""
        if self.usable(factor, gradient).sum() < FEWEST:
            raise InputError(
                f"The mechanism surrogate needs {FEWEST} solves that show a mechanism."
            )
        # A mechanism that no input moves is a level plane.
        if not (usable := (factor > 0) & (gradient.any(axis=1) | (factor < NEAR_FAILURE))).all():
            x, factor, gradient = x[usable], factor[usable], gradient[usable]
        rows = np.arange(len(x))
        if known is not None:
            kept = self.usable(known.factor, known.gradient)
            pairs = zip((x, factor, gradient), known, strict=True)
            x, factor, gradient = (np.concatenate([own, more[kept]]) for own, more in pairs)
        self.planes = Planes.through(x, factor, gradient, drives, strengths, dips, flows, len(rows))
        if typical is not None and typical[usable].sum() >= FEWEST:
            rows = rows[typical[usable]]
        rows = rows[-LATEST:]
        self._flows = np.flatnonzero(
            flows if flows is not None and flows.sum() <= FEW_FLOWS else []
        )
        table = self.planes.unseen(x, rows)
        self._centre = table.mean(axis=0)
        _, sizes, axes = np.linalg.svd(table - self._centre, full_matrices=False)
        self._axes = (axes[:COMPONENTS] * (sizes[:COMPONENTS, None] > 1e-9 * sizes[0])).T
        # A training point must be judged without its own plane, as a new point would be.
        features = self._features(x[rows], table, rows)
        residual = np.log(factor[rows]) - features[:, 0]
        # Kriging's trend must not run away where the inputs leave those that it has seen.
        self._range = residual.min(), max(residual.max(), 0.0)
        self._residual: Any = fit_residual(features, residual, start._residual if start else None)

    @staticmethod
    def usable(factor: Floats, gradient: Floats) -> Bools:
        """The solves that show how a mechanism depends on the inputs."""
        return (factor > 0) & gradient.any(axis=1)

    def mean(self, x: Floats) -> Floats:
        features = self._features(x, self.planes(x))
        return np.exp(features[:, 0] + np.clip(self._residual.mean(features), *self._range))

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The factor of safety, and the standard deviation of its error."""
        features = self._features(x, self.planes(x))
        residual, std = self._residual.predict(features)
        factor = np.exp(features[:, 0] + np.clip(residual, *self._range))
        return factor, factor * std

    def _features(self, x: Floats, table: Floats, own: Ints | None = None) -> Floats:
        components = (table - self._centre) @ self._axes
        if own is not None:
            table[np.arange(len(table)), own] = np.inf
        last = min(RIVALS[-1][1], len(self.planes) - 1)
        lowest = np.log(np.maximum(np.sort(table, axis=1)[:, :last], 1e-3))
        gaps = [lowest[:, min(a, last - 1) : b].mean(axis=1) - lowest[:, 0] for a, b in RIVALS]
        return np.column_stack([lowest[:, 0], *gaps, components, x[:, self._flows]])
