"""The keys of [seepage] and [drawdown], and of a material's retention curve."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, field_validator, model_validator

from slopewise.errors import InputError
from slopewise.io.limits import MAX_BOUNDARIES, MAX_ELEMENTS, MAX_TIMES, MAX_VERTICES
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import Line, MissingKey, Number, OrAsGiven, Pair, Table
from slopewise.section.water.conditions import TimeSeries
from slopewise.units import LENGTH, PER_LENGTH, TIME, VELOCITY

Condition = Quantity | TimeSeries
_Points = Annotated[list[Pair], Field(min_length=2, max_length=MAX_BOUNDARIES), LENGTH]


@dataclass(frozen=True)
class OverTime(Range):
    """A number, a distribution, or a list of [time, value]."""

    def quantity(self, given: Any) -> Any:
        if not isinstance(given, list):
            return super().quantity(given)
        kind: Any = Annotated[list[Pair], Field(min_length=1, max_length=MAX_TIMES)]
        times, values = zip(*TypeAdapter(kind).validate_python(given, strict=True), strict=True)
        _require_order(times, "Each point is [time, value], and a repeated time is a step.", True)
        for value in values:
            self._check("Each value", value)
        return TimeSeries(times, values)

    def forms(self, number: Any) -> Any:
        return super().forms(number) | list[Pair]


_Level = Annotated[Condition, OverTime(unit=LENGTH)]


_Head = Annotated[
    list[Pair], Field(min_length=1, max_length=MAX_VERTICES), OrAsGiven(int | float), LENGTH
]


class ReferenceLineTable(Table):
    """Each is a level or a list of points, and is level beyond its ends."""

    line: _Head
    """Where the head is known: a level, or points."""
    head: _Head
    """The total head on it: a level, or points."""
    head_below: _Head | None = None
    """That just below it, where the head jumps. Default: `head`."""


class RetentionTable(Table):
    model: Literal["van-genuchten", "gardner"]
    """The shape of the curve."""
    alpha: Annotated[float, Field(ge=1e-4, le=1e3), PER_LENGTH]
    """The inverse of the suction head at which the soil begins to drain."""
    n: Annotated[float, Field(gt=1, le=20)] | None = None
    """For van Genuchten's curve only."""
    saturated: Annotated[float, Field(gt=0, le=1)] | None = None
    """The water content by volume. Transient flow needs it."""
    residual: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The water content that never drains. Default: 0."""

    @model_validator(mode="after")
    def _fits_its_model(self) -> Self:
        if self.model == "van-genuchten" and self.n is None:
            raise MissingKey("n")
        if self.model == "gardner" and self.n is not None:
            raise InputError("Gardner's curve here is exp(alpha p), which has no n. Remove it.")
        if self.residual is not None and self.saturated is None:
            raise MissingKey("saturated")
        if self.saturated and self.saturated <= (self.residual or 0):
            raise InputError("The saturated water content must be above the residual one.")
        return self


class BoundaryTable(Table):
    along: _Points
    """Points on the outline. A drain or a head may lie inside the soil."""
    type: Literal["drain", "head", "flux", "impervious"]
    """The condition there."""
    head: _Level | None = None
    """The total head, for that type."""
    flux: Annotated[Condition, OverTime(unit=VELOCITY)] | None = None
    """The inflow, for that type."""

    @model_validator(mode="after")
    def _has_its_value(self) -> Self:
        for key in ("head", "flux"):
            if self.type == key and getattr(self, key) is None:
                raise MissingKey(key)
            if self.type != key and getattr(self, key) is not None:
                raise InputError(f'{key} has no effect with type = "{self.type}". Remove it.')
        return self


class CutoffTable(Table):
    along: _Points
    """The points of a thin, impervious wall."""


class SeepageTable(Table):
    left_level: _Level | None = None
    """The elevation of the water at the left side. Default: that side is impervious."""
    right_level: _Level | None = None
    """The same at the right side. Default: that side is impervious."""
    rain: Annotated[Condition, OverTime(0, unit=VELOCITY)] | None = None
    """On the horizontal. Default: 0."""
    times: Annotated[list[Number], Field(min_length=1, max_length=MAX_TIMES), TIME] | None = None
    """Of the results of transient flow. Default: four in each span of the inputs, and `fs` goes
    on until the flow settles."""
    boundaries: list[BoundaryTable] = Field(default_factory=list, max_length=MAX_BOUNDARIES)
    """Drains, heads, inflows and impervious parts."""
    cutoffs: list[CutoffTable] = Field(default_factory=list, max_length=MAX_BOUNDARIES)
    """Thin, impervious walls."""
    elements: Annotated[int, Field(ge=100, le=MAX_ELEMENTS)] | None = None
    """Triangles of the flow's mesh. Default: about 3,000."""

    @field_validator("times")
    @classmethod
    def _in_order(cls, times: list[float] | None) -> list[float] | None:
        _require_order(times or [0], "List each time once, from the earliest.", False)
        return times

    @property
    def conditions(self) -> dict[str, Condition | None]:
        """The boundary conditions, by their paths, in the order of `Seepage.values`."""
        own = {key: getattr(self, key) for key in ("left_level", "right_level", "rain")}
        for number, each in enumerate(self.boundaries, 1):
            own[f"boundaries.{number}.{each.type}"] = each.head or each.flux
        return {f"seepage.{key}": value for key, value in own.items()}


class DrawdownTable(Table):
    method: Literal["three-stage", "b-bar"]
    """Three stages read `undrained` in each slow soil, and B-bar reads `b_bar`."""
    phreatic: Line | None = None
    """The line afterwards."""
    left_level: Annotated[Number, LENGTH] | None = None
    """Or the level afterwards. A drawn line is cut off there, and a flow is solved again."""
    right_level: Annotated[Number, LENGTH] | None = None
    """The same at the right side."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        has_level = self.left_level is not None or self.right_level is not None
        if (self.phreatic is not None) == has_level:
            raise InputError(
                "Give the water afterwards in one way: as phreatic = [[x, y], ...], or as "
                "left_level or right_level."
            )
        return self


def _require_order(times: Any, remedy: str, may_repeat: bool) -> None:
    if times[0] < 0:
        raise InputError(f"The time {times[0]:g} s is before the start, which is at 0. {remedy}")
    for earlier, later in pairwise(times):
        if later < earlier or (later == earlier and not may_repeat):
            raise InputError(
                f"The times are out of order: {later:g} s follows {earlier:g} s. {remedy}"
            )
