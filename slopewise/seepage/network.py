"""Linear triangles as a network of links, one for each edge in each material.

A link's conductance T is minus the off-diagonal term of the saturated matrix. Its permeability is
the geometric mean over its triangles, so a field cannot make a Delaunay mesh's T negative. The rare
T that a sharp corner leaves negative would pump water uphill, and is taken as 0.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slopewise.arrays import Bools, Floats, Ints, sum_by
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, CrossSection, Material
from slopewise.section.overlaps import overlaps
from slopewise.seepage import sparse_lu
from slopewise.seepage.retention import curves_of

FRINGE = 0.1  # of an element's size
# Its first node is the earlier. `curve` and `other_curve` are its material's, at the two nodes.
LINK = np.dtype([(name, "u4") for name in ("node", "other", "curve", "other_curve", "entry")])


class Arrays(NamedTuple):
    """What the kernels read of a mesh. Elevations and heads are measured from its lowest point."""

    y: Floats
    links: np.ndarray
    curves: np.ndarray
    fringe: Floats  # of a sharp phreatic surface, at each node
    needs_suction: Bools  # whether a head matters even where the soil is dry
    pattern: sparse_lu.Pattern


class Network:
    """`mesh` is the given one, with its points in the order of elimination."""

    def __init__(self, section: CrossSection, cells: Cells, given: Triangulation) -> None:
        count, kinds = len(given.points), len(section.materials)
        self.number, pattern = sparse_lu.analyse(given.edges, count)
        points = given.points[np.argsort(self.number)]
        self.mesh = mesh = Triangulation(points, self.number[given.triangles], given.material)
        self.datum = float(points[:, 1].min())

        keys, curve_of = np.unique(
            mesh.triangles * kinds + mesh.material[:, None], return_inverse=True
        )
        curve_of = curve_of.reshape(-1, 3)
        volume = sum_by(curve_of.ravel(), np.repeat(given.areas / 3, 3), len(keys))
        self.curve_material = keys % kinds
        curves = curves_of(section.materials, self.curve_material)
        curves["node"], curves["volume"] = keys // kinds, volume

        following = np.roll(curve_of, -1, axis=1)
        pairs = np.minimum(curve_of, following) * len(keys) + np.maximum(curve_of, following)
        pairs, link_of = np.unique(pairs.ravel(), return_inverse=True)
        links = np.empty(len(pairs), LINK)
        links["curve"], links["other_curve"] = ends = divmod(pairs, len(keys))
        links["node"], links["other"] = nodes = keys[np.array(ends)] // kinds
        links["entry"] = sparse_lu.places(pattern, *nodes)
        areas = sum_by(mesh.triangles.ravel(), np.repeat(given.areas, 3), count)
        fringe = FRINGE * np.sqrt(2.3 * areas / np.bincount(mesh.triangles.ravel()))
        self.needs_suction = np.array([_needs_suction(m, section) for m in section.materials])
        needs = np.isin(np.arange(count), mesh.triangles[self.needs_suction[mesh.material]])
        self.arrays = Arrays(points[:, 1] - self.datum, links, curves, fringe, needs, pattern)

        self.ratio = np.array([m.permeability_ratio or 1 for m in section.materials])[mesh.material]
        self.link_of = link_of.reshape(-1, 3)
        shape = sum_by(link_of, _shape_factors(given, self.ratio).ravel(), len(links))
        self._shape = np.maximum(shape, 0)
        triangle, cell, share = overlaps(cells, mesh.material, given.corners)
        self.average = sparse.csr_array((share, (triangle, cell)), (len(mesh), cells.count))
        index = (link_of, np.repeat(np.arange(len(mesh)), 3))
        self._to_links = sparse.csr_array((1 / np.bincount(link_of)[link_of], index))

    def conductances(self, log_permeability: Floats) -> Floats:
        """The conductance of each link, from ln(k) in each cell."""
        return self._shape * np.exp(self._to_links @ (self.average @ log_permeability))

    def pullback(self, by_log_conductance: Floats) -> Floats:
        return self.average.T @ (self._to_links.T @ by_log_conductance)

    def at_nodes(self, by_link: Floats) -> Floats:
        """Summed over the links of each node."""
        links, count = self.arrays.links, len(self.arrays.y)
        return sum_by(links["node"], by_link, count) + sum_by(links["other"], by_link, count)

    @property
    def curve_nodes(self) -> Ints:
        return self.arrays.curves["node"].astype(int)


def _needs_suction(material: Material, section: CrossSection) -> bool:
    """Whether a material needs suction, for its strength, or for the water that it stores."""
    is_transient = section.case.is_transient
    return bool(material.retention and (material.suction_angle is not None or is_transient))


def _shape_factors(mesh: Triangulation, ratio: Floats) -> Floats:
    """(triangles, 3): each side's conductance at a horizontal permeability of 1."""
    products = mesh.gradients * np.roll(mesh.gradients, -1, axis=1)
    return -mesh.areas[:, None] * (products[..., 0] + ratio[:, None] * products[..., 1])
