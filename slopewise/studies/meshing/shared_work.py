"""What one probability of a sweep hands on to the next: its mesh, and the solves made on it."""

import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from slopewise.meshes import Mesh
from slopewise.reliability.active_learning.mechanism_library import MechanismLibrary
from slopewise.studies.estimation import Estimation
from slopewise.studies.meshing.shared_mesh import SHARED_BLOCKS, SharedMesh
from slopewise.studies.solvers.bounds import BoundSolver
from slopewise.studies.solvers.finite_elements import FiniteElementSolver

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.fem.bounds.model import Domain


class SharedWork:
    """For slopes that differ only in the statistics of their inputs, on the same cells.

    The library's solves are all from one mesh, so a new mesh empties it.
    """

    def __init__(self) -> None:
        self.library = MechanismLibrary()
        self.static: dict[str, Any] = {}  # runs with no earthquake, by all that they depend on
        self._fixed: Mesh | None = None
        self._refined: tuple[Domain, Refinement] | None = None

    def on_fixed_mesh(self, estimation: Estimation) -> Estimation:
        if isinstance(solver := estimation.solver, FiniteElementSolver):
            estimation = replace(estimation, solver=(solver := replace(solver, mesh=self._fixed)))
            self._fixed = solver.model.mesh
        return estimation.learning_from(self.library)

    def refined_mesh(self, solver: BoundSolver) -> SharedMesh | None:
        """The last slope's mesh, if it suits this one."""
        if self._refined and (domain := solver.following.adopted(self._refined[0], SHARED_BLOCKS)):
            return SharedMesh(replace(solver, shared=domain), self._refined[1], 0, is_adopted=True)
        self.forget()
        return None

    def keep(self, shared: SharedMesh) -> None:
        """Finer bounds have shown that this mesh's failures are like the true ones."""
        self._refined = shared.solver.domain, shared.refinement

    def without_solves(self) -> "SharedWork":
        """Its mesh alone, for samples that lie elsewhere."""
        other = SharedWork()
        other._fixed, other._refined = self._fixed, self._refined
        return other

    def branched(self) -> "SharedWork":
        """Its mesh and its solves, for a run whose own solves should not be handed on."""
        other = self.without_solves()
        other.library = copy.copy(self.library)
        return other

    def forget(self) -> None:
        self.library, self._refined = MechanismLibrary(), None
