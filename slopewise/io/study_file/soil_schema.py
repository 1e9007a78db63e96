"""The keys of a soil study's file."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from slopewise.errors import InputError
from slopewise.io.limits import MAX_MATERIALS, MAX_SITE_FILES, MAX_ZONES
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.site_schema import ReadingsTable, SiteTable
from slopewise.io.study_file.validation import (
    Boundary,
    Line,
    MissingKey,
    Pair,
    PositivePair,
    StudyTable,
    Table,
    or_as_given,
)
from slopewise.io.study_file.water_schema import DrawdownTable, SeepageTable
from slopewise.section.cross_section import Direction
from slopewise.units import LENGTH, LINE_FORCE, STRESS, UNIT_WEIGHT
from slopewise.variables.random_fields.field import Method
from slopewise.variables.random_fields.karhunen_loeve import MOST_TERMS

Units = Literal["m", "cm", "mm", "km", "ft", "us-ft", "in", "yd"]

_ONE_LINE = (
    "Give either phreatic = [[x, y], ...], or the layer of the drawing that holds the line. For a "
    "dry slope remove [water]."
)
_Force = Annotated[Quantity, Range(unit=LINE_FORCE)]


class ZoneTable(Table):
    material: str
    polygon: Line


class LayerTable(Table):
    material: str
    bottom: Boundary


class GeometryTable(Table):
    file: str | None = None
    ground: Line | None = None
    units: Units | None = None
    tolerance: Annotated[float, Field(ge=1e-6, le=1), LENGTH] | None = None
    encoding: str | None = None
    labels: dict[str, str] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _known_encoding(self) -> Self:
        try:
            "x".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise InputError(
                f"The encoding '{self.encoding}' is not known. Name one such as cp1251 or gbk."
            ) from None
        return self


class WaterTable(Table):
    phreatic: Line | None = None
    layer: str | None = None
    unit_weight: Annotated[float, Field(gt=0, le=200), UNIT_WEIGHT] | None = None
    level_shift: Annotated[Quantity, Range(unit=LENGTH)] | None = None
    inclined: bool = False

    @model_validator(mode="after")
    def _one_line(self) -> Self:
        if self.phreatic is not None and self.layer is not None:
            raise InputError(_ONE_LINE)
        return self

    @property
    def has_line(self) -> bool:
        return self.phreatic is not None or self.layer is not None


class LoadTable(Table):
    """A pressure on a strip, or a line load."""

    x: Annotated[Pair, LENGTH] | None = None
    pressure: Annotated[Quantity, Range(0, unit=STRESS)] | None = None
    at: Annotated[Pair, LENGTH] | None = None
    force: Annotated[list[_Force], Field(min_length=2, max_length=2)] | None = None
    width: Annotated[float, Field(gt=0, le=1e15), LENGTH] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_line = bool(self.at or self.force or self.width)
        if is_line and (self.x or self.pressure):
            raise InputError(
                "Give x and pressure for a strip, or at and force for a line load, and not both."
            )
        for key in ("at", "force") if is_line else ("x", "pressure"):
            if getattr(self, key) is None:
                raise MissingKey(key)
        return self


class SeismicTable(Table):
    kh: Annotated[Quantity, Range(0, 2)] | None = None
    kv: Annotated[Quantity, Range(-1, 0.9)] | None = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.kh or self.kv):
            raise MissingKey("kh")
        return self


class CrackTable(Table):
    depth: Annotated[float, Field(ge=0), LENGTH]
    water_fill: Annotated[float, Field(ge=0, le=1)] = 0.0


class FieldsTable(Table):
    cell_size: Annotated[PositivePair, LENGTH] | None = None
    origin: Annotated[Pair, LENGTH] | None = None
    extent: Annotated[PositivePair, LENGTH] | None = None
    method: Method = "midpoint"
    terms: Annotated[int, Field(ge=1, le=MOST_TERMS)] | None = None

    @field_validator("terms", mode="before")
    @classmethod
    def _as_swept(cls, terms: Any) -> Any:
        return int(terms) if isinstance(terms, float) and terms.is_integer() else terms

    @model_validator(mode="after")
    def _extent_has_origin(self) -> Self:
        if self.extent and not self.origin:
            raise InputError("extent needs origin, the grid's lower left corner.")
        if self.terms and self.method != "karhunen-loeve":
            raise InputError('terms is for method = "karhunen-loeve". Add that, or remove terms.')
        return self


class SoilTable(StudyTable):
    kind: Literal["soil"] = "soil"
    direction: Direction = "both"
    materials: Annotated[
        dict[str, MaterialTable], Field(min_length=1, max_length=MAX_MATERIALS), or_as_given(str)
    ]
    zones: list[ZoneTable] = Field(default_factory=list, max_length=MAX_ZONES)
    layers: list[LayerTable] = Field(default_factory=list, max_length=MAX_ZONES)
    geometry: GeometryTable = Field(default_factory=GeometryTable)
    water: WaterTable | None = None
    loads: list[LoadTable] = Field(default_factory=list, max_length=MAX_ZONES)
    seismic: SeismicTable | None = None
    tension_crack: CrackTable | None = None
    fields: FieldsTable | None = None
    seepage: SeepageTable | None = None
    drawdown: DrawdownTable | None = None
    site: SiteTable | None = None
    readings: list[ReadingsTable] = Field(default_factory=list, max_length=MAX_SITE_FILES)

    @model_validator(mode="after")
    def _one_source_of_water(self) -> Self:
        water = self.water
        if water and not water.has_line and not self.seepage:
            raise InputError(f"water: {_ONE_LINE}")
        for key in ("phreatic", "layer", "level_shift", "inclined"):
            if water and self.seepage and getattr(water, key):
                raise InputError(
                    f"water.{key} is for a drawn phreatic line, and [seepage] computes that line. "
                    "Keep one of the two. Beside [seepage], [water] may hold only unit_weight."
                )
        return self
