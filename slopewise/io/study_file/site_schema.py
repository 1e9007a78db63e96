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
    """Along the section. Default: the file's."""
    offset: Annotated[Number, LENGTH] | None = None
    """To the right of the section. Default: the file's."""
    ground_level: Annotated[Number, LENGTH] | None = None
    """Its elevation. Default: the file's."""


class SiteTable(Table):
    line: Annotated[list[Pair], Field(min_length=2, max_length=2), LENGTH] | None = None
    """The easting and northing of x = 0, and of a later point on the section."""
    holes: dict[str, HoleTable] = Field(default_factory=dict)
    """By name: what a file does not say of a hole, or says wrongly."""

    @field_validator("line")
    @classmethod
    def _has_length(cls, line: list[list[float]] | None) -> list[list[float]] | None:
        if line and line[0] == line[1]:
            raise InputError("The two points are the same. Give a later point on the section.")
        return line


class ReadingsTable(Table):
    of: str
    """The property, such as `"clay.cohesion"`."""
    file: Annotated[list[str], Field(min_length=1, max_length=MAX_SITE_FILES)] | None = None
    """A table, AGS4, GEF or BRO-XML file, or a list of them."""
    points: Annotated[list[_Point], Field(min_length=1, max_length=MAX_READINGS)] | None = None
    """In place of a file: `[[x, elevation, value], ...]`."""
    error_cov: _Cov | None = None
    """The c.o.v. of each reading's own error. Default: 0; for cones 0.125."""
    shared_error_cov: _Cov | None = None
    """That of an error common to them all. Default: 0; for cones 0.217."""
    tests: list[Literal["IVAN", "LVAN", "TRIT", "SCPT"]] = Field(default_factory=list)
    """The groups of an AGS4 file. Default: all the measured strengths, or else the cones."""
    nkt: Annotated[float, Field(ge=1, le=200)] | None = None
    """The cone factor. Default: 20."""
    area_ratio: Annotated[float, Field(gt=0, le=1)] | None = None
    """The cone's, for a file with u2 and no qt. Default: the file's."""
    zeroed_at: Literal["ground", "water-surface"] | None = None
    """Where a cone under a pond read 0. `"ground"` is also right for one pushed before the pond
    was there. Default, with a warning: `"water-surface"`, or with `[seepage]`, `"ground"`."""
    interval: Annotated[Positive, LENGTH] | None = None
    """The depth over which a sounding is averaged. Default: 0.2."""

    @field_validator("file", mode="before", json_schema_input_type=str | list[str])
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
