"""The coupled block of Rathje and Bray (1999), whose slip limits its own response.

The base slips once k exceeds ky, and then k = ky:

    (1 - 8 / pi^2) q'' + 2 xi w q' + w^2 q = -(4 / pi) ky,        s'' = a + (2 / pi) q'' - ky

Each part of a step is first solved as slipping. If that leaves no positive velocity, it is solved
again with the base at rest at its end. So starts and stops need no search.
"""

from slopewise.arrays import Floats
from slopewise.earthquake.rigid_block import run_out
from slopewise.earthquake.shear_beam import MEAN_SHAPE, Beam, advanced, ends_of_step
from slopewise.simd import kernel


@kernel
def coupled_slip(
    ground: Floats, scale: float, beam: Beam, critical_kh: float, out: Floats
) -> float:
    """The whole slip, as `rigid_slip` gives it."""
    sway = rate = velocity = total = 0.0
    friction = beam.part * critical_kh
    for i in range(1, len(ground) + beam.free_steps):
        first, last = ends_of_step(ground, scale, i)
        rise = (last - first) / beam.parts
        for part in range(beam.parts):
            impulse = beam.part * (first + (part + 0.5) * rise)
            moved = advanced(beam.slipping, sway, rate, friction)
            after = velocity + (impulse - friction + MEAN_SHAPE * (moved[1] - rate))
            if after <= 0:
                after, moved = 0.0, advanced(beam.stuck, sway, rate, impulse + velocity)
            sway, rate = moved
            total, velocity = total + beam.part * (velocity + after) / 2, after
        if i < len(out):
            out[i] = total
    return total + run_out(velocity, critical_kh)
