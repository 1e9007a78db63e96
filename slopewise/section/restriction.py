"""Which slides an analysis is to consider."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slopewise.arrays import Floats
from slopewise.errors import key_error
from slopewise.notices import Notice
from slopewise.section.ground import Ground


@dataclass(frozen=True)
class Restriction:
    """Slides at least `min_depth` deep, which lie between x = `left` and x = `right`."""

    min_depth: float = 0.0
    left: float = -np.inf
    right: float = np.inf

    @classmethod
    def of(
        cls, section: Ground, min_depth: float | None = None, region: ArrayLike | None = None
    ) -> "Restriction":
        """Raises InputError if it leaves no slide."""
        first, _, last, _ = section.bounds
        left, right = (first, last) if region is None else np.asarray(region, dtype=float).tolist()
        near = 1e-6 * (last - first)
        if not first - near <= left < right - 1000 * near <= last - 999 * near:
            raise key_error(
                f"region is {left:g} to {right:g}. Give two x in rising order, within the section, "
                f"which runs from {first:g} to {last:g} {section.units.length}."
            )
        x = np.clip(np.r_[section.ground[:, 0], section.base[:, 0]], left, right)
        thickest = (np.interp(x, *section.ground.T) - np.interp(x, *section.base.T)).max()
        if min_depth and not 0 <= min_depth < thickest:
            raise key_error(
                f"min_depth is {min_depth}. Give a depth from 0 to less than the section's "
                f"greatest thickness{'' if region is None else ' in the region'}, {thickest:g} "
                f"{section.units.length}."
            )
        return cls(
            min_depth or 0.0,
            left if left > first + near else -np.inf,
            right if right < last - near else np.inf,
        )

    @property
    def ends(self) -> list[float]:
        """The region's ends that lie inside the section."""
        return [x for x in (self.left, self.right) if np.isfinite(x)]


def depth_below_ground(section: Ground, x: Floats, y: Floats) -> Floats:
    return np.interp(x, *section.ground.T) - y


def region_warning(slide: str, x: float, unit: str) -> str:
    return Notice(
        f"The {slide} reaches the end of the region, at x = {x:.10g} {unit}. A wider region may "
        "give a lower factor.",
        "model-edge",
    )
