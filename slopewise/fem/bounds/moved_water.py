"""A phreatic line that has moved off the mesh's edges, averaged over the triangles it cuts."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Section


def wet_shares(section: Section, mesh: Triangulation, rise: float) -> Floats:
    """Of each triangle's area."""
    low, middle, high = np.sort(_depths(section, mesh, rise), axis=1).T
    with np.errstate(divide="ignore", invalid="ignore"):
        wet_tip = high**2 / ((high - low) * (high - middle))
        dry_tip = low**2 / ((high - low) * (middle - low))
    return np.select([low >= 0, high <= 0, middle <= 0], [1, 0, wet_tip], 1 - dry_tip)


def seepage_errors(section: Section, mesh: Triangulation, rise: float) -> Floats:
    """(triangles, 2): the gradient of the plane of pore pressure, less the true mean gradient.

    As a body force it leaves the soil its true seepage force. Without it, sand at the shore would
    slide under the false one, however small the triangle.
    """
    if not rise or not section.water or section.pore_pressure:
        return np.zeros((len(mesh), 2))
    depths = _depths(section, mesh, rise)
    excess = np.maximum(depths, 0) - wet_shares(section, mesh, rise)[:, None] * depths
    follows = np.array([m.ru is None and not m.phreatic for m in section.materials])[mesh.material]
    weight = follows * section.water.unit_weight * section.water.head_share(mesh.centres[:, 0])
    return weight[:, None] * np.einsum("tk,tkx->tx", excess, mesh.gradients)


def _depths(section: Section, mesh: Triangulation, rise: float) -> Floats:
    return section.water_level(mesh.corners[..., 0]) + rise - mesh.corners[..., 1]
