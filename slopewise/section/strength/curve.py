"""The one form that both curved envelopes take, so that a kernel needs to know only that.

With x = stress + shift, the curve is y = scale * x^power. For a power curve the stress is normal to
the slip surface, and y is the shear strength. For Hoek-Brown it is the minor principal stress, and
y is the difference of the principal stresses. `curve_kernels.py` has the same equations, compiled.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section.strength.protocol import Values

LEAST_X = 1e-12  # at 0 the tangent is vertical


class Curve(NamedTuple):
    scale: Floats
    shift: Floats
    power: Floats

    def point(self, x: Floats, is_principal: Bools | bool) -> tuple[Floats, Floats, Floats]:
        """The normal stress, shear strength and tan(phi) at x; by Balmer (1952) if principal."""
        y = self.scale * x**self.power
        slope = self.power * y / x
        root, share = np.sqrt(1 + slope), 1 / (2 + slope)
        return (
            np.where(is_principal, x + y * share, x) - self.shift,
            np.where(is_principal, y * root * share, y),
            np.where(is_principal, slope / (2 * root), slope),
        )

    def tangent(
        self, normal_stress: Floats | float, is_principal: bool, steps: int = 30
    ) -> tuple[Floats, Floats]:
        """c and tan(phi). Beyond the tensile strength, those at it."""
        x = wanted = np.maximum(normal_stress + self.shift, LEAST_X)
        for _ in range(steps if is_principal else 0):  # each step leaves under a fifth of the error
            y = self.scale * x**self.power
            x = wanted / (1 + y / (2 * x + self.power * y))
        normal, shear, tan_phi = self.point(x, is_principal)
        return np.maximum(shear - normal * tan_phi, 0), tan_phi

    def cohesion_slopes(self, x: Floats, is_principal: Bools) -> "Curve":
        """How far the tangent at x moves up for a unit change of each parameter."""
        y = x**self.power
        gain = np.where(is_principal, 0.5 / np.sqrt(1 + self.power * self.scale * y / x), 1)
        return Curve(gain * y, self.point(x, is_principal)[2], gain * self.scale * y * np.log(x))


class CurvedEnvelope(ABC):
    is_linear: ClassVar[bool] = False
    is_principal: ClassVar[bool]
    required: ClassVar[tuple[str, ...]]
    optional: ClassVar[tuple[str, ...]]

    @abstractmethod
    def curve(self, values: Values) -> Curve:
        """The curve that these properties give, element by element. They may be complex."""

    @property
    def reads(self) -> tuple[str, ...]:
        return *self.required, *self.optional

    def values(self, soil: Values, cell: np.ndarray | slice) -> Values:
        return {name: soil[name][..., cell] for name in self.reads}

    def curve_pullback(self, values: Values, gradient: Curve) -> dict[str, Floats]:
        """The chain rule through `curve`, by the complex step (Squire and Trapp 1998)."""

        def by(name: str) -> Floats:
            nudged: Any = values[name] + 1e-30j
            stepped = self.curve({**values, name: nudged})
            return np.sum([1e30 * a.imag * b for a, b in zip(stepped, gradient, strict=True)], 0)

        return {name: by(name) for name in values}

    def at(self, values: Values, normal_stress: Floats | float) -> tuple[Floats, Floats]:
        return self.curve(values).tangent(normal_stress, self.is_principal)

    def pullback(self, values: Values, by_cohesion: Floats, by_tan_phi: Floats) -> Values:
        """Nothing: a solver works on the curve itself, and uses `curve_pullback`."""
        return {}
