"""What a site-investigation file says of its holes, before they are placed on a section."""

from dataclasses import dataclass
from typing import Literal

from slopewise.arrays import Floats

Kind = Literal["as named", "undrained strength", "cone"]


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
    area_ratio: float | None = None
