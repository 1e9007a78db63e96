"""A Kriging model of the limit state, which learns from every real solve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability.model import Model, between, limit_dimension, refuse_nan
from slopewise.surrogates import Kriging

Features = Callable[[Floats], Floats]

MOST_INPUTS = 2000
MOST_SOLVES = 3000
RELEARN_GROWTH = 1.15
KNEE = 0.3


@dataclass(frozen=True)
class Scale:
    """Margins as Kriging sees them: y = log(1 + g / offset), or g itself. Both fail below zero.

    Below 1 + g / offset = 0.3 the logarithm continues along its tangent, so that a factor of
    safety of 0 is no outlier.
    """

    offset: float | None

    def to_y(self, g: Floats) -> Floats:
        if self.offset is None:
            return g
        ratio = 1 + g / self.offset
        return np.log(np.maximum(ratio, KNEE)) + np.minimum(ratio / KNEE - 1, 0)

    def to_g(self, y: Floats) -> Floats:
        if self.offset is None:
            return y
        above = np.exp(np.clip(y, np.log(KNEE), 700))
        return self.offset * (above + KNEE * np.minimum(y - np.log(KNEE), 0) - 1)


class Emulator:
    """Holds the real solves and the Kriging model of them. Its predictions are on the y scale."""

    def __init__(
        self, model: Model, features: Features | None, log_offset: float | None, kernel: str
    ) -> None:
        limit_dimension(model, MOST_INPUTS, "Kriging", "it cannot learn so many from its solves")
        if log_offset is not None:
            between("log_offset", log_offset, 0, np.inf)
        self.model, self.scale, self._features = model, Scale(log_offset), features
        self._kernel = kernel
        self.u: Floats = np.empty((0, model.dimension))
        self.g: Floats = np.empty(0)
        self.foreseen: Floats = np.empty((0, 3))
        """The mean and std predicted for each later solve before it was made, and its actual y."""
        self._learnt_at = 0
        self.kriging: Kriging

    def solve(self, u: Floats, stage: str) -> None:
        """Call the real model. The Kriging model does not change until `learn`."""
        self.model.announce(stage, len(u))
        self.g = np.concatenate([self.g, self.model(u)[:, 0]])
        self.u = np.concatenate([self.u, u])
        if self._learnt_at:
            rows = np.column_stack([*self.predict(u), self._y()[-len(u) :]])
            self.foreseen = np.concatenate([self.foreseen, rows])

    def learn(self) -> None:
        """Take in the new solves. Hyperparameters cost far more, so they are learnt seldom."""
        x, y = self.inputs(self.u), self._y()
        if len(y) < RELEARN_GROWTH * self._learnt_at:
            self.kriging = self.kriging.refit(x, y)
            return
        start = self.kriging if self._learnt_at else None
        self.kriging = Kriging.fit(x, y, self._kernel, noise=None, start=start)
        self._learnt_at = len(y)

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

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        return self.kriging.predict(self.inputs(u))

    def margin(self, u: Floats) -> Floats:
        """The surrogate as a limit state."""
        return self.scale.to_g(self.kriging.mean(self.inputs(u)))

    def stand_in(self, limit_state: Callable[[Floats], Floats], seed: int | None = None) -> Model:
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
