"""A phreatic surface that lies off the mesh's edges, averaged over the triangles it cuts."""

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.fem.assembly.water_loads import CornerHeads, wet_shares
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Sample, Section


def shares_below(section: Section, mesh: Triangulation, rise: float) -> Floats:
    """Of each triangle's area, below a phreatic line that is this much higher."""
    return wet_shares(_depths(section, mesh, rise))


def seepage_errors(section: Section, mesh: Triangulation, rise: float) -> Floats:
    """(triangles, 2): the gradient of the plane of pore pressure, less the true mean gradient.

    As a body force it leaves the soil its true seepage force. Without it, sand at the shore would
    slide under the false one, however small the triangle.
    """
    if not rise or not section.water or section.pore_pressure:
        return np.zeros((len(mesh), 2))
    weight = follows_water(section, mesh) * section.water.unit_weight
    weight = weight * section.water.head_share(mesh.centres[:, 0])
    return weight[:, None] * _errors(_depths(section, mesh, rise), mesh.gradients)


class SeepageErrors:
    """The same, for a sample's groundwater."""

    def __init__(self, section: Section, mesh: Triangulation) -> None:
        assert section.groundwater
        self._count, self._rows = len(mesh), np.flatnonzero(follows_water(section, mesh))
        self._heads = CornerHeads(section.groundwater, mesh.corners[self._rows])
        self._gradients = section.water_unit_weight * mesh.gradients[self._rows]

    def __call__(self, soil: Sample) -> Floats:
        errors = np.zeros((self._count, 2))
        errors[self._rows] = _errors(self._heads(soil), self._gradients)
        return errors

    def pullback(self, soil: Sample, gradient: Floats) -> dict[str, Floats]:
        by_error = gradient.reshape(-1, 2)[self._rows]

        def work(heads: Floats, rows: Bools) -> Floats:
            return (by_error[rows] * _errors(heads, self._gradients[rows])).sum(axis=1)

        return self._heads.pullback(soil, work)


def _errors(heads: Floats, gradients: Floats) -> Floats:
    excess = np.maximum(heads, 0) - wet_shares(heads)[:, None] * heads
    return np.einsum("tk,tkx->tx", excess, gradients)


def follows_water(section: Section, mesh: Triangulation) -> Bools:
    """Whether each triangle's pore pressure is that of the section's own water."""
    is_own = [
        m.ru is None and not m.phreatic and not (section.before and m.b_bar is not None)
        for m in section.materials
    ]
    return np.array(is_own)[mesh.material]


def _depths(section: Section, mesh: Triangulation, rise: float) -> Floats:
    return section.water_level(mesh.corners[..., 0]) + rise - mesh.corners[..., 1]
