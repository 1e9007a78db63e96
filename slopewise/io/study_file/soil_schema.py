"""The keys of a soil study's file."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from slopewise.errors import InputError, key_error, suggestion
from slopewise.io.limits import (
    MAX_MATERIALS,
    MAX_OBSERVATIONS,
    MAX_RANDOM_VARIABLES,
    MAX_REFERENCE_LINES,
    MAX_SITE_FILES,
    MAX_SUPPORTS,
    MAX_ZONES,
)
from slopewise.io.study_file.earthquake_schema import EarthquakeTable
from slopewise.io.study_file.factor_schema import SETS, PartialFactorsTable
from slopewise.io.study_file.load_schema import LoadTable, SeismicTable
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import PointRows, Quantity, Range
from slopewise.io.study_file.site_schema import ReadingsTable, SiteTable
from slopewise.io.study_file.support_schema import SupportTable
from slopewise.io.study_file.updating_schema import ObservationTable, PriorTable, ReachTable
from slopewise.io.study_file.validation import (
    Boundary,
    Line,
    MissingKey,
    OrAsGiven,
    Pair,
    PositivePair,
    StudyTable,
    Table,
)
from slopewise.io.study_file.water_schema import DrawdownTable, ReferenceLineTable, SeepageTable
from slopewise.section.load_case import Direction
from slopewise.units import LENGTH, UNIT_WEIGHT
from slopewise.variables.random_fields.field import Method
from slopewise.variables.random_fields.karhunen_loeve import MOST_TERMS

Units = Literal["m", "cm", "mm", "km", "ft", "us-ft", "in", "yd"]

_ONE_LINE = (
    "Give either phreatic = [[x, y], ...], or the layer of the drawing that holds the line. For a "
    "dry slope remove [water]."
)


class ZoneTable(Table):
    material: str | None = None
    """Its name under `[materials]`. Default: required, unless the zone is dug out."""
    polygon: Line
    """Its corners as `[[x, y], ...]` in either winding, or a file of them."""
    overlay: Literal["fill", "replace", "dig"] | None = None
    """Lays the zone [over the others](#overlays)."""

    @model_validator(mode="after")
    def _has_material(self) -> Self:
        if self.overlay != "dig" and self.material is None:
            raise MissingKey("material")
        if self.overlay == "dig" and self.material is not None:
            raise InputError(
                'A zone that is dug out has no material. Remove it, or give overlay = "replace".',
                path="material",
            )
        return self


class LayerTable(Table):
    material: str
    """Its name under `[materials]`."""
    bottom: Boundary
    """A level, a list of points, or a file of them."""


class GeometryTable(Table):
    file: str | None = None
    """A `.dxf`, `.csv`, `.xlsx`, `.msh`, `.inp`, `.vtu` or `.vtk` file."""
    ground: Line | None = None
    """In place of `file`: the ground line, for `[[layers]]`."""
    units: Units | None = None
    """Of every file of points, but not of numbers in the study file. Default: a drawing's own, or
    else the study's."""
    tolerance: Annotated[float, Field(ge=1e-6, le=1), LENGTH] | None = None
    """The widest drafting gap to close. Default: 0.01."""
    encoding: str | None = None
    """A code page other than Windows-1252 and GBK, such as `"cp1251"`. Default: detected."""
    labels: dict[str, str] = Field(default_factory=dict)
    """Maps the file's labels to materials: `{ "C-CORE" = "clay" }`."""
    inside: dict[str, Annotated[list[Pair], Field(min_length=1, max_length=MAX_ZONES), LENGTH]] = (
        Field(default_factory=dict)
    )
    """For a drawing that names no material: by material, a point in each of its zones."""
    ignore: list[str] = Field(default_factory=list)
    """Layers of a drawing to leave out."""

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
    """Points from one side to the other, or a file of them. Above the ground the line is ponded
    water. Beyond its ends it is level, with a warning."""
    layer: str | None = None
    """In place of `phreatic`: the layer of the drawing that holds the line."""
    unit_weight: Annotated[float, Field(gt=0, le=200), UNIT_WEIGHT] | None = None
    """Pore pressure is this times the vertical depth below the line. Default: 9.81."""
    level_shift: Annotated[Quantity, Range(unit=LENGTH)] | None = None
    """Added to the line's elevation. Default: 0."""
    inclined: bool = False
    """Multiply the head by the squared cosine of the line's slope."""
    pore_pressure: PointRows | None = None
    """[From another program](../methods/given-water.md#a-mesh-or-a-table-of-points): a `.vtu`,
    `.vtk` or table of points, or `[[x, y, pressure], ...]`."""
    reference_lines: list[ReferenceLineTable] = Field(
        default_factory=list, max_length=MAX_REFERENCE_LINES
    )
    """Below the phreatic line, the head is linear
    [from one to the next](../methods/given-water.md#reference-lines)."""

    @model_validator(mode="after")
    def _one_line(self) -> Self:
        if self.phreatic is not None and self.layer is not None:
            raise InputError(_ONE_LINE)
        if self.pore_pressure and self.reference_lines:
            raise InputError("pore_pressure and reference_lines both give the pressure. Keep one.")
        for key in ("level_shift", "inclined") if self.given_key else ():
            if getattr(self, key):
                raise InputError(f"{key} would not change the {self.given_key}. Keep one.")
        return self

    @property
    def given_key(self) -> str | None:
        """The key that gives the pore pressure in place of the line, if any does."""
        return next((k for k in ("pore_pressure", "reference_lines") if getattr(self, k)), None)

    @property
    def has_line(self) -> bool:
        return self.phreatic is not None or self.layer is not None


class CrackTable(Table):
    depth: Annotated[float, Field(ge=0), LENGTH]
    """Below the ground."""
    water_fill: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of the depth that holds water."""


class FieldsTable(Table):
    cell_size: Annotated[PositivePair, LENGTH] | None = None
    """`[width, height]` of a cell. Default: from the scales."""
    origin: Annotated[Pair, LENGTH] | None = None
    """A point through which grid lines pass. Default: the material's lower left corner."""
    extent: Annotated[PositivePair, LENGTH] | None = None
    """`[width, height]` of the grid, from `origin`. Slopes that share it share their realisations.
    Default: the material's bounding box."""
    method: Method = "midpoint"
    """What a cell holds."""
    terms: Annotated[int, Field(ge=1, le=MOST_TERMS)] | None = None
    """Of each Karhunen-Loeve expansion. Default: those that hold 95% of the variance."""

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
    """The way that the mass slides."""
    materials: Annotated[
        dict[str, MaterialTable], Field(min_length=1, max_length=MAX_MATERIALS), OrAsGiven(str)
    ]
    """A table for each material, or the name of a file that lists them."""
    zones: list[ZoneTable] = Field(default_factory=list, max_length=MAX_ZONES)
    """The polygons of the section."""
    layers: list[LayerTable] = Field(default_factory=list, max_length=MAX_ZONES)
    """In place of zones: the layers under a ground line, from the top down."""
    geometry: GeometryTable = Field(default_factory=GeometryTable)
    """A drawing, a table of points, a mesh or a ground line."""
    water: WaterTable | None = None
    """A drawn phreatic line."""
    loads: list[LoadTable] = Field(default_factory=list, max_length=MAX_ZONES)
    """Strip loads and line loads."""
    supports: list[SupportTable] = Field(default_factory=list, max_length=MAX_SUPPORTS)
    """[Nails, anchors, sheets and piles](#supports)."""
    seismic: SeismicTable | None = None
    """Pseudo-static earthquake forces."""
    earthquake: EarthquakeTable | None = None
    """In place of `seismic.kh`: the shaking, for [a displacement](#earthquake)."""
    tension_crack: CrackTable | None = None
    """For slices only."""
    fields: FieldsTable | None = None
    """The grid of every random field."""
    seepage: SeepageTable | None = None
    """Computes the water, in place of a drawn line."""
    drawdown: DrawdownTable | None = None
    """Lowers the water at once."""
    site: SiteTable | None = None
    """Where the section and its holes lie on the map."""
    readings: list[ReadingsTable] = Field(default_factory=list, max_length=MAX_SITE_FILES)
    """Measurements of a property."""
    partial_factors: Annotated[PartialFactorsTable, OrAsGiven(str)] | None = None
    """The name of a set, or a table. `fs` is then on [design values](#partial-factors)."""
    priors: list[PriorTable] = Field(default_factory=list, max_length=MAX_RANDOM_VARIABLES)
    """Each makes the statistics of one property [uncertain](#priors)."""
    model_factor: Annotated[Quantity, Range(0.1, 10)] | None = None
    """In `pf`, the slope fails when its factor of safety is below this. `fs` is unchanged. Default:
    1."""
    observations: list[ObservationTable] = Field(default_factory=list, max_length=MAX_OBSERVATIONS)
    """What the slope [has shown](#observations) under earlier loads."""
    persistence: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    """By input: the correlation of its normal between then and now."""
    reach: ReachTable | None = None
    """Gives the probability of a slide [anywhere along a levee](#reach)."""

    @field_validator("persistence", mode="before")
    @classmethod
    def _dotted_names(cls, given: Any) -> Any:
        """TOML reads clay.ru, with no quotes, as a table within a table."""

        def flat(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
            for key, value in table.items():
                name = f"{prefix}{key}"
                yield from flat(value, f"{name}.") if isinstance(value, dict) else [(name, value)]

        return dict(flat(given, "")) if isinstance(given, dict) else given

    @field_validator("partial_factors")
    @classmethod
    def _known_set(cls, given: Any) -> Any:
        if isinstance(given, str) and given not in SETS:
            raise InputError(f"There is no set named '{given}'. {suggestion(given, SETS)}")
        return given

    @model_validator(mode="after")
    def _one_source_of_water(self) -> Self:
        water = self.water
        if water and water.given_key and (self.seepage or self.drawdown):
            raise key_error(
                f"water.{water.given_key} is the water of one moment, so it cannot be combined "
                "with [seepage] or [drawdown]. Keep one."
            )
        if water and not (water.has_line or water.pore_pressure or self.seepage):
            raise key_error(f"water: {_ONE_LINE}")
        for key in ("phreatic", "layer", "level_shift", "inclined"):
            if water and self.seepage and getattr(water, key):
                raise key_error(
                    f"water.{key} is for a drawn phreatic line, and [seepage] computes that line. "
                    "Keep one of the two. Beside [seepage], [water] may hold only unit_weight."
                )
        return self

    @model_validator(mode="after")
    def _one_earthquake(self) -> Self:
        if self.earthquake and self.seismic and self.seismic.kh:
            raise key_error(
                "seismic.kh cannot be combined with [earthquake], which finds the coefficient "
                'itself. Keep one. A load case drops the other with without = ["earthquake"], or '
                'without = ["seismic"].'
            )
        if self.earthquake and self.earthquake.critical_kh:
            raise key_error(
                "earthquake.critical_kh is worked out from the section. Remove it, or give it in a "
                'study with kind = "sliding-block".'
            )
        if self.undrained_key and self.drawdown:
            raise key_error(
                f"{self.undrained_key} cannot be combined with [drawdown], since the soil has not "
                "consolidated under the lowered water. Keep one."
            )
        return self

    @property
    def undrained_key(self) -> str | None:
        """The key that asks for undrained strength under shaking, if any does."""
        tables = {"seismic": self.seismic, "earthquake": self.earthquake}
        return next((f"{key}.undrained" for key, x in tables.items() if x and x.undrained), None)

    @property
    def geometry_key(self) -> str:
        """The key that gives the zones."""
        return "geometry.file" if self.geometry.file else "layers" if self.layers else "zones"
