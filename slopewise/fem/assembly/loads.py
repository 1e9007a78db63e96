"""A sample's soils as strengths at the Gauss points and forces at the nodes, and the way back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.fem.assembly.criteria import Criteria, has_criteria
from slopewise.fem.assembly.dofs import Layout
from slopewise.fem.assembly.water_loads import CornerHeads, WaterForces, WetWeight, force_matrix
from slopewise.section import Batch, Cells, CrossSection, Sample
from slopewise.section.actions.protocol import Pressure, body_force
from slopewise.section.points import Points
from slopewise.section.water import SHIFT, Response, Water

BONDS = ("tensile_strength", "bedding_cohesion")
POND_SPANS = 8  # of each edge
RISE_STEP = 1e-5  # of the section's height, for the derivative by the water level


@dataclass(frozen=True, eq=False)
class PointValues:
    """One slope to solve, or the gradient of its factor of safety with respect to each array.

    `criteria` and `kinds` are those of `Criteria`. On a curve, `cohesion` is only what is added.
    """

    cohesion: Floats
    tan_phi: Floats
    pore_pressure: Floats
    forces: Floats  # (nodes, 2)
    criteria: Mapping[str, Floats] = field(default_factory=dict)
    kinds: Ints | None = None
    capacities: Floats = field(default_factory=lambda: np.empty(0))  # of the links
    link_kinds: Ints = field(default_factory=lambda: np.empty(0, dtype=int))

    def strengthened(self, added: Floats) -> "PointValues":
        """These values, with `added` on the cohesion and on each of the `BONDS`."""
        bonds = {name: self.criteria[name] + added for name in BONDS if self.criteria}
        return replace(self, cohesion=self.cohesion + added, criteria={**self.criteria, **bonds})


class SoilAtPoints(Protocol):
    def strength(self, soil: Sample) -> tuple[Floats, Floats]: ...

    def pore_pressure(self, soil: Sample) -> Floats: ...

    def pullback(
        self, soil: Sample, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]: ...


class Capacities(Response, Protocol):
    """Those of the links, in one sample."""

    @property
    def kinds(self) -> Ints: ...


class Wetting(NamedTuple):
    """All that depends on the level of the water."""

    points: SoilAtPoints
    body: sparse.csr_array  # from the unit weights, dry and then wet, to each node's weight
    pond: Floats  # (nodes, 2)


@dataclass(frozen=True, eq=False)
class Loading:
    section: CrossSection
    wetted: Callable[[float], Wetting]  # with the water this far above the section's
    strips: Floats  # (loads, nodes): the downward forces of a unit pressure
    lines: Floats  # (line loads, nodes): each node's share of the force
    free: Floats
    criteria: Criteria | None
    wet_weight: WetWeight | None = None  # if the water varies, in place of `Wetting.body`
    water_forces: tuple[WaterForces, ...] = ()
    capacities: Capacities | None = None

    @classmethod
    def of(cls, section: CrossSection, cells: Cells, layout: Layout) -> "Loading":
        """The loading for displacement elements."""
        points, criteria = Points(section, cells, layout.material, layout.x, layout.y), None
        if has_criteria(section):
            own = sparse.eye_array(cells.count, format="csr")[points.cell]
            criteria = Criteria(section, cells, layout.material, own)
        strips = [_strip_forces(layout, each) for each in section.case.pressures]
        lines = [_line_shares(layout, section, *span) for span in section.line_load_spans]
        return cls(
            section,
            partial(_wetted, layout, points),
            np.reshape(strips, (len(strips), layout.size)),
            np.reshape(lines, (len(lines), layout.size)),
            layout.free,
            criteria,
            _wet_weight(layout, points),
            _ponds(layout, points.water),
        )

    def sample(self, soils: Batch, row: int, sliding: float) -> PointValues:
        """`sliding` is the direction of the seismic force: 1 to the right, -1 to the left."""
        soil = soils.sample(row)
        sample = self._sample(soil, sliding, self._wetting(soil))
        if own := self.capacities:
            sample = replace(sample, capacities=own(soil), link_kinds=own.kinds)
        if not self.criteria:
            return sample
        return replace(sample, criteria=self.criteria.at(soil), kinds=self.criteria.kinds)

    def reversed(self, sample: PointValues, soil: Sample, sliding: float) -> PointValues:
        """A sample of this soil whose seismic force acted toward `sliding`, with that turned."""
        shaking = sliding * soil["kh"] * _weight(self._without_forces(soil).body, soil)
        return replace(sample, forces=sample.forces - np.outer(shaking, [2, 0]) * self.free)

    def pullback(self, soils: Batch, row: int, sliding: float, gradient: PointValues) -> Batch:
        """The chain rule through `sample`: the gradient with respect to each array of the soils."""
        soil, (along, up) = soils.sample(row), gradient.forces.T
        points, body, _ = self._without_forces(soil)
        by = points.pullback(soil, gradient.cohesion, gradient.tan_phi, gradient.pore_pressure)
        sideways, upward = body_force(soil, sliding)
        by_weight = sideways * along + upward * up
        dry, wet = np.split(body.T @ by_weight, 2)
        by["unit_weight"] += dry
        by["saturated_unit_weight"] += wet
        by["pressure"] -= (self.strips * up).sum(axis=1)
        by["kh"] += sliding * (along * (weight := _weight(body, soil))).sum()
        by["kv"] += up @ weight
        by["force"] += (self.lines @ (gradient.forces * self.free)).ravel()
        if self.section.case.water.can_shift:
            by[SHIFT] += self._by_rise(soil, sliding, gradient)
        parts = [each.pullback(soil, gradient.forces * self.free) for each in self.water_forces]
        parts += [self.wet_weight.pullback(soil, by_weight)] if self.wet_weight else []
        parts += [self.criteria.pullback(soil, gradient.criteria)] if self.criteria else []
        parts += [self.capacities.pullback(soil, gradient.capacities)] if self.capacities else []
        for name, values in (item for part in parts for item in part.items()):
            by[name] += values
        return soils.holding(by)

    @cached_property
    def usual(self) -> Wetting:
        return self.wetted(0.0)

    def _wetting(self, soil: Sample) -> Wetting:
        points, body, pond = self._without_forces(soil)
        return Wetting(points, body, sum((each(soil) for each in self.water_forces), pond))

    def _without_forces(self, soil: Sample) -> Wetting:
        """The sample's wetting, short of its `water_forces`."""
        rise = self.section.case.water.shift_in(soil)
        points, body, pond = self.wetted(rise) if rise else self.usual
        return Wetting(points, self.wet_weight.body(soil) if self.wet_weight else body, pond)

    def _sample(self, soil: Sample, sliding: float, wetting: Wetting) -> PointValues:
        points, weight = wetting.points, _weight(wetting.body, soil)
        forces = np.outer(weight, body_force(soil, sliding))
        forces[:, 1] -= (soil["pressure"][:, None] * self.strips).sum(axis=0)
        forces += wetting.pond
        forces += self.lines.T @ soil["force"].reshape(-1, 2)
        return PointValues(*points.strength(soil), points.pore_pressure(soil), forces * self.free)

    def _by_rise(self, soil: Sample, sliding: float, gradient: PointValues) -> float:
        """The level moves pressures, weights and ponds at once, so this is a central difference."""
        step = RISE_STEP * (self.section.bounds[3] - self.section.bounds[1])
        rises = (self.section.case.water.shift_in(soil) + way * step for way in (1, -1))
        high, low = (self._sample(soil, sliding, self.wetted(rise)) for rise in rises)
        names = ("cohesion", "pore_pressure", "forces")
        changes = (getattr(gradient, n) * (getattr(high, n) - getattr(low, n)) for n in names)
        total = sum(float(each.sum()) for each in changes)
        if self.capacities:
            above, below = (
                self.capacities({**soil, SHIFT: soil[SHIFT] + x}) for x in (step, -step)
            )
            total += float(gradient.capacities @ (above - below))
        return total / (2 * step)


def _weight(body: sparse.csr_array, soil: Sample) -> Floats:
    return body @ np.concatenate([soil["unit_weight"], soil["saturated_unit_weight"]])


def _wetted(layout: Layout, points: Points, rise: float) -> Wetting:
    points, count = points.raised(rise), points.cells.count
    depth = points.water.wet_level(layout.x) - layout.y
    if points.water.can_shift:
        # A point's soil is wetted gradually, so that the factor does not jump as the level rises.
        wet = np.clip(0.5 + depth / np.sqrt(layout.weights), 0, 1)
        body = _body_forces(layout, points.cell, 2 * count, 1 - wet)
        body += _body_forces(layout, points.cell + count, 2 * count, wet)
    else:
        body = _body_forces(layout, points.cell + count * (depth > 0), 2 * count)
    return Wetting(points, body, _pond_forces(layout, points.water))


def _wet_weight(layout: Layout, points: Points) -> WetWeight | None:
    """A small triangle about each Gauss point says how wet it is."""
    water, count = points.water.earlier, layout.points
    if not water.varies or not points.section.has_wet_weight:
        return None
    around = 0.3 * np.sqrt(layout.weights)[:, None] * 1j * np.exp(2j * np.pi * np.arange(3) / 3)
    corners = np.stack([layout.x[:, None] + around.real, layout.y[:, None] + around.imag], axis=-1)
    own = sparse.eye_array(points.cells.count, format="csr")[points.cell]
    spread = _body_forces(layout, np.arange(count), count)
    return WetWeight(CornerHeads(water, corners), own, spread)


def _ponds(layout: Layout, water: Water) -> tuple[WaterForces, ...]:
    if not water.varies:
        return ()
    starts = np.arange(POND_SPANS)[:, None] / POND_SPANS + np.zeros(len(layout.ground_edges))
    spans = (_edge_points(layout, start, start + 1 / POND_SPANS) for start in starts)
    shapes, at, tangents = (np.hstack(each) for each in zip(*spans, strict=True))
    nodes = np.repeat(layout.number[layout.ground_edges], at.shape[1], axis=0)
    inward = tangents.reshape(-1, 2)[:, ::-1] * [-1, 1]
    spread = force_matrix(nodes, shapes.reshape(nodes.shape), inward, layout.size)
    return (WaterForces(water.ponds(*at.reshape(-1, 2).T), spread),)


def _body_forces(
    layout: Layout, column: np.ndarray, columns: int, share: Floats | float = 1.0
) -> sparse.csr_array:
    """Maps the unit weights to each node's share of the weight."""
    nodes = np.repeat(layout.elements.nodes, layout.points_per_element, axis=0)
    shares = layout.shapes.reshape(nodes.shape) * (share * layout.weights)[:, None]
    index = (nodes.ravel(), np.repeat(column, nodes.shape[1]))
    return sparse.csr_array((shares.ravel(), index), shape=(layout.size, columns))


def _edge_points(layout: Layout, start: Floats, end: Floats) -> tuple[Floats, Floats, Floats]:
    """Shapes, positions and weighted tangents at three points on a span of each ground edge."""
    roots, weights = np.polynomial.legendre.leggauss(3)
    length = (end - start)[:, None]
    shapes, slopes = layout.element.edge_shapes(start[:, None] + length * (roots + 1) / 2)
    nodes = layout.mesh.nodes[layout.ground_edges]
    tangents = slopes @ (nodes - nodes[:, :1]) * (length * weights / 2)[..., None]
    return shapes, shapes @ nodes, tangents


def _to_nodes(layout: Layout, shapes: Floats, values: Floats) -> Floats:
    nodes = layout.number[layout.ground_edges]
    shares = np.einsum("epn,ep->en", shapes, values)
    return sum_by(nodes.ravel(), shares.ravel(), layout.size)


def _pond_forces(layout: Layout, water: Water) -> Floats:
    """Water presses normal to the ground. Short spans follow the kink at the shore."""
    forces, spans = np.zeros((layout.size, 2)), POND_SPANS
    if water.is_dry or water.varies:
        return forces
    for span in range(spans):
        start = np.full(len(layout.ground_edges), span / spans)
        shapes, at, tangents = _edge_points(layout, start, start + 1 / spans)
        pressure = water.pond_pressure(at[..., 0], at[..., 1])
        forces[:, 0] -= _to_nodes(layout, shapes, pressure * tangents[..., 1])
        forces[:, 1] += _to_nodes(layout, shapes, pressure * tangents[..., 0])
    return forces


def _strip_forces(layout: Layout, pressure: Pressure) -> Floats:
    """Downward forces of a unit pressure. Edges that face up run from right to left."""
    start, _, end = layout.mesh.nodes[layout.ground_edges, 0].T
    run = np.where(start > end, start - end, np.inf)
    span = np.clip([(start - pressure.right) / run, (start - pressure.left) / run], 0, 1)
    shapes, at, tangents = _edge_points(layout, *span)
    return _to_nodes(layout, shapes, -tangents[..., 0] * pressure.at(at[..., 0]))


def _line_shares(layout: Layout, section: CrossSection, first: float, last: float) -> Floats:
    """The nodes' shares of a force that is spread evenly between two stations of the ground."""
    start, end = (section.station_of(layout.mesh.nodes[layout.ground_edges[:, i]]) for i in (0, 2))
    run = np.where(start > end, start - end, np.inf)
    span = np.clip([(start - last) / run, (start - first) / run], 0, 1)
    shapes, _, tangents = _edge_points(layout, *span)
    lengths = np.linalg.norm(tangents, axis=-1)
    return _to_nodes(layout, shapes, lengths / lengths.sum())
