"""The ground of a cross-section. It is in the study's units, and y runs up."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.section.grid import MeanField
from slopewise.section.materials import Material
from slopewise.section.strength.shansep import as_hinges
from slopewise.section.vertical_strips import Strata
from slopewise.units import SI, System


@dataclass(frozen=True)
class Zone:
    material: int  # index into Section.materials
    polygon: shapely.Polygon


@dataclass(frozen=True)
class Bedrock:
    """A rigid zone. It is no part of the section's zones, whose base rests on it."""

    name: str
    outline: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Ground:
    """Zones that have passed `tile`, and their materials at mean values."""

    materials: tuple[Material, ...]
    zones: tuple[Zone, ...]
    bedrock: tuple[Bedrock, ...] = ()
    units: System = SI
    mean_fields: tuple[MeanField, ...] = field(default=(), repr=False)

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

    @property
    def has_wet_weight(self) -> bool:
        return any(each.saturated_unit_weight is not None for each in self.materials)

    @cached_property
    def strength_hinges(self) -> Floats | None:
        """Each material's `strength_table` as `as_hinges` gives it, if any has one."""
        tables = [each.strength_table for each in self.materials]
        return as_hinges(tables) if any(tables) else None

    @cached_property
    def strata(self) -> Strata:
        return Strata.of([z.polygon for z in self.zones], [z.material for z in self.zones])

    def station_of(self, points: Floats) -> Floats:
        """The distance along the ground to the point of it that is nearest to each."""
        return shapely.line_locate_point(shapely.LineString(self.ground), shapely.points(points))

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
        """The foot of a free face. Where rock goes on past the soil's end, that end is not a side.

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
