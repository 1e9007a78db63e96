"""What a study holds, for `check` and for reports."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, cast

import numpy as np

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.section.readings import LeftOut
from slopewise.studies.outcome import Outcome
from slopewise.studies.slopes.protocol import Subject
from slopewise.studies.slopes.soil import SoilSlope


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
    """Of one [[readings]] table. `points` has the x, elevation, offset and value of those used."""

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
    detail_units: dict[str, str] = field(default_factory=dict, repr=False)


def summarise(subject: Subject) -> Summary:
    details, quantities = subject.details(), subject.shown.quantities
    inputs = tuple(
        RandomInput(
            name=v.name,
            distribution=re.sub(r"(?<=.)(?=[A-Z])", "-", type(v.distribution).__name__).lower(),
            mean=v.distribution.mean,
            std=v.distribution.std,
            cells=v.cells,
            unit=subject.units.symbol(quantities[v.name].unit),
        )
        for v in subject.variables.variables
    )
    return Summary(
        title=subject.title,
        kind=subject.kind,
        details={key: value for key, (value, _) in details.items()},
        units=subject.units.name,
        detail_units={key: unit for key, (_, unit) in details.items()},
        variables=inputs,
        readings=tuple(_readings(cast(SoilSlope, subject))) if subject.kind == "soil" else (),
        dimension=subject.variables.dimension,
        warnings=tuple(subject.warnings),
    )


def _readings(slope: SoilSlope) -> Iterator[ReadingsSummary]:
    for each in slope.site.used:
        yield ReadingsSummary(
            of=each.of,
            source=each.source,
            used=len(each),
            holes=tuple(dict.fromkeys(each.boring)),
            points=np.column_stack([each.points, each.value]),
            left_out=each.left_out,
            hole_of_each=tuple(each.boring),
            unit=slope.units.symbol(slope.site.inputs[each.of].quantity.unit),
        )
