"""The infinite slope: an upper bound for a face with no cohesion.

Linear stresses hold that slip exactly, but no triangle is thin enough for its velocities. With the
effective body force b = weight - grad(u), and the outward normal n and tangent t of the face,

    F = -(grad(c) + tan(phi) b) . n / |b . t|

which is tan(phi) / tan(slope) for dry sand.
"""

import numpy as np

from slopewise.arrays import Floats
from slopewise.fem.bounds.corner_soil import BELOW
from slopewise.fem.bounds.layout import ENDS
from slopewise.fem.bounds.model import Domain
from slopewise.fem.bounds.upper_element import SIDE_NODES
from slopewise.fem.solution import LOWEST, Solution
from slopewise.section.points import Soil

NO_STRENGTH = 1e-5  # of the pressure under a triangle


def surface_slip(domain: Domain, soil: Soil, sliding: int) -> Solution | None:
    """The weakest such slip, if any face has no strength at its surface."""
    mesh, (triangle, side) = domain.mesh, np.nonzero(domain.supports.ground)
    corners = domain.soil.raised(domain.section.rise(soil))
    arrays = (*corners.strength(soil, BELOW, 0), corners.pore_pressure(soil, BELOW))
    cohesion, friction, pressure = (each.reshape(-1, 3)[triangle] for each in arrays)
    weight, tan_phi = domain.unit_weights(soil)[triangle], friction[:, 0]
    length = mesh.lengths[triangle, side]
    tangent, normal = (
        each[triangle, side] / length[:, None] for each in (mesh.sides, mesh.normals)
    )

    def gradient(values: Floats) -> Floats:
        return np.einsum("tk,tkx->tx", values, mesh.gradients[triangle])

    gravity = [sliding * soil["kh"][0], soil.get("kv", [0])[0] - 1]
    force = weight[:, None] * gravity - gradient(pressure)
    force += domain.seepage_errors(soil)[triangle]
    resisting = -((gradient(cohesion) + tan_phi[:, None] * force) * normal).sum(axis=1)
    driving = (force * tangent).sum(axis=1)
    at_ends = np.take_along_axis(cohesion - friction * pressure, ENDS[side], axis=1)
    strength = (at_ends + tan_phi[:, None] * domain.pond(soil)).max(axis=1)
    loose = (strength <= NO_STRENGTH * weight * length) & ~domain.is_loaded(soil)
    loose &= np.abs(driving) > 1e-5 * weight
    if not loose.any():
        return None
    triangle, side, tan_phi = triangle[loose], side[loose], tan_phi[loose]
    dilation = [
        90 if m.dilation_angle is None else m.dilation_angle for m in domain.section.materials
    ]
    tan_psi = np.minimum(np.tan(np.radians(dilation))[mesh.material[triangle]], tan_phi)
    factors = with_davis(np.maximum(resisting[loose] / np.abs(driving[loose]), 0), tan_phi, tan_psi)
    factor, slips = float(factors.min()), factors <= 1.001 * factors.min()

    displacement = np.zeros_like(domain.quadratic.nodes)
    nodes = domain.quadratic.elements[triangle[:, None], SIDE_NODES[side]]
    displacement[nodes[slips]] = (np.sign(driving)[:, None] * tangent)[loose][slips, None]
    dissipation = np.bincount(triangle[slips], length[loose][slips], len(mesh))
    return Solution(
        factor if factor >= LOWEST else 0.0,
        (factor, max(factor, LOWEST)),
        trials=0,
        iterations=0,
        displacement=displacement,
        dissipation=dissipation / dissipation.sum(),
        is_surface_slip=True,
    )


def with_davis(associated: Floats, tan_phi: Floats, tan_psi: Floats) -> Floats:
    """The F at which F / beta is the associated factor: a cubic's root, by Newton from above."""
    linear, constant = tan_phi**2 + tan_psi**2 - associated**2, 2 * associated * tan_phi * tan_psi
    factor = associated
    for _ in range(30):
        slope = np.maximum(3 * factor**2 + linear, 1e-300)
        factor = factor - (factor**3 + linear * factor - constant) / slope
    return factor
