"""A slope's cross-section at mean values. It is in the study's units, and y runs up."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats
from slopewise.section.grid import MeanField
from slopewise.section.load_case import LoadCase
from slopewise.section.materials import Material
from slopewise.section.vertical_strips import Strata
from slopewise.units import SI, System

Direction = Literal["left", "right", "both"]


@dataclass(frozen=True)
class Zone:
    material: int  # index into Section.materials
    polygon: shapely.Polygon


@dataclass(frozen=True)
class Load:
    """A vertical pressure on the ground, per metre of horizontal distance."""

    left: float
    right: float
    pressure: float


@dataclass(frozen=True)
class LineLoad:
    """A force on a point of the ground, per unit length out of the plane."""

    x: float
    y: float
    force: tuple[float, float]  # to the right, and upward
    width: float  # it is spread over this, along the ground


@dataclass(frozen=True)
class Bedrock:
    """A rigid zone. It is no part of the section's zones, whose base rests on it."""

    name: str
    outline: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Crack:
    depth: float
    water_fill: float = 0.0  # share of the depth


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossSection:
    """Zones that have passed `tile`, with their materials, water and loads."""

    materials: tuple[Material, ...]
    zones: tuple[Zone, ...]
    case: LoadCase
    loads: tuple[Load, ...] = ()
    kh: float = 0.0
    crack: Crack | None = None
    direction: Direction = "both"
    kv: float | None = None  # upward
    line_loads: tuple[LineLoad, ...] = ()
    bedrock: tuple[Bedrock, ...] = ()
    units: System = field(default=SI)
    mean_fields: tuple[MeanField, ...] = field(default=(), repr=False)

    def under(self, **changed: Any) -> Self:
        """The same ground, with these parts of its load case changed."""
        return replace(self, case=replace(self.case, **changed))

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.union_all([zone.polygon for zone in self.zones])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right, top."""
        return self.outline.bounds

    @property
    def ground(self) -> Floats:
        """The upper boundary as (points, 2), from left to right. It may have vertical steps."""
        return self._ground_and_base[0]

    @property
    def base(self) -> Floats:
        """The lower boundary as (points, 2), from left to right."""
        return self._ground_and_base[1]

    @property
    def has_face_on_rock(self) -> bool:
        """Whether the soil ends in a vertical face, with bare rock beyond its foot."""
        x = self.ground[:, 0]
        return bool(self.bedrock and min(x[1] - x[0], x[-1] - x[-2]) <= 1e-6 * (x[-1] - x[0]))

    @cached_property
    def strata(self) -> Strata:
        return Strata.of([z.polygon for z in self.zones], [z.material for z in self.zones])

    @property
    def inputs(self) -> dict[str, Any]:
        """The arrays that its loads and its water add to a sample, at mean values."""
        inputs: dict[str, Any] = {
            "pressure": [load.pressure for load in self.loads],
            "force": [part for load in self.line_loads for part in load.force],
            "kh": [self.kh],
            "kv": [self.kv or 0.0],
        }
        return inputs | self.case.inputs

    @property
    def is_wet(self) -> bool:
        """Whether anything but a share of the weight gives a pore pressure."""
        return bool(not self.case.water.is_dry or self.case.seepage or self.has_other_pressures)

    @property
    def has_other_pressures(self) -> bool:
        """Whether a program, or a material's own line, gives a pore pressure."""
        return bool(self.case.water.source or any(each.phreatic for each in self.materials))

    @property
    def follows_water(self) -> Bools:
        """For each material, whether its pore pressure is simply that of the case's water."""
        water = self.case.water
        others = (
            m.ru is not None or m.phreatic or water.source or (water.before and m.b_bar is not None)
            for m in self.materials
        )
        return np.array([not each for each in others])

    @property
    def has_wet_weight(self) -> bool:
        return any(each.saturated_unit_weight is not None for each in self.materials)

    @property
    def water_lines(self) -> list[Floats]:
        """The water's line, that before any drawdown, and then the materials' own."""
        own, water = (
            dict.fromkeys(m.phreatic for m in self.materials if m.phreatic),
            self.case.water,
        )
        drawn = [each.line for each in (water, water.before) if each and each.line is not None]
        return [*drawn, *map(np.array, own)]

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether its mirror image is the same slope, seismic force apart."""
        left, bottom, right, top = self.bounds
        # Steps that share no factor with a drawing's round numbers, so no point lies on a line.
        x, y = np.meshgrid(*(np.arange(0.5, n) / n for n in (997, 101)))
        x, y = left + x.ravel() * (right - left), bottom + y.ravel() * (top - bottom)
        inside = shapely.contains_xy(self.outline, x, y)

        def seen(x: Floats) -> Floats:
            pressure = sum(a.pressure * ((a.left < x) & (x < a.right)) for a in self.loads)
            material = np.where(shapely.contains_xy(self.outline, x, y), 0, -1)
            material[inside] += self.strata.material_at(x[inside], y[inside])
            return np.array([material, self.case.water.pond_pressure(x, y), pressure + 0 * x])

        is_plain = not (self.has_other_pressures or self.line_loads or self.case.is_computed)
        is_plain &= not self.mean_fields
        is_plain &= not any(m.bedding_dip for m in self.materials)
        return is_plain and np.isclose(seen(x), seen(left + right - x), atol=0.1).mean() > 0.9999

    def loaded_as(self, soil: Mapping[str, Floats]) -> "CrossSection":
        """With one sample's water level, loads and earthquake in place of the means."""
        strips = zip(self.loads, soil["pressure"].tolist(), strict=True)
        forces = np.reshape(soil["force"], (-1, 2)).tolist()
        lines = zip(self.line_loads, forces, strict=True)
        return replace(
            self.under(water=self.case.water.as_in(soil)),
            loads=tuple(replace(load, pressure=pressure) for load, pressure in strips),
            line_loads=tuple(replace(load, force=(x, y)) for load, (x, y) in lines),
            kh=float(soil["kh"][0]),
            kv=float(soil["kv"][0]) if self.kv is not None else None,
        )

    def station_of(self, points: Floats) -> Floats:
        """The distance along the ground to the point of it that is nearest to each."""
        return shapely.line_locate_point(shapely.LineString(self.ground), shapely.points(points))

    @cached_property
    def line_load_spans(self) -> Floats:
        """(line loads, 2): the stations between which each is spread."""
        length = shapely.LineString(self.ground).length
        widths = np.minimum([load.width for load in self.line_loads], length)
        middles = self.station_of(np.reshape([(a.x, a.y) for a in self.line_loads], (-1, 2)))
        starts = np.clip(middles - widths / 2, 0, length - widths)
        return np.column_stack([starts, starts + widths])

    @cached_property
    def _ground_and_base(self) -> tuple[Floats, Floats]:
        ring = np.array(shapely.orient_polygons(self.outline).exterior.coords)[:-1]
        left, _, right, _ = self.bounds
        near = 1e-6 * (right - left)

        def corners(side: float) -> tuple[int, int]:
            on_side = np.flatnonzero(np.abs(ring[:, 0] - side) <= near)
            return on_side[ring[on_side, 1].argmin()], on_side[ring[on_side, 1].argmax()]

        def anticlockwise(start: int, stop: int) -> Floats:
            return np.roll(ring, -start, axis=0)[: (stop - start) % len(ring) + 1]

        (bottom_left, top_left), (bottom_right, top_right) = corners(left), corners(right)
        ground = anticlockwise(top_right, top_left)[::-1]
        feet = (
            self._foot_of_face(ring[bottom_left], ring[top_left], left - 4 * near),
            self._foot_of_face(ring[bottom_right], ring[top_right], right + 4 * near),
        )
        return np.vstack([feet[0], ground, feet[1]]), anticlockwise(bottom_left, bottom_right)

    def _foot_of_face(self, bottom: Floats, top: Floats, beyond: float) -> Floats:
        """Where rock goes on past the soil's end, that end is a free face, and not a side.

        The result has the point at which the face meets the rock, or no point.
        """
        rocks = [shapely.Polygon(each.outline) for each in self.bedrock]
        vertical = shapely.LineString([(beyond, -1e12), (beyond, 1e12)])
        levels = (
            shapely.get_coordinates(shapely.intersection(rocks, vertical))[:, 1] if rocks else ()
        )
        if not len(levels):
            return np.empty((0, 2))
        corners = shapely.get_coordinates([*rocks, self.outline])
        is_on_end = np.abs(corners[:, 0] - top[0]) < abs(beyond - top[0]) / 2
        on_end = corners[is_on_end & (corners[:, 1] >= bottom[1])]
        foot = on_end[[np.abs(on_end[:, 1] - max(levels)).argmin()]]
        return foot[foot[:, 1] < top[1]]
