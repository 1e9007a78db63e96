"""A sample's soils as strengths at the Gauss points and forces at the nodes, and the way back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, sum_by
from slopewise.fem.assembly.dofs import Layout
from slopewise.meshes.shape_functions import edge_shapes
from slopewise.section import Cells, Section, Soils


@dataclass(frozen=True, eq=False)
class Sample:
    """One slope to solve, or the gradient of its factor of safety with respect to each array."""

    cohesion: Floats
    tan_phi: Floats
    pore_pressure: Floats
    forces: Floats  # (nodes, 2)


class Loading:
    def __init__(self, section: Section, cells: Cells, layout: Layout) -> None:
        self.section, self.cells, self.layout = section, cells, layout
        x, y, materials = layout.x, layout.y, section.materials
        self.cell = cells.locate(layout.material, x, y)
        datum = np.array([m.cohesion_datum for m in materials])[layout.material]
        self.depth = np.maximum(datum - y, 0.0)
        self.has_ru = np.array([m.ru is not None for m in materials])[layout.material]
        self.phreatic_pressure = np.where(self.has_ru, 0.0, section.water_pressure(x, y))
        wet = y < section.water_level(x)
        self.body = self._body_forces(self.cell + cells.count * wet)
        self.pond = self._pond_forces()
        strips = [self._strip_forces(load.left, load.right) for load in section.loads]
        self.strips = np.reshape(strips, (len(strips), layout.size))

    def sample(self, soils: Soils, row: int, sliding: float) -> Sample:
        """`sliding` is the direction of the seismic force: 1 to the right, -1 to the left."""
        one = soils.take([row])
        unit_weights = one.unit_weights[0]
        weight = self.body @ unit_weights
        surcharge = (one.pressure[0][:, None] * self.strips).sum(axis=0)
        forces = self.pond + np.column_stack([sliding * one.kh[0] * weight, -weight - surcharge])
        pore_pressure = self.phreatic_pressure
        if self.has_ru.any():
            ru = self.has_ru * one.ru[0][self.cell]
            pore_pressure = pore_pressure + ru * (self._above @ unit_weights)
        cohesion = one.cohesion[0][self.cell] + one.cohesion_gradient[0][self.cell] * self.depth
        return Sample(cohesion, one.tan_phi[0][self.cell], pore_pressure, forces * self.layout.free)

    def pullback(self, soils: Soils, row: int, sliding: float, gradient: Sample) -> Soils:
        """The chain rule through `sample`: the gradient with respect to each array of the soils."""

        def by_cell(values: Floats) -> Floats:
            return sum_by(self.cell, values, self.cells.count)[None]

        one = soils.take([row])
        along, up = gradient.forces.T
        by_weight = self.body.T @ (sliding * one.kh[0] * along - up)
        by_ru = np.zeros(self.layout.points)
        if self.has_ru.any():
            by_weight += self._above.T @ (gradient.pore_pressure * one.ru[0][self.cell])
            by_ru = self.has_ru * gradient.pore_pressure * (self._above @ one.unit_weights[0])
        return Soils(
            count=1,
            cohesion=by_cell(gradient.cohesion),
            tan_phi=by_cell(gradient.tan_phi),
            cohesion_gradient=by_cell(gradient.cohesion * self.depth),
            unit_weight=by_weight[None, : self.cells.count],
            saturated_unit_weight=by_weight[None, self.cells.count :],
            ru=by_cell(by_ru),
            pressure=-(self.strips * up).sum(axis=1)[None],
            kh=np.array([[sliding * (along * (self.body @ one.unit_weights[0])).sum()]]),
        )

    @cached_property
    def _above(self) -> sparse.csr_array:
        return self.cells.overburden(self.section, self.layout.x, self.layout.y).matrix()

    def _body_forces(self, column: np.ndarray) -> sparse.csr_array:
        """Maps the unit weights to each node's share of the weight."""
        layout = self.layout
        shares = layout.shapes.reshape(-1, 8) * layout.weights[:, None]
        index = (np.repeat(layout.elements.nodes, 4, axis=0).ravel(), np.repeat(column, 8))
        return sparse.csr_array((shares.ravel(), index), shape=(layout.size, 2 * self.cells.count))

    def _edge_points(self, start: Floats, end: Floats) -> tuple[Floats, Floats, Floats]:
        """Shapes, positions and weighted tangents at three points on a span of each ground edge."""
        roots, weights = np.polynomial.legendre.leggauss(3)
        length = (end - start)[:, None]
        shapes, slopes = edge_shapes(start[:, None] + length * (roots + 1) / 2)
        nodes = self.layout.mesh.nodes[self.layout.ground_edges]
        tangents = slopes @ (nodes - nodes[:, :1]) * (length * weights / 2)[..., None]
        return shapes, shapes @ nodes, tangents

    def _to_nodes(self, shapes: Floats, values: Floats) -> Floats:
        nodes = self.layout.number[self.layout.ground_edges]
        shares = np.einsum("epn,ep->en", shapes, values)
        return sum_by(nodes.ravel(), shares.ravel(), self.layout.size)

    def _pond_forces(self) -> Floats:
        """Water presses normal to the ground. Short spans follow the kink at the shore."""
        forces, spans = np.zeros((self.layout.size, 2)), 8
        for span in range(spans if self.section.water else 0):
            start = np.full(len(self.layout.ground_edges), span / spans)
            shapes, at, tangents = self._edge_points(start, start + 1 / spans)
            pressure = self.section.water_pressure(at[..., 0], at[..., 1])
            forces[:, 0] -= self._to_nodes(shapes, pressure * tangents[..., 1])
            forces[:, 1] += self._to_nodes(shapes, pressure * tangents[..., 0])
        return forces

    def _strip_forces(self, left: float, right: float) -> Floats:
        """Downward forces of a unit pressure. Edges that face up run from right to left."""
        start, _, end = self.layout.mesh.nodes[self.layout.ground_edges, 0].T
        run = np.where(start > end, start - end, np.inf)
        span = np.clip([(start - right) / run, (start - left) / run], 0, 1)
        shapes, _, tangents = self._edge_points(*span)
        return self._to_nodes(shapes, -tangents[..., 0])
