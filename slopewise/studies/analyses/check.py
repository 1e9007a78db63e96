"""What a study holds, for `check` and for reports."""

import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

from slopewise.results import Result
from slopewise.studies.outcome import Outcome
from slopewise.studies.slopes.protocol import Subject


@dataclass(frozen=True, kw_only=True)
class RandomInput(Result):
    name: str
    distribution: str
    mean: float
    std: float
    cells: int
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Summary(Outcome):
    topic: ClassVar[str] = "check"

    title: str
    kind: str
    details: dict[str, Any]
    variables: tuple[RandomInput, ...]
    dimension: int
    warnings: tuple[str, ...]
    units: str = "si"  # or "us"
    detail_units: dict[str, str] = field(default_factory=dict, repr=False)


def summarise(subject: Subject) -> Summary:
    details, quantities = subject.details(), subject.shown.quantities
    inputs = tuple(
        RandomInput(
            name=v.name,
            distribution=re.sub(r"(?<=.)(?=[A-Z])", "-", type(v.distribution).__name__).lower(),
            mean=v.distribution.mean,
            std=v.distribution.std,
            cells=v.size,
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
        dimension=sum(each.cells for each in inputs),
        warnings=tuple(subject.warnings),
    )
