"""The flow along a link through soil that has a retention curve, at a conductance of 1.

Between its two ends ln(kr) is taken as linear in the pressure head p, with the slope a. Steady flow
from the top t to the bottom b, a fall dz below it, is then exactly

    F = dz kr_t + (kr_t - kr_b) B(a dz) / a,    B(x) = x / (exp(x) - 1)

(Scharfetter and Gummel 1969). So however steep the curve is beside the mesh, still water stays
still, and a uniform suction passes kr of the saturated flow. It is exact for Gardner's curve.
A saturated end adds its pressure: at the bottom, that shortens the fall.
"""

import math

from slopewise.arrays import Floats
from slopewise.simd import inline

KR, LOG_KR, LOG_KR_SLOPE = range(3)  # columns, for each curve
End = tuple[float, float, float, float]  # p, kr, ln(kr) and its slope by p


@inline
def end_of(kr: Floats, curve: int, p: float) -> End:
    return p, kr[curve, KR], kr[curve, LOG_KR], kr[curve, LOG_KR_SLOPE]


@inline
def _bernoulli(x: float) -> tuple[float, float]:
    """B(x), and its slope."""
    if x < 1e-4:
        return 1 - x / 2 + x * x / 12, x / 6 - 0.5
    value = x / math.expm1(min(x, 600.0))
    return value, value * (1 - value) / x - value


@inline
def _unsaturated(top: End, bottom: End, fall: float) -> tuple[float, float, float, float]:
    """F from the suctions alone, with its slopes by the two pressure heads and by the fall."""
    change, logs = min(top[0], 0.0) - min(bottom[0], 0.0), top[2] - bottom[2]
    is_apart = abs(change) > 1e-9
    slope = logs / change if is_apart else 0.5 * (top[3] + bottom[3])
    weight, by_peclet = _bernoulli(slope * fall)
    gain = top[1] - bottom[1]
    if not is_apart or abs(logs) < 1e-6:
        mean = 0.5 * (top[1] + bottom[1])
        flow, by_fall = fall * top[1] + mean * change * weight, top[1] + gain * by_peclet
        return flow, mean * (slope * fall + weight), -mean * weight, by_fall
    reach = weight / slope
    bend = gain / change * reach * (reach + fall)
    by_top = (fall + reach) * top[1] * top[3] - bend * (top[3] - slope)
    by_bottom = -reach * bottom[1] * bottom[3] - bend * (slope - bottom[3])
    flow, drop = fall * top[1] + gain * reach, slope * (change + fall)
    if abs(drop) < 1:  # the same, without the rounding of a difference when the water is still
        flow = -top[1] * math.expm1(-drop) * (fall + reach)
    return flow, by_top, by_bottom, top[1] + gain * by_peclet


@inline
def downward_flow(top: End, bottom: End, fall: float) -> tuple[float, float, float]:
    """F, and its slopes by the heads at the top and at the bottom."""
    dry_fall = fall - max(bottom[0], 0.0)
    flow, by_top, by_bottom, by_fall = _unsaturated(top, bottom, max(dry_fall, 0.0))
    if bottom[0] > -1e-12:
        by_bottom = -by_fall if dry_fall > 0 else -1.0
    flow += max(top[0], 0.0) + min(dry_fall, 0.0)
    return flow, 1.0 if top[0] > -1e-12 else by_top, by_bottom
