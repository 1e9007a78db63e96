"""A random field: its grid, its autocorrelation, and the method that gives its cells values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol, get_args

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.variables.distributions import require_positive
from slopewise.variables.random_fields.autocorrelation import (
    AUTOCORRELATIONS,
    Autocorrelation,
    correlation,
    distances,
)
from slopewise.variables.random_fields.cholesky import DenseFactor, RecursiveFactor, SeparableFactor
from slopewise.variables.random_fields.karhunen_loeve import (
    MOST_TERMS,
    DenseExpansion,
    SeparableExpansion,
)
from slopewise.variables.random_fields.linear_maps import LinearMap

Method = Literal["midpoint", "local-average", "karhunen-loeve"]

MAX_DENSE_CELLS = 5000  # a factor of 200 MB


class CorrelationFactor(LinearMap, Protocol):
    def at(self, points: Floats) -> LinearMap:
        """The map from u to the mean, given u, of the underlying normals at these points.

        A point is (x, y, offset from the section), with x and y from the grid's lower left corner.
        """


@dataclass(frozen=True)
class Field:
    """A grid of equal cells, numbered `row * columns + column`, and how they correlate.

    With the lags h and v counted in scales of fluctuation, the correlation is
    exponential: exp(-2|h| - 2|v|); markov: exp(-2 sqrt(h^2 + v^2)); gaussian: exp(-pi (h^2 + v^2)).
    Only variables on equal Fields can be correlated. `domain` tells like grids apart.

    Parameters
    ----------
    columns : int
        Cells across.
    rows : int
        Cells up.
    dx : float
        A cell's width, in m.
    dy : float
        A cell's height, in m.
    scales : (float, float)
        The horizontal and vertical scales of fluctuation, in m.
    autocorrelation : {"exponential", "markov", "gaussian"}, default "exponential"
        As above.
    domain : str, default ""
        A name for the ground that the grid covers.
    dip : float, default 0
        The angle of the first scale's axis, in degrees anticlockwise from the rows.
    method : str, default "midpoint"
        A cell holds the value at its "midpoint", its "local-average", or that of a truncated
        "karhunen-loeve" expansion.
    terms : int, optional
        Of the expansion. By default, the fewest that hold 95% of the variance.
    """

    columns: int
    rows: int
    dx: float
    dy: float
    scales: tuple[float, float]  # horizontal, vertical
    autocorrelation: Autocorrelation = "exponential"
    domain: str = ""
    dip: float = 0.0
    method: Method = "midpoint"
    terms: int | None = None

    def __post_init__(self) -> None:
        require_positive(number_of_cells=min(self.columns, self.rows), cell_width=self.dx)
        require_positive(cell_height=self.dy, scale_of_fluctuation=min(self.scales))
        for key, known in (("autocorrelation", AUTOCORRELATIONS), ("method", get_args(Method))):
            if (word := getattr(self, key)) not in known:
                raise InputError(f"There is no {key} '{word}'. {suggestion(word, known)}")
        if self.terms is not None and not (self._is_expanded and 1 <= self.terms <= MOST_TERMS):
            raise InputError(f"terms is for karhunen-loeve, and lies from 1 to {MOST_TERMS:,}.")
        self._require_room()

    @property
    def count(self) -> int:
        return self.columns * self.rows

    @property
    def size(self) -> int:
        """How many standard normals make one sample."""
        return self._expansion.terms if self._is_expanded else self.count

    @property
    def dropped_variance(self) -> float:
        """The share that a truncated expansion leaves out, as a mean over the grid."""
        return 1 - self._expansion.variance if self._is_expanded else 0.0

    def factor(self) -> CorrelationFactor:
        """A, such that A A' is the matrix of the cells' covariances.

        Returns
        -------
        CorrelationFactor
            Its `apply(u)` correlates rows of independent standard normals.
        """
        if self._is_expanded:
            return self._expansion
        if self._is_recursive:
            return RecursiveFactor(self)
        return SeparableFactor(self) if self._is_separable else DenseFactor(self)

    def correlation(self, first: Floats, second: Floats) -> Floats:
        """The correlation between each of the first points and each of the second.

        Parameters
        ----------
        first, second : ndarray
            Rows of x, y, and the offset from the section.

        Returns
        -------
        ndarray
            Of shape (len(first), len(second)).
        """
        along, across = distances(first, second, self.dip)
        return correlation(self.autocorrelation, along / self.scales[0], across / self.scales[1])

    @property
    def _is_expanded(self) -> bool:
        return self.method == "karhunen-loeve"

    @property
    def _is_separable(self) -> bool:
        return self.autocorrelation != "markov" and not self.dip

    @property
    def _is_recursive(self) -> bool:
        return (self.autocorrelation, self.method, self.dip) == ("exponential", "midpoint", 0)

    @cached_property
    def _expansion(self) -> SeparableExpansion | DenseExpansion:
        return SeparableExpansion(self) if self._is_separable else DenseExpansion(self)

    def _require_room(self) -> None:
        size = max(self.columns, self.rows) if self._is_separable else self.count
        if size <= MAX_DENSE_CELLS or self._is_recursive:
            return
        kind: str = "dipping" if self.dip else self.autocorrelation
        kind = self.method if kind == "exponential" else kind
        where = "along a side" if self._is_separable else "in all"
        raise InputError(
            f"A {kind} field of {self.columns:,} by {self.rows:,} cells is too large for memory: "
            f"the limit is {MAX_DENSE_CELLS:,} cells {where}. Use larger cells, or the "
            "exponential autocorrelation at midpoints with no dip, which needs no matrix."
        )
