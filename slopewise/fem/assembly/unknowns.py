"""Elements as the kernels see them: with fixed nodes left out, in the order of elimination."""

from typing import NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats, Ints, sum_by
from slopewise.fem.assembly.links import LinkArrays, Links
from slopewise.fem.linalg.symbolic import analyse, elimination_order
from slopewise.meshes.shape_functions import Quadrature


class ElementArrays(NamedTuple):
    """Gauss points run element by element, and each element lists its nodes in ascending order."""

    nodes: Ints  # (elements, places)
    live: Ints  # how many of them have unknowns; the rest are the spare last node
    slopes: Floats  # (points, places, 2): d shape / d(x, y)
    weights: Floats  # (points,)
    around_start: Ints
    around: Ints  # of each node: places * element + its place there, for each that has it
    # The length of a tuple is known when a kernel is compiled, so loops over these are unrolled.
    places: tuple[int, ...]  # of the nodes in an element
    gauss: tuple[int, ...]  # of the points in an element


class InteriorPointSettings(NamedTuple):
    """What the direct search needs of a kind of element. These suit elements of one size."""

    diagonal_shift: float = 0.0  # the share of its own diagonal that is added to the matrix
    damping: float = 1e-7  # of changes in mean stress, as a share of the plastic multiplier
    max_iterations: int = 60
    checks_work: bool = False  # whether unbalanced forces must also do no work on the mechanism
    max_fall: float | None = None  # of F in one step, as a share of it, times the duals' scale n
    highest_guided: float = np.inf  # the highest factor at which a search starts from a guide
    # Nearer the optimum than this share of F, an iterate guides only soils with the same mechanism.
    guide_gap: float = 0.1
    gap_allowance: float = 1.0  # how many tolerances wide the last bracket of the factor may be


class Unknowns:
    """Two for each node that is not `held`, less the x of those on `rollers`.

    A nodal array has one spare row at the end. It stands for every fixed node: displacements
    there are zero, and forces there are ignored.
    """

    settings = InteriorPointSettings()

    def __init__(
        self,
        points: Quadrature,
        material: Ints,
        held: Bools,
        rollers: Ints,
        links: Links | None = None,
    ) -> None:
        _, self.points_per_element, places_per_element = points.shapes.shape
        links = links or Links.none(len(held))
        joined = links.beside(points.nodes)
        self.number = elimination_order(joined, held | ~np.isin(np.arange(len(held)), joined))
        self.size = int(self.number[-1]) + 1
        self.free = np.ones((self.size, 2))
        self.free[self.number[rollers], 0] = self.free[-1] = 0
        numbered = self.number[points.nodes]
        self.pattern = analyse(self.number[joined], self.free[:-1])
        self.links = LinkArrays.of(links, self.number, self.free)

        self.order = np.argsort(numbered.min(axis=1), kind="stable")
        places = np.argsort(numbered[self.order], axis=1, kind="stable")
        nodes = np.take_along_axis(numbered[self.order], places, axis=1)
        self.shapes = np.take_along_axis(points.shapes[self.order], places[:, None], axis=2)
        slopes = np.take_along_axis(points.slopes[self.order], places[:, None, :, None], axis=2)
        self.weights = points.weights[self.order].ravel()
        self.x, self.y = points.positions[self.order].reshape(-1, 2).T
        self.material = np.repeat(material[self.order], self.points_per_element)
        around = np.argsort(nodes.ravel(), kind="stable")
        self.elements = ElementArrays(
            nodes.astype(np.uint32),
            (nodes < self.size - 1).sum(axis=1).astype(np.uint32),
            np.ascontiguousarray(slopes.reshape(-1, places_per_element, 2)),
            self.weights,
            np.searchsorted(nodes.ravel()[around], np.arange(self.size)).astype(np.uint32),
            around.astype(np.uint32),
            tuple(range(places_per_element)),
            tuple(range(self.points_per_element)),
        )

    @property
    def points(self) -> int:
        return len(self.weights)

    def by_node(self, values: Floats) -> Floats:
        """A nodal array, in the mesh's own order of nodes."""
        return values[self.number[:-1]]

    def by_element(self, values: Floats) -> Floats:
        """Values at the Gauss points, summed over each of the mesh's elements."""
        return sum_by(np.repeat(self.order, self.points_per_element), values, len(self.order))

    def shear_strain(self, displacement: Floats) -> Floats:
        """The largest shear strain at each Gauss point."""
        nodal = np.repeat(displacement[self.elements.nodes], self.points_per_element, axis=0)
        (xx, xy), (yx, yy) = np.einsum("pna,pnb->abp", nodal, self.elements.slopes)
        return np.hypot(xx - yy, xy + yx)
