"""Supports as links, in either bound. docs/methods/supports.md derives them.

A support is a chain of velocities w, with two on each edge in the lower bound, where they are the
multipliers of its equilibrium, and with three in the upper bound. Those are Bernstein coefficients,
which bound their polynomials, so limits that hold at the links hold everywhere.

    bond, or ground on a pile:  w - the soil's velocity
    tension:                    the next w - w
    shear in a pile:            the next w - w - the rotation between them
    bending:                    the next rotation - the rotation
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.fem.assembly.links import AS_SOIL, BOTH_WAYS, DIVIDED, Links
from slopewise.fem.bounds.layout import BoundElements
from slopewise.fem.bounds.support_paths import Path, Paths
from slopewise.section.supports import Bar

FORCE_SIZE = 0.25  # of the section's height. A force is taken as a stress over this length
INWARD = 0.02  # of an edge, so that the places of a chain's points ascend


class Group(NamedTuple):
    """The links of one support that stand for one of its limits."""

    support: int
    name: str  # as `governs` has it
    rows: Any  # sparse, (links, nodes)
    kind: int
    stations: Floats
    triangles: Ints  # (links, 2): those beside each, or -1
    key: str | None  # the capacity. With none, the links are rigid
    scale: float  # a link's capacity, over that for a unit of run


class Chains:
    """The links of all the supports, on one bound's elements."""

    def __init__(self, paths: Paths, elements: BoundElements) -> None:
        self.paths, self.elements, self.nodes = paths, elements, len(elements.held)
        self.size = FORCE_SIZE * float(np.ptp(paths.section.bounds[1::2]))
        self._each = len(elements.side_blend)
        self._room = self.nodes + sum(6 * len(x.ends) + len(x.plate) + 1 for x in paths.each)
        self.groups = [
            group
            for index, path in enumerate(paths.each)
            for group in (self._bar if isinstance(path.support, Bar) else self._pile)(index, path)
        ]

    @cached_property
    def links(self) -> Links:
        rows = sparse.vstack([each.rows for each in self.groups], format="csr")
        rows.eliminate_zeros()
        rows = sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], self.nodes))
        return Links(rows, self.for_each_link([each.kind for each in self.groups]))

    def for_each_link(self, of_groups: Any) -> Any:
        return np.repeat(of_groups, [len(each.stations) for each in self.groups])

    def _bar(self, index: int, path: Path) -> Iterator[Group]:
        bar, axis = path.support, path.support.axis @ [1, 1j]
        assert isinstance(bar, Bar)
        kind, count = DIVIDED if bar.factored else 0, len(path.ends) * self._each
        w = self._own(count) if bar.is_weak_plane else self._soil(path, axis)
        if bar.is_weak_plane:
            yield from self._faces(index, path, w)
        # F always divides the strength of the faces, so an active sheet needs its own bond too.
        if not (bar.has_unlimited_bond or (bar.is_weak_plane and bar.factored)):
            ground, w = w, self._own(count)
            yield self._at_points(index, path, "pull-out", w - ground, BOTH_WAYS | kind, "bond")
        yield self._between(index, path, "tension", w[1:] - w[:-1], kind, "tensile_strength")
        within = self.paths.restriction
        if path.plate.any() or (bar.plate_width and not within.left < bar.head[0] < within.right):
            yield from self._head(index, path, w[:1], kind)

    def _faces(self, index: int, path: Path, w: Any) -> Iterator[Group]:
        """The soil may slide along each face of a sheet, and keeps in contact across it."""
        axis, kind = path.support.axis @ [1, 1j], BOTH_WAYS | DIVIDED | AS_SOIL
        for face in range(2):
            slip = w - self._soil(path, axis, face)
            yield self._at_points(index, path, "pull-out", slip, kind, "bond")._replace(scale=0.5)
        opening = self._soil(path, 1j * axis, 0) - self._soil(path, 1j * axis, 1)
        yield self._at_points(index, path, "rigid", opening, BOTH_WAYS, None)

    def _head(self, index: int, path: Path, w: Any, kind: int) -> Iterator[Group]:
        """A link for each edge under the plate. They are in series, so they have one force.

        One link would join all those edges' nodes, and fill the Cholesky factor.
        """
        bar, under, name = path.support, np.flatnonzero(path.plate), "tension"
        count, triangles = max(len(under), 1), np.nonzero(self.paths.ground)[0][under]
        beside = np.column_stack([np.r_[triangles, -1][:count]] * 2)
        link = Group(
            index, name, w, kind, np.zeros(1), beside[:1], "tensile_strength", 1 / self.size
        )
        if "head_strength" in bar.capacities:
            name, bar_end, w = "head", w, self._own(1)
            yield link._replace(rows=self.size * (bar_end - w))
        shares = np.outer(path.plate[under], self.elements.traction.sum(axis=1))
        plate = self._rows(self.elements.loaded[under], shares * (bar.axis @ [1, 1j]), count)
        chain = sparse.vstack([0 * w, self._own(count - 1), w], format="csr")
        rows, stations = self.size * (chain[1:] - chain[:-1] - plate), np.linspace(0, 1e-6, count)
        yield link._replace(
            name=name, rows=rows, stations=stations, triangles=beside, key="head_strength"
        )

    def _pile(self, index: int, path: Path) -> Iterator[Group]:
        pile, count, each = path.support, len(path.ends), self._each
        kind, turns = (
            BOTH_WAYS | (DIVIDED if pile.factored else 0),
            5 - each,
        )  # rotations on an edge
        w, rotation = self._own(count * each), self._own(count * turns)  # the latter times `size`
        flow = w - self._soil(path, 1j * (pile.axis @ [1, 1j]))
        yield self._at_points(index, path, "ground", flow, kind, "lateral_resistance")
        shear = (each * np.arange(count)[:, None] + np.arange(turns) - (turns > each)).ravel()
        is_inner = (shear >= 0) & (shear < count * each - 1)  # the free ends have no shear
        arms = np.repeat(path.lengths / (turns * self.size), turns)[is_inner]
        index_of = shear[is_inner], np.flatnonzero(is_inner)
        turning = sparse.csr_array((arms, index_of), (count * each - 1, count * turns)) @ rotation
        yield self._between(index, path, "shear", w[1:] - w[:-1] - turning, kind, "shear_strength")
        group = self._between(
            index, path, "bending", rotation[1:] - rotation[:-1], kind, "moment_capacity"
        )
        if pile.column("moment_capacity") is None:  # no shear that it can carry reaches this moment
            group = group._replace(
                name="rigid", key="shear_strength", scale=group.scale * pile.length
            )
        yield group._replace(scale=group.scale / self.size)

    def _at_points(
        self, index: int, path: Path, name: str, rows: Any, kind: int, key: str | None
    ) -> Group:
        """A link at each point of the chain, whose size is its share of the edge."""
        along = np.clip(self.elements.side_blend[:, 1], INWARD, 1 - INWARD)
        stations = (path.ends[:, :1] + np.outer(path.lengths, along)).ravel()
        sized = sparse.diags_array(np.repeat(path.lengths / self._each, self._each)) @ rows
        beside = np.repeat(path.sides // 3, self._each, axis=0)
        return Group(index, name, sized, kind, stations, beside, key, 1.0)

    def _between(self, index: int, path: Path, name: str, rows: Any, kind: int, key: str) -> Group:
        """A link between each two neighbours of a chain."""
        each = (rows.shape[0] + 1) // len(path.ends)
        stations = (
            path.ends[:, :1] + np.outer(path.lengths, np.arange(1, each + 1) / each)
        ).ravel()
        beside = np.repeat(path.sides // 3, each, axis=0)[:-1]
        return Group(index, name, self.size * rows, kind, stations[:-1], beside, key, 1 / self.size)

    def _own(self, count: int) -> Any:
        """New velocities, each the y of a node of its own."""
        nodes, self.nodes = self.nodes + np.arange(count)[:, None], self.nodes + count
        return self._rows(nodes, np.full(nodes.shape, 1j))

    def _soil(self, path: Path, way: Any, face: int | None = None) -> Any:
        """The soil's velocity in this direction, at each point of the chain.

        `face` is 0 for the left of a weak plane, and 1 for its right.
        """
        is_right = (
            np.full(len(path.sides), bool(face)) if face is not None else path.sides[:, 0] < 0
        )
        side = np.where(is_right, path.sides[:, 1], path.sides[:, 0])
        nodes = np.where(
            side[:, None] < 0, -1, self.elements.side_nodes.reshape(-1, self._each)[side]
        )
        nodes = np.where(is_right[:, None], nodes[:, ::-1], nodes)
        return self._rows(nodes.reshape(-1, 1), np.full((nodes.size, 1), way))

    def _rows(self, nodes: Ints, values: Any, count: int | None = None) -> Any:
        """A sparse row for each row of `nodes`, where -1 is rigid ground. Any more are empty."""
        row, place = np.nonzero(nodes >= 0)
        entries = values[row, place].astype(complex), (row, nodes[row, place])
        return sparse.csr_array(entries, (len(nodes) if count is None else count, self._room))
