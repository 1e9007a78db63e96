"""Values, gradients and curvatures of a limit state, for the design-point methods."""

from collections.abc import Callable
from functools import cached_property
from hashlib import blake2b

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability.limit_state import Model, limit_dimension, refuse_nan, show

Gradient = Callable[[Floats], tuple[Floats, Floats]]

MOST_DIFFERENCES = 2000
MOST_CROSSED = 100


class Derivatives:
    """Differentiates a model by its own `gradient` if it has one, and else by finite differences.

    `noise` is the model's absolute error in g. `column` picks from the table of margins.
    """

    def __init__(self, model: Model, gradient: Gradient | None, noise: float) -> None:
        if not 0 <= noise < np.inf:
            raise InputError(f"noise must be at least 0, not {noise!r}.")
        if gradient is None:
            reason = "with no gradient, each step of the search needs a solve for every input"
            limit_dimension(model, MOST_DIFFERENCES, "A design-point search", reason)
        self.model, self.gradient, self.noise = model, gradient, noise
        self._tables: dict[bytes, Floats] = {}

    @cached_property
    def at_origin(self) -> Floats:
        """The margins there: only the system's, if the model has its own gradient."""
        if self.gradient is not None:
            return self._exact_at_origin[0]
        return self.table(np.zeros((1, self.model.dimension)))[0]

    @cached_property
    def _exact_at_origin(self) -> tuple[Floats, Floats]:
        return self._exact(np.zeros((1, self.model.dimension)))

    def table(self, u: Floats) -> Floats:
        """The model's table of margins. No point is solved twice."""
        keys = [blake2b((row + 0.0).tobytes(), digest_size=16).digest() for row in u]
        new = {key: row for row, key in enumerate(keys) if key not in self._tables}
        if new:
            self._tables.update(zip(new, self.model(u[list(new.values())]), strict=True))
        return np.array([self._tables[key] for key in keys])

    def linearise(self, point: Floats, column: int = 0) -> tuple[float, Floats]:
        """The margin and its gradient, which is not finite if a margin nearby is not."""
        if self.gradient is not None:
            values, slopes = self._exact(point[None]) if point.any() else self._exact_at_origin
            return float(values[0]), slopes[0]
        # Noise needs long steps, and long steps need central differences.
        central = self.noise > 0
        step = max(self.noise ** (1 / 3), 1e-5) if central else 1e-6
        values = self.table(star(point, step)[: None if central else len(point) + 1])[:, column]
        up, down = values[1 : len(point) + 1], values[len(point) + 1 :]
        with np.errstate(invalid="ignore"):
            slope = (up - down) / (2 * step) if central else (up - values[0]) / step
        return float(values[0]), slope

    def hessian(self, point: Floats, axes: Floats, step: float, column: int = 0) -> Floats:
        """Second derivatives along the rows of `axes`, by central differences.

        With many axes and no gradient the cross terms are left out. Many small curvatures act
        through their sum, which the diagonal has in full.
        """
        if self.gradient is not None:
            self.model.announce("Curvatures", 2 * len(axes))
            up, down = (self._exact(point + side * step * axes)[1] for side in (1, -1))
            half = (up - down) @ axes.T / (4 * step)
            return half + half.T
        first, second = np.triu_indices(len(axes) * (len(axes) < MOST_CROSSED), 1)
        moves = step * np.concatenate([axes, axes[first] + axes[second]])
        self.model.announce("Curvatures", 2 * len(moves))
        values = self.table(np.concatenate([[point], point + moves, point - moves]))[:, column]
        with np.errstate(invalid="ignore"):
            bends = (values[1:].reshape(2, -1).sum(axis=0) - 2 * values[0]) / step**2
            hessian = np.diag(bends[: len(axes)])
            cross = (bends[len(axes) :] - bends[first] - bends[second]) / 2
        hessian[first, second] = hessian[second, first] = cross
        return hessian

    def _exact(self, u: Floats) -> tuple[Floats, Floats]:
        assert self.gradient is not None
        answer = self.gradient(u.copy())
        shapes = [np.shape(part) for part in answer] if isinstance(answer, tuple | list) else None
        if shapes != [(len(u),), u.shape]:
            raise InputError(
                f"gradient returned shapes {shapes or np.shape(answer)} for the input "
                f"{show(u[0])}. Return g of shape ({len(u)},) and dg/du of shape {u.shape}."
            )
        values, slopes = (np.asarray(part, dtype=float) for part in answer)
        self.model.evaluations += len(u)
        refuse_nan("gradient function", values, u)
        refuse_nan("gradient function", slopes, u)
        return values, slopes


def star(centre: Floats, step: float) -> Floats:
    """The centre, then a step up each axis, then a step down each."""
    moves = step * np.eye(len(centre))
    return np.concatenate([[centre], centre + moves, centre - moves])


def tangents(direction: Floats) -> Floats:
    """Orthonormal rows that span the plane normal to a unit vector."""
    return np.linalg.qr(direction[:, None], mode="complete").Q[:, 1:].T
