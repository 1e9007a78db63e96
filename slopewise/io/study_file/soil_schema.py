"""The keys of a soil study's file."""

from dataclasses import MISSING
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    create_model,
    model_validator,
)

from slopewise.errors import InputError
from slopewise.io.limits import MAX_MATERIALS, MAX_VERTICES, MAX_ZONES
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import (
    Pair,
    PositivePair,
    StudyTable,
    Table,
)
from slopewise.section.cross_section import Direction
from slopewise.section.materials import PROPERTIES, Material, Property
from slopewise.units import LENGTH, STRESS, UNIT_WEIGHT

Units = Literal["m", "cm", "mm", "km", "ft", "us-ft", "in", "yd"]


def _or_as_given(*kinds: type) -> WrapValidator:
    """Let these kinds of value through. A union would report a fault once for each member."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        sound = type(value) in kinds and (isinstance(value, str) or abs(value) <= 1e15)
        return value if sound else handler(value)

    return WrapValidator(check)


_Points = Annotated[list[Pair], Field(min_length=2, max_length=MAX_VERTICES), LENGTH]
Line = Annotated[_Points, _or_as_given(str)]  # or the name of a CSV file
Boundary = Annotated[_Points, _or_as_given(str, int, float)]  # or a level


def _key(each: Property) -> tuple[Any, Any]:
    """The type and default of a material's key. One that is not given is None."""
    lower, upper = each.limits
    if each.role:
        kind: Any = Annotated[
            Quantity, Range(lower, upper, each.unit, field=True, is_friction=bool(each.tangent))
        ]
    else:
        limits: Any = {"gt" if each.open_end == "lower" else "ge": lower}
        limits["lt" if each.open_end == "upper" else "le"] = upper
        kind = Annotated[float, Field(**limits), each.unit]
    required = Material.__dataclass_fields__[each.name].default is MISSING
    return (kind, ...) if required else (kind | None, None)


_KEYS: dict[str, Any] = {name: _key(each) for name, each in PROPERTIES.items()}
_MaterialKeys: Any = create_model("_MaterialKeys", __base__=Table, **_KEYS)


class MaterialTable(_MaterialKeys):
    phreatic: Line | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.dilation_angle or 0) > self.friction_angle.mean:
            raise InputError(
                f"The dilation_angle, {self.dilation_angle:g}, is above the friction_angle, "
                f"{self.friction_angle.mean:g}. Lower it, or leave it out for associated flow."
            )
        if self.cohesion_gradient and self.cohesion_gradient.mean and self.cohesion_datum is None:
            raise InputError(
                "cohesion_gradient needs cohesion_datum, the elevation below which cohesion grows."
            )
        if self.phreatic is not None and self.ru is not None:
            raise InputError("phreatic and ru both give the pore pressure. Keep one.")
        if self.cohesion_datum is not None and not self.cohesion_gradient:
            raise InputError("cohesion_datum has no effect alone. Add cohesion_gradient.")
        return self

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {key: value for key, value in self if isinstance(value, Quantity)}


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
    unit_weight: Annotated[float, Field(gt=0, le=30), UNIT_WEIGHT] = 9.81

    @model_validator(mode="after")
    def _one_line(self) -> Self:
        if (self.phreatic is None) == (self.layer is None):
            raise InputError(
                "Give either phreatic = [[x, y], ...], or the layer of the drawing that holds "
                "the line. For a dry slope remove [water]."
            )
        return self


class LoadTable(Table):
    x: Annotated[Pair, LENGTH]
    pressure: Annotated[Quantity, Range(0, unit=STRESS)]


class SeismicTable(Table):
    kh: Annotated[Quantity, Range(0, 2)]


class CrackTable(Table):
    depth: Annotated[float, Field(ge=0), LENGTH]
    water_fill: Annotated[float, Field(ge=0, le=1)] = 0.0


class FieldsTable(Table):
    cell_size: Annotated[PositivePair, LENGTH] | None = None
    origin: Annotated[Pair, LENGTH] | None = None
    extent: Annotated[PositivePair, LENGTH] | None = None

    @model_validator(mode="after")
    def _extent_has_origin(self) -> Self:
        if self.extent and not self.origin:
            raise InputError("extent needs origin, the grid's lower left corner.")
        return self


class SoilTable(StudyTable):
    kind: Literal["soil"] = "soil"
    direction: Direction = "both"
    materials: Annotated[
        dict[str, MaterialTable], Field(min_length=1, max_length=MAX_MATERIALS), _or_as_given(str)
    ]
    zones: list[ZoneTable] = Field(default_factory=list, max_length=MAX_ZONES)
    layers: list[LayerTable] = Field(default_factory=list, max_length=MAX_ZONES)
    geometry: GeometryTable = Field(default_factory=GeometryTable)
    water: WaterTable | None = None
    loads: list[LoadTable] = Field(default_factory=list, max_length=MAX_ZONES)
    seismic: SeismicTable | None = None
    tension_crack: CrackTable | None = None
    fields: FieldsTable | None = None
