"""The edge of a load on soil with no cohesion, where the factor of safety is exactly 0.

With no surcharge beside it, a strip of width B bears gamma B N_gamma / 2 (Terzaghi 1943). That
vanishes with B, so the load's outermost strip punches in at any friction angle. No mesh is fine
enough to show it.
"""

import numpy as np

from slopewise.fem.bounds.layout import ENDS
from slopewise.fem.bounds.model import Domain
from slopewise.fem.solution import LOWEST, Solution
from slopewise.section.points import Soil


def load_edge_failure(domain: Domain, soil: Soil) -> Solution | None:
    """If loaded and bare ground meet at a point where no triangle has any cohesion."""
    mesh, cohesion = domain.mesh, domain.soil.strength(soil, normal_stress=0)[0]
    ends = mesh.triangles[:, ENDS][domain.supports.ground]
    is_loaded = domain.is_loaded(soil)
    edges = np.intersect1d(ends[is_loaded], ends[~is_loaded])
    edges = np.setdiff1d(edges, mesh.triangles.ravel()[cohesion > 0])
    if not len(edges):
        return None
    x = float(mesh.points[edges[0], 0])
    return Solution(0.0, (0.0, LOWEST), trials=0, iterations=0, load_edge=x)
