"""Undrained strength from the vertical effective stress and the stress history."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.strength.protocol import Values

LEAST_STRESS = 1e-9  # at 0, OCR = 1 + pop / stress has no value


@dataclass(frozen=True)
class Shansep:
    """su = max(least_strength, S OCR^m sv'), with no friction (Ladd and Foott 1974).

    OCR is `ocr`, or 1 + `pop` / sv'. sv' is the effective weight of the column above, with its
    ponds and surcharges. So the clay is taken to have consolidated under all of them. In a
    drawdown they are those before it.

    A `strength_table` gives a function f(sv') that takes the place of the last sv'.
    """

    name: ClassVar[str] = "shansep"
    is_linear: ClassVar[bool] = True
    required: ClassVar[tuple[str, ...]] = ("strength_ratio",)
    optional: ClassVar[tuple[str, ...]] = ("exponent", "ocr", "pop", "least_strength")
    reads = (*required, *optional, "vertical_stress", "strength_table")

    def at(self, values: Values, normal_stress: Floats | float) -> tuple[Floats, Floats]:
        gained, _ = self.gained(values, values["vertical_stress"])
        return np.maximum(gained, values["least_strength"]), np.zeros(gained.shape)

    def pullback(self, values: Values, by_cohesion: Floats, by_tan_phi: Floats) -> Values:
        stress = values["vertical_stress"]
        by_gained = by_cohesion * (self.gained(values, stress)[0] >= values["least_strength"])
        by_least = {"least_strength": by_cohesion - by_gained}
        return self.gained_pullback(values, stress, by_gained) | by_least

    def gained(self, values: Values, stress: Floats) -> tuple[Floats, Floats]:
        """S OCR^m sv', which is concave in sv', and its derivative by sv'."""
        ratio, power, pop, ocr, held = _terms(values, stress)
        multiple, (own, slope) = ratio * ocr**power, _tabled(values, held)
        slope = slope - own / held * power * pop / (ocr * held)
        return multiple * own, multiple * slope * (held == stress)

    def gained_pullback(self, values: Values, stress: Floats, by: Floats) -> dict[str, Floats]:
        """The chain rule through the first result of `gained`, whose gradient is `by`."""
        ratio, power, _, ocr, held = _terms(values, stress)
        by_ratio = by * ocr**power * _tabled(values, held)[0]
        by_ocr, by_stress = by_ratio * ratio * power / ocr, by * self.gained(values, stress)[1]
        own = {"strength_ratio": by_ratio, "exponent": by_ratio * ratio * np.log(ocr)}
        return own | {"ocr": by_ocr, "pop": by_ocr / held, "vertical_stress": by_stress}


def as_hinges(tables: Sequence[Sequence[tuple[float, float]] | None]) -> Floats:
    """(tables, hinges, 2): s and d, such that f(sv') = sum[d max(sv' - s, 0)].

    A table is level beyond its ends. With none, f is sv' itself.
    """
    hinges = np.zeros((len(tables), 2 + max(len(each or ()) for each in tables), 2))
    for own, table in zip(hinges, tables, strict=True):
        if not table:
            own[0] = 0, 1
            continue
        stress, strength = np.transpose(table)
        own[:2] = [-2, strength[0]], [-1, -strength[0]]
        bends = np.diff(np.r_[0, np.diff(strength) / np.diff(stress), 0])
        own[2 : 2 + len(table)] = np.column_stack([stress, bends])
    return hinges


def _tabled(values: Values, stress: Floats) -> tuple[Floats, Floats | float]:
    """f and its derivative."""
    if (hinges := values.get("strength_table")) is None:
        return stress, 1.0
    past, bends = np.maximum(stress[..., None] - hinges[..., 0], 0), hinges[..., 1]
    return (bends * past).sum(axis=-1), (bends * (past > 0)).sum(axis=-1)


def _terms(values: Values, stress: Floats) -> tuple[Floats, ...]:
    pop, held = values["pop"], np.maximum(stress, LEAST_STRESS)
    ocr = np.maximum(values["ocr"], 1) + pop / held
    return values["strength_ratio"], values["exponent"], pop, ocr, held
