"""The unit that a schema states for a number in a study file."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel

from slopewise.io.study_file.quantities import DistributionTable, Range
from slopewise.io.study_file.water_schema import OverTime
from slopewise.units import RATIO, TIME, Unit

_IN_THE_QUANTITY_S_UNIT = ("mean", "std", "lower", "upper", "values")


def unit_at(schema: Any, path: Sequence[str | int]) -> Unit:
    """`path` holds the keys and list indices from the top of the file down to the number."""
    for part in _parts(schema):
        if isinstance(part, Unit):
            return part
        if isinstance(part, OverTime) and path and isinstance(path[0], int):
            return part.unit if path[-1] else TIME
        if isinstance(part, Range):
            path = path[1:] if path and isinstance(path[0], int) else path  # one of a list
            if path and path[0] == "trend":
                return part.unit.per_length
            own = not path or path[0] in _IN_THE_QUANTITY_S_UNIT
            return part.unit if own else unit_at(DistributionTable, path)
    for part in _parts(schema) if path else ():
        if get_origin(part) in (list, dict):
            return unit_at(get_args(part)[-1], path[1:])
        if isinstance(part, type) and issubclass(part, BaseModel):
            field = part.model_fields[str(path[0])]
            return unit_at(Annotated[field.annotation, None, *field.metadata], path[1:])
    return RATIO


def _parts(annotation: Any) -> Iterator[Any]:
    """The members of unions, and the types and metadata of Annotated."""
    if get_origin(annotation) in (None, list, dict):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from _parts(argument)
