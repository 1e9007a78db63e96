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
    """On the joint."""
    friction_angle: Friction | None = None
    """On the joint."""
    friction_coefficient: Amount | None = None
    """In place of the angle: its tangent."""
    water_ratio: Amount | None = None
    """The mean water pressure on the joint, over `water_unit_weight` times `height` / 3. Default:
    0."""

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
    """Of the joint."""
    trace_angle: Annotated[Quantity, Range(0.1, 179.9, ANGLE)]
    """In plan, between the joint's horizontal trace and the crest, inside the wedge."""


class _RockTable(StudyTable):
    height: Annotated[Quantity, Range(1e-3, unit=LENGTH)]
    """Of the crest above the block's toe."""
    face_angle: Dip
    """The dip of the face."""
    unit_weight: Annotated[Quantity, Range(1e-3, unit=UNIT_WEIGHT)]
    """Of the rock."""
    water_unit_weight: Annotated[Quantity, Range(0, 30, UNIT_WEIGHT)] | None = None
    """In US units it may be up to 200. Default: 9.81."""
    fault_tree: dict[str, str] | None = None
    """Your own `system`, and its gates."""

    @field_validator("water_unit_weight", mode="wrap")
    @classmethod
    def _in_pcf(cls, given: Any, in_si: Callable[[Any], Any], info: ValidationInfo) -> Any:
        is_us = info.data.get("units") == "us"
        return Range(0, 200, UNIT_WEIGHT).quantity(given) if is_us else in_si(given)


class _WedgeTable(_RockTable):
    kind: Literal["rock-wedge"]
    upper_slope_angle: Annotated[Quantity, Range(-89, 89, ANGLE)] | None = None
    """The dip of the ground behind the crest. Default: 0."""
    joints: _StrengthTable = Field(default_factory=_StrengthTable)
    """Strengths and water that both joints share."""
    joint_1: _JointTable
    """The first joint."""
    joint_2: _JointTable
    """The second joint."""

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
    """On the plane under the block."""
    friction_angle: Friction
    """On the plane under the block."""


class _PlaneTable(_RockTable):
    kind: Literal["rock-plane"]
    plane_angle: Annotated[Quantity, Range(0.1, 89.9, ANGLE)]
    """The dip of the sliding plane."""
    crack_depth_ratio: Share
    """The depth of the crack's foot below the crest, over the height."""
    crack_water_ratio: Share | None = None
    """The share of the crack's height that holds water. Default: 0."""
    crack_friction_angle: Friction
    """Between the two blocks."""
    anchor_force: Annotated[Quantity, Range(0, unit=LINE_FORCE)] | None = None
    """On the lower block. Default: 0."""
    anchor_angle: Annotated[Quantity, Range(-90, 90, ANGLE)] | None = None
    """From the plane's normal toward up-dip. Default: 0."""
    lower_block: _BlockTable
    """Its strength."""
    upper_block: _BlockTable
    """Its strength."""

    @model_validator(mode="after")
    def _angle_has_anchor(self) -> Self:
        if self.anchor_angle and not self.anchor_force:
            raise InputError("anchor_angle has no effect alone. Add anchor_force.")
        return self


ROCK_TABLES: dict[str, type[_RockTable]] = {"rock-wedge": _WedgeTable, "rock-plane": _PlaneTable}
