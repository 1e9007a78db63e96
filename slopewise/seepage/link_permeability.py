"""The relative permeability of a link between two nodes.

With a sharp phreatic surface it is the share of the link's rise that lies below the upstream head:

    kr = r((h_up - y_low) / f) / r((y_high - y_low) / f),   r(s) = ln(1 + exp(s))

The fringe f rounds the foot of that ramp. The flow then never falls as the upstream head rises, nor
rises with the downstream one. So still water stays still, the solution is unique, and water that
leaves a tight core can fall through a dry shell.

A retention curve gives the mean of the two nodes' kr, but no more than twice the upstream one's.
The greater of the two values holds, so a curve that is too steep for the mesh acts as a sharp one.
"""

import math
from typing import Any

from slopewise.arrays import Floats
from slopewise.seepage.network import Arrays
from slopewise.simd import inline

KR, KR_SLOPE = range(2)  # columns, for each curve


@inline
def _rounded_ramp(s: float) -> tuple[float, float]:
    """r(s), and its slope."""
    if s > 30:
        return s, 1.0
    power = math.exp(s)
    return math.log1p(power), power / (1 + power)


@inline
def _wet_share(head: float, low: float, high: float, fringe: float) -> tuple[float, float]:
    """With its slope by the head."""
    if head >= high - 1e-12:
        return 1.0, 0.0
    if head < low - 40 * fringe:
        return 0.0, 0.0
    part, slope = _rounded_ramp((head - low) / fringe)
    whole, _ = _rounded_ramp((high - low) / fringe)
    return part / whole, slope / (whole * fringe)


@inline
def _of_curve(kr: Floats, up: int, down: int) -> tuple[float, float, float]:
    if kr[down, KR] > 3 * kr[up, KR]:
        return 2 * kr[up, KR], 2 * kr[up, KR_SLOPE], 0.0
    return 0.5 * (kr[up, KR] + kr[down, KR]), 0.5 * kr[up, KR_SLOPE], 0.5 * kr[down, KR_SLOPE]


@inline
def link_kr(
    mesh: Arrays, link: Any, head: Floats, kr: Floats, sharpness: float
) -> tuple[float, float, float]:
    """kr, and its slopes by the heads of the link's node and of its other one.

    The fringe is divided by `sharpness`.
    """
    if sharpness == 0:
        return 1.0, 0.0, 0.0
    y, other_y = mesh.y[link.node], mesh.y[link.other]
    is_forward, upstream = (
        head[link.node] >= head[link.other],
        max(head[link.node], head[link.other]),
    )
    fringe = 0.5 * (mesh.fringe[link.node] + mesh.fringe[link.other]) / sharpness
    value, by_up = _wet_share(upstream, min(y, other_y), max(y, other_y), fringe)
    if value == 1:
        return 1.0, 0.0, 0.0
    by_down, curve = 0.0, mesh.curves[link.curve]
    if curve.alpha > 0:
        up, down = (link.curve, link.other_curve) if is_forward else (link.other_curve, link.curve)
        own = _of_curve(kr, up, down)
        if own[0] > value:
            value, by_up, by_down = own
    value += curve.least_kr * (1 - value)
    return (value, by_up, by_down) if is_forward else (value, by_down, by_up)
