"""What the analyses and reports ask of the subject of a study, whichever kind it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from slopewise.arrays import Bools, Floats
from slopewise.io.study_file.quantities import Quantity
from slopewise.studies.runs.identity import Identity
from slopewise.units import System
from slopewise.variables import Variables

Details = dict[str, tuple[Any, str]]  # each value with its unit


@dataclass(frozen=True, eq=False)
class FieldValues:
    """One realisation of a field. `values[row, column]` is at (x[column], y[row]); y runs up."""

    x: Floats
    y: Floats
    values: Floats
    inside: Bools  # whether the cell's midpoint lies in the material


class Subject(Protocol):
    """One slope, or a family of them."""

    @property
    def kind(self) -> str:
        """The kind of study, as in the study file."""

    @property
    def title(self) -> str: ...

    @property
    def analysis(self) -> Mapping[str, Any]:
        """The study's own defaults for the options."""

    @property
    def warnings(self) -> tuple[str, ...]: ...

    @property
    def units(self) -> System: ...

    @property
    def variables(self) -> Variables: ...

    @property
    def identity(self) -> Identity: ...

    @property
    def shown(self) -> "Slope":
        """The slope that stands for it in figures and tables."""

    def details(self) -> Details:
        """What `check` says of it."""


class Slope(Subject, Protocol):
    @property
    def quantities(self) -> Mapping[str, Quantity]:
        """The inputs by name. All the random ones are there."""

    @property
    def time(self) -> float | None:
        """The time of the transient flow, once the flow is solved."""

    def realisation(self, u: Floats) -> Mapping[str, float | FieldValues]:
        """The physical values of one sample."""
