"""The flow through a section on one mesh: a sample's permeabilities and levels to its heads."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints, sum_by
from slopewise.errors import InputError
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import Cells, Sample, mean_batch
from slopewise.seepage import adjoint
from slopewise.seepage.boundary_conditions import Boundaries
from slopewise.seepage.flow_mesh import Mesher
from slopewise.seepage.interpolation import FlowInterpolation
from slopewise.seepage.network import Network
from slopewise.seepage.problem import FlowProblem, State
from slopewise.seepage.steady import FINAL, ROUGH, STEPS, steady_flow
from slopewise.seepage.transient import Step, transient_flow

ROUGH_SHARE = 0.3  # of the triangles: the most in the mesh that gives a sample its first guess
DRAINED = 0.01  # a suction, as a share of the section's height, at which a soil has lost water


class FlowModel:
    """The flow on one mesh. Threads may share it. Each sample starts from the mean steady flow.

    Parameters
    ----------
    mesher : Mesher
        It holds the section and its boundary conditions.
    cells : Cells
        The cells to which a sample gives permeabilities.
    mesh : Triangulation
        From `mesher.finished`.
    coarser : FlowModel, optional
        Its heads are the first guess.
    """

    def __init__(
        self, mesher: Mesher, cells: Cells, mesh: Triangulation, coarser: "FlowModel | None" = None
    ) -> None:
        self.section, self.seepage, self.mesher = mesher.given, mesher.seepage, mesher
        self.network = Network(self.section, cells, mesh)
        self.mesh = self.network.mesh
        self.boundaries = Boundaries(mesher, self.mesh)
        self.mean = mean_batch(self.section, cells).sample(0)
        guess = None
        if coarser:
            guess = coarser.interpolation.inside(*self.mesh.points.T) @ coarser.start.head
        self.start: State = steady_flow(
            self.problem(self.mean), self.mean["boundary_values"], guess
        )
        self._solved: dict[float, Step] = {}
        self._coarser = coarser

    @cached_property
    def interpolation(self) -> FlowInterpolation:
        return FlowInterpolation(self.mesher.section, self.mesh, self.boundaries.ground)

    @cached_property
    def still(self) -> float:
        """A flow below this is the rounding error of still water."""
        return 1e-12 * float(
            np.exp(self.mean["log_permeability"].max()) * self.network.arrays.y.max()
        )

    def imbalance(self, step: Step) -> float:
        """The water that is not accounted for, as a share of the flow since the start."""
        state = step.state
        inflow, outflow = step.volumes if state.time else state.discharges
        if max(inflow, outflow) <= self.still * (state.time or 1):
            return 0.0
        stored = (state.water - self.start.water).sum()
        return float(abs(inflow - outflow - stored) / max(inflow, outflow))

    def problem(self, soil: Sample) -> FlowProblem:
        return FlowProblem(self.network, self.boundaries, soil["log_permeability"])

    def settle_dry_heads(self) -> None:
        """Solve for the heads in dry soil too.

        They affect nothing, so no other solve waits for them.
        """
        problem, values = self.problem(self.mean), self.start.values
        problem.mesh = problem.mesh._replace(needs_suction=np.ones(len(self.mesh.points), bool))
        equations = problem.equations(values)
        head = problem.solve(equations, self.start.head, FINAL, 4 * STEPS)
        if head is not None and not self.seepage.times:
            self.start, self._solved = problem.state(0.0, values, equations, head), {}

    def at_mean(self, times: Sequence[float]) -> list[Step]:
        """The flow at mean values. Each time is solved only once.

        Parameters
        ----------
        times : sequence of float
            In seconds. The steady flow is at 0.

        Returns
        -------
        list of Step
            One for each time.
        """
        listed = [time for time in self.seepage.times if time not in self._solved]
        for group in (listed, *([time] for time in times)):
            # Apart, so that the steps to a time do not depend on which others are asked for.
            if missing := {time for time in group if time in times} - self._solved.keys():
                for step in self._steps(self.problem(self.mean), self.start, sorted(missing)):
                    if step.state.time in missing:
                        self._solved[step.state.time] = step
        return [self._solved[time] for time in times]

    def states(self, times: Sequence[float]) -> Iterator[State]:
        """Every step of the flow at mean values, up to the last of these times."""
        return (step.state for step in self._steps(self.problem(self.mean), self.start, times))

    def solve(self, soil: Sample, time: float = 0.0, near: State | None = None) -> State:
        """Solve one sample's flow, or raise AnalysisError.

        Parameters
        ----------
        soil : Sample
            Its `log_permeability` by cell, and its `boundary_values`.
        time : float
            In seconds. The steady flow is at 0.
        near : State, optional
            A steady flow that is like this one, to start from in place of the mean.

        Returns
        -------
        State
            The heads and the inflows at the nodes.
        """
        problem = self.problem(soil)
        start = steady_flow(
            problem, soil["boundary_values"], near.head if near else self._guess(soil)
        )
        for step in self._steps(problem, start, [time]):  # noqa: B007  (only the last is kept)
            pass
        return step.state

    def heads(self, state: State) -> tuple[Floats, Floats]:
        """A sample's two arrays of `HeadField`."""
        head = state.head + self.network.datum
        known = np.concatenate([head, state.values, self.mesh.points[:, 1]])
        return head, known[self.boundaries.pond_sources(state.values)]

    def pullback(
        self, soil: Sample, time: float, head: Floats, by_head: Floats, by_pond: Floats
    ) -> dict[str, Floats]:
        """The chain rule through `solve` and `heads`, by the adjoint method.

        Parameters
        ----------
        soil, time
            As for `solve`.
        head : ndarray
            The heads at the nodes, from `heads`.
        by_head, by_pond : ndarray
            The gradient by each of the two arrays of `heads`.

        Returns
        -------
        dict
            The gradient by `log_permeability` and by `boundary_values`.
        """
        problem, values = self.problem(soil), soil["boundary_values"]
        start = steady_flow(
            problem, values, self._guess(soil) if time else head - self.network.datum
        )
        steps, count = list(self._steps(problem, start, [time])), len(head)
        sources = self.boundaries.pond_sources(steps[-1].state.values)
        by_known = sum_by(sources, by_pond, 2 * count + len(values))
        by_cell, by_value = adjoint.pullback(problem, steps, by_head + by_known[:count])
        return {"log_permeability": by_cell, "boundary_values": by_value + by_known[count:-count]}

    def _guess(self, soil: Sample) -> Floats:
        """The mean heads, changed as this sample changes those of a much coarser mesh."""
        if not self._rough:
            return self.start.head
        rough, from_nodes = self._rough
        problem = rough.problem(soil)
        head = problem.solve(
            problem.equations(soil["boundary_values"]), rough.start.head, ROUGH, STEPS
        )
        return self.start.head + (0 if head is None else from_nodes @ (head - rough.start.head))

    @cached_property
    def _rough(self) -> "tuple[FlowModel, sparse.csr_array] | None":
        rough = self._coarser
        while rough and len(rough.mesh) > ROUGH_SHARE * len(self.mesh):
            rough = rough._coarser
        return (rough, rough.interpolation.inside(*self.mesh.points.T)) if rough else None

    def _steps(self, problem: FlowProblem, start: State, times: Sequence[float]) -> Iterator[Step]:
        for step in transient_flow(problem, self.seepage, start, times):
            if len(self._without_storage):
                self._require_saturated(step.state)
            yield step

    @cached_property
    def _without_storage(self) -> Ints:
        """The curves of materials that have no retention, in transient flow."""
        lacks = np.array([not each.retention for each in self.section.materials])
        return np.flatnonzero(lacks[self.network.curve_material] & bool(self.seepage.times))

    def _require_saturated(self, state: State) -> None:
        nodes = self.network.curve_nodes[self._without_storage]
        suction = self.network.arrays.y[nodes] - state.head[nodes]
        if suction.max() > DRAINED * self.network.arrays.y.max():
            curve = self._without_storage[suction.argmax()]
            name = self.section.materials[self.network.curve_material[curve]].name
            raise InputError(
                f"materials.{name}.retention is missing. Part of that soil is unsaturated at "
                f"{state.time:.6g} s, and transient flow needs the curve, with its saturated and "
                "residual water contents, to know how much water it stores.",
                path=f"materials.{name}.retention",
            )
