"""The relative permeability of a link between two nodes, in soil with no retention curve.

With a sharp phreatic surface it is nearly the share of the link that is wet. Two measures of that
are blended, each rounded over a fringe f:

    centred:   the mean of min(1, exp(p / f)), with p linear along the link
    upstream:  r((h_up - y_low) / f) / r((y_high - y_low) / f),   r(s) = ln(1 + exp(s))

The first is the more accurate, but alone it lets no water fall through dry soil, and Newton's
method fails in a shell behind a tight core. The second is the share of the link's rise that lies
below the upstream head, which does let it fall. Neither moves still water.
"""

import math
from typing import Any

from slopewise.arrays import Floats
from slopewise.seepage.network import Arrays
from slopewise.simd import inline

UPSTREAM = 0.2  # its share of the blend


@inline
def _rounded_ramp(s: float) -> tuple[float, float]:
    """r(s), and its slope."""
    if s > 30:
        return s, 1.0
    power = math.exp(s)
    return math.log1p(power), power / (1 + power)


@inline
def _upstream(head: float, low: float, high: float, fringe: float) -> tuple[float, float]:
    """The upstream relative permeability, with its slope by the head."""
    if head >= high - 1e-12:
        return 1.0, 0.0
    if head < low - 40 * fringe:
        return 0.0, 0.0
    part, slope = _rounded_ramp((head - low) / fringe)
    whole, _ = _rounded_ramp((high - low) / fringe)
    return part / whole, slope / (whole * fringe)


@inline
def _centred(a: float, b: float) -> tuple[float, float, float]:
    """The mean relative permeability from p / f at the two ends, with its slope by each."""
    if max(a, b) < -40:
        return 0.0, 0.0, 0.0
    at_a = math.exp(max(a, -200.0)) if a < 0 else 1.0
    at_b = math.exp(max(b, -200.0)) if b < 0 else 1.0
    if abs(a - b) < 1e-4:
        return 0.5 * (at_a + at_b), 0.5 * at_a, 0.5 * at_b
    mean = (at_a + max(a, 0.0) - at_b - max(b, 0.0)) / (a - b)
    return mean, (at_a - mean) / (a - b), (mean - at_b) / (a - b)


@inline
def _sharp(
    up: tuple[float, float], down: tuple[float, float], fringe: float
) -> tuple[float, float, float]:
    """The relative permeability from each end's head and elevation, with its slopes by the two
    heads.
    """
    mean, by_up, by_down = _centred((up[0] - up[1]) / fringe, (down[0] - down[1]) / fringe)
    share, slope = _upstream(up[0], min(up[1], down[1]), max(up[1], down[1]), fringe)
    rest = 1 - UPSTREAM
    by_up = rest * by_up / fringe + UPSTREAM * slope
    return rest * mean + UPSTREAM * share, by_up, rest * by_down / fringe


@inline
def sharp_kr(mesh: Arrays, link: Any, head: Floats, sharpness: float) -> tuple[float, float, float]:
    """kr, and its slopes by the heads of the link's node and of its other one.

    The fringe is divided by `sharpness`.
    """
    one, other = (head[link.node], mesh.y[link.node]), (head[link.other], mesh.y[link.other])
    is_forward, least = one[0] >= other[0], mesh.curves[link.curve].least_kr
    fringe = 0.5 * (mesh.fringe[link.node] + mesh.fringe[link.other]) / sharpness
    value, by_up, by_down = _sharp(one, other, fringe) if is_forward else _sharp(other, one, fringe)
    value += least * (1 - value)
    return (value, by_up, by_down) if is_forward else (value, by_down, by_up)
