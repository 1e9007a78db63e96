"""Darcy's velocity, and the stream function whose contours are the lines of a flow net."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from slopewise.arrays import Bools, Floats, sum_by
from slopewise.seepage.model import FlowModel
from slopewise.seepage.newton import FLOW
from slopewise.seepage.problem import State

MISFIT = 0.02  # of the discharge, summed over the edges


def _side_flows(model: FlowModel, state: State) -> tuple[Floats, Floats]:
    """(triangles, 3): the flow of each side's link, along that side; and that link's kr."""
    problem, network = model.problem(model.mean), model.network
    problem.evaluate(problem.equations(state.values), state.head)
    links, flow = network.arrays.links, problem.work.links[:, FLOW]
    saturated = problem.conductance * (state.head[links["node"]] - state.head[links["other"]])
    kr = np.divide(flow, saturated, out=np.zeros_like(flow), where=saturated != 0)
    way = np.where(links["node"][network.link_of] == model.mesh.triangles, 1, -1)
    return way * flow[network.link_of], kr[network.link_of]


def velocities(model: FlowModel, state: State) -> Floats:
    """(triangles, 2), at mean values."""
    mesh, network, (_, kr) = model.mesh, model.network, _side_flows(model, state)
    falls = np.abs(np.diff(state.head[mesh.triangles[:, [0, 1, 2, 0]]]))
    is_wet = (state.head - network.arrays.y)[mesh.triangles].min(axis=1) >= 0
    mean = np.where(is_wet, 1, (kr * falls).sum(axis=1) / ((falls * (kr > 0)).sum(axis=1) + 1e-300))
    permeability = mean * np.exp(network.average @ model.mean["log_permeability"])
    gradient = np.einsum("tk,tkx->tx", state.head[mesh.triangles], mesh.gradients)
    return -gradient * np.column_stack([permeability, permeability * network.ratio])


def stream_function(model: FlowModel, state: State) -> Floats | None:
    """The stream function at each node.

    There is none if the soil stores water, or surrounds a drain or a fixed head.

    It differs between the two sides of an edge by the flow along that edge. It jumps across a drain
    that reaches the outline, by what the drain carries there.
    """
    if state.time > 0:
        return None
    mesh, (flows, _) = model.mesh, _side_flows(model, state)
    is_inner = np.ones(len(mesh.points), dtype=bool)
    is_inner[model.boundaries.edges] = False
    is_fed = (state.inflow != 0) | model.boundaries.is_drain
    pairs = np.stack([mesh.triangles, np.roll(mesh.triangles, -1, axis=1)]).reshape(2, -1)
    is_cut = is_fed[pairs].all(axis=0) & is_inner[pairs].any(axis=0)
    side = np.flatnonzero((mesh.twin.ravel() > np.arange(mesh.twin.size)) & ~is_cut)
    twin = mesh.twin.ravel()[side]
    is_shared = mesh.material[side // 3] == mesh.material[twin // 3]
    along = flows.ravel()[side] - np.where(is_shared, 0, flows.ravel()[twin])
    index = (np.tile(np.arange(len(side)), 2), np.r_[side, twin] // 3)
    change = sparse.csr_array((np.repeat([1.0, -1.0], len(side)), index), (len(side), len(mesh)))
    matrix = change.T @ change + 1e-12 * sparse.eye_array(len(mesh))
    inside, outer = spsolve(matrix.tocsc(), change.T @ along), mesh.twin < 0
    if np.abs(change @ inside - along).sum() > MISFIT * state.discharges[0]:
        return None
    outside, count = (inside[:, None] - flows)[outer], len(mesh.points)
    corners, ends = mesh.triangles.ravel(), model.boundaries.edges.ravel()
    values = sum_by(corners, np.repeat(inside, 3), count) / np.bincount(corners)
    rim = sum_by(ends, np.repeat(outside, 2), count) / np.maximum(np.bincount(ends, None, count), 1)
    return np.where(is_inner, values, rim)


def beside_a_jump(model: FlowModel) -> Bools:
    """The triangles at a drain within the soil, where the stream function has no one value."""
    is_drain, triangles = model.boundaries.is_drain, model.mesh.triangles
    is_inner = is_drain.copy()
    is_inner[model.boundaries.edges] = False
    # Its mouth is on the outline.
    is_near = np.isin(np.arange(len(is_drain)), triangles[is_inner[triangles].any(axis=1)])
    return np.asarray((is_drain & is_near)[triangles].any(axis=1))
