"""What the analyses ask of a solver, whether of finite elements, slices or rock blocks."""

from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from slopewise.arrays import Floats
from slopewise.section import Batch
from slopewise.studies.model.protocol import Slope
from slopewise.studies.results.factor import FactorResult

if TYPE_CHECKING:
    from slopewise.studies.model.solver_inputs import SoilInputs
    from slopewise.surrogates.mechanisms import KnownMechanisms


class Columns(NamedTuple):
    """How many columns of each kind follow a solved row's first, the system's margin.

    Stored runs hold these rows, so their layout is part of the store's format.
    """

    modes: int
    clipped: int  # one for each variable
    fell_back: int
    gradient: int  # dFS/d(entries)

    def split(self, rows: Floats) -> list[Floats]:
        return np.split(rows, np.cumsum([1, *self])[:-1], axis=1)


class Solver(Protocol):
    """A slope, with a way to solve it. `u` is standard normals, (samples, dimension)."""

    if (
        TYPE_CHECKING
    ):  # as real properties, these would be inherited in place of a dataclass's fields

        @property
        def slope(self) -> Slope: ...

        @property
        def name(self) -> str: ...

    @property
    def subject(self) -> str:
        """What messages call it."""

    @property
    def chunk(self) -> tuple[int, int]:
        """Samples go to a worker in multiples of the first, and at most the second."""

    @property
    def hints(self) -> dict[str, Any]:
        """What it can tell an estimator of its margins, by the estimators' keywords."""

    def columns(self, with_gradients: bool) -> Columns: ...

    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        """A row for each sample, laid out as `columns` says."""

    def at_mean(self) -> FactorResult: ...

    def sample(self, u: Floats) -> FactorResult:
        """One sample in full."""

    def likely_failure(self, typical: Floats) -> tuple[FactorResult | None, list[str]]:
        """The sample in `typical`, or else the mean, and warnings about the probability."""

    @property
    def inputs(self) -> "SoilInputs | None":
        """What its gradients are taken by. None if it gives no gradients."""
        return None

    @property
    def is_costly(self) -> bool:
        return False

    @property
    def adapts(self) -> bool:
        """Whether its mesh is still to be refined."""
        return False

    @property
    def refines(self) -> bool:
        """Whether it finds its own mesh error, from bounds."""
        return False

    @property
    def mesh_size(self) -> int | None:
        return None

    @property
    def time(self) -> float | None:
        """Of a transient flow."""
        return None

    @property
    def jumps(self) -> list[tuple[str, float]]:
        """Each input and value at which the factor is known to jump."""
        return []

    def known_mechanisms(self) -> "KnownMechanisms | None":
        """Ways of failing that a solve would not show while another one governs."""
        return None

    def prepare(self) -> None:
        """Compile or load the kernels now, so that timing a batch times its solves alone."""
        return None


class SoilSolver(Solver, Protocol):
    def factors(self, soils: Batch) -> Floats: ...

    def analyse(self, soils: Batch) -> FactorResult:
        """One sample in full, with its mechanism or critical surface."""

    def sliding_areas(self, soils: Batch) -> Floats:
        """Of each sample's failing mass. NaN where it shows none."""

    def coarseness_warnings(self) -> list[str]:
        return []
