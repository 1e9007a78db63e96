"""The keys of [[loads]] and [seismic], and the action that each table gives."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import shapely
from pydantic import Field, TypeAdapter, model_validator

from slopewise.errors import InputError, key_error, suggestion
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import MissingKey, Pair, Table
from slopewise.notices import notices
from slopewise.section import Ground, LineLoad
from slopewise.section.actions.linear_load import LinearLoad
from slopewise.section.actions.protocol import Action
from slopewise.section.actions.seismic import Seismic
from slopewise.section.actions.strip_load import StripLoad
from slopewise.units import LENGTH, LINE_FORCE, STRESS

LINE_LOAD_WIDTH = 1.0  # m
OFF_THE_GROUND = 0.05  # m, or a hundredth of the section's height

_Pressure = Annotated[Quantity, Range(0, unit=STRESS)]
_Pressures: Any = Annotated[list[_Pressure], Field(min_length=2, max_length=2)]
_Force = Annotated[Quantity, Range(unit=LINE_FORCE)]


@dataclass(frozen=True)
class OneOrPair(Range):
    """One quantity, or a list of two."""

    def quantity(self, given: Any) -> Any:
        if not isinstance(given, list):
            return super().quantity(given)
        return TypeAdapter(_Pressures).validate_python(given)

    def forms(self, number: Any) -> Any:
        return super().forms(number) | _Pressures


class LoadTable(Table):
    """A pressure on a strip, or a line load."""

    x: Annotated[Pair, LENGTH] | None = None
    """`[left, right]` of a strip. A part beyond the section is left out, with a warning."""
    pressure: Annotated[Quantity | list[Quantity], OneOrPair(0, unit=STRESS)] | None = None
    """Vertical, on the strip. With `[left, right]` it varies linearly between its ends."""
    at: Annotated[Pair, LENGTH] | None = None
    """`[x, y]` of a line load, on the ground."""
    force: Annotated[list[_Force], Field(min_length=2, max_length=2)] | None = None
    """`[right, up]` of the line load."""
    width: Annotated[float, Field(gt=0, le=1e15), LENGTH] | None = None
    """Of the ground that bears the line load. Default: 1."""
    permanent: bool = False
    """Whether partial factors take it as permanent, and not as variable."""
    consolidation: dict[str, Annotated[float, Field(ge=0, le=1)]] | None = None
    """By material: its [degree of consolidation](../methods/given-water.md#consolidation) under a
    strip, as in `{ clay = 0.1 }`. Default: 1."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_line = bool(self.at or self.force or self.width)
        if is_line and (self.x or self.pressure):
            raise InputError(
                "Give x and pressure for a strip, or at and force for a line load, and not both."
            )
        if is_line and self.consolidation:
            raise InputError("consolidation is for a strip. Give x and pressure, or remove it.")
        for key in ("at", "force") if is_line else ("x", "pressure"):
            if getattr(self, key) is None:
                raise MissingKey(key)
        return self

    def action(self, place: str, ground: Ground, notes: list[str]) -> Action:
        """The action at mean values. `place` is the table's path, and `notes` gains any warning."""
        if self.force:
            across, up = (part.mean for part in self.force)
            width = self.width or ground.units.from_si(LINE_LOAD_WIDTH)
            return LineLoad(*self._on_ground(place, ground), (across, up), width)
        assert self.pressure and self.x
        strip, degrees = self._strip(place, ground, notes), self._degrees(place, ground)
        if isinstance(self.pressure, Quantity):
            return StripLoad(*strip, self.pressure.mean, degrees)
        left, right = (end.mean for end in self.pressure)
        return LinearLoad((self.x[0], self.x[1]), (left, right), strip, degrees)

    def _degrees(self, place: str, ground: Ground) -> tuple[tuple[str, float], ...]:
        degrees, soils = self.consolidation or {}, [each.name for each in ground.materials]
        for name in (each for each in degrees if each not in soils):
            raise key_error(
                f"{place}.consolidation names '{name}', which is no soil of the section. "
                + suggestion(name, soils)
            )
        return tuple(sorted((name, degree) for name, degree in degrees.items() if degree < 1))

    def _strip(self, place: str, ground: Ground, notes: list[str]) -> tuple[float, float]:
        (left, _, right, _), (start, end) = ground.bounds, self.x or [0, 0]
        if start >= end:
            raise key_error(f"{place}.x is {self.x}. Give [left, right], with left below right.")
        span = f"the ground, which runs from x = {left:.12g} to {right:.12g}"
        if end <= left or start >= right:
            raise key_error(f"{place}.x is {self.x}, which misses {span}. Move the load onto it.")
        if start < left - 0.01 or end > right + 0.01:
            notes += notices("load", place)(
                f"{place} reaches beyond {span}. The part beyond is left out."
            )
        return max(start, left), min(end, right)

    def _on_ground(self, place: str, ground: Ground) -> tuple[float, float]:
        (_, bottom, _, top), units = ground.bounds, ground.units
        link = shapely.shortest_line(shapely.LineString(ground.ground), shapely.Point(self.at))
        x, y = link.coords[0]
        if link.length > max(units.from_si(OFF_THE_GROUND), 0.01 * (top - bottom)):
            raise key_error(
                f"{place}.at is {self.at}, which is {link.length:.3g} {units.length} from the "
                f"ground. A line load acts on it, and its nearest point is [{x:.10g}, {y:.10g}]."
            )
        return x, y


class SeismicTable(Table):
    kh: Annotated[Quantity, Range(0, 2)] | None = None
    """Horizontal acceleration over gravity, in the sliding direction. Default: 0."""
    kv: Annotated[Quantity, Range(-1, 0.9)] | None = None
    """The same, upward. Default: 0."""
    undrained: bool = False
    """Under shaking, soils that have an `undrained` envelope
    [use it](../methods/earthquakes.md#undrained-strength)."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.kh or self.kv or self.undrained):
            raise MissingKey("kh")
        return self

    def action(self) -> Action:
        return Seismic(self.kh.mean if self.kh else 0.0, self.kv.mean if self.kv else None)
