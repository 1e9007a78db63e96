"""The flow's mesh: refined in steps, where the heads at mean values bend most.

Each mesh starts from the heads of the one before it, and the last two say how far the discharge
still depends on the mesh.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, CrossSection
from slopewise.seepage.flow_mesh import Mesher
from slopewise.seepage.model import FlowModel
from slopewise.seepage.problem import State

TRIANGLES, FIRST_TRIANGLES = 3000, 150
UNIFORM_SHARE = 0.4  # of the triangles, spread evenly, since samples differ from the mean
MARKED_SHARE = 0.25
FRONT = 0.7  # the error of an element on the phreatic surface, as a share of its fall of head
PER_SCALE, MOST_FOR_FIELDS = 3, 9000  # edges in a scale of fluctuation; triangles


@dataclass(frozen=True, eq=False)
class Adapted:
    model: FlowModel
    coarser: FlowModel

    def discharge_change(self, time: float) -> float:
        """The change of discharge from the coarser mesh, as a share of the greater of inflow and
        outflow.
        """
        fine, coarse = (
            max(each.at_mean([time])[0].state.discharges) for each in (self.model, self.coarser)
        )
        return abs(coarse / fine - 1) if fine > self.model.still else 0.0


def adapted_flow(
    section: CrossSection, cells: Cells, scales: Mapping[int, float], flood: Floats | None = None
) -> Adapted:
    """Solve the flow at mean values, on a mesh that is refined where its error is largest.

    Parameters
    ----------
    section : CrossSection
        The ground under its load case.
    cells : Cells
        The cells to which a sample gives values.
    scales : mapping
        The least scale of fluctuation of each field of permeability, by material.
    flood : ndarray, optional
        If levels or rain are random, high values of them, which the mesh must suit too.

    Returns
    -------
    Adapted
        The model on the last mesh, and on the one before it.
    """
    mesher = Mesher(section)
    wanted = mesher.seepage.elements or TRIANGLES
    sizes, extra = _sizes(mesher, scales, wanted)
    draft, goal = mesher.first(min(FIRST_TRIANGLES, wanted // 3)), wanted + extra
    model = coarser = FlowModel(mesher, cells, mesher.finished(draft))
    while model is coarser or len(model.mesh) < 0.85 * goal:
        states = [step.state for step in model.at_mean(mesher.seepage.times or [0.0])]
        if flood is not None:
            states.append(model.solve({**model.mean, "boundary_values": flood}, states[-1].time))
        errors = np.max([_errors(model, state) for state in states], axis=0)
        growth = np.clip(goal / len(model.mesh), 1.3, 2)
        draft = _bisected(draft, model, errors, MARKED_SHARE * (growth - 1))
        draft = mesher.refined(draft, sizes * np.sqrt(max(goal / (growth * len(model.mesh)), 1)))
        coarser, model = model, FlowModel(mesher, cells, mesher.finished(draft), model)
    model.settle_dry_heads()
    return Adapted(model, coarser)


def _bisected(
    draft: Triangulation, model: FlowModel, errors: Floats, share: float
) -> Triangulation:
    """Bisect that share of the triangles once, and those with far larger errors again."""
    least = np.quantile(errors, 1 - share)
    for factor in (1, 10, 40):
        holder, _ = model.interpolation.locator.locate(*draft.centres.T)
        draft = draft.bisected(
            errors[holder] >= factor * least if least else np.full(len(draft), factor == 1)
        )
    return draft


def _sizes(mesher: Mesher, scales: Mapping[int, float], wanted: int) -> tuple[Floats, int]:
    """The longest edge in each material, and how many more triangles the fields take."""
    section, usual = mesher.section, mesher.size_for(UNIFORM_SHARE * wanted)
    areas = np.bincount(
        [z.material for z in section.zones], [z.polygon.area for z in section.zones]
    )
    sizes = np.array([scales.get(index, np.inf) / PER_SCALE for index in range(len(areas))])
    needed = (areas * (mesher.size_for(1) / sizes) ** 2).sum() / areas.sum()
    allowed = wanted * (1 - UNIFORM_SHARE) / 2 if mesher.seepage.elements else MOST_FOR_FIELDS
    sizes = np.minimum(sizes * np.sqrt(max(needed / allowed, 1)), usual)
    count = (areas * (mesher.size_for(1) / sizes) ** 2).sum() / areas.sum()
    return sizes, 0 if mesher.seepage.elements else round(count - UNIFORM_SHARE * wanted)


def _errors(model: FlowModel, state: State) -> Floats:
    """Each triangle's share of the error in the heads, plus that in the discharge.

    The error of head is an edge's length times the jump of the gradient across it.
    """
    mesh, network = model.mesh, model.network
    gradient = np.einsum("tk,tkx->tx", state.head[mesh.triangles], mesh.gradients)
    pressure = (state.head - network.arrays.y)[mesh.triangles]
    is_inner = ~mesh.separates(mesh.material)
    jumps = ((gradient[:, None] - gradient[mesh.twin // 3]) * mesh.normals).sum(axis=2) * is_inner
    is_wet = pressure.max(axis=1) > -1e-6 * network.arrays.y.max()
    is_front = is_wet & (pressure.min(axis=1) < 0)
    squares = (jumps**2).sum(axis=1) + is_front * (
        FRONT * np.ptp(state.head[mesh.triangles], axis=1)
    ) ** 2
    permeability = np.exp(network.average @ model.mean["log_permeability"]) * is_wet
    dissipation = permeability * mesh.areas * (gradient**2).sum(axis=1)
    matters = np.where(is_wet | network.needs_suction[mesh.material], 1, 1e-3)
    height = network.arrays.y.max()
    fall = max(np.ptp(state.head), 1e-3 * height)
    return squares * (
        matters / fall**2
        + permeability / (dissipation.sum() + 1e-12 * permeability.max() * height**2 + 1e-300)
    )
