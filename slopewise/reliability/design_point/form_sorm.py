"""The first-order and second-order reliability methods."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import Notice, notices
from slopewise.reliability.design_point import probability_integrals
from slopewise.reliability.design_point.finite_differences import Derivatives, Gradient, tangents
from slopewise.reliability.design_point.hlrf import LocalDesignPoint
from slopewise.reliability.design_point.multiple_points import find_design_points
from slopewise.reliability.estimate import Estimate, Mode, report
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import Announce, LimitState, Model, limit_dimension
from slopewise.reliability.simulation.monte_carlo import hypercube

LINES = 24
TOLERATED_RATIO = 1.3


@dataclass(frozen=True, eq=False)
class _Shape:
    """A plane through a design point, or a paraboloid if it has curvatures along some axes."""

    point: LocalDesignPoint
    column: int
    curvatures: Floats
    axes: Floats

    @property
    def probability(self) -> float:
        if len(self.curvatures) == 0:
            return float(ndtr(-self.point.distance))
        return probability_integrals.beyond_paraboloid(self.point.distance, self.curvatures)

    @property
    def is_saddle(self) -> bool:
        return bool(np.any(1 + self.point.distance * self.curvatures < 0))


def form(
    limit_state: LimitState,
    dimension: int,
    *,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    gradient: Gradient | None = None,
    noise: float = 0.0,
) -> Estimate:
    """Pf = Phi(-beta), where beta is the distance to the design point (Hasofer and Lind 1974).

    With several design points it is the probability of the union of their half-spaces. There is
    no interval: a few extra solves test the approximation, and warn when it is poor.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    seed : int, optional
        Unused, since nothing is random. It is there to match the other estimators.
    announce : callable, optional
        `announce(stage, calls)` is called before each stage, with the solves that it expects.
    mode_names : sequence of str, optional
        A name for each column of margins.
    system : FaultTree, optional
        How the modes fail the system. By default any one of them does.
    gradient : callable, optional
        From (n, dimension) to g and dg/du. It replaces finite differences.
    noise : float, default 0.0
        The model's own absolute error in g. It sets the steps and tolerances.

    Returns
    -------
    Estimate
        `probability_of_failure`, `reliability_index`, `design_points` and `warnings`. Its
        `interval` is None.

    Examples
    --------
    >>> from slopewise.reliability import form
    >>> round(form(lambda u: 3 - u[:, 0], dimension=2).reliability_index, 3)
    3.0
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    return _approximate(Derivatives(model, gradient, noise), "form", "first", _plane)


def sorm(
    limit_state: LimitState,
    dimension: int,
    *,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    gradient: Gradient | None = None,
    noise: float = 0.0,
) -> Estimate:
    """Like `form`, with the paraboloid that has the limit state's curvatures in place of a plane.

    The curvatures cost d (d - 1) solves for each design point, or 2 (d - 1) with `gradient`.
    Above 100 inputs they cost 2 (d - 1) either way, and only their sum is right without it.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    seed : int, optional
        Unused, since nothing is random. It is there to match the other estimators.
    announce : callable, optional
        `announce(stage, calls)` is called before each stage, with the solves that it expects.
    mode_names : sequence of str, optional
        A name for each column of margins.
    system : FaultTree, optional
        How the modes fail the system. By default any one of them does.
    gradient : callable, optional
        From (n, dimension) to g and dg/du. It replaces finite differences.
    noise : float, default 0.0
        The model's own absolute error in g. It sets the steps and tolerances.

    Returns
    -------
    Estimate
        `probability_of_failure`, `reliability_index`, `design_points` and `warnings`. Its
        `interval` is None.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    limit_dimension(model, 2000, "SORM", "its curvatures cost too many solves")
    return _approximate(Derivatives(model, gradient, noise), "sorm", "second", _paraboloid)


def curvatures(hessian: Floats, point: LocalDesignPoint) -> tuple[Floats, Floats]:
    """Principal curvatures and their axes. Positive ones bend away from the origin."""
    if not np.isfinite(hessian).all():
        raise AnalysisError(
            "g is infinite beside the design point, so it has no curvature. Use subset simulation."
        )
    values, vectors = np.linalg.eigh(point.side * hessian / point.steepness)
    return values, vectors.T


def _plane(derivatives: Derivatives, point: LocalDesignPoint, column: int) -> _Shape:
    return _Shape(point, column, np.empty(0), np.empty((0, len(point.u))))


def _paraboloid(derivatives: Derivatives, point: LocalDesignPoint, column: int) -> _Shape:
    # A kink has no curvature: differences across it would read whatever their step made them.
    if len(point.u) == 1 or point.kink:
        return _plane(derivatives, point, column)
    step = float(np.clip(2.5 * derivatives.noise**0.25, 0.02, 1.0))
    axes = tangents(point.outward)
    values, vectors = curvatures(derivatives.hessian(point.u, axes, step, column), point)
    axes = vectors @ axes
    # A kink within a step of the point shows as a curvature that changes with the step.
    for extreme in {0, len(values) - 1}:
        hessian = derivatives.hessian(point.u, axes[[extreme]], 2.5 * step, column)
        near, far = values[extreme], curvatures(hessian, point)[0][0]
        if abs(near - far) > 0.2 + 0.4 * max(abs(near), abs(far)):
            return _plane(derivatives, replace(point, kink=True), column)
    return _Shape(point, column, values, axes)


def _approximate(
    derivatives: Derivatives,
    method: str,
    order: str,
    fit: Callable[[Derivatives, LocalDesignPoint, int], _Shape],
) -> Estimate:
    model, found = derivatives.model, find_design_points(derivatives)
    shapes = [fit(derivatives, point, 0) for point in found.points]
    shapes = [shape for shape in shapes if not shape.is_saddle] or shapes
    found.points = [shape.point for shape in shapes]
    beyond = probability_integrals.beyond_any_plane(
        np.array([point.outward for point in found.points]),
        np.array([shape.probability for shape in shapes]),
    )
    warnings, modes = _warnings(derivatives, shapes, "the limit state") + found.warnings, []
    for column, (name, point) in enumerate(zip(model.mode_names, found.modes, strict=False), 1):
        if point is None:
            warnings += notices("design-point")(
                f"The design-point search for the mode {name} did not converge."
            )
            continue
        shape = fit(derivatives, point, column)
        modes.append(Mode(name=name, probability_of_failure=_failing(shape.probability, point)))
        warnings += _warnings(derivatives, [shape], f"the mode {name}")
    return report(
        model,
        method,
        _failing(beyond, found.points[0]),
        seed=None,
        basis=f"{order}-order approximation",
        warnings=tuple(warnings),
        modes=tuple(modes),
        design_points=found.published,
    )


def _failing(beyond: float, point: LocalDesignPoint) -> float:
    return beyond if point.side > 0 else 1 - beyond


def _warnings(derivatives: Derivatives, shapes: list[_Shape], subject: str) -> list[str]:
    findings = []
    if any(shape.point.kink for shape in shapes):
        findings.append(
            f"A design point of {subject} lies on a kink, where only a plane can be fitted"
        )
    if any(shape.is_saddle for shape in shapes):
        findings.append(f"The design point of {subject} is false: nearer failures lie beside it")
    if len(shapes) > 1:
        findings.append(f"There are several design points ({len(shapes)} were found and combined)")
    if not findings and derivatives.model.dimension > 1:
        ratio = _ratio_along_lines(derivatives, shapes[0])
        if not 1 / TOLERATED_RATIO < ratio < TOLERATED_RATIO:
            findings.append(
                f"Near its design point {subject} curves or kinks (a few trial solves suggest "
                f"about {ratio:.2g} times this probability)"
            )
    advice = ", so the approximation may be poor. Check it with subset simulation."
    return [Notice(finding + advice, "design-point") for finding in findings]


def _ratio_along_lines(derivatives: Derivatives, shape: _Shape) -> float:
    """The real probability over the shape's, on a few lines parallel to the design direction.

    On each line two solves and a secant step place the real g = 0.
    """
    model, point, rng = derivatives.model, shape.point, np.random.default_rng(1)
    model.announce("Checking the approximation", 2 * LINES)
    real, assumed = 0.0, 0.0
    for block in model.blocks(LINES):
        aside = hypercube(rng, block.stop - block.start, model.dimension)
        aside -= np.outer(aside @ point.outward, point.outward)
        bulge = (aside @ shape.axes.T) ** 2 @ shape.curvatures / 2
        offset = _crossings(derivatives, shape, point.u + aside)
        real += float(ndtr(-point.distance - offset).sum())
        assumed += float(ndtr(-point.distance - bulge).sum())
    return real / assumed if assumed else math.inf


def _crossings(derivatives: Derivatives, shape: _Shape, u: Floats) -> Floats:
    point = shape.point
    first = point.side * derivatives.table(u)[:, shape.column]
    guess = np.clip(first / point.steepness, -3, 3)
    second = point.side * derivatives.table(u + np.outer(guess, point.outward))[:, shape.column]
    with np.errstate(all="ignore"):
        secant = guess * first / (first - second)
    return np.where(np.isfinite(secant) & (secant * guess > 0), np.clip(secant, -6, 6), guess)
