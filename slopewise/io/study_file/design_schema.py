"""The keys of a design study's file."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from slopewise.errors import InputError, suggestion
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.soil_schema import CrackTable, SeismicTable
from slopewise.io.study_file.validation import Number, Positive, PositivePair, StudyTable, Table
from slopewise.units import STRESS

Probability = Annotated[float, Field(gt=0, lt=1)]

MOST_STEPS = 200


class SpaceTable(Table):
    """[design]"""

    height: PositivePair
    angle: PositivePair
    height_step: Positive | None = None
    angle_step: Positive | None = None
    margin: Positive | None = None
    characteristic_quantile: Probability = 0.2
    characteristic_load_quantile: Probability | None = None
    target_probability: Annotated[float, Field(gt=0, lt=1)] = 1e-3
    allowable_factors: Annotated[list[Positive], Field(max_length=10)] = Field(default_factory=list)
    designs: Annotated[list[PositivePair], Field(min_length=8, max_length=40)] | None = None
    critical_designs: Annotated[list[PositivePair], Field(max_length=10)] = Field(
        default_factory=list
    )

    @field_validator("height", "angle")
    @classmethod
    def _check_range(cls, ends: list[float], info: ValidationInfo) -> list[float]:
        if ends[0] >= ends[1]:
            fault = "empty" if ends[0] == ends[1] else "reversed"
            raise InputError(f"The range {ends} is {fault}. Give [least, greatest].")
        if info.field_name == "angle" and not (ends[0] >= 1 and ends[1] <= 90):
            raise InputError(f"The range is {ends}. Give angles from 1 to 90 degrees.")
        return ends

    @field_validator("target_probability")
    @classmethod
    def _check_target(cls, probability: float) -> float:
        if probability < 1e-12:
            raise InputError(f"{probability:g} is too small to estimate. Give 1e-12 or more.")
        return probability

    @field_validator("height_step", "angle_step")
    @classmethod
    def _check_step(cls, step: float, info: ValidationInfo) -> float:
        low, high = info.data.get(str(info.field_name).removesuffix("_step"), (0, step))
        if not (high - low) / MOST_STEPS <= step <= (high - low) * (1 + 1e-9):
            raise InputError(
                f"A step of {step:g} does not suit the range. Give one from "
                f"{(high - low) / MOST_STEPS:g} to {high - low:g}."
            )
        return step

    @field_validator("designs", "critical_designs")
    @classmethod
    def _check_inside(cls, designs: list[list[float]], info: ValidationInfo) -> list[list[float]]:
        for design in designs:
            for key, value in zip(("height", "angle"), design, strict=True):
                low, high = info.data.get(key, (0, math.inf))
                if not low <= value <= high:
                    raise InputError(
                        f"{design} lies outside the {key} range, {low:g} to {high:g}. "
                        f"Move it, or remove {info.field_name} to have them chosen for you."
                    )
        return designs


class FamilyLayerTable(Table):
    material: str
    bottom: Number  # elevation, with the toe at 0


class SurchargeTable(Table):
    pressure: Annotated[Quantity, Range(0, unit=STRESS)]
    setback: Annotated[float, Field(ge=0)] = 0.0
    width: Positive | None = None


class FamilyFieldsTable(Table):
    scale_of_fluctuation: PositivePair | None = None
    cell_size: PositivePair | None = None


class DesignTable(StudyTable):
    kind: Literal["design"] = "design"
    design: SpaceTable
    materials: Annotated[dict[str, MaterialTable], Field(min_length=1)]
    layers: Annotated[list[FamilyLayerTable], Field(min_length=1, max_length=50)]
    surcharge: SurchargeTable | None = None
    seismic: SeismicTable | None = None
    tension_crack: CrackTable | None = None
    fields: FamilyFieldsTable | None = None

    @property
    def margin(self) -> float:
        """Level ground on each side; by default twice the greatest height above the base."""
        return self.design.margin or 2 * (self.design.height[1] - self.layers[-1].bottom)

    @model_validator(mode="after")
    def _check_layers(self) -> Self:
        for number, layer in enumerate(self.layers, 1):
            if layer.material not in self.materials:
                raise InputError(
                    f"layers.{number}.material: There is no material '{layer.material}'. "
                    + suggestion(layer.material, self.materials)
                )
        bottoms = [layer.bottom for layer in self.layers]
        if bottoms[0] > self.design.height[0] - 0.01:
            raise InputError(
                f"layers.1.bottom is {bottoms[0]:g}, so the layer is missing from the lowest "
                f"design, whose crest is at {self.design.height[0]:g}. Elevations count from the "
                "toe. Lower it, or raise design.height."
            )
        for number, (above, below) in enumerate(pairwise(bottoms), 2):
            if below > above - 0.01:
                raise InputError(
                    f"layers.{number}.bottom is {below:g}, which is not below that of the layer "
                    f"before, {above:g}. List the layers from the top down."
                )
        if bottoms[-1] > 0:
            raise InputError(
                f"layers.{len(bottoms)}.bottom is {bottoms[-1]:g}, above the toe. The last layer "
                "rests on the firm base: give 0, or a negative elevation."
            )
        return self

    @model_validator(mode="after")
    def _check_surcharge(self) -> Self:
        load = self.surcharge
        if load and load.setback + (load.width or 0.01) > self.margin:
            raise InputError(
                f"surcharge: Its setback and width reach beyond the {self.margin:g} "
                f"{self.system.length} of ground behind the crest. Reduce them, or raise "
                "design.margin."
            )
        return self
