"""A water table that lies off the mesh's edges, averaged over the triangles it cuts."""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.fem.assembly.water_loads import CornerHeads, wet_shares
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import CrossSection, Gradient, Sample


def shares_below(section: CrossSection, mesh: Triangulation, rise: float) -> Floats:
    """The share of each triangle's area, below water that is this much higher."""
    return wet_shares(_depths(section, mesh, rise))


def seepage_errors(section: CrossSection, mesh: Triangulation, rise: float) -> Floats:
    """(triangles, 2): the gradient of the plane of pore pressure, less the true mean gradient.

    As a body force it leaves the soil its true seepage force. Without it, sand at the shore would
    slide under the false one, however small the triangle.
    """
    if not rise:
        return np.zeros((len(mesh), 2))
    uplift = section.case.water.seepage_force(mesh.centres[:, 0])[:, 1]
    return (section.follows_water[mesh.material] * uplift)[:, None] * _errors(
        _depths(section, mesh, rise), mesh.gradients
    )


class SeepageErrors:
    """The same, for water that each sample carries."""

    def __init__(self, section: CrossSection, mesh: Triangulation) -> None:
        self._count, self._rows = len(mesh), np.flatnonzero(section.follows_water[mesh.material])
        self._heads = CornerHeads(section.case.water, mesh.corners[self._rows])
        self._gradients = section.case.water.unit_weight * mesh.gradients[self._rows]

    def __call__(self, soil: Sample) -> Floats:
        errors = np.zeros((self._count, 2))
        errors[self._rows] = _errors(self._heads(soil), self._gradients)
        return errors

    def pullback(self, soil: Sample, gradient: Floats) -> Gradient:
        by_error = gradient.reshape(-1, 2)[self._rows]

        def work(heads: Floats, rows: Ints) -> Floats:
            return (by_error[rows] * _errors(heads, self._gradients[rows])).sum(axis=1)

        return self._heads.pullback(soil, work)


def _errors(heads: Floats, gradients: Floats) -> Floats:
    excess = np.maximum(heads, 0) - wet_shares(heads)[:, None] * heads
    return np.einsum("tk,tkx->tx", excess, gradients)


def _depths(section: CrossSection, mesh: Triangulation, rise: float) -> Floats:
    return section.case.water.wet_level(mesh.corners[..., 0]) + rise - mesh.corners[..., 1]
