"""The units of inputs. A quantity states its own; results are in the same ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Unit:
    """`spellings` are the units that a table may give instead, each with its size in this one."""

    symbol: str
    spellings: Mapping[str, float] = field(default_factory=dict, compare=False)


_PER_VOLUME = {"kn/m3": 1.0, "kpa/m": 1.0, "pcf": 0.15708746}

RATIO = Unit("")
LENGTH = Unit("m", {"m": 1.0})
ANGLE = Unit("degrees", dict.fromkeys(("°", "o", "deg", "degree", "degrees", "度"), 1.0))
STRESS = Unit(
    "kPa", {"kpa": 1.0, "kn/m2": 1.0, "pa": 1e-3, "mpa": 1e3, "gpa": 1e6, "psf": 0.04788026}
)
STRESS_GRADIENT = Unit("kPa/m", _PER_VOLUME)
UNIT_WEIGHT = Unit("kN/m³", _PER_VOLUME)
LINE_FORCE = Unit("kN/m")
