"""Points in the ground, and one sample's strength and pore pressure at them."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.section.batch import Gradient, Sample, summed
from slopewise.section.cells import Cells
from slopewise.section.cross_section import CrossSection
from slopewise.section.materials import Material
from slopewise.section.overburden import SoilAbove
from slopewise.section.strength import StrengthModel
from slopewise.section.water import Response, Water
from slopewise.section.water.b_bar import Undrained
from slopewise.section.water.excess import Excess
from slopewise.section.water.given import GivenPressure
from slopewise.section.water.head_field import HeadField
from slopewise.section.water.phreatic_line import PhreaticLine
from slopewise.section.water.ratio import PressureRatio


class Points:
    """Points at which a solver asks for strength and pore pressure.

    Attributes
    ----------
    x, y : ndarray
        Coordinates, as in the study file.
    material : ndarray of int
        Each point's index into `section.materials`.
    cell : ndarray of int
        Each point's index into a sample's values by cell.
    section : CrossSection
        The slope at mean values.
    rise : float
        How far this sample's phreatic line lies above the section's.
    """

    def __init__(
        self,
        section: CrossSection,
        cells: Cells,
        material: Ints,
        x: Floats,
        y: Floats,
        cell: Ints | None = None,
        rise: float = 0.0,
        water: Water | None = None,
    ):
        self.section, self.cells, self.rise = section, cells, rise
        self.water = water or section.case.water.shifted(rise)
        self.material, self.x, self.y = material, x, y
        self.cell = cells.locate(material, x, y) if cell is None else cell

    def fixed(self, name: str) -> Floats:
        """A property that is never random, at each point."""
        return np.array([getattr(m, name) for m in self.section.materials])[self.material]

    def by_cell(self, values: Floats) -> Floats:
        """Values at the points, summed over each cell."""
        return sum_by(self.cell, values, self.cells.count)

    def values(self, soil: Sample, names: Collection[str]) -> dict[str, Floats]:
        """At each point, those of these properties that the sample has."""
        values = {name: soil[name][self.cell] for name in names if name in soil}
        if "strength_table" in names and (hinges := self.section.strength_hinges) is not None:
            values["strength_table"] = hinges[self.material]
        return values

    def by_cells(self, soil: Sample, gradient: Mapping[str, Floats]) -> Gradient:
        """The chain rule through `values`."""
        return {name: self.by_cell(values) for name, values in gradient.items() if name in soil}

    @property
    def soil_above(self) -> sparse.csr_array:
        """Maps `Batch.unit_weights` to the weight of the soil above each point."""
        return self._weight.usual

    @cached_property
    def from_nodes(self) -> sparse.csr_array:
        """Maps the heads of the flow's mesh to those at the points."""
        field = self.water if self.water.varies else self.water.earlier
        assert isinstance(field, HeadField)
        return field.interpolation.inside(self.x, self.y)

    @cached_property
    def before(self) -> "Points":
        """The same points, before the drawdown."""
        return self._like(self.water.earlier, self.rise)

    def overburden(self, soil: Sample) -> Floats:
        """The total weight of the soil above."""
        return self._weight(soil)

    def soil_above_in(self, soil: Sample) -> sparse.csr_array:
        """`soil_above`, wet as far as this sample's water reaches."""
        return self._weight.matrix(soil)

    def pond_pressure(self, soil: Sample) -> Floats:
        """The pressure of any pond on the ground above each point."""
        return self._pond(soil)

    def pond_pullback(self, soil: Sample, gradient: Floats) -> Gradient:
        return self._pond.pullback(soil, gradient)

    def suction(self, soil: Sample) -> Floats:
        return self._suction(soil)

    def effective_overburden(self, soil: Sample) -> Floats:
        """The vertical stress of the column's soil, pond and surcharges, less the pore pressure."""
        total = self.overburden(soil) + self.pond_pressure(soil)
        total += soil["pressure"] @ self._under_loads
        return total - self.pore_pressure(soil)

    def effective_overburden_pullback(self, soil: Sample, gradient: Floats) -> dict[str, Floats]:
        parts = [self._weight.pullback(soil, gradient), {"pressure": self._under_loads @ gradient}]
        parts += [self.pond_pullback(soil, gradient), *self.pressure_pullbacks(soil, -gradient)]
        return summed({name: soil[name] for part in parts for name in part}, parts)

    @property
    def consolidated(self) -> "Points":
        """The points whose stresses set an undrained strength, which cannot follow a drawdown."""
        return self.before if self.water.has_fallen else self

    def raised(self, rise: float) -> "Points":
        """The same points, under water that is that much above the section's."""
        return self if rise == self.rise else self._like(self.water.shifted(rise), rise)

    def strength(
        self, soil: Sample, normal_stress: Floats | float | None = None
    ) -> tuple[Floats, Floats]:
        """c and tan(phi), each by its material's model. With no stress, a curve has neither."""
        cohesion, tan_phi = np.zeros((2, len(self.x)))
        stress = np.full(len(self.x), 0.0 if normal_stress is None else normal_stress)
        for model, rows, part in self._models:
            if model.is_linear or normal_stress is not None:
                cohesion[rows], tan_phi[rows] = model.at(part.read_by(model, soil), stress[rows])
        return cohesion, tan_phi

    def read_by(self, model: StrengthModel, soil: Sample) -> dict[str, Floats]:
        """All that a strength model reads, at each point."""
        values = self.values(soil, model.reads)
        if "below_datum" in model.reads:
            values["below_datum"] = np.maximum(self.fixed("cohesion_datum") - self.y, 0.0)
        if "suction" in model.reads:
            values["suction"] = self.suction(soil) if "tan_phi_b" in soil else np.zeros(1)
        if "vertical_stress" in model.reads:
            values["vertical_stress"] = self.consolidated.effective_overburden(soil)
        return values

    def pore_pressure(self, soil: Sample) -> Floats:
        pressure = np.zeros(len(self.x))
        for source, rows in self._sources:
            pressure[rows] += source(soil)
        return pressure

    def pullback(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]:
        """The chain rule through `strength` and `pore_pressure`, for each array of the soil."""
        by_strength = self.strength_pullbacks(soil, by_cohesion, by_tan_phi)
        return summed(soil, by_strength + self.pressure_pullbacks(soil, by_pore_pressure))

    def strength_pullbacks(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats
    ) -> list[Gradient]:
        parts = []
        for model, rows, part in self._models:
            by = model.pullback(part.read_by(model, soil), by_cohesion[rows], by_tan_phi[rows])
            parts.append(part.by_cells(soil, by))
            if "suction" in by and "tan_phi_b" in soil:
                parts.append(part._suction.pullback(soil, by["suction"]))
            if (by_stress := by.get("vertical_stress")) is not None:
                parts.append(part.consolidated.effective_overburden_pullback(soil, by_stress))
        return parts

    def pressure_pullbacks(self, soil: Sample, by_pore_pressure: Floats) -> list[Gradient]:
        return [source.pullback(soil, by_pore_pressure[rows]) for source, rows in self._sources]

    @cached_property
    def _weight(self) -> SoilAbove:
        water = self.water.fixed_at(self.rise) if self.rise else self.water
        return SoilAbove(self.section, self.cells, water, self.x, self.y)

    @cached_property
    def _pond(self) -> Response:
        ground = np.interp(self.x, *self.section.ground.T)
        return self.water.ponds(self.x, ground, along_ground=False)

    @cached_property
    def _suction(self) -> Response:
        return self.water.suction(self.x, self.y)

    @cached_property
    def _under_loads(self) -> Floats:
        return self.section.case.surcharges(self.x)

    @cached_property
    def _models(self) -> list[tuple[StrengthModel, Ints | slice, "Points"]]:
        groups = self._grouped(lambda material: material.model)
        return [(material.model, rows, part) for material, rows, part in groups]

    @cached_property
    def _sources(self) -> list[tuple[Response, Ints | slice]]:
        groups = self._grouped(lambda m: (self._is_undrained(m), m.ru is None, m.phreatic))
        sources = [(part._pressure_in(material), rows) for material, rows, part in groups]
        if self.section.case.is_consolidating:
            sources.append((self._excess(), slice(None)))
        return sources

    def _excess(self) -> Response:
        shares = self.section.case.unconsolidated([m.name for m in self.section.materials])
        is_wet = self.y < self.water.wet_level(self.x)
        return Excess(shares[:, self.material] * self._under_loads * is_wet)

    def _pressure_in(self, material: Material) -> Response:
        water = self.water
        if self._is_undrained(material):
            before = self.before
            return Undrained(self.cell, before._pressure_in(material), before._pond, self._pond)
        if material.ru is not None:
            return PressureRatio(self.cell, self._weight)
        if material.phreatic:
            water = PhreaticLine(unit_weight=water.unit_weight, line=np.array(material.phreatic))
        if water.source:
            return GivenPressure(water.source, self)
        return water.pore_pressure(self.x, self.y)

    def _is_undrained(self, material: Material) -> bool:
        is_by_b_bar = self.water.has_fallen and not self.section.case.has_three_stages
        return is_by_b_bar and material.b_bar is not None

    def _grouped(
        self, key: Callable[[Material], object]
    ) -> Iterator[tuple[Material, Ints | slice, "Points"]]:
        """The first of each group of materials with one key, and the group's rows and points."""
        keys = [key(material) for material in self.section.materials]
        first = np.array([keys.index(each) for each in keys])[self.material]
        for index in np.unique(first):
            rows = np.flatnonzero(first == index)
            whole = slice(None) if len(rows) == len(first) else rows
            yield self.section.materials[index], whole, self._like(self.water, self.rise, rows)

    def _like(self, water: Water, rise: float, rows: Ints | slice = slice(None)) -> "Points":
        own = self.material[rows], self.x[rows], self.y[rows], self.cell[rows]
        return Points(self.section, self.cells, *own, rise, water)
