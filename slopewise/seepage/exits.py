"""Where water leaves the soil, and how steeply."""

from dataclasses import dataclass

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.seepage.model import FlowModel
from slopewise.seepage.problem import State

# The gradient is unbounded at a corner or the end of a boundary, so it is a mean over this share of
# the section's height.
GRADIENT_DEPTH = 0.02
TRICKLE = 1e-6  # of the outflow


@dataclass(frozen=True)
class Exits:
    point: tuple[float, float] | None  # the top of the seepage face
    gradient: float | None  # the steepest, normal to the surface
    gradient_point: tuple[float, float] | None


def exits(model: FlowModel, state: State) -> Exits:
    """Drains have neither a seepage face nor an exit gradient."""
    boundaries, points, y = model.boundaries, model.mesh.points, model.network.arrays.y
    is_outlet = state.inflow < -max(TRICKLE * state.discharges[1], model.still)
    is_open = np.abs(state.head - y) < 1e-6 * y.max()
    face = np.flatnonzero(is_outlet & boundaries.may_seep & is_open)
    highest = face[y[face] >= y[face].max(initial=0) - 1e-9 * y.max()]
    # On level ground, it is where most water leaves.
    top = _pair(points[highest[state.inflow[highest].argmin()]]) if len(face) else None
    edges = boundaries.edges[~boundaries.is_base]
    edges = edges[(is_outlet & ~boundaries.is_drain)[edges].all(axis=1)]
    middles, along = points[edges].mean(axis=1), np.diff(points[edges], axis=1)[:, 0]
    depth = GRADIENT_DEPTH * y.max()
    probes = middles + depth * along[:, ::-1] * [-1, 1] / np.hypot(*along.T)[:, None]
    is_inside = shapely.contains_xy(model.mesher.section.outline, *probes.T)
    if not is_inside.any():
        return Exits(top, None, None)
    inner = model.interpolation.inside(*probes[is_inside].T) @ state.head
    gradients = (inner - state.head[edges[is_inside]].mean(axis=1)) / depth
    return Exits(top, float(gradients.max()), _pair(middles[is_inside][gradients.argmax()]))


def _pair(point: Floats) -> tuple[float, float]:
    return float(point[0]), float(point[1])
