"""How far Newton's method may move a head in unsaturated soil, where its equations bend sharply."""

import math
from typing import Any

from slopewise.seepage.retention import at_pressure
from slopewise.simd import inline

# In fringes: about the most that a head moves in one step, and the suction beyond which the kr of a
# soil with no curve is at its floor.
WETTING, DRYING, REACH = 1.5, 15, 30
SMALL_STEP, MOST_DRYING = 0.3, 3.0  # changes of ln(kr)
HALVINGS, NEARLY_WET = 12, 1e-6  # the last is of 1 / alpha


@inline
def damped_without_curve(change: float, p: float, fringe: float) -> float:
    """There kr is exponential in the head, so a change counts by its logarithm."""
    if change > 0 and p < 0:
        free, scale = max(-p - REACH * fringe, 0.0), WETTING * fringe
    elif change < 0:
        free, scale = max(p, 0.0), DRYING * fringe
    else:
        return change
    excess = abs(change) - free
    return (
        change if excess <= 0 else math.copysign(free + scale * math.log1p(excess / scale), change)
    )


@inline
def _effort(curve: Any, p: float, weights: tuple[float, float, float]) -> tuple[float, float]:
    """What a node's own pressure adds to its equation, roughly, and the slope of that.

    The weights are of its water and of its kr, and the last is the sharpness of the curve.
    """
    log_kr, by_p, water, capacity = at_pressure(curve, p * weights[2])
    flow = weights[1] * math.exp(log_kr)
    slope = (weights[0] * capacity + flow * by_p) * weights[2] + curve.least_kr
    return weights[0] * water + flow + curve.least_kr * p, slope


@inline
def damped_on_curve(
    curve: Any, change: float, p: float, weights: tuple[float, float, float]
) -> float:
    """Wetting stops where water and kr have gained what the tangent promised, or at saturation.

    Drying stops where kr has fallen by a set factor.
    """
    sharpness, end = weights[2], p + change
    if min(p, end) >= 0:
        return change
    start, finish = at_pressure(curve, p * sharpness)[0], at_pressure(curve, end * sharpness)[0]
    floor, least = math.log(curve.least_kr), NEARLY_WET / (curve.alpha * sharpness)
    most = SMALL_STEP if change > 0 or p >= 0 else MOST_DRYING
    # Saturated soil shows no storage, so a head that rises stops once just short of that.
    furthest = -least - p if p < -2 * least else math.inf
    if abs(finish - start) <= most or (change < 0 and start < floor and not weights[0]):
        return min(change, furthest) if end > 0 else change
    effort, slope = _effort(curve, p, weights)
    target = effort + slope * change
    if change > 0 and _effort(curve, min(end, 0.0), weights)[0] <= target:
        return min(change, furthest, least - p) if end > 0 else change
    wet, dry = math.log(max(-max(p, end), least)), math.log(max(-min(p, end), least))
    for _ in range(HALVINGS):
        middle = 0.5 * (wet + dry)
        trial = -math.exp(middle)
        if change > 0:
            is_too_wet = _effort(curve, trial, weights)[0] > target
        else:
            is_too_wet = at_pressure(curve, trial * sharpness)[0] > start - most
        wet, dry = (middle, dry) if is_too_wet else (wet, middle)
    return -math.exp(wet if change > 0 else dry) - p
