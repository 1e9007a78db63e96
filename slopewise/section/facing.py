"""Whether a study's direction passes over the face that an analysis is aimed at."""

from collections.abc import Iterator

import numpy as np

from slopewise.notices import notices
from slopewise.section.cross_section import CrossSection
from slopewise.section.restriction import Restriction

SLIGHT = 0.1  # a fall in the study's direction, over that in the other


def facing_warnings(section: CrossSection, within: Restriction) -> Iterator[str]:
    x, y = section.ground.T
    inner = (x >= within.left) & (x <= within.right)
    ends = np.interp([max(within.left, x[0]), min(within.right, x[-1])], x, y)
    levels = np.r_[ends[:1] if within.left > x[0] else [], y[inner], ends[1:]]
    falls = {
        "right": (np.maximum.accumulate(levels) - levels).max(),
        "left": (levels - np.minimum.accumulate(levels)).max(),
    }
    other = "left" if section.case.direction == "right" else "right"
    if section.case.direction != "both" and falls[section.case.direction] < SLIGHT * falls[other]:
        yield from notices("other-face", "direction")(
            f"The ground{' in the region' if within.ends else ''} falls to the {other}, but "
            f'direction = "{section.case.direction}" excludes that face. To find its slide, give '
            f'direction = "{other}" or "both".'
        )
