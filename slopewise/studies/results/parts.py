"""The parts of a probability's result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from slopewise.arrays import Floats
from slopewise.notices import notices
from slopewise.results import Result

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement

NOTABLE = 0.1  # share of the probability


@dataclass(frozen=True, kw_only=True)
class MeshError(Result):
    """What the mesh does to a probability. With `adapt` it has only the first two.

    Attributes
    ----------
    refinement : Refinement
        The `steps` that made the mesh which the samples share.
    probability_without_it : float or None
        With `adapt`, the probability if every factor were lower by the estimated mesh error.
        Otherwise the result itself, which is corrected already.
    sampling, surrogate, mesh : float or None
        Each one's part of the result's c.o.v. They add in squares.
    correction : float or None
        The factor by which finer meshes changed the probability.
    bounds : (float, float) or None
        The probabilities by the upper and by the lower bounds on those meshes.
    width, elements : float or None, int or None
        The mean gap between those bounds, as a share of the factor, and the most triangles.
    solves : int or None
        Those that refined and corrected, which `evaluations` leaves out.
    """

    refinement: "Refinement"
    probability_without_it: float | None
    sampling: float | None = None
    surrogate: float | None = None
    mesh: float | None = None
    correction: float | None = None
    bounds: tuple[float, float] | None = None
    width: float | None = None
    elements: int | None = None
    solves: int | None = None


@dataclass(frozen=True, kw_only=True)
class RiskShares(Result):
    """`strength` has all the other inputs, and so any random weights and loads too."""

    water: float
    strength: float
    error: float  # the standard error of either
    solves: int


@dataclass(frozen=True, kw_only=True, eq=False)
class ImportanceMap(Result):
    """Each cell's share of the resistance that random strengths give to failing samples.

    `share[row][column]` belongs to (x[column], y[row]). A material without a field is one cell,
    and has no x and y. The shares of all materials add up to 1.
    """

    material: str
    total: float
    x: Floats | None
    y: Floats | None
    share: Floats


@dataclass(frozen=True, kw_only=True)
class LoadBand(Result):
    loads: tuple[float, float]  # above the first, and up to the second
    probability: float  # of such a load
    conditional_probability: float  # of failure under it
    interval: tuple[float, float] | None  # of that, at 95%. None if no failing sample lies here
    share: float  # of the probability of failure


@dataclass(frozen=True, kw_only=True)
class Fragility(Result):
    """The first band is the table's first value, and the last is all that lies beyond its end."""

    name: str
    unit: str
    bands: tuple[LoadBand, ...]

    def warnings(self) -> Iterator[str]:
        first, last = self.bands[0], self.bands[-1]
        if last.loads[1] == math.inf and last.share > NOTABLE:
            yield from notices("hazard-table")(
                f"{last.share:.0%} of the probability comes from beyond the end of the table of "
                f"{self.name}, {last.loads[0]:g}, where the curve goes on along its last two "
                "points. Extend the table."
            )
        if first.loads[0] == first.loads[1] and first.share > NOTABLE and first.loads[0]:
            yield from notices("hazard-table")(
                f"{first.share:.0%} of the probability comes from below the start of the table of "
                f"{self.name}, where every load is taken as {first.loads[0]:g}. Begin it lower."
            )
