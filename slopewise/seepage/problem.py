"""One sample's flow on one mesh: its equations at any time, and Newton's method for them."""

from dataclasses import dataclass

import numpy as np

from slopewise import job
from slopewise.arrays import Floats, sum_by
from slopewise.seepage.boundary_conditions import Boundaries
from slopewise.seepage.network import Network
from slopewise.seepage.newton import FIXED, Equations, Work, evaluate, newton


@dataclass(frozen=True, eq=False)
class State:
    """The solved flow at one time. Heads are measured from the network's datum."""

    time: float
    head: Floats
    values: Floats  # of the boundaries
    inflow: Floats  # into the soil at each node; negative where water leaves
    water: Floats  # held at each node

    @property
    def discharges(self) -> tuple[float, float]:
        """The whole inflow, and the whole outflow."""
        return float(np.maximum(self.inflow, 0).sum()), float(np.maximum(-self.inflow, 0).sum())


class FlowProblem:
    """It holds working arrays, so each thread needs its own."""

    def __init__(self, network: Network, boundaries: Boundaries, log_permeability: Floats) -> None:
        self.network, self.boundaries, self.mesh = network, boundaries, network.arrays
        self.conductance = network.conductances(log_permeability)
        self.work, self.solves = Work.of(self.mesh), 0
        self.height = float(self.mesh.y.max())
        self._diagonal = network.at_nodes(self.conductance)
        curves = self.mesh.curves
        capacity = 0.1 * curves["drainable"] * curves["alpha"] + curves["specific_storage"]
        self._capacity = sum_by(curves["node"], curves["volume"] * capacity, len(self.mesh.y))
        self._pores = sum_by(
            curves["node"], curves["volume"] * curves["drainable"], len(self.mesh.y)
        )

    def wetness(self, state: State) -> Floats:
        """Each node's effective saturation, which is 1 where no soil has a curve."""
        full = np.ones(len(self._pores))
        return np.minimum(np.divide(state.water, self._pores, out=full, where=self._pores > 0), 1)

    def equations(
        self, values: Floats, stored: Floats | None = None, rate: float = 0.0
    ) -> Equations:
        kind, column, source = self.boundaries.conditions(values)
        fixed = np.where(kind == FIXED, values[column] - self.network.datum, 0)
        scale, stored = self._diagonal + rate * self._capacity, source if stored is None else stored
        return Equations(
            self.conductance, self._diagonal, scale, kind, fixed, source, stored, float(rate), 1.0
        )

    def solve(
        self, equations: Equations, start: Floats, tolerances: tuple[float, float], most: int
    ) -> Floats | None:
        """The heads, or None. The first tolerance is a share of the section's height."""
        job.checkpoint()
        head = np.where(equations.kind == FIXED, equations.fixed, start)
        limits = tolerances[0] * self.height, tolerances[1]
        is_solved, count = newton(self.mesh, equations, head, self.work, limits, most)
        self.solves += count
        return head if is_solved else None

    def evaluate(self, equations: Equations, head: Floats) -> None:
        evaluate(self.mesh, equations, head, self.work)

    def state(self, time: float, values: Floats, equations: Equations, head: Floats) -> State:
        """The state of the heads that were last solved or evaluated."""
        inflow = equations.source + np.where(self.work.is_held, self.work.reaction, 0)
        return State(time, head, values, inflow, self.work.water.copy())
