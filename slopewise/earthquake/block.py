"""A sliding block under a record, whichever of the three models it follows."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.earthquake.record import GRAVITY, Record

BLOCKS = ("rigid", "decoupled", "coupled")


@dataclass(frozen=True)
class Block:
    """Scaling a record and the critical kh by one factor scales the slip by it too."""

    name: str
    period: float = 0.0  # s, of a flexible one
    damping: float = 0.0

    def slip(self, record: Record, scale: float, critical_kh: float) -> float:
        """In metres. A negative `scale` reverses the record, and `critical_kh` is above 0."""
        return self._integrated(record, scale, critical_kh, np.empty(0))

    def history(self, record: Record, scale: float, critical_kh: float) -> Floats:
        """The slip at each sample. The block may slide further after the last."""
        slips = np.zeros(len(record.accelerations))
        self._integrated(record, scale, critical_kh, slips)
        return GRAVITY * slips

    def _integrated(self, record: Record, scale: float, critical_kh: float, out: Floats) -> float:
        # The compiler is slow to import, and the empirical models do not need it.
        from slopewise.earthquake import coupled_block, decoupled_block, rigid_block, shear_beam

        motion, critical_kh = (record.accelerations, float(scale)), float(critical_kh)
        if self.name == "rigid" or not self.period:
            return GRAVITY * rigid_block.rigid_slip(*motion, record.step, critical_kh, out)
        beam = shear_beam.Beam.of(self.period, self.damping, record.step)
        if self.name == "coupled":
            return GRAVITY * coupled_block.coupled_slip(*motion, beam, critical_kh, out)
        return GRAVITY * decoupled_block.decoupled_slip(*motion, beam, critical_kh, out)
