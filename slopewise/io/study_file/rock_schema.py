"""The keys of a rock study's file."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from slopewise.errors import InputError
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import StudyTable, Table
from slopewise.units import ANGLE, LENGTH, LINE_FORCE, STRESS, UNIT_WEIGHT

Cohesion = Annotated[Quantity, Range(0, unit=STRESS)]
Amount = Annotated[Quantity, Range(0)]
Share = Annotated[Quantity, Range(0, 1)]
Dip = Annotated[Quantity, Range(0.1, 90, ANGLE)]
Friction = Annotated[Quantity, Range(0, 89, ANGLE, is_friction=True)]


class _StrengthTable(Table):
    cohesion: Cohesion | None = None
    friction_angle: Friction | None = None
    friction_coefficient: Amount | None = None
    water_ratio: Amount | None = None

    @model_validator(mode="after")
    def _one_friction(self) -> Self:
        if self.friction_angle and self.friction_coefficient:
            raise InputError("Give friction_angle or friction_coefficient, not both.")
        return self

    @property
    def friction(self) -> Quantity | None:
        return self.friction_angle or self.friction_coefficient


class _JointTable(_StrengthTable):
    dip: Dip
    trace_angle: Annotated[Quantity, Range(0.1, 179.9, ANGLE)]


class _RockTable(StudyTable):
    height: Annotated[Quantity, Range(1e-3, unit=LENGTH)]
    face_angle: Dip
    unit_weight: Annotated[Quantity, Range(1e-3, unit=UNIT_WEIGHT)]
    water_unit_weight: Annotated[Quantity, Range(0, 30, UNIT_WEIGHT)] | None = None
    fault_tree: dict[str, str] | None = None

    @field_validator("water_unit_weight", mode="wrap")
    @classmethod
    def _in_pcf(cls, given: Any, in_si: Callable[[Any], Any], info: ValidationInfo) -> Any:
        is_us = info.data.get("units") == "us"
        return Range(0, 200, UNIT_WEIGHT).quantity(given) if is_us else in_si(given)


class _WedgeTable(_RockTable):
    kind: Literal["rock-wedge"]
    upper_slope_angle: Annotated[Quantity, Range(-89, 89, ANGLE)] | None = None
    joints: _StrengthTable = Field(default_factory=_StrengthTable)
    joint_1: _JointTable
    joint_2: _JointTable

    @model_validator(mode="after")
    def _each_strength_once(self) -> Self:
        for key in ("cohesion", "friction", "water_ratio"):
            shown = "friction_angle" if key == "friction" else key
            lacking = [n for n in ("joint_1", "joint_2") if not getattr(getattr(self, n), key)]
            if getattr(self.joints, key) and not lacking:
                raise InputError(
                    f"joints: the shared {key} has no effect, since each joint has its own. "
                    "Remove one or the other."
                )
            if lacking and not getattr(self.joints, key) and key != "water_ratio":
                raise InputError(
                    f"{lacking[0]}.{shown} is missing. Add it, or share one under [joints]."
                )
        return self


class _BlockTable(Table):
    cohesion: Cohesion
    friction_angle: Friction


class _PlaneTable(_RockTable):
    kind: Literal["rock-plane"]
    plane_angle: Annotated[Quantity, Range(0.1, 89.9, ANGLE)]
    crack_depth_ratio: Share
    crack_water_ratio: Share | None = None
    crack_friction_angle: Friction
    anchor_force: Annotated[Quantity, Range(0, unit=LINE_FORCE)] | None = None
    anchor_angle: Annotated[Quantity, Range(-90, 90, ANGLE)] | None = None
    lower_block: _BlockTable
    upper_block: _BlockTable

    @model_validator(mode="after")
    def _angle_has_anchor(self) -> Self:
        if self.anchor_angle and not self.anchor_force:
            raise InputError("anchor_angle has no effect alone. Add anchor_force.")
        return self


ROCK_TABLES: dict[str, type[_RockTable]] = {"rock-wedge": _WedgeTable, "rock-plane": _PlaneTable}
