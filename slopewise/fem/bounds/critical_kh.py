"""Strict bounds on the critical kh, on one triangulation.

They are in the form that `critical_load` gives, so `gap_refinement` closes them as it does those
of a factor of safety.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from slopewise import job
from slopewise.fem.bounds.gap_refinement import Bounded, Bounds
from slopewise.fem.bounds.model import Domain, LowerBound, UpperBound
from slopewise.fem.bounds.surface_slip import SurfaceSlips
from slopewise.fem.lane_scheduler import Engine
from slopewise.fem.limit_analysis.critical_load import (
    HIGHEST_KH,
    STATIC_DRIVE,
    LoadInteriorPoint,
    critical_load,
)
from slopewise.fem.limit_analysis.direct_search import surely_stands
from slopewise.fem.slope_model import FiniteElementModel, Guides, Search, Searching
from slopewise.fem.solution import Solution
from slopewise.section import Batch, Sample

HALVINGS = 22


class _ForCriticalKh(FiniteElementModel):
    """Its samples have a kh of 1, so that `ways` gives every way that they may be shaken."""

    factor = 1.0

    def _new_engine(self) -> Engine:
        return LoadInteriorPoint(self.layout, self.kinds)

    def _weakest(
        self, soils: Batch, row: int, guides: Guides, gradients: bool, mechanisms: bool
    ) -> Searching:
        found: list[Solution] = []
        for sliding in self.ways(soils, row):
            sample, tan_psi = self._sample(soils | {"kh": np.zeros((1, 1))}, row, sliding)
            shaking = self._sample(soils, row, sliding)[0].forces - sample.forces
            if found:
                forces = sample.forces + (found[0].bracket[1] - STATIC_DRIVE) * shaking
                scales = self.layout.weights, self._stress_scale, self._tolerance
                turned = replace(sample, forces=forces)
                if (yield from surely_stands(self.factor, turned, tan_psi, *scales))[0]:
                    continue
            method = partial(critical_load, shaking=shaking, factor=self.factor)
            found.append((yield from self._solved(sample, tan_psi, None, False, True, method))[0])
        weakest = min(found, key=lambda each: each.factor)
        return replace(weakest, bracket=(weakest.factor, min(each.bracket[1] for each in found)))


class _Lower(_ForCriticalKh, LowerBound): ...


class _Upper(_ForCriticalKh, UpperBound): ...


def bound_kh(
    factor: float, domain: Domain, soils: Batch, search: Search, threads: int = 1
) -> Bounded:
    """Both bounds on the kh at which one sample has this factor of safety."""
    soils = soils | {"kh": np.ones((1, 1))}

    def solved(kind: type[_Lower | _Upper]) -> tuple[Solution, list[int]]:
        model = kind(domain, search)
        model.factor = factor
        return model.solve(soils, warm=False)[0], model.ways(soils, 0)

    kinds: list[type[_Lower | _Upper]] = [_Lower, _Upper]
    (below, _), (above, ways) = job.in_order(solved, kinds, min(threads, 2))
    work, uncapped = (2, below.iterations + above.iterations), above.bracket[1]
    if not domain.restriction.min_depth:  # it excludes slips at the surface
        for sliding in ways:
            above = _capped(above, domain, soils.sample(0), sliding, factor)
    lower, upper = below.bracket[0], above.bracket[1]
    # They can cross by the solver's tolerance, or where they are estimates of a deep slide.
    lower, upper = (
        (min(lower, above.factor), upper) if above.is_surface_slip else sorted([lower, upper])
    )
    step = Bounds(len(domain.mesh), *np.array([[lower], [upper], [max(uncapped, upper)]]))
    return Bounded((step,), domain, [below], [above], *work)


def _capped(above: Solution, domain: Domain, soil: Sample, sliding: int, factor: float) -> Solution:
    """The upper bound, or else a slip at a surface with no cohesion, if that comes first."""

    def failing(kh: float) -> Solution | None:
        slip = SurfaceSlips(domain, {**soil, "kh": np.array([kh])}, sliding).weakest()
        return slip if slip and slip.factor < factor else None

    stands, fails = 0.0, min(above.bracket[1] - STATIC_DRIVE, HIGHEST_KH)
    if fails <= 0 or not (first := failing(fails)):
        return above
    for _ in range(HALVINGS):
        slip = failing(middle := (stands + fails) / 2)
        stands, fails, first = (stands, middle, slip) if slip else (middle, fails, first)
    ends = STATIC_DRIVE + stands, STATIC_DRIVE + fails
    return replace(first, factor=ends[0], bracket=ends, flow=above.flow)
