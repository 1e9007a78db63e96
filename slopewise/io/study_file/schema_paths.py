"""What a schema states at a path of a study file: whether it wants a number, and in what unit."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from slopewise.io.study_file.quantities import DistributionTable, Range
from slopewise.io.study_file.validation import OrAsGiven
from slopewise.io.study_file.water_schema import OverTime
from slopewise.units import RATIO, TIME, Unit

_IN_THE_QUANTITY_S_UNIT = ("mean", "std", "lower", "upper", "values", "characteristic")

Place = Literal["number", "number or file", "other"]


def place_at(schema: Any, path: Sequence[str | int]) -> Place:
    """What may stand at the end of `path`. Where the schema has no such key, it is "other"."""
    parts = list(_parts(schema))
    if any(isinstance(part, Range) for part in parts):
        keys = [key for key in path if not isinstance(key, int)]  # a quantity may be in a list
        return place_at(DistributionTable, keys[:1]) if keys else "number"
    if not path:
        if any(isinstance(part, OrAsGiven) and part.kinds is not str for part in parts):
            return "number or file"
        return "number" if (float in parts or int in parts) and str not in parts else "other"
    inner = _inside(parts, path[0])
    return "other" if inner is None else place_at(inner, path[1:])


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
    inner = _inside(list(_parts(schema)), path[0]) if path else None
    return RATIO if inner is None else unit_at(inner, path[1:])


def _inside(parts: list[Any], key: str | int) -> Any:
    """The annotation of an item of a list, or of a key of a table."""
    for part in parts:
        if get_origin(part) in (list, dict):
            return get_args(part)[-1]
        if isinstance(part, type) and issubclass(part, BaseModel):
            field = part.model_fields.get(str(key))
            return field and Annotated[field.annotation, None, *field.metadata]
    return None


def _parts(annotation: Any) -> Iterator[Any]:
    """The members of unions, and the types and metadata of Annotated."""
    if get_origin(annotation) in (None, list, dict):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from _parts(argument)
