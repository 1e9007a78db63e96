"""The result of check."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.section.readings import LeftOut
from slopewise.studies.results.cases import CaseSummary
from slopewise.studies.results.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class RandomInput(Result):
    name: str
    distribution: str
    mean: float
    std: float
    cells: int
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class ReadingsSummary(Result):
    """A summary of one [[readings]] table.

    `points` has the x, elevation, offset and value of those used.
    """

    of: str
    source: str
    used: int
    holes: tuple[str, ...]
    points: Floats = field(compare=False)
    left_out: tuple[LeftOut, ...]
    hole_of_each: tuple[str, ...] = ()
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Summary(Outcome):
    """What a valid study holds. Nothing was solved.

    Attributes
    ----------
    kind : str
        "soil", "rock-wedge", "rock-plane" or "design".
    details : dict
        The section's size, materials, water and loads; a rock slope's modes; or a family's ranges.
    variables : tuple of RandomInput
        Each one's `name`, `distribution`, `mean`, `std` and `unit`, and the `cells` of its field.
    dimension : int
        The standard normals in one sample.
    readings : tuple of ReadingsSummary
        For each table of readings, how many are `used`, their `points` and the `hole_of_each`, and
        those that are `left_out`.
    parameters : dict
        The value of each.
    cases : tuple of CaseSummary
        If the study has any: the base and then each, with its `name`, requirements and `changes`.
    """

    topic: ClassVar[str] = "check"

    title: str
    kind: str
    details: dict[str, Any]
    variables: tuple[RandomInput, ...]
    dimension: int
    warnings: tuple[str, ...]
    units: str = "si"  # or "us"
    readings: tuple[ReadingsSummary, ...] = ()
    parameters: dict[str, float] = field(default_factory=dict)
    cases: tuple[CaseSummary, ...] = ()
    detail_units: dict[str, str] = field(default_factory=dict, repr=False)
