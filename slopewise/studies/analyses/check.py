"""What a study holds, for `check` and for reports."""

import re
from collections.abc import Iterator

import numpy as np

from slopewise.studies.model.protocol import Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.summary import RandomInput, ReadingsSummary, Summary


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
        readings=tuple(_readings(subject)) if isinstance(subject, SoilSlope) else (),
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
