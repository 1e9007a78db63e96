"""Whether a result meets its requirement."""

from collections.abc import Iterable
from typing import Literal

Verdict = Literal["pass", "fail", "undecided"]


def at_least(ends: tuple[float, float], required: float) -> Verdict:
    """For a number that is only known to lie between these ends."""
    return "pass" if ends[0] >= required else "fail" if ends[1] < required else "undecided"


def at_most(ends: tuple[float, float], allowable: float) -> Verdict:
    return at_least((-ends[1], -ends[0]), -allowable)


def together(verdicts: Iterable[Verdict]) -> Verdict:
    """One failure decides the whole. Nothing passes unless something was required."""
    found = set(verdicts)
    return "fail" if "fail" in found else "pass" if found == {"pass"} else "undecided"
