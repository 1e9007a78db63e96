"""Points in the ground, and one sample's strength and pore pressure at them."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.errors import InputError
from slopewise.section.batch import Sample, summed
from slopewise.section.cells import Cells, Overburden
from slopewise.section.cross_section import Section
from slopewise.section.materials import Material
from slopewise.section.strength import StrengthModel
from slopewise.section.water.given import (
    PhreaticLine,
    PiezometricLine,
    PorePressure,
    PorePressureRatio,
)
from slopewise.section.water.head_field import FLOW_ARRAYS, Undrained

Law = TypeVar("Law")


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
    section : Section
        The slope at mean values.
    rise : float
        How far this sample's phreatic line lies above the section's.
    """

    def __init__(
        self,
        section: Section,
        cells: Cells,
        material: Ints,
        x: Floats,
        y: Floats,
        cell: Ints | None = None,
        rise: float = 0.0,
    ):
        self.section, self.cells, self.rise = section, cells, rise
        self.material, self.x, self.y = material, x, y
        self.cell = cells.locate(material, x, y) if cell is None else cell

    def fixed(self, name: str) -> Floats:
        """A property that is never random, at each point."""
        return np.array([getattr(m, name) for m in self.section.materials])[self.material]

    def by_cell(self, values: Floats) -> Floats:
        """Values at the points, summed over each cell."""
        return sum_by(self.cell, values, self.cells.count)

    @cached_property
    def soil_above(self) -> sparse.csr_array:
        """Maps `Batch.unit_weights` to the weight of the soil above each point."""
        return self._columns.matrix()

    @cached_property
    def from_nodes(self) -> sparse.csr_array:
        """Maps the heads of the flow's mesh to those at the points."""
        return self.section.flows[0].interpolation.inside(self.x, self.y)

    @cached_property
    def before(self) -> "Points":
        """The same points, before the drawdown."""
        assert self.section.before
        return Points(self.section.before, self.cells, self.material, self.x, self.y, self.cell)

    def overburden(self, soil: Sample) -> Floats:
        """The total weight of the soil above."""
        weights = np.concatenate([soil["unit_weight"], soil["saturated_unit_weight"]])
        return self.soil_above_in(soil) @ weights

    def soil_above_in(self, soil: Sample) -> sparse.csr_array:
        """`soil_above`, wet as far as this sample's groundwater reaches."""
        flow = self.section.wetting.groundwater
        if not flow or not self.section.has_wet_weight or (flow.of(soil).head == flow.head).all():
            return self.soil_above
        return self._columns.matrix_under(self.section.with_water_of(soil).water_level(self.x))

    def pond_pressure(self, soil: Sample) -> Floats:
        """On the ground above each point."""
        if flow := self.section.groundwater:
            depth = self._from_ponds @ flow.of(soil).pond - self._ground_level
            return self.section.water_unit_weight * np.maximum(depth, 0)
        return self.section.water_pressure(self.x, self._ground_level, self.rise)

    def pond_pullback(self, soil: Sample, gradient: Floats) -> dict[str, Floats]:
        if not (flow := self.section.groundwater):
            return {}
        by_depth = self.section.water_unit_weight * gradient * (self.pond_pressure(soil) > 0)
        return {flow.names[1]: self._from_ponds.T @ by_depth}

    def suction(self, soil: Sample) -> Floats:
        assert self.section.groundwater
        return np.maximum(-self.section.groundwater.pressure(self, soil), 0)

    def effective_overburden(self, soil: Sample) -> Floats:
        """The vertical stress of the column's soil, pond and surcharges, less the pore pressure."""
        total = self.overburden(soil) + self.pond_pressure(soil)
        total += soil["pressure"] @ self._under_loads
        return total - self.pore_pressure(soil)

    def effective_overburden_pullback(self, soil: Sample, gradient: Floats) -> dict[str, Floats]:
        dry, wet = np.split(self.soil_above_in(soil).T @ gradient, 2)
        own = {"unit_weight": dry, "saturated_unit_weight": wet}
        own["pressure"] = self._under_loads @ gradient
        parts = [own, self.pond_pullback(soil, gradient), *self.pressure_pullbacks(soil, -gradient)]
        return summed({name: soil[name] for part in parts for name in part}, parts)

    @property
    def consolidated(self) -> "Points":
        """Those whose stresses set an undrained strength, which cannot follow a drawdown."""
        return self.before if self.section.before else self

    def raised(self, rise: float) -> "Points":
        """The same points, under a phreatic line that much above the section's."""
        if rise == self.rise:
            return self
        return Points(self.section, self.cells, self.material, self.x, self.y, self.cell, rise)

    def strength(
        self, soil: Sample, normal_stress: Floats | float | None = None
    ) -> tuple[Floats, Floats]:
        """c and tan(phi), each by its material's model. With no stress, a curve has neither."""
        cohesion, tan_phi = np.zeros((2, len(self.x)))
        stress = np.full(len(self.x), 0.0 if normal_stress is None else normal_stress)
        for model, rows, part in self._models:
            if model.is_linear or normal_stress is not None:
                cohesion[rows], tan_phi[rows] = model.at(part, soil, stress[rows])
        return cohesion, tan_phi

    def pore_pressure(self, soil: Sample) -> Floats:
        pressure = np.empty(len(self.x))
        for source, rows, part in self._sources:
            pressure[rows] = pressure_from(source, part, soil)
        return pressure

    def pullback(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]:
        """The chain rule through `strength` and `pore_pressure`, for each array of the soil."""
        by_strength = self.strength_pullbacks(soil, by_cohesion, by_tan_phi)
        return summed(soil, by_strength + self.pressure_pullbacks(soil, by_pore_pressure))

    def strength_pullbacks(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats
    ) -> list[Sample]:
        return [
            model.pullback(part, soil, by_cohesion[rows], by_tan_phi[rows])
            for model, rows, part in self._models
        ]

    def pressure_pullbacks(self, soil: Sample, by_pore_pressure: Floats) -> list[Sample]:
        return [
            source.pullback(part, _only(soil, source.reads), by_pore_pressure[rows])
            for source, rows, part in self._sources
        ]

    @cached_property
    def _columns(self) -> Overburden:
        section = self.section.with_water_raised(self.rise) if self.rise else self.section
        return self.cells.overburden(section, self.x, self.y)

    @cached_property
    def _ground_level(self) -> Floats:
        return np.interp(self.x, *self.section.ground.T)

    @cached_property
    def _from_ponds(self) -> sparse.csr_array:
        return self.section.flows[0].interpolation.over(self.x)

    @cached_property
    def _under_loads(self) -> Floats:
        under = [(load.left < self.x) & (self.x < load.right) for load in self.section.loads]
        return np.reshape(under, (len(under), len(self.x))).astype(float)

    @cached_property
    def _models(self) -> list[tuple[StrengthModel, Ints | slice, "Points"]]:
        return self._grouped(lambda material: material.model)

    @cached_property
    def _sources(self) -> list[tuple[PorePressure, Ints | slice, "Points"]]:
        section, ratio, undrained = self.section, PorePressureRatio(), Undrained()
        usual = section.pore_pressure or section.groundwater or PhreaticLine()
        by_b_bar = section.before and section.drawdown and section.drawdown.method == "b-bar"

        def source(material: Material) -> PorePressure:
            if by_b_bar and material.b_bar is not None:
                return undrained
            if material.ru is not None:
                return ratio
            return PiezometricLine(material.phreatic) if material.phreatic else usual

        return self._grouped(source)

    def _grouped(
        self, law_of: Callable[[Material], Law]
    ) -> list[tuple[Law, Ints | slice, "Points"]]:
        """Each law, with the rows and the points that follow it."""
        laws = [law_of(material) for material in self.section.materials]
        first = np.array([laws.index(law) for law in laws])[self.material]
        groups: list[tuple[Law, Ints | slice, Points]] = []
        for index in np.unique(first):
            rows = np.flatnonzero(first == index)
            x, y, cell = self.x[rows], self.y[rows], self.cell[rows]
            part = Points(self.section, self.cells, self.material[rows], x, y, cell, self.rise)
            groups.append((laws[index], slice(None) if len(rows) == len(first) else rows, part))
        return groups


def pressure_from(source: PorePressure, points: Points, soil: Sample) -> Floats:
    """A source's pressures, checked. It sees only what it declares, so no gradient is missed."""
    pressure = np.asarray(source.at(points, _only(soil, source.reads)), dtype=float)
    if pressure.shape != points.x.shape or not np.isfinite(pressure).all():
        raise InputError(
            f"{type(source).__name__}.at must give one finite pore pressure for each of the "
            f"{len(points.x):,} points. It gave the shape {pressure.shape}, with "
            f"{np.count_nonzero(~np.isfinite(pressure)):,} values that are not finite."
        )
    return pressure


def _only(soil: Sample, names: Iterable[str]) -> Sample:
    return {name: soil[name] for name in (*names, *(soil.keys() & FLOW_ARRAYS))}
