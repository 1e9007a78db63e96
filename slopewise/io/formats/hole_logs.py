"""What a site-investigation file says of its holes, before they are placed on a section."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from slopewise.arrays import Floats

Kind = Literal["as named", "undrained strength", "cone"]

# What loggers write for "not measured". 999 and -99 could be real pressures in kPa.
_VOID_CODES = [-999, -999.25, -999.9, -32768, -1e4, -1e5, -1e6]
_VOID_CODES += [
    sign * float(f"{'9' * nines}.{'9' * decimals}")
    for sign in (1, -1)
    for nines in range(3, 10)
    for decimals in range(7)
    if nines > 3 or decimals > 1
]


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    """One hole's readings, in the study's units. A reading that is void is NaN.

    A hole is placed by `x` and `offset`, or by `on_map`. A reading is placed by its `elevation`, or
    by its `depth` below `ground_level`. A cone's values are its resistance, qt if it is known.
    """

    name: str
    kind: Kind
    values: Floats
    lines: list[int] | None = None  # of the file
    x: Floats | None = None
    offset: Floats | float = 0.0
    on_map: tuple[Floats | float, Floats | float] | None = None  # easting and northing
    ground_level: float | None = None
    depth: Floats | None = None
    elevation: Floats | None = None
    pore_pressure: Floats | None = None  # u2, if the values are qc and still need it
    area_ratio: Floats | float = np.nan
    unfit: np.ndarray | None = None  # why the file itself rules each reading out, or ""


def without_void_codes(values: Floats) -> Floats:
    """The values are as written, before any change of unit."""
    return np.where(np.isin(values, _VOID_CODES), np.nan, values)


def resistance_and_pressure(qc: Floats, qt: Floats, u2: Floats) -> tuple[Floats, Floats]:
    """qt, or else qc; and u2, where that is still to be added."""
    return np.where(np.isnan(qt), qc, qt), np.where(np.isnan(qt), u2, 0.0)


def filled_down(values: Floats) -> Floats:
    """Each NaN takes the last number above it."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
