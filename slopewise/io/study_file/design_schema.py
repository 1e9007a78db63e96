"""The keys of a design study's file."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from slopewise.errors import InputError, suggestion
from slopewise.io.study_file.load_schema import SeismicTable
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.soil_schema import CrackTable
from slopewise.io.study_file.validation import Number, Positive, PositivePair, StudyTable, Table
from slopewise.units import STRESS

Probability = Annotated[float, Field(gt=0, lt=1)]

MOST_STEPS = 200


class SpaceTable(Table):
    """[design]"""

    height: PositivePair
    """`[least, greatest]`, in m."""
    angle: PositivePair
    """`[least, greatest]` of the face, from 1 to 90 degrees."""
    height_step: Positive | None = None
    """Of the design grid. Default: a tenth of the range."""
    angle_step: Positive | None = None
    """Of the design grid. Default: a twentieth of the range."""
    margin: Positive | None = None
    """Level ground on each side, in m. Default: twice the greatest height above the base."""
    characteristic_quantile: Probability = 0.2
    """For strengths."""
    characteristic_load_quantile: Probability | None = None
    """For a random surcharge, unit weight, `ru` or `kh`. Default: the same, with a warning."""
    target_probability: Annotated[float, Field(gt=0, lt=1)] = 1e-3
    """For the equivalence test and the reverse calibration."""
    allowable_factors: Annotated[list[Positive], Field(max_length=10)] = Field(default_factory=list)
    """Up to 10, each to be calibrated."""
    designs: Annotated[list[PositivePair], Field(min_length=8, max_length=40)] | None = None
    """8 to 40 pairs `[height, angle]` for the test. Default: 8 of a Latin hypercube, and the 4
    corners."""
    critical_designs: Annotated[list[PositivePair], Field(max_length=10)] = Field(
        default_factory=list
    )
    """Pairs. One serves an allowable factor within 1% of its characteristic factor. Default: solved
    for."""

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
    """Its name under `[materials]`."""
    bottom: Number
    """Its elevation above the toe. The last is the firm base, at or below 0."""


class SurchargeTable(Table):
    pressure: Annotated[Quantity, Range(0, unit=STRESS)]
    """On the crest."""
    setback: Annotated[float, Field(ge=0)] = 0.0
    """From the crest's edge, in m."""
    width: Positive | None = None
    """In m. Default: the rest of the margin."""


class FamilyFieldsTable(Table):
    scale_of_fluctuation: PositivePair | None = None
    """For each random cohesion and friction angle that has none of its own."""
    cell_size: PositivePair | None = None
    """The cells have a corner at the toe. Default: as in a soil study."""


class DesignTable(StudyTable):
    kind: Literal["design"] = "design"
    design: SpaceTable
    """The family of slopes, and the two criteria."""
    materials: Annotated[dict[str, MaterialTable], Field(min_length=1)]
    """As in a soil study."""
    layers: Annotated[list[FamilyLayerTable], Field(min_length=1, max_length=50)]
    """Horizontal, from the top down."""
    surcharge: SurchargeTable | None = None
    """A load on the crest."""
    seismic: SeismicTable | None = None
    """As in a soil study."""
    tension_crack: CrackTable | None = None
    """As in a soil study."""
    fields: FamilyFieldsTable | None = None
    """The scales and the grid that all designs share."""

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
