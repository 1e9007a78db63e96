"""The keys of a study's site and readings."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from slopewise.errors import InputError
from slopewise.io.limits import MAX_READINGS, MAX_SITE_FILES
from slopewise.io.study_file.validation import MissingKey, Number, Pair, Positive, Table
from slopewise.units import LENGTH

_Point = Annotated[list[Number], Field(min_length=3, max_length=3)]
_Cov = Annotated[float, Field(ge=0)]


class HoleTable(Table):
    """What a file does not say of a hole, or says wrongly."""

    x: Annotated[Number, LENGTH] | None = None
    offset: Annotated[Number, LENGTH] | None = None
    ground_level: Annotated[Number, LENGTH] | None = None


class SiteTable(Table):
    line: Annotated[list[Pair], Field(min_length=2, max_length=2), LENGTH] | None = None
    holes: dict[str, HoleTable] = Field(default_factory=dict)

    @field_validator("line")
    @classmethod
    def _has_length(cls, line: list[list[float]] | None) -> list[list[float]] | None:
        if line and line[0] == line[1]:
            raise InputError("The two points are the same. Give a later point on the section.")
        return line


class ReadingsTable(Table):
    of: str
    file: Annotated[list[str], Field(min_length=1, max_length=MAX_SITE_FILES)] | None = None
    points: Annotated[list[_Point], Field(min_length=1, max_length=MAX_READINGS)] | None = None
    error_cov: _Cov | None = None
    shared_error_cov: _Cov | None = None
    tests: list[Literal["IVAN", "LVAN", "TRIT", "SCPT"]] = Field(default_factory=list)
    nkt: Annotated[float, Field(ge=1, le=200)] | None = None
    area_ratio: Annotated[float, Field(gt=0, le=1)] | None = None
    interval: Annotated[Positive, LENGTH] | None = None

    @field_validator("file", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("error_cov", "shared_error_cov")
    @classmethod
    def _is_no_percentage(cls, cov: float | None) -> float | None:
        if cov and cov > 3:
            raise InputError(f"A cov of {cov:g} looks like a percentage. Write {cov / 100:g}.")
        return cov

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file and self.points:
            raise InputError("Give file or points, not both.")
        if not (self.file or self.points):
            raise MissingKey("file")
        if self.file and len(set(self.file)) < len(self.file):
            raise InputError("A file is named twice, so its readings would count twice.")
        return self
