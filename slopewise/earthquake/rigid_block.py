"""Newmark's (1965) rigid block, which slides downhill only.

It starts when the ground's acceleration a exceeds the critical coefficient ky. Its relative
velocity then changes at (a - ky) g, until it is 0 again. Each step is integrated exactly for an
acceleration that is linear in it, with any start or stop. The slip is horizontal: the slide's dip
and rotation, and vertical shaking, are left out.

Velocities here are in g s, and slips in g s^2.
"""

import math

from slopewise.arrays import Floats
from slopewise.simd import inline, kernel


@inline
def _time_to_stop(velocity: float, excess: float, rate: float) -> float:
    """The first positive root of velocity + excess t + rate t^2 / 2, or else infinity."""
    discriminant = excess * excess - 2 * rate * velocity
    if excess < 0 <= discriminant:
        return 2 * velocity / (math.sqrt(discriminant) - excess)
    if rate < 0:
        return (excess + math.sqrt(discriminant)) / -rate
    return math.inf


@inline
def slide(velocity: float, first: float, last: float, step: float) -> tuple[float, float]:
    """The velocity after one step, and the slip in it. a - ky goes from `first` to `last`."""
    if velocity <= 0 and first <= 0 and last <= 0:
        return 0.0, 0.0
    rate, slip = (last - first) / step, 0.0
    if velocity > 0 or first > 0:
        may_stop = velocity + step * min(first, last) <= 0
        time = min(_time_to_stop(velocity, first, rate), step) if may_stop else step
        slip = time * (velocity + time * (first / 2 + time * rate / 6))
        if time == step:
            return max(velocity + step * (first + last) / 2, 0.0), slip
    if last <= 0:
        return 0.0, slip
    time = last / rate  # since the excess rose through 0
    return last * time / 2, slip + last * time * time / 6


@inline
def run_out(velocity: float, critical_kh: float) -> float:
    """The further slip of a block that is still moving when the ground has come to rest."""
    return velocity * velocity / (2 * critical_kh)


@kernel
def rigid_slip(ground: Floats, scale: float, step: float, critical_kh: float, out: Floats) -> float:
    """The whole slip under `scale` times the record. Unless `out` is empty, it gets the history."""
    velocity = total = 0.0
    for i in range(1, len(ground)):
        first, last = scale * ground[i - 1] - critical_kh, scale * ground[i] - critical_kh
        velocity, slip = slide(velocity, first, last, step)
        total += slip
        if len(out):
            out[i] = total
    return total + run_out(velocity, critical_kh)
