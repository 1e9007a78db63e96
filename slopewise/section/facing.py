"""The faces of a section, and whether a study's direction passes over one of them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.notices import notices
from slopewise.section.cross_section import CrossSection
from slopewise.section.ground import Ground
from slopewise.section.restriction import Restriction

SLIGHT = 0.1  # a fall of the ground, over the greatest one
CAMBER = 0.03  # of a crest or a toe, over the height of the face beside it


class Face(NamedTuple):
    """A stretch of the ground from a crest to a toe, or from a toe to a crest."""

    points: Floats  # x ascends

    @property
    def direction(self) -> str:
        """The way that it would slide."""
        return "right" if self.points[0, 1] > self.points[-1, 1] else "left"

    def x_at(self, share: float, way: int) -> float:
        """The x at this share of its height, from its left end if `way` is 1, or else its right.

        At a share of 0 it is the last corner of the level ground there.
        """
        x, y = self.points[::way].T
        gained = (y - y[0]) / (y[-1] - y[0])
        past = int(np.argmax(gained > max(share, CAMBER)))
        pair = slice(past - 1, past + 1)
        return float(np.interp(share, gained[pair], x[pair]) if share else x[past - 1])


def faces_of(section: Ground) -> list[Face]:
    """From left to right, facing each way in turn. Slight bumps of the ground make no face."""
    y = section.ground[:, 1]
    least, turns, way, low, high = SLIGHT * np.ptp(y), list[int](), 0, 0, 0
    for index, level in enumerate(y):
        low, high = index if level < y[low] else low, index if level > y[high] else high
        if way >= 0 and level < y[high] - least:
            turns, way, low = [*turns, high], -1, index
        elif way <= 0 and level > y[low] + least:
            turns, way, high = [*turns, low], 1, index
    ends = pairwise([*turns, high if way > 0 else low])
    return [Face(section.ground[first : last + 1]) for first, last in ends]


def face_spans(section: CrossSection, share: float) -> list[tuple[float, float]]:
    """The x between which each face of the study's direction lies.

    A span takes in this share of the height of each neighbour that faces the other way.
    """
    faces = faces_of(section)
    starts = [-np.inf, *(face.x_at(share, -1) for face in faces[:-1])]
    stops = [*(face.x_at(share, 1) for face in faces[1:]), np.inf]
    spans = zip(faces, starts, stops, strict=False)
    return [
        (start, stop) for face, start, stop in spans if face.direction == section.case.direction
    ]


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
