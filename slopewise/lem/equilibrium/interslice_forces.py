"""The forces between the slices of one solved surface."""

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.slice_forces import BOND, HORIZONTAL, TAN_PHI, VERTICAL
from slopewise.lem.equilibrium.spencer_morgenstern_price import first_ratio, rigorous_factor
from slopewise.lem.slices import Slices
from slopewise.simd import kernel, load, splat, store


@kernel
def interslice_forces(
    cuts: Slices, shape: Floats, forces: Floats, start: float, normal: Floats, shear: Floats
) -> None:
    """E and X on the right of each slice, by the recurrence of `_imbalance`.

    `forces` are as a solve of the only surface left them, and `start` is its factor.
    """
    surface = cuts.surfaces[0]
    guess = splat(start), first_ratio(cuts.slices, surface)
    factor, ratio = rigorous_factor(cuts.slices, shape, surface, forces, guess, guess[0] > 0.0)
    k, e, f = 1.0 / factor, splat(0.0), 0.0
    for i in range(len(cuts.slices)):
        slope, t = cuts.slices[i].slope, load(forces, (i, TAN_PHI))
        p, q = slope - k * t, 1.0 + k * t * slope
        push = load(forces, (i, VERTICAL)) * p + load(forces, (i, HORIZONTAL)) * q
        bond = k * load(forces, (i, BOND)) * (1.0 + slope * slope)
        e, f = (e * (q + ratio * f * p) + push - bond) / (q + ratio * shape[i] * p), shape[i]
        store(normal, i, e)
        store(shear, i, ratio * f * e)
