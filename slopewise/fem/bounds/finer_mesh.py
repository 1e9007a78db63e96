"""The next mesh, from each triangle's share of the gap between the bounds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.fem.bounds.model import Domain
from slopewise.fem.solution import Solution
from slopewise.meshes.triangles.unlocking import unlocked

MARKED_SHARE = 0.7
# A part of a triangle is expected to hold its share of the area, to this power, of that one's gap.
# Powers from 1.3 to 2.5 give meshes that are as good.
AREA_POWER = 1.8
ALONG_BANDS = 0.08  # what a squared length counts along a shear band, beside 1 across it
LEAST_GROWTH = 1.15  # a smaller step is not worth its solves


def bisected_once(domain: Domain, gaps: Floats, limit: int, metric: Floats) -> Domain | None:
    """The mesh bisected once, with fewer triangles marked if that keeps it within the limit."""
    for share in (MARKED_SHARE, MARKED_SHARE / 2):
        finer = domain.mesh.bisected(_largest(gaps, share), domain.hubs, metric)
        if len(finer := unlocked(finer, domain.has_uneven_seepage)) <= limit:
            return replace(domain, mesh=finer)
    return None


def bisected_to(domain: Domain, gaps: Floats, count: int, metric: Floats) -> Domain | None:
    """Bisect again and again, by the gaps that are expected, to just under `count` triangles.

    The gap of several samples is spread so widely that solving between the steps gains nothing.
    """
    first, best = domain.mesh, domain.mesh
    mesh = replace(first, material=np.arange(len(first)))  # so each knows the one it came from
    while (marks := min((count - len(best)) // 4, len(mesh) // 4)) > count // 200:
        expected = gaps[mesh.material] * (mesh.areas / first.areas[mesh.material]) ** AREA_POWER
        marked = np.zeros(len(mesh), dtype=bool)
        marked[np.argsort(-expected, kind="stable")[:marks]] = True
        mesh = mesh.bisected(marked, domain.hubs, metric[mesh.material])
        finer = replace(mesh, material=first.material[mesh.material])
        finer = unlocked(finer, domain.has_uneven_seepage)
        if len(finer) > count:
            break
        best = finer
    return replace(domain, mesh=best) if len(best) >= LEAST_GROWTH * len(first) else None


def band_metric(domain: Domain, mechanisms: Sequence[Solution]) -> Floats:
    """(triangles, 2, 2): a measure of length in which an edge across a shear band is long.

    The upper bound's error follows the width of its bands, and hardly the size of the triangles
    along them. The measure is G'G, for the velocity's gradient G, in the mean over the mechanisms.
    """
    metric = np.zeros((len(domain.mesh), 2, 2))
    for each in mechanisms:
        if each.displacement is not None and each.dissipation is not None:
            at_corners = each.displacement[domain.quadratic.elements[:, :3]]
            gradient = at_corners.mT @ domain.mesh.gradients
            metric += each.dissipation[:, None, None] * _of_unit_trace(gradient.mT @ gradient)
    return _of_unit_trace(metric) + ALONG_BANDS * np.eye(2)


def _of_unit_trace(tensors: Floats) -> Floats:
    return tensors / (np.trace(tensors, axis1=1, axis2=2)[:, None, None] + 1e-300)


def shaken(domain: Domain) -> Domain:
    """A slightly finer mesh, with other edges at the ground and in the most pointed triangles."""
    mesh = domain.mesh
    widest = mesh.angles.max(axis=1)
    marked = domain.boundary.ground.any(axis=1) | (widest >= np.quantile(widest, 0.95))
    return replace(domain, mesh=unlocked(mesh.bisected(marked), on_straight_ground=True))


def _largest(gaps: Floats, share: float) -> Bools:
    """The fewest that hold this share of the whole (Dorfler 1996)."""
    falling = np.sort(gaps)[::-1]
    return gaps >= falling[np.searchsorted(np.cumsum(falling), share * falling.sum())]
