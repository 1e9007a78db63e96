"""A sample's soils as strengths at the Gauss points and forces at the nodes, and the way back."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, sum_by
from slopewise.fem.assembly.dofs import Layout
from slopewise.section import Cells, Section, Soils
from slopewise.section.points import Points, Soil


@dataclass(frozen=True, eq=False)
class Sample:
    """One slope to solve, or the gradient of its factor of safety with respect to each array."""

    cohesion: Floats
    tan_phi: Floats
    pore_pressure: Floats
    forces: Floats  # (nodes, 2)


class SoilAtPoints(Protocol):
    def strength(self, soil: Soil) -> tuple[Floats, Floats]: ...

    def pore_pressure(self, soil: Soil) -> Floats: ...

    def pullback(
        self, soil: Soil, by_cohesion: Floats, by_tan_phi: Floats, by_pore_pressure: Floats
    ) -> dict[str, Floats]: ...


@dataclass(frozen=True, eq=False)
class Loading:
    points: SoilAtPoints
    body: sparse.csr_array  # from the unit weights, dry and then wet, to each node's weight
    pond: Floats  # (nodes, 2)
    strips: Floats  # (loads, nodes): the downward forces of a unit pressure
    free: Floats

    @classmethod
    def of(cls, section: Section, cells: Cells, layout: Layout) -> "Loading":
        """For displacement elements."""
        points = Points(section, cells, layout.material, layout.x, layout.y)
        wet = layout.y < section.water_level(layout.x)
        body = _body_forces(layout, points.cell + cells.count * wet, 2 * cells.count)
        strips = [_strip_forces(layout, load.left, load.right) for load in section.loads]
        pond = _pond_forces(layout, section)
        return cls(points, body, pond, np.reshape(strips, (len(strips), layout.size)), layout.free)

    def sample(self, soils: Soils, row: int, sliding: float) -> Sample:
        """`sliding` is the direction of the seismic force: 1 to the right, -1 to the left."""
        soil = soils.sample(row)
        weight = self._weight(soil)
        surcharge = (soil["pressure"][:, None] * self.strips).sum(axis=0)
        forces = self.pond + np.column_stack([sliding * soil["kh"] * weight, -weight - surcharge])
        cohesion, tan_phi = self.points.strength(soil)
        return Sample(cohesion, tan_phi, self.points.pore_pressure(soil), forces * self.free)

    def pullback(self, soils: Soils, row: int, sliding: float, gradient: Sample) -> Soils:
        """The chain rule through `sample`: the gradient with respect to each array of the soils."""
        soil, (along, up) = soils.sample(row), gradient.forces.T
        by = self.points.pullback(soil, gradient.cohesion, gradient.tan_phi, gradient.pore_pressure)
        dry, wet = np.split(self.body.T @ (sliding * soil["kh"] * along - up), 2)
        by["unit_weight"] += dry
        by["saturated_unit_weight"] += wet
        by["pressure"] -= (self.strips * up).sum(axis=1)
        by["kh"] += sliding * (along * self._weight(soil)).sum()
        return Soils(count=1, **{name: values[None] for name, values in by.items()})

    def _weight(self, soil: Soil) -> Floats:
        return self.body @ np.concatenate([soil["unit_weight"], soil["saturated_unit_weight"]])


def _body_forces(layout: Layout, column: np.ndarray, columns: int) -> sparse.csr_array:
    """Maps the unit weights to each node's share of the weight."""
    nodes = np.repeat(layout.elements.nodes, layout.points_per_element, axis=0)
    shares = layout.shapes.reshape(nodes.shape) * layout.weights[:, None]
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


def _pond_forces(layout: Layout, section: Section) -> Floats:
    """Water presses normal to the ground. Short spans follow the kink at the shore."""
    forces, spans = np.zeros((layout.size, 2)), 8
    for span in range(spans if section.water else 0):
        start = np.full(len(layout.ground_edges), span / spans)
        shapes, at, tangents = _edge_points(layout, start, start + 1 / spans)
        pressure = section.water_pressure(at[..., 0], at[..., 1])
        forces[:, 0] -= _to_nodes(layout, shapes, pressure * tangents[..., 1])
        forces[:, 1] += _to_nodes(layout, shapes, pressure * tangents[..., 0])
    return forces


def _strip_forces(layout: Layout, left: float, right: float) -> Floats:
    """Downward forces of a unit pressure. Edges that face up run from right to left."""
    start, _, end = layout.mesh.nodes[layout.ground_edges, 0].T
    run = np.where(start > end, start - end, np.inf)
    span = np.clip([(start - right) / run, (start - left) / run], 0, 1)
    shapes, _, tangents = _edge_points(layout, *span)
    return _to_nodes(layout, shapes, -tangents[..., 0])
