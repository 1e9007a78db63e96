"""The critical kh as the optimum of one cone program, at a fixed factor of safety.

With f the static loads and g those of a unit kh, it finds the largest k for which stresses within
the yield surface balance f + k g. That is convex, so every kh from 0 to k stands if both ends do.
The mechanism u is the dual, scaled so that g . u = 1.

A solution's `factor` and `bracket` hold k + `STATIC_DRIVE`. The factor of safety is nearly inverse
to that sum, so a share of it means about as much as the same share of a factor.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from slopewise import simd
from slopewise.arrays import Bools, Floats, Ints
from slopewise.errors import AnalysisError
from slopewise.fem.assembly.loads import PointValues
from slopewise.fem.assembly.unknowns import Unknowns
from slopewise.fem.limit_analysis.direct_search import Collapse, in_scale
from slopewise.fem.limit_analysis.interior_point import NORM, InteriorPoint, Optimum, Program
from slopewise.fem.limit_analysis.mohr_coulomb_kkt import CHANGE, LENGTH, SEEKS_MARGIN
from slopewise.fem.limit_analysis.starting_points import cold_start
from slopewise.fem.solution import Solution, Tolerance

STATIC_DRIVE = 0.3  # the kh that drives a usual slide as much as its own weight does
LOWEST_KH, HIGHEST_KH = -0.2, 2.0  # that are searched
FIRST_KH, LARGEST_CHANGE, OVERSHOOT = 0.1, 0.25, 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadProgram(Program):
    """Find the largest multiple of `shaking` that may be added to the start's forces."""

    shaking: Floats


class LoadInteriorPoint(InteriorPoint):
    """An engine whose lanes may also hold a `LoadProgram`."""

    def __init__(self, layout: Unknowns, kinds: Ints | None = None) -> None:
        super().__init__(layout, kinds)
        self.static, self.shaking = simd.zeros(2, layout.size, 2)
        self.kh, self.seeks_kh = np.zeros(simd.WIDTH), np.zeros(simd.WIDTH, dtype=bool)

    def begin(self, lane: int, program: Program) -> None:
        super().begin(lane, program)
        self.static[..., lane], self.shaking[..., lane] = self.loads[..., lane], 0
        self.kh[lane], self.seeks_kh[lane] = FIRST_KH, isinstance(program, LoadProgram)
        if isinstance(program, LoadProgram):
            self.shaking[..., lane], self.control[SEEKS_MARGIN, lane] = program.shaking, 0

    def _measure(self) -> None:
        self.loads[:] = self.static + self.kh * self.shaking
        super()._measure()
        self.measures[NORM] += (self.shaking * self.displacement).sum(axis=(0, 1))

    def _predict(self) -> None:
        super()._predict()
        self.sides[1] += self.shaking

    def _largest_change(self) -> Floats:
        return np.where(self.seeks_kh, LARGEST_CHANGE, super()._largest_change())

    def _iterate(self) -> None:
        super()._iterate()
        self.kh += np.where(self.seeks_kh, self.control[LENGTH] * self.control[CHANGE], 0)

    def _hopeless(self) -> Bools:
        is_in_range = (self.kh > LOWEST_KH - OVERSHOOT) & (self.kh < HIGHEST_KH + OVERSHOOT)
        return super()._hopeless() | (self.seeks_kh & ~is_in_range)

    def _optimum(self, lane: int, converged: bool) -> Optimum:
        found = super()._optimum(lane, converged)
        return replace(found, kh=float(self.kh[lane])) if self.seeks_kh[lane] else found


def critical_load(
    sample: PointValues,
    shaking: Floats,
    factor: float,
    tan_psi: Floats,
    weights: Floats,
    stress_scale: float,
    tolerance: Tolerance,
    guide: None = None,
) -> Generator[Program, Optimum, Collapse]:
    """The critical kh of soil whose strength is divided by `factor`. `sample` has no kh.

    If the program breaks down or leaves the range, programs at fixed kh bracket it.
    """
    scaled, width = in_scale(sample, stress_scale), Tolerance(absolute=tolerance.at(STATIC_DRIVE))
    start, shaking = cold_start(scaled, weights, factor), shaking / stress_scale
    optimum = yield LoadProgram(start, tan_psi, False, width, shaking=shaking)
    assert optimum.kh is not None
    if optimum.converged and LOWEST_KH <= optimum.kh <= HIGHEST_KH:
        ends = STATIC_DRIVE + optimum.kh, STATIC_DRIVE + optimum.kh + optimum.gap
        return Collapse(Solution(ends[0], ends, 1, optimum.iterations), optimum)

    stands, fails, mechanism, iterations = -np.inf, np.inf, None, [optimum.iterations]
    kh = float(np.clip(np.nan_to_num(optimum.kh), LOWEST_KH, HIGHEST_KH))
    while stands < HIGHEST_KH and fails > LOWEST_KH and fails - stands > width.absolute:
        shaken = replace(scaled, forces=scaled.forces + kh * shaking)
        trial = yield Program(cold_start(shaken, weights, factor), tan_psi, False, width)
        iterations.append(trial.iterations)
        if not trial.converged:
            raise AnalysisError(f"The program for the critical kh broke down at a kh of {kh:.4g}.")
        stands, fails, mechanism = (
            (kh, fails, mechanism) if trial.margin > 0 else (stands, kh, trial)
        )
        kh = float(np.clip((stands + fails) / 2, LOWEST_KH, HIGHEST_KH))
    ends = STATIC_DRIVE + max(stands, LOWEST_KH), STATIC_DRIVE + min(fails, HIGHEST_KH)
    solution = Solution(ends[0], ends, len(iterations), sum(iterations), fell_back=True)
    return Collapse(solution, mechanism and _as_optimum(mechanism, shaking, fails))


def _as_optimum(trial: Optimum, shaking: Floats, kh: float) -> Optimum:
    return replace(trial, kh=kh, norm=float((shaking * trial.displacement).sum()) or trial.norm)
