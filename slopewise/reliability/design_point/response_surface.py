"""The iterated quadratic response surface, followed by importance sampling."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import Notice
from slopewise.reliability.design_point.finite_differences import Derivatives, star, tangents
from slopewise.reliability.design_point.form_sorm import curvatures
from slopewise.reliability.design_point.hlrf import LocalDesignPoint
from slopewise.reliability.design_point.importance_sampling import (
    Density,
    draw,
    mixture,
    weighted_estimate,
)
from slopewise.reliability.design_point.multiple_points import DesignPoints, find_design_points
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.limit_state import (
    Announce,
    LimitState,
    Model,
    limit_dimension,
    one_of,
    whole_number,
)
from slopewise.surrogates import QuadraticSurface

FIRST_STEP = 3.0
LATER_STEPS = (1.0, 0.2)
MOST_PASSES = 12
FALSE_POINT_DISTANCE = 0.02

UNSETTLED = Notice(
    "The response surface did not settle on a true design point, so FORM's search found it.",
    "design-point",
)
ON_SURFACE = Notice(
    "This value is computed on the quadratic surface alone. Its interval leaves out the surface's "
    "own error, which can exceed 25%.",
    "method",
)
NARROW = Notice(
    "The published density can be too narrow for a curved limit state, and then both the value "
    "and its interval are too low. The default density is safe.",
    "design-point",
)


def response_surface(
    limit_state: LimitState,
    dimension: int,
    *,
    samples: int = 2000,
    seed: int | None = None,
    announce: Announce | None = None,
    mode_names: Sequence[str] | None = None,
    system: FaultTree | None = None,
    noise: float = 0.0,
    density: str = "unit",
    on_surface: bool = False,
) -> Estimate:
    """Find the design point on quadratic surfaces, then sample there (Cheng et al. 2010).

    Each pass costs 2 d + 2 solves. If the surfaces do not settle on a point where the real g is
    zero, FORM's search takes over. By default unit normals at the design points are sampled on the
    real model.

    Parameters
    ----------
    limit_state : callable
        From standard normals of shape (n, dimension) to margins of shape (n,) or (n, modes).
        A margin below zero is a failure.
    dimension : int
        The number of standard normals in one sample.
    samples : int, default 2000
        The number of samples.
    seed : int, optional
        The same seed gives the same result. By default a fresh one is drawn, and reported.
    announce : callable, optional
        `announce(stage, calls)` is called before each stage, with the solves that it expects.
    mode_names : sequence of str, optional
        A name for each column of margins.
    system : FaultTree, optional
        How the modes fail the system. By default any one of them does.
    noise : float, default 0.0
        The model's own absolute error in g. It sets the steps and tolerances.
    density : {"unit", "published"}, default "unit"
        Unit normals at the design points, or the paper's density, which can be far too
        narrow.
    on_surface : bool, default False
        Sample the surface alone. The interval then leaves out its error.

    Returns
    -------
    Estimate
        `probability_of_failure`, its 95% `interval`, `converged`, `warnings`, the count of
        solves as `evaluations`, and the weighted `samples`.
    """
    model = Model(limit_state, dimension, seed, announce, mode_names, system)
    limit_dimension(
        model, 2000, "The response surface", "each pass needs two solves for every input"
    )
    count = whole_number("samples", samples, 2)
    published = one_of("density", density, ("unit", "published")) == "published"
    derivatives, warnings = Derivatives(model, None, noise), []

    fitted = settle(derivatives)
    if fitted is None:
        warnings.append(UNSETTLED)
    if not (published or on_surface):
        found = find_design_points(derivatives, fitted[1] if fitted else None)
        drawn = draw(model, count, mixture(model, found))
        return weighted_estimate(model, "response-surface", drawn, found, warnings)

    surface, point = fitted or _at_design_point(derivatives)
    found = DesignPoints([point])
    sampled = Model(surface.mean, dimension, model.seed) if on_surface else model
    sampler = _v_space(sampled, surface, point) if published else mixture(sampled, found)
    warnings += [ON_SURFACE] * on_surface + [NARROW] * published
    basis = "quadratic surface" if on_surface else "real model"
    drawn = draw(sampled, count, sampler)
    return weighted_estimate(model, "response-surface", drawn, found, warnings, basis=basis)


def settle(derivatives: Derivatives) -> tuple[QuadraticSurface, LocalDesignPoint] | None:
    """The surface and its design point, once that stops moving and the real g is zero there."""
    for step in LATER_STEPS:
        previous = math.inf
        for surface, u, margin in passes(derivatives, step):
            slope, distance = surface.slope(u), float(np.linalg.norm(u))
            steepness = float(np.linalg.norm(slope))
            if steepness == 0:
                break
            blur = 3 * derivatives.noise / steepness
            if abs(distance - previous) < max(1e-4, blur):
                if abs(margin) / steepness > max(FALSE_POINT_DISTANCE, blur):
                    break
                side = 1.0 if derivatives.at_origin[0] >= 0 else -1.0
                return surface, LocalDesignPoint(u, side, -side * slope / steepness, steepness)
            previous = distance
    return None


def passes(
    derivatives: Derivatives, step: float
) -> Iterator[tuple[QuadraticSurface, Floats, float]]:
    """Each pass's surface, its design point, and the real g there (Bucher and Bourgund 1990).

    The next centre is where g would be zero on the line from this centre to that point.
    """
    centre = np.zeros(derivatives.model.dimension)
    for number in range(MOST_PASSES):
        surface = _fit(derivatives, centre, step if number else FIRST_STEP)
        u = surface.nearest_zero() if surface else None
        if surface is None or u is None:
            return
        margin = float(derivatives.table(u[None])[0, 0])
        yield surface, u, margin
        fall = surface.constant - margin
        centre = centre + (u - centre) * surface.constant / fall if fall else u
        if not np.linalg.norm(centre) < 40:
            return


def v_space_scales(distance: float, bends: Floats) -> tuple[float, Floats, float]:
    """The published density: its mean along the axis, its stds across, and its std along."""
    k = np.clip(np.tanh((1 + distance * bends) * math.atanh(0.492)), -1 + 1e-12, 1 - 1e-12)
    across, along = 2 * np.sqrt(1 - k**2), 1 / (1 + k)
    return distance + float(np.mean(k * along)), 0.95 * across, 0.95 * float(along.mean())


def _fit(derivatives: Derivatives, centre: Floats, step: float) -> QuadraticSurface | None:
    derivatives.model.announce("Response surface", 2 * len(centre) + 2)
    values = derivatives.table(star(centre, step))[:, 0]
    return (
        QuadraticSurface.through_star(centre, step, values) if np.isfinite(values).all() else None
    )


def _at_design_point(derivatives: Derivatives) -> tuple[QuadraticSurface, LocalDesignPoint]:
    point = find_design_points(derivatives, modes=False).points[0]
    surface = _fit(derivatives, point.u, LATER_STEPS[-1])
    if surface is None:
        raise AnalysisError("g is infinite beside the design point. Use subset simulation.")
    return surface, point


def _v_space(model: Model, surface: QuadraticSurface, point: LocalDesignPoint) -> Density:
    if point.side < 0:
        raise AnalysisError(
            "The published density needs a slope that stands at its median values. Use the default."
        )
    plane = tangents(point.outward)
    bends, vectors = curvatures(2 * (plane * surface.square) @ plane.T, point)
    shift, across, along = v_space_scales(point.distance, bends if len(bends) else np.zeros(1))
    axes = np.concatenate([vectors @ plane, [point.outward]])
    stds = np.append(across[: len(bends)], along)

    def density(count: int) -> tuple[Floats, Floats]:
        z = model.normals(count)
        u = (z * stds) @ axes + shift * point.outward
        return u, np.exp(np.sum(z**2 - u**2, axis=1) / 2 + np.log(stds).sum())

    return density
