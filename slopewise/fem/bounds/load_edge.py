"""The edge of a load, which punches in at any scale if the soil beside it is weak at no stress.

With no surcharge beside it, a strip of width B bears c N_c + gamma B N_gamma / 2 (Terzaghi 1943).
The second term vanishes with B, so the load's outermost strip bears what weightless soil does, and
with no cohesion that is nothing. Linear stresses hold that fan, but no triangle is small enough for
its velocities, so Prandtl's solution caps the upper bound. In soil that gains no strength with
depth a wide strip bears no more than a narrow one, so the triangles still show that slide.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import optimize

from slopewise.arrays import Floats, Ints
from slopewise.fem.bounds.corner_soil import BELOW
from slopewise.fem.bounds.layout import ENDS
from slopewise.fem.bounds.model import Domain
from slopewise.fem.bounds.prandtl_fan import Envelope, excess_turn
from slopewise.fem.bounds.surface_slip import with_davis
from slopewise.fem.solution import HIGHEST, LOWEST, Solution
from slopewise.section import Sample
from slopewise.section.strength import Curve

ROOT_TOLERANCE = 1e-9
STRESSES = 4000  # at which the envelope is taken, evenly in their logarithm
LEAST_GAIN = 1e-3  # of strength with depth, as a share of the cohesion, that needs the cap


def load_edge_failure(domain: Domain, soil: Sample) -> Solution | None:
    """A factor of 0, if loaded and bare ground meet where no triangle has any cohesion."""
    mesh, cohesion = domain.mesh, domain.soil.strength(soil, normal_stress=0)[0]
    ends = mesh.triangles[:, ENDS][domain.boundary.ground]
    is_loaded = domain.is_loaded(soil)
    edges = np.intersect1d(ends[is_loaded], ends[~is_loaded])
    edges = np.setdiff1d(
        edges, np.r_[mesh.triangles.ravel()[cohesion > 0], domain.paths.held_points]
    )
    if not len(edges):
        return None
    x = float(mesh.points[edges[0], 0])
    return Solution(0.0, (0.0, LOWEST), trials=0, iterations=0, load_edge=x)


def capped_at_load_edges(domain: Domain, soil: Sample, upper: Solution) -> Solution:
    """`upper`, unless a load's edge in one material punches in at a lower factor."""
    for hub, corners, excess in _fans(domain, soil):
        top = min(upper.bracket[1], HIGHEST)
        if not excess(top) > 0:
            continue
        factor = LOWEST
        if not excess(LOWEST) > 0:  # the bound must not fall below the root by its tolerance
            factor = (1 + ROOT_TOLERANCE) * optimize.brentq(
                excess, LOWEST, top, rtol=ROOT_TOLERANCE
            )
        material = domain.section.materials[domain.mesh.material[corners[0] // 3]]
        if material.dilation_angle is not None:
            tan_phi = domain.soil.strength(soil)[1][corners].max()
            tan_psi = min(np.tan(np.radians(material.dilation_angle)), tan_phi)
            factor = max(float(with_davis(np.array(factor), tan_phi, tan_psi)), LOWEST)
        found = factor if factor > LOWEST else 0.0
        if upper.flow is not None and not _gains_with_depth(domain, soil, corners):
            upper = replace(upper, factor=found, bracket=(found, factor))
            continue
        edge = Solution(found, (found, factor), upper.trials, upper.iterations)
        upper = replace(edge, load_edge=float(domain.mesh.points[hub, 0]))
    return upper


def _fans(domain: Domain, soil: Sample) -> Iterator[tuple[int, Ints, Callable[[float], float]]]:
    """Each end of a load, its corners, and a function of F that is positive where it fails."""
    if not len(domain.load_ends):
        return
    mesh, ground, rise = domain.mesh, domain.boundary.ground, domain.water.shift_in(soil)
    ends, length = mesh.triangles[:, ENDS][ground], mesh.lengths[ground][:, None]
    tangent, normal = mesh.sides[ground] / length, mesh.normals[ground] / length
    force = domain.tractions(soil) / length[..., None]
    pressing, shear = ((force * way[:, None]).sum(axis=2) for way in (-normal, tangent))
    wetted, pond = domain.soil.raised(rise), domain.pond(soil)
    pore_pressure, straight = wetted.pore_pressure(soil, BELOW), wetted.strength(soil)
    for hub in np.setdiff1d(domain.load_ends, domain.paths.held_points):
        (edges, end), corners = np.nonzero(ends == hub), np.flatnonzero(mesh.triangles == hub)
        angle = mesh.angles.ravel()[corners].sum()
        if len(edges) != 2 or angle < np.pi / 2 or np.ptp(mesh.material[corners // 3]):
            continue
        stress = pressing[edges, end] + pond[edges, end] - pore_pressure[corners].min()
        if stress.max() <= 0 or stress.min() < -1e-6 * stress.max():
            continue
        light, heavy = np.argsort(stress)
        along = shear[edges, end] * (1 if end[heavy] else -1)
        more, less = ((max(stress[i], 0), along[i]) for i in (heavy, light))
        envelope = _envelope(domain, soil, corners, straight, stress.max())
        yield hub, corners, partial(excess_turn, envelope, more, less, angle)


def _gains_with_depth(domain: Domain, soil: Sample, corners: Ints) -> bool:
    """Whether the material at these corners may be stronger elsewhere, by weight or by cohesion."""
    mesh = domain.mesh
    cohesion, tan_phi = domain.soil.raised(domain.water.shift_in(soil)).strength(soil)
    material = mesh.material[corners[0] // 3]
    if domain.section.materials[material].curved_envelope:
        return True
    overburden = soil["unit_weight"].max() * np.ptp(mesh.points[:, 1])
    greatest = (cohesion + overburden * tan_phi)[np.repeat(mesh.material == material, 3)].max()
    return bool(greatest > (1 + LEAST_GAIN) * cohesion[corners].max())


def _envelope(
    domain: Domain, soil: Sample, corners: Ints, straight: tuple[Floats, Floats], stress: float
) -> Envelope:
    """The envelope without bedding or a cut-off, which could only weaken it."""
    triangles = corners // 3
    if model := domain.section.materials[domain.mesh.material[triangles[0]]].curved_envelope:
        shares = domain.soil.average[triangles].mean(axis=0)
        cells = np.flatnonzero(shares)
        curve = Curve(*(shares[cells] @ each for each in model.curve(model.values(soil, cells))))
        x = np.geomspace(1e-30, 10, STRESSES) * (stress + curve.shift)
        return curve.point(x, model.is_principal)
    cohesion, tan_phi = (each[corners].max() for each in straight)
    normal = np.geomspace(1e-12, 10, STRESSES) * (stress + cohesion / LOWEST)
    return normal, cohesion + normal * tan_phi, np.full(STRESSES, tan_phi)
