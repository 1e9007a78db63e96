"""The real solves from which a surrogate learns, and the scale on which it sees them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability.limit_state import Model, between, refuse_nan

Features = Callable[[Floats], Floats]

KNEE = 0.3
WIDE_RANGE = 50.0


class Scale:
    """Margins g as a surrogate sees them, y. Both fail below zero. This one changes nothing."""

    def to_y(self, g: Floats) -> Floats:
        return g

    def to_g(self, y: Floats) -> Floats:
        return y


@dataclass(frozen=True)
class LogScale(Scale):
    """y = log(1 + g / offset).

    Below 1 + g / offset = 0.3 it continues along its tangent, so that a factor of safety of 0 is no
    outlier.
    """

    offset: float

    def to_y(self, g: Floats) -> Floats:
        ratio = 1 + g / self.offset
        return np.log(np.maximum(ratio, KNEE)) + np.minimum(ratio / KNEE - 1, 0)

    def to_g(self, y: Floats) -> Floats:
        above = np.exp(np.clip(y, np.log(KNEE), 700))
        return self.offset * (above + KNEE * np.minimum(y - np.log(KNEE), 0) - 1)


@dataclass(frozen=True)
class CompressedScale(Scale):
    """y = asinh(g / size), for margins that span so many decades that the largest would rule."""

    size: float

    def to_y(self, g: Floats) -> Floats:
        return np.arcsinh(g / self.size)

    def to_g(self, y: Floats) -> Floats:
        return self.size * np.sinh(np.clip(y, -700, 700))


def _scale_for(g: Floats) -> Scale:
    sizes = np.abs(g[np.isfinite(g) & (g != 0)])
    if len(sizes) and sizes.max() > WIDE_RANGE * np.median(sizes):
        return CompressedScale(float(np.quantile(sizes, 0.15, method="lower")))
    return Scale()


class SurrogateLimitState(ABC):
    """Holds the real solves and a model of them. Its predictions are on the y scale."""

    basis: str  # what an estimate says that it was computed on

    def __init__(self, model: Model, features: Features | None, log_offset: float | None) -> None:
        if log_offset is not None:
            between("log_offset", log_offset, 0, np.inf)
        self.model, self._features = model, features
        self.scale = Scale() if log_offset is None else LogScale(log_offset)
        self.u: Floats = np.empty((0, model.dimension))
        self.g: Floats = np.empty(0)
        self.predictions: Floats = np.empty((0, 3))
        """The mean and std predicted for each later solve before it was made, and its actual y."""
        self._has_learnt = False

    @abstractmethod
    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        """The prediction of y, and the standard deviation of its error."""

    @abstractmethod
    def margin(self, u: Floats) -> Floats:
        """The surrogate as a limit state."""

    @abstractmethod
    def _fit(self, x: Floats, y: Floats) -> None: ...

    @property
    def all_tied(self) -> bool:
        """Solves that all tie give a surrogate nothing to learn, and no scale for its error."""
        return bool(np.all(self.g == self.g[0]))

    def solve(self, u: Floats, stage: str) -> None:
        """Call the real model. The surrogate does not change until `learn`."""
        self.model.announce(stage, len(u))
        self.record(u, self.model(u)[:, 0])

    def record(self, u: Floats, g: Floats) -> None:
        self.u, self.g = np.concatenate([self.u, u]), np.concatenate([self.g, g])
        if self._has_learnt:
            rows = np.column_stack([*self.predict(u), self._y()[-len(u) :]])
            self.predictions = np.concatenate([self.predictions, rows])

    def learn(self) -> None:
        """Take in the new solves."""
        if not self._has_learnt and not isinstance(self.scale, LogScale):
            self.scale = _scale_for(self.g)
        self._fit(self.inputs(self.u), self._y())
        self._has_learnt = True

    def inputs(self, u: Floats) -> Floats:
        if self._features is None:
            return u
        x = np.asarray(self._features(np.array(u, dtype=float)), dtype=float)
        if x.ndim != 2 or len(x) != len(u):
            raise InputError(
                f"features returned shape {x.shape} for an input of shape {u.shape}. "
                f"Return shape ({len(u)}, inputs)."
            )
        refuse_nan("features function", x, u)
        return x

    def as_model(self, limit_state: Callable[[Floats], Floats], seed: int | None = None) -> Model:
        """A model of a cheap function in the same space, with random numbers of its own."""
        fresh = int(self.model.rng.integers(2**62)) if seed is None else seed
        return Model(limit_state, self.model.dimension, fresh)

    def _y(self) -> Floats:
        """Infinite margins are moved in to the range of the finite ones, on their side of zero."""
        y = self.scale.to_y(self.g)
        finite = y[np.isfinite(y)]
        least = float(np.std(finite)) if len(finite) else 0.0
        least = least or 1.0
        return np.nan_to_num(y, posinf=finite.max(initial=least), neginf=finite.min(initial=-least))
