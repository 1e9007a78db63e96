"""What the analyses and reports ask of the subject of a study, whichever kind it is."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Protocol

from slopewise.arrays import Floats
from slopewise.io.study_file.quantities import Quantity
from slopewise.studies.runs.identity import Identity
from slopewise.units import System
from slopewise.variables import Variables

if TYPE_CHECKING:
    from slopewise.studies.model.soil import FieldValues

Details = dict[str, tuple[Any, str]]  # each value with its unit


class Subject(Protocol):
    """One slope, or a family of them."""

    @property
    def kind(self) -> str:
        """As in the study file."""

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
    def schema(self) -> Any:
        """The table that its file is checked against."""

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        """Its inputs by name. All the random ones are there."""

    @property
    def unsolved(self) -> "Slope":
        """For checking options. A solver of it solves no flow first, and must solve nothing."""

    def realisation(self, u: Floats) -> "Mapping[str, float | FieldValues]":
        """The physical values of one sample."""
