"""What the analyses ask of a solver, whether of finite elements, slices or rock blocks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

import numpy as np

from slopewise.arrays import Floats
from slopewise.section import Batch
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.solver_inputs import SoilInputs
from slopewise.studies.results.factor import FactorResult
from slopewise.variables import Variables

if TYPE_CHECKING:
    from slopewise.surrogates.mechanisms import KnownMechanisms


def margin_of(factor: Any, model_factor: Any = 1) -> Any:
    """What failure means: a margin below 0 is a factor of safety below the model factor."""
    return factor / model_factor - 1


def factor_of(margin: Any) -> Any:
    return margin + 1


class Rows(NamedTuple):
    """Solved samples. Each part is a view of the table that a store holds."""

    margin: Floats  # of the system, (samples,)
    modes: Floats
    clipped: Floats  # a column for each variable
    fell_back: Floats
    gradient: Floats  # dFS/d(entries)


class Columns(NamedTuple):
    """How many columns each part of `Rows` has, after the margin. It is the store's format."""

    modes: int
    clipped: int
    fell_back: int
    gradient: int

    def split(self, table: Floats) -> Rows:
        margin, *others = np.split(table, np.cumsum([1, *self])[:-1], axis=1)
        return Rows(margin[:, 0], *others)


@dataclass(frozen=True, eq=False)
class Solver(ABC):
    """A slope, with a way to solve it. `u` is standard normals, (samples, dimension)."""

    slope: Slope

    @property
    @abstractmethod
    def subject(self) -> str:
        """What messages call it."""

    @property
    @abstractmethod
    def chunk(self) -> tuple[int, int]:
        """Samples go to a worker in multiples of the first number, and at most the second."""

    @property
    @abstractmethod
    def hints(self) -> dict[str, Any]:
        """What it can tell an estimator of its margins, by the estimators' keywords."""

    @abstractmethod
    def columns(self, with_gradients: bool) -> Columns: ...

    @abstractmethod
    def rows(self, u: Floats, with_gradients: bool) -> Floats:
        """A row for each sample, laid out as `columns` says."""

    @abstractmethod
    def at_mean(self) -> FactorResult: ...

    @abstractmethod
    def sample(self, u: Floats) -> FactorResult:
        """One sample in full."""

    def likely_failure(self, typical: Floats) -> tuple[FactorResult | None, list[str]]:
        """The sample in `typical`, or else the mean, and warnings about the probability."""
        return None, []

    def at(self, time: float | None) -> Self:
        """Ready to solve, with the water of this time."""
        return self

    def on_variables(self, variables: Variables) -> Self:
        """The same model, whose samples are drawn in another way."""
        other = replace(self, slope=replace(cast(Any, self.slope), variables=variables))
        vars(other).update({key: x for key, x in vars(self).items() if key == "model"})
        return other

    @property
    @abstractmethod
    def name(self) -> str:
        """The solver's name, as the option `solver` has it."""

    @property
    def inputs(self) -> SoilInputs | None:
        """What its gradients are taken by, if it gives any."""
        return None

    @property
    def is_costly(self) -> bool:
        return False

    @property
    def mesh_size(self) -> int | None:
        return None

    def known_mechanisms(self) -> "KnownMechanisms | None":
        """Ways of failing that a solve would not show while another one governs."""
        return None

    def require_batches(self) -> None:
        """Raises InputError if it can solve only one sample at a time."""
        return None

    def prepare(self) -> None:
        """Compile or load the kernels now, so that timing a batch times its solves alone."""
        return None


@dataclass(frozen=True, eq=False)
class SoilSolver(Solver):
    slope: SoilSlope

    @abstractmethod
    def factors(self, soils: Batch) -> Floats: ...

    @abstractmethod
    def analyse(self, soils: Batch) -> FactorResult:
        """One sample in full, with its mechanism or critical surface."""

    @abstractmethod
    def sliding_areas(self, soils: Batch) -> Floats:
        """The area of each sample's failing mass, or NaN where it shows none."""

    def columns(self, with_gradients: bool) -> Columns:
        variables = self.slope.variables
        return Columns(0, len(variables), 1, variables.cells if with_gradients else 0)

    def at_mean(self) -> FactorResult:
        return self.analyse(self.slope.mean_soils()).divided_by(self.slope.divisor)

    def sample(self, u: Floats) -> FactorResult:
        return self.analyse(self.slope.soils(u))

    def at(self, time: float | None) -> Self:
        return self if self.slope.is_ready else replace(self, slope=self.slope.with_water(time))

    def coarseness_warnings(self) -> list[str]:
        return []
