"""Units of length as site files write them, often with a datum: "m bgl", "mAOD" or "m+NAP"."""

import re
from typing import Literal, NamedTuple

from slopewise.io.geometry.snapping import METRES

LENGTHS = METRES | {"metres": 1, "meters": 1, "metre": 1, "meter": 1, "米": 1, "feet": METRES["ft"]}

_DATUMS: dict[Literal["depth", "elevation"], str] = {
    "depth": "bgl|bgs|bg|bml|bsb|bsf|mv|belowground(level|surface)?|below(seabed|mudline)",
    "elevation": "a?od|odn|a?msl|asl|nap|ahd|a?cd|pd|rl|taw|ngf|nh?n|n[ag]vd[0-9]*|abovesealevel",
}


class LengthUnit(NamedTuple):
    metres: float
    measures: Literal["depth", "elevation"] | None  # if its datum tells


def length_unit(text: str) -> LengthUnit | None:
    """`text` is in lower case, without spaces or brackets."""
    if text in LENGTHS:
        return LengthUnit(LENGTHS[text], None)
    for name in filter(text.startswith, LENGTHS):
        datum = re.sub(r"[.+_,-]", "", text.removeprefix(name))
        for measures, pattern in _DATUMS.items():
            if re.fullmatch(pattern, datum):
                return LengthUnit(LENGTHS[name], measures)
    return None
