"""The result of seepage."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from slopewise.arrays import Floats
from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class FlowAtTime(Result):
    time: float | None
    discharge: float
    outflow: float
    exit_elevation: float | None
    exit_gradient: float | None
    heads: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class SeepageResult(FlowAtTime, Outcome):
    """The flow at mean values. Units are the study's, and flows are for a unit length of the dam.

    Attributes
    ----------
    discharge, outflow : float
        All the water that enters the soil in a second, and all that leaves it.
    exit_point : (float, float) or None
        The top of the seepage face, if there is one. `exit_elevation` is its y.
    exit_gradient : float or None
        The steepest hydraulic gradient where water leaves, other than into a drain, at
        `exit_gradient_point`. It is the mean over 2% of the section's height.
    heads, pore_pressures : tuple of float
        The total head and the pressure at each of `points`. A suction is negative.
    mass_balance_error : float
        The water that is not accounted for, as a share of the flow; since the start, if transient.
    time : float or None
        In seconds, if the flow is transient. `history` then has a row for each listed time.
    elements : int
        The triangles of the flow's mesh.
    discharge_change : float
        How much the last refinement of that mesh changed the flow, as a share of it.
    phreatic_surface : tuple of ndarray
        Each line on which the pressure is zero, as (points, 2).
    nodes, triangles, node_heads : ndarray
        The mesh, and the whole field of total heads.
    """

    topic: ClassVar[str] = "seepage"

    exit_point: tuple[float, float] | None
    exit_gradient_point: tuple[float, float] | None
    points: tuple[tuple[float, float], ...]
    pore_pressures: tuple[float, ...]
    mass_balance_error: float
    history: tuple[FlowAtTime, ...] = ()
    elements: int
    discharge_change: float
    warnings: tuple[str, ...]
    seconds: float
    units: str = "si"  # or "us"
    options: dict[str, Any] = field(default_factory=dict)
    phreatic_surface: tuple[Floats, ...] = field(repr=False)
    nodes: Floats = field(repr=False)
    triangles: np.ndarray = field(repr=False)
    node_heads: Floats = field(repr=False)

    def records(self) -> tuple[FlowAtTime, ...]:
        return self.history
