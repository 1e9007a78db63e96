"""What every kind of study file shares: strict tables, and errors that name place and remedy.

The docstring under a key is its row in the manual. It may end in "Default: ...".
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError, core_schema

from slopewise.errors import InputError, suggestion, within
from slopewise.io.limits import MAX_VERTICES
from slopewise.io.study_file.toml import FORMAT, check_format
from slopewise.units import LENGTH, System

Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]
PositivePair = Annotated[list[Positive], Field(min_length=2, max_length=2)]


@dataclass(frozen=True)
class OrAsGiven:
    """Let these kinds of value through. A union would report a fault once for each member."""

    kinds: Any

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_wrap_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        own = handler(schema)  # with a list of types, an editor marks the very key that is wrong
        if "$ref" in own:
            return {"anyOf": [own, {"type": "string"}]}
        return own | {"type": [own["type"], "string", *([] if self.kinds is str else ["number"])]}

    def _check(self, value: Any, handler: Callable[[Any], Any]) -> Any:
        is_kind = isinstance(value, self.kinds) and not isinstance(value, bool)
        return (
            value if is_kind and (isinstance(value, str) or abs(value) <= 1e15) else handler(value)
        )


_Points = Annotated[list[Pair], Field(min_length=2, max_length=MAX_VERTICES), LENGTH]
Line = Annotated[_Points, OrAsGiven(str)]  # or the name of a CSV file
Boundary = Annotated[_Points, OrAsGiven(str | int | float)]  # or a level


_OF_SOIL = ["priors", "model_factor", "observations", "persistence", "reach", "supports"]
_OF_SOIL += ["earthquake"]
_MOST_SHOWN = 5
_WANTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in square brackets",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:g}",
    "too_short": "a list of at least {min_length:,}",
}


class MissingKey(ValueError):
    """Raised by a validator, with a key that the table's other keys make necessary."""


class Table(BaseModel):
    """A table with no unknown keys and no conversions. A validator may raise InputError."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                message = f"Unknown key '{key}'. {suggestion(str(key), known)}"
                context = {"key": str(key), "message": message}
                raise PydanticCustomError("unknown_key", "{message}", context)
        return table


class CorrelationTable(Table):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    """The names of two random inputs."""
    rho: Annotated[float, Field(ge=-1, le=1)] | None = None
    """The correlation of their underlying standard normals."""
    pearson: Annotated[float, Field(ge=-1, le=1)] | None = None
    """In place of `rho`: that of the values themselves, by the Nataf transformation."""


class ProjectTable(Table):
    name: str = ""
    """Of the job."""
    author: str = ""
    """Who made the analysis."""
    checker: str = ""
    """Who checked it."""


class StudyTable(Table):
    """The top-level keys of every kind of study."""

    format: int = FORMAT
    """The version of this format. A newer one is refused."""
    kind: str = "soil"
    """Or `"rock-wedge"`, `"rock-plane"`, `"sliding-block"` or `"design"`, which have keys of
    their own."""
    title: str = ""
    """The heading of results. Default: the file's name."""
    units: Literal["si", "us"] = "si"
    """Of the study, its options and its results."""
    correlations: list[CorrelationTable] = Field(default_factory=list)
    """A table for each correlated pair."""
    analysis: dict[str, Any] = Field(default_factory=dict)
    """Defaults for the options, such as `solver = "bishop"`."""
    parameters: dict[str, Number] = Field(default_factory=dict)
    """Named numbers, for [expressions](#parameters)."""
    cases: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """A table for each [load case](#load-cases)."""
    required_factor: Annotated[float, Field(gt=0, le=100)] | None = None
    """The least factor of safety that passes `assess`. Default: none, or 1 with partial factors."""
    allowable_probability: Annotated[float, Field(ge=1e-12, lt=1)] | None = None
    """The greatest probability of failure that passes `assess`."""
    project: ProjectTable | None = None
    """For the report's title block."""

    @property
    def system(self) -> System:
        return System(self.units)

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer_formats(cls, table: Any) -> Any:
        if isinstance(table, dict):
            check_format(table.get("format", FORMAT))
            if "partial_factors" in table and "partial_factors" not in cls.model_fields:
                raise InputError(
                    "partial_factors are for one slope of soil. Give this study's design values "
                    "as its inputs.",
                    path="partial_factors",
                )
            for key in (k for k in _OF_SOIL if k in table and k not in cls.model_fields):
                raise InputError(
                    f"{key} is for one slope of soil, and cannot be combined with this kind of "
                    "study. Remove it.",
                    path=key,
                )
        return table


Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], table: Mapping[str, Any], source: str, key: str = "") -> Model:
    """The table as a model, or one InputError. Places count from 1, as in `zones.2.polygon`.

    `key` is the table's own place, if it is a part of a study.
    """
    with within(source):
        try:
            return model.model_validate(_as_toml(table))
        except ValidationError as error:
            faults = [_sentence(fault) for fault in error.errors(include_url=False)[:_MOST_SHOWN]]
            if (more := error.error_count() - _MOST_SHOWN) > 0:
                faults.append(f"And {more:,} more.")
            path = f"{key}.{_path(error.errors()[0])}".strip(".")
            raise InputError("\n".join(faults), path=path) from None


def _as_toml(value: Any) -> Any:
    """A table built in Python may hold tuples, arrays and paths."""
    if isinstance(value, Mapping):
        return {key: _as_toml(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_as_toml(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _place(*parts: object) -> str:
    return ".".join(str(part + 1 if isinstance(part, int) else part) for part in parts)


def _path(fault: ErrorDetails) -> str:
    """A key that is missing or unknown is itself at fault, and not its table."""
    cause = fault.get("ctx", {}).get("error") or fault.get("ctx", {}).get("key")
    key = cause if isinstance(cause, MissingKey | str) else getattr(cause, "path", "")
    return _place(*fault["loc"], key).strip(".")


def _sentence(fault: ErrorDetails) -> str:
    place = _place(*fault["loc"])
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if isinstance(context.get("error"), MissingKey):
        kind, place = "missing", _path(fault)
    if kind == "missing":
        return f"{place} is missing. Add it."
    if kind == "list_type" and isinstance(given, dict) and len(fault["loc"]) == 1:
        return f"{place} is a list of tables. Write [[{place}]], with double brackets."
    if kind == "too_long":
        return f"{place} has {len(given):,} entries. Give at most {context['max_length']:,}."
    if kind in _WANTED:
        shown = repr(given) if len(repr(given)) < 60 else f"{repr(given)[:56]} ..."
        return f"{place or 'The study'} must be {_WANTED[kind].format(**context)}, not {shown}."
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{place} cannot be {given!r}. {suggestion(str(given), choices)}"
    message = str(context["error"]) if kind == "value_error" else fault["msg"]
    return f"{place}: {message}" if place else message
