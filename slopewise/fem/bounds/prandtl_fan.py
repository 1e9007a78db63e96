"""Prandtl's (1920) fan in weightless soil, for any envelope and any two tractions.

Between the wedge under the heavier traction and that under the lighter, the principal stress turns

    theta = integral of cos(phi) dP / (2 h),

where a Mohr circle of centre P and radius h touches the reduced envelope at the slope tan(phi)
(Sokolovskii 1965). The soil fails if that is more than the angle between the two wedges. On level
ground with a straight envelope, this is q = c N_c + q0 N_q.
"""

import numpy as np
from scipy import integrate

from slopewise.arrays import Floats

Envelope = tuple[Floats, Floats, Floats]  # rising normal stress, shear strength, and tan(phi)
Traction = tuple[float, float]  # effective pressure, and shear toward the lighter side


def excess_turn(
    envelope: Envelope, heavy: Traction, light: Traction, angle: float, factor: float
) -> float:
    """The turn that is needed, less that which a corner of soil with this `angle` allows."""
    normal, shear, tan_phi = envelope[0], envelope[1] / factor, envelope[2] / factor
    centre, secant = normal + shear * tan_phi, np.hypot(1, tan_phi)
    first = centre.argmin()  # below it, a blunt apex limits the circle
    centre, secant = centre[first:], secant[first:]
    radius = np.maximum(shear[first:] * secant, 1e-300)
    turn = integrate.cumulative_trapezoid(1 / (2 * radius * secant), centre, initial=0)

    def wedge(traction: Traction, way: int) -> tuple[float, float] | None:
        """The turn and the tilt of the least circle that holds it, or with -1, of the greatest."""
        spare = (radius - np.hypot(traction[0] - centre, traction[1]))[::way]
        if not (spare >= 0).any():
            return None
        at = int((spare >= 0).argmax())
        pair = slice(max(at - 1, 0), at + 1)
        there, size = (np.interp(0, spare[pair], each[::way][pair]) for each in (turn, radius))
        return float(there), float(np.arcsin(np.clip(traction[1] / size, -1, 1))) / 2

    active, passive = wedge(heavy, 1), wedge(light, -1)
    if not active or (not passive and any(light)):
        return 1.0  # the load slides along the ground
    passive = passive or (0.0, 0.0)  # bare ground, at the apex
    return active[0] - passive[0] - max(angle - np.pi / 2 - active[1] - passive[1], 0)
