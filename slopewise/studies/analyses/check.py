"""What a study holds, for `check` and for reports."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopewise.results import Result
from slopewise.studies.slopes.soil import SoilSlope

if TYPE_CHECKING:
    from slopewise.studies.design import DesignStudy
    from slopewise.studies.slopes.rock import RockSlope


@dataclass(frozen=True, kw_only=True)
class RandomInput(Result):
    name: str
    distribution: str
    mean: float
    std: float
    cells: int


@dataclass(frozen=True, kw_only=True)
class Summary(Result):
    title: str
    kind: str
    details: dict[str, Any]
    variables: tuple[RandomInput, ...]
    dimension: int
    warnings: tuple[str, ...]


def summarise(subject: "SoilSlope | RockSlope | DesignStudy", kind: str) -> Summary:
    variables = getattr(subject, "variables", None)
    inputs = tuple(
        RandomInput(
            name=v.name,
            distribution=re.sub(r"(?<=.)(?=[A-Z])", "-", type(v.distribution).__name__).lower(),
            mean=v.distribution.mean,
            std=v.distribution.std,
            cells=v.size,
        )
        for v in (variables.variables if variables else ())
    )
    return Summary(
        title=subject.title,
        kind=kind,
        details=_details(subject),
        variables=inputs,
        dimension=sum(each.cells for each in inputs),
        warnings=tuple(subject.warnings),
    )


def _details(subject: Any) -> dict[str, Any]:
    if not isinstance(subject, SoilSlope):
        return subject.summary() if hasattr(subject, "summary") else {"modes": subject.mode_names}
    section = subject.section
    left, bottom, right, top = section.bounds
    details = {
        "materials": [material.name for material in section.materials],
        "zones": len(section.zones),
        "width": right - left,
        "height": top - bottom,
        "direction": section.direction,
        "water": section.water is not None,
        "loads": len(section.loads),
        "kh": section.kh,
    }
    return details | ({"elements": len(subject.mesh)} if subject.mesh else {})
