"""The ground under one load case, and what follows from the two together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats
from slopewise.section.actions.protocol import ARRAYS
from slopewise.section.batch import Sample
from slopewise.section.ground import Ground
from slopewise.section.load_case import LoadCase


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossSection(Ground):
    """The ground under one load case. It is all that a solver sees of a slope."""

    case: LoadCase

    def under(self, **changed: Any) -> Self:
        """The same ground, with these parts of its load case changed."""
        return replace(self, case=replace(self.case, **changed))

    @property
    def is_wet(self) -> bool:
        """Whether anything but a share of the weight gives a pore pressure."""
        return bool(not self.case.water.is_dry or self.case.seepage or self.has_other_pressures)

    @property
    def has_other_pressures(self) -> bool:
        """Whether a program, a load or a material's own line gives a pore pressure."""
        has_lines = any(each.phreatic for each in self.materials)
        return bool(self.case.water.source or has_lines or self.case.is_consolidating)

    @property
    def pressure_bends_anywhere(self) -> bool:
        """Whether the pore pressure may bend away from the lines that a mesh follows."""
        return self.case.water.bends_anywhere or self.case.is_consolidating

    @property
    def follows_water(self) -> Bools:
        """For each material, whether its pore pressure is simply that of the case's water."""
        water = self.case.water
        others = (
            m.ru is not None or m.phreatic or water.source or (water.before and m.b_bar is not None)
            for m in self.materials
        )
        has_excess = self.case.unconsolidated([m.name for m in self.materials]).any(axis=0)
        return np.array([not each for each in others]) & ~has_excess

    @property
    def water_lines(self) -> list[Floats]:
        """The water's line, that before any drawdown, and then the materials' own."""
        own = dict.fromkeys(m.phreatic for m in self.materials if m.phreatic)
        water = self.case.water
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
            pressure = self.case.inputs["pressure"] @ self.case.surcharges(x)
            material = np.where(shapely.contains_xy(self.outline, x, y), 0, -1)
            material[inside] += self.strata.material_at(x[inside], y[inside])
            return np.array([material, self.case.water.pond_pressure(x, y), pressure])

        is_plain = not (self.has_other_pressures or self.case.forces or self.case.is_computed)
        is_plain &= not self.mean_fields and not self.case.supports
        is_plain &= not any(m.bedding_dip for m in self.materials)
        return is_plain and np.isclose(seen(x), seen(left + right - x), atol=0.1).mean() > 0.9999

    def loaded_as(self, soil: Sample) -> Self:
        """The section with one sample's water and actions in place of the means."""
        columns = {name: iter(soil[name].tolist()) for name in ARRAYS}
        actions = tuple(each.with_inputs(columns) for each in self.case.actions)
        return self.under(water=self.case.water.as_in(soil), actions=actions)

    @cached_property
    def line_load_spans(self) -> Floats:
        """(line loads, 2): the stations between which each is spread."""
        length = shapely.LineString(self.ground).length
        widths = np.minimum([load.width for load in self.case.forces], length)
        middles = self.station_of(np.reshape([(a.x, a.y) for a in self.case.forces], (-1, 2)))
        starts = np.clip(middles - widths / 2, 0, length - widths)
        return np.column_stack([starts, starts + widths])
