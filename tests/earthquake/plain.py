"""Slow and simple versions of the blocks and the regressions, which share no code with ours."""

import numpy as np
from scipy.stats import norm

G = 9.80665


def slip(kind, record, ky, period=0.0, damping=0.0, parts=100):
    """Euler's method in very short steps, with a test for slip before each."""
    step, rest = record.step / parts, int(12 * period / record.step * parts)
    times = np.arange((len(record.accelerations) - 1) * parts) * step + step / 2
    ground = np.r_[np.interp(times, record.times, record.accelerations), np.zeros(rest)]
    w = 2 * np.pi / period if period else 0.0
    q = rate = v = s = 0.0
    for a in ground.tolist():
        spring = 2 * damping * w * rate + w * w * q
        swing = 0.0 if kind == "rigid" else -4 / np.pi * a - spring
        slips = v > 0 or a + 2 / np.pi * swing > ky
        if slips and kind == "coupled":
            swing = (-4 / np.pi * ky - spring) / (1 - 8 / np.pi**2)
        if slips:
            v = max(v + step * (a + 2 / np.pi * swing - ky), 0.0)
        rate += step * swing
        q, s = q + step * rate, s + step * v
    return G * (s + v * v / (2 * ky))


def jibson_exceeds(ky, pga, magnitude, allowable):
    """The probability of sliding further. A slope with no positive ky always does."""
    r = np.clip(np.maximum(ky, 0.01) / pga, None, 1 - 1e-12)
    median = 10 ** (-2.710 + 0.424 * magnitude) * (1 - r) ** 2.335 * r**-1.478 / 100
    return np.where(ky <= 0, 1.0, norm.sf(np.log10(allowable / median) / 0.454))


def own_critical_khs(factors, soils, steps=7):
    """Each sample's kh at a factor of 1, by secants of 1 / F. It is 0 if it fails at 0."""

    def excess(kh):
        return 1 / factors(soils | {"kh": kh[:, None]}) - 1

    before, kh = np.zeros(soils.count), np.full(soils.count, 0.15)
    static = earlier = excess(before)
    for _ in range(steps):
        now = excess(kh)
        change = np.divide(now * (kh - before), now - earlier, out=0 * kh, where=now != earlier)
        before, earlier, kh = kh, now, np.clip(kh - change, 0, 1.5)
    return np.where(static > 0, 0.0, kh)
