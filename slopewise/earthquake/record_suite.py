"""A block under several records, each in one polarity or both. All are equally likely."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from slopewise import job
from slopewise.arrays import Floats
from slopewise.earthquake.block import Block
from slopewise.earthquake.record import Record

POLARITIES = {"normal": (1,), "reversed": (-1,), "both": (1, -1)}
LEAST_KH, HIGHEST_KH = 1e-4, 3.0
HALVINGS = 20
# The critical kh of a slip curve's points, over the one at which slip begins. Both ends are dense.
CURVE_SHARES = expit(np.linspace(-9.2, 6.4, 105))


@dataclass(frozen=True, eq=False)
class RecordSuite:
    """Its `level` is each record's peak if it is scaled `by_peak`, and otherwise their factor."""

    block: Block
    records: tuple[Record, ...]
    polarity: str
    by_peak: bool

    @property
    def level_key(self) -> str:
        return "pga" if self.by_peak else "scale"

    def scale_of(self, record: Record, level: float) -> float:
        return level / record.peak if self.by_peak else level

    def motions(self) -> Iterator[tuple[Record, int]]:
        """Each record with the sign of each polarity."""
        for record in self.records:
            job.checkpoint()
            yield from ((record, sign) for sign in POLARITIES[self.polarity])

    def slips(self, level: float, critical_kh: float) -> Floats:
        """In metres, (records, polarities)."""
        each = [
            self.block.slip(record, sign * self.scale_of(record, level), critical_kh)
            for record, sign in self.motions()
        ]
        return np.reshape(each, (len(self.records), -1))

    def equivalent_khs(self, level: float, allowable: float) -> Floats:
        """For each motion, the critical kh below which it slips further than is allowed."""
        found = []
        for record, sign in self.motions():
            scale = sign * self.scale_of(record, level)
            found.append(self._kh_for(record, scale, allowable, LEAST_KH, HIGHEST_KH))
        return np.array(found)

    def needed_levels(self, critical_kh: Floats, allowable: float) -> Iterator[Floats]:
        """For each motion, the level above which it slips too far, at each critical kh.

        A scale s gives the slip s D(ky / s), so one curve D of the unscaled record serves for all.
        """
        for record, sign in self.motions():
            coefficients, slips = self._curve(record, sign)
            scales = allowable / slips
            logs = np.interp(np.log(critical_kh), np.log(coefficients * scales), np.log(scales))
            yield np.exp(logs) / self.scale_of(record, 1.0)

    def _curve(self, record: Record, sign: int) -> tuple[Floats, Floats]:
        if (key := (self.block, sign)) not in record.curves:
            ends = 1e-6 * record.peak, 1e3 * record.peak
            onset = self._kh_for(record, sign, 0.0, *ends) or ends[0]
            slips = [self.block.slip(record, sign, each) for each in onset * CURVE_SHARES]
            # The last point stands for scales so large that any slip at all is too far.
            falling = np.maximum.accumulate(np.r_[slips, 1e-30][::-1])[::-1]
            record.curves[key] = onset * np.r_[CURVE_SHARES, 1.0], falling
        return record.curves[key]

    def _kh_for(self, record: Record, scale: float, slip: float, low: float, high: float) -> float:
        """Where the slip falls to this value, by bisection. It is 0 if that is below `low`."""
        if self.block.slip(record, scale, low) <= slip:
            return 0.0
        for _ in range(HALVINGS):
            middle = math.sqrt(low * high)
            is_further = self.block.slip(record, scale, middle) > slip
            low, high = (middle, high) if is_further else (low, middle)
        return math.sqrt(low * high)
