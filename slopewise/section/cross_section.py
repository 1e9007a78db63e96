"""A slope's cross-section at mean values. Units are m, kN, kPa and degrees; y runs up."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.section.materials import Material
from slopewise.section.pore_pressure import PorePressure
from slopewise.section.vertical_strips import Strata

Direction = Literal["left", "right", "both"]


@dataclass(frozen=True)
class Zone:
    material: int  # index into Section.materials
    polygon: shapely.Polygon


@dataclass(frozen=True, eq=False)
class Water:
    """A phreatic line, level beyond its ends. Soil is wet below it, and water ponds up to it."""

    phreatic: Floats  # (points, 2), x ascending
    unit_weight: float = 9.81


@dataclass(frozen=True)
class Load:
    """A vertical pressure on the ground, per metre of horizontal distance."""

    left: float
    right: float
    pressure: float


@dataclass(frozen=True)
class Crack:
    depth: float
    water_fill: float = 0.0  # share of the depth


@dataclass(frozen=True, eq=False)
class Section:
    """Zones that have passed `tile`, with their materials, water and loads."""

    materials: tuple[Material, ...]
    zones: tuple[Zone, ...]
    water: Water | None = None
    loads: tuple[Load, ...] = ()
    kh: float = 0.0
    crack: Crack | None = None
    direction: Direction = "both"
    pore_pressure: PorePressure | None = None  # None: from the phreatic line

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

    @cached_property
    def strata(self) -> Strata:
        return Strata.of([z.polygon for z in self.zones], [z.material for z in self.zones])

    @property
    def is_wet(self) -> bool:
        """Whether anything but `ru` gives a pore pressure."""
        return bool(self.water or self.pore_pressure or any(m.phreatic for m in self.materials))

    @property
    def water_lines(self) -> list[Floats]:
        """The phreatic line, and then the materials' own."""
        own = dict.fromkeys(each.phreatic for each in self.materials if each.phreatic)
        return [*([self.water.phreatic] if self.water else []), *map(np.array, own)]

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
            return np.array([material, self.water_pressure(x, y), pressure + 0 * x])

        is_plain = not self.pore_pressure and not any(m.phreatic for m in self.materials)
        return is_plain and np.isclose(seen(x), seen(left + right - x), atol=0.1).mean() > 0.9999

    @property
    def water_unit_weight(self) -> float:
        return self.water.unit_weight if self.water else 9.81

    def water_level(self, x: Floats) -> Floats:
        """Elevation of the phreatic line; minus infinity in a dry section."""
        if self.water is None:
            return np.full(np.shape(x), -np.inf)
        return np.interp(x, *self.water.phreatic.T)

    def water_pressure(self, x: Floats, y: Floats) -> Floats:
        """The water's unit weight times the vertical depth below the phreatic line."""
        return self.water_unit_weight * np.maximum(self.water_level(x) - y, 0.0)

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
        ground = anticlockwise(top_right, top_left)[::-1].copy()
        return ground, anticlockwise(bottom_left, bottom_right)
