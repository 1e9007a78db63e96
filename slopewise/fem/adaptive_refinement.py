"""Put the elements where the slope fails, until the factor of safety settles."""

from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import option
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.meshes import Mesh, generate
from slopewise.meshes.gmsh_mesher import Sizes
from slopewise.notices import notices
from slopewise.results import Result
from slopewise.section import Batch, Cells, CrossSection
from slopewise.section.restriction import Restriction

# Shares of the element limit. The first mesh is uniform, and each later one follows the last.
SCHEDULE = (0.25, 0.25, 0.5, 0.97)
SETTLED = 0.005
# The error falls about in proportion to the size of the elements.
RATE = 0.5
# A change below this share of the one before it is luck, and says nothing of the error.
LEAST_SHARE = 0.25
# No element is more than this many times the size that it would have in a uniform mesh, or less.
COARSEST, FINEST = 4.0, 0.08
GRADING = 0.4


@dataclass(frozen=True, kw_only=True)
class Step(Result):
    elements: int
    factor_of_safety: float  # the mean, if there are several samples
    bounds: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Refinement(Result):
    mesh_error: float
    """The share by which the last mesh overestimates the factor of safety, as estimated.

    With bounds, the most by which the factor can be wrong either way.
    """
    remaining_change: float
    """The share by which the last refinement changed the factor."""
    settled: bool
    steps: tuple[Step, ...]
    mesh: Mesh = field(repr=False, compare=False)
    is_bounded: bool = field(default=False, repr=False)  # whether bounds led the refinement

    def warnings(self) -> list[str]:
        if self.settled:
            return []
        if self.steps[-1].elements <= self.steps[-2].elements:
            return notices("mesh")(
                f"The zones' outlines alone need about {len(self.mesh):,} elements, so the mesh "
                "was not refined, and its error is not known. Allow more with "
                f"{option('elements')}."
            )
        return notices("mesh")(
            f"The mesh reached its limit of elements ({len(self.mesh):,}) before the factor "
            f"settled: the last refinement still changed it by {self.remaining_change:.1%}. "
            f"Allow more with {option('elements')}."
        )


def refine(
    section: CrossSection,
    cells: Cells,
    soils: Batch,
    limit: int,
    search: Search,
    restriction: Restriction | None = None,
) -> Refinement:
    """A mesh of at most `limit` elements that suits the mechanisms of all these samples.

    Each mesh is sized from the dissipation on the one before. The error is extrapolated from the
    last two (Richardson), so it is an estimate and no bound.
    """
    steps: list[Step] = []
    sizes = None
    for share in SCHEDULE:
        mesh = generate(section, max(round(share * limit), 4), sizes, at_most=limit)
        model = FiniteElementModel(section, cells, mesh, search, restriction=restriction)
        solutions = model.solve(soils, mechanisms=True)
        mean = float(np.mean([solution.factor for solution in solutions]))
        steps.append(Step(elements=len(mesh), factor_of_safety=mean))
        shown = [solution.dissipation for solution in solutions if solution.dissipation is not None]
        sizes = _sizes(mesh, np.mean(shown, axis=0)) if shown else None
    coarse, fine = steps[-2:]
    factors = [step.factor_of_safety for step in steps[-3:]]
    earlier, change = (np.abs(np.diff(factors)) / (fine.factor_of_safety or 1)).tolist()
    growth = max(fine.elements / coarse.elements, 1.2)
    return Refinement(
        mesh_error=max(change, LEAST_SHARE * earlier) / (growth**RATE - 1),
        remaining_change=change,
        settled=change <= SETTLED and fine.elements > coarse.elements,
        steps=tuple(steps),
        mesh=mesh,
    )


def _sizes(mesh: Mesh, dissipation: Floats) -> Sizes:
    """Elements per area grow with the dissipation per area, and sizes change gradually."""
    density = dissipation / mesh.areas
    density *= mesh.areas.sum() / (density @ mesh.areas)
    relative = np.clip(1 / np.sqrt(density + 1e-30), FINEST, COARSEST)
    uniform = np.sqrt(mesh.areas.sum() / len(mesh))
    at_nodes = np.full(len(mesh.nodes) + 1, COARSEST)
    np.minimum.at(at_nodes, mesh.elements, relative[:, None])
    return Sizes(mesh, _graded(mesh, uniform * at_nodes[:-1]))


def _graded(mesh: Mesh, sizes: Floats) -> Floats:
    """The largest sizes, below these, that grow by at most GRADING for each metre."""
    start, end = mesh.triangles.ravel(), np.roll(mesh.triangles, 1, axis=1).ravel()
    start, end = np.r_[start, end], np.r_[end, start]
    allowance = GRADING * np.hypot(*(mesh.nodes[start] - mesh.nodes[end]).T)
    for _ in range(30):
        np.minimum.at(sizes, end, sizes[start] + allowance)
    return sizes
