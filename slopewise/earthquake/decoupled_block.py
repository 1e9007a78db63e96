"""The decoupled block of Makdisi and Seed (1978).

The shear beam responds as if it could not slip, and its history of k drives a rigid block. That
overstates the response near resonance, since real slip limits it.
"""

from slopewise.arrays import Floats
from slopewise.earthquake.rigid_block import run_out, slide
from slopewise.earthquake.shear_beam import (
    MEAN_SHAPE,
    PARTICIPATION,
    Beam,
    advanced,
    ends_of_step,
)
from slopewise.simd import inline, kernel


@inline
def _base_shear(beam: Beam, ground: float, sway: float, rate: float) -> float:
    """k = a + (2 / pi) q''."""
    spring = beam.viscosity * rate + beam.stiffness * sway
    return ground - MEAN_SHAPE * (PARTICIPATION * ground + spring)


@kernel
def decoupled_slip(
    ground: Floats, scale: float, beam: Beam, critical_kh: float, out: Floats
) -> float:
    """The whole slip, as `rigid_slip` gives it."""
    sway = rate = velocity = total = 0.0
    for i in range(1, len(ground) + beam.free_steps):
        now, last = ends_of_step(ground, scale, i)
        rise, before = (last - now) / beam.parts, _base_shear(beam, now, sway, rate)
        for _ in range(beam.parts):
            sway, rate = advanced(beam.stuck, sway, rate, beam.part * (now + rise / 2))
            now += rise
            after = _base_shear(beam, now, sway, rate)
            velocity, slip = slide(velocity, before - critical_kh, after - critical_kh, beam.part)
            total, before = total + slip, after
        if i < len(out):
            out[i] = total
    return total + run_out(velocity, critical_kh)
