"""Between a batch and the kernels: the factors of many samples on a set of sliced surfaces."""

from functools import cached_property

import numpy as np

from slopewise import job, simd
from slopewise.arrays import Floats, Ints
from slopewise.lem.equilibrium import least_supported, slice_forces
from slopewise.lem.equilibrium.curved_envelopes import ROWS
from slopewise.lem.equilibrium.least_factor import Screening, solve
from slopewise.lem.local_frame import Frame
from slopewise.lem.methods import BY_NAME
from slopewise.lem.optional_inputs import OptionalInputs, has_optional_inputs
from slopewise.lem.screening import Screen, no_screening
from slopewise.lem.slices import NO_SIDES, ON_PLANE, Slices
from slopewise.lem.support_cuts import SupportCuts
from slopewise.section import Batch, Cells, mean_batch
from slopewise.section.water import WEIGHT_SHARE

_SCREENED = (
    "unit_weight",
    "saturated_unit_weight",
    WEIGHT_SHARE,
    "cohesion_gradient",
    "kv",
    "force",
)


class BatchSolver:
    """Holds nothing that a call changes, so threads may share it."""

    def __init__(
        self, frame: Frame, cells: Cells, cuts: Slices, method: str, screens: bool = True
    ) -> None:
        """Screening the surfaces pays only if many samples are to come."""
        self.frame, self.cells, self.cuts, self.method = frame, cells, cuts, BY_NAME[method]
        is_ordinary = self.method.sides == NO_SIDES
        self._screens = screens and not is_ordinary  # the quick test is of Bishop's sum
        is_optional = is_ordinary or has_optional_inputs(frame)
        self._optional = OptionalInputs(frame, cells, cuts) if is_optional else None
        self.supports = SupportCuts(frame, cells, cuts) if frame.section.case.supports else None
        self._is_straight = not self._optional or not self._optional.law.any()
        has_own_kernel = method == "bishop" and not self._optional  # which is quicker to compile
        self._shape = None if has_own_kernel else self.method.shape(frame, cuts)
        self._longest = int((cuts.surfaces["last"] - cuts.surfaces["first"]).max(initial=1))

    @property
    def has_circles(self) -> bool:
        return bool(self.cuts.surfaces["turns"].any())

    @cached_property
    def simplified(self) -> "BatchSolver":
        """The same surfaces, by Bishop's or Janbu's method."""
        return BatchSolver(self.frame, self.cells, self.cuts, "simplified", self._screens)

    def lowest(
        self, soils: Batch, ceiling: Floats | None = None, rough: bool = False
    ) -> tuple[Floats, Ints]:
        """Each sample's least factor and its surface; `ceiling` and -1 if none is lower.

        If `rough`, an estimate may dismiss a surface, and so miss one that is slightly lower.
        """
        fixed = (*_SCREENED, "pressure") if self.frame.has_ramps else _SCREENED
        usual = all((soils[name] == self._mean[name]).all() for name in fixed)
        samples = self._samples(soils)
        screening = no_screening()
        if self._screens and usual and len(self.cuts.surfaces) and (rough or self._is_straight):
            screening, samples = self._screen.screening, self._screen.scaled(soils, samples)
        return self._run(soils, samples, ceiling, screening, simd.zeros(0, 0, 2))

    def every(self, soils: Batch) -> tuple[Floats, Floats]:
        """The simplified and the final factor of every surface, each (samples, surfaces)."""
        surfaces = len(self.cuts.surfaces)
        every = simd.zeros(-(-soils.count // simd.WIDTH), surfaces, 2)
        self._run(soils, self._samples(soils), None, no_screening(), every)
        both = every.transpose(2, 0, 3, 1).reshape(2, len(every) * simd.WIDTH, surfaces)
        return both[0, : soils.count], both[1, : soils.count]

    def _run(
        self,
        soils: Batch,
        samples: slice_forces.SoilArrays,
        ceiling: Floats | None,
        screening: Screening,
        every: Floats,
    ) -> tuple[Floats, Ints]:
        job.checkpoint()
        count, groups = soils.count, -(-soils.count // simd.WIDTH)
        lowest, critical = simd.zeros(groups), simd.zeros(groups)
        lowest.flat[:count], critical[:] = slice_forces.UNSOLVED if ceiling is None else ceiling, -1
        self._solve(soils, samples, self._lanes(samples), screening, (lowest, critical, every))
        return lowest.ravel()[:count], critical.ravel()[:count].astype(int)

    def _solve(
        self,
        soils: Batch,
        samples: slice_forces.SoilArrays,
        lanes: slice_forces.Lanes,
        screening: Screening,
        results: tuple[Floats, Floats, Floats],
    ) -> None:
        optional = self._optional and self._optional.of(soils)
        inputs = self.cuts, self._shape, screening, samples, lanes, optional
        if self.supports:
            least_supported.solve(*inputs, self.supports.of(soils), *results)
        else:
            solve(*inputs, *results)

    def forces(self, soils: Batch) -> Floats:
        """`Lanes.forces` as one sample's solve of the only surface leaves them."""
        samples, (lowest, critical) = self._samples(soils), simd.zeros(2, 1)
        lanes = self._lanes(samples)
        self._solve(soils, samples, lanes, no_screening(), (lowest, critical, simd.zeros(1, 1, 2)))
        return lanes.forces

    def interslice_forces(self, soils: Batch, factor: float) -> tuple[Floats, Floats, float]:
        """E and X to the right of each slice of the only surface, and the sum of what drives it."""
        from slopewise.lem.equilibrium.interslice_forces import interslice_forces

        forces, (normal, shear) = self.forces(soils), simd.zeros(2, len(self.cuts.slices))
        interslice_forces(self.cuts, self._shape, forces, factor, normal, shear)
        vertical, horizontal = forces[:, [slice_forces.VERTICAL, slice_forces.HORIZONTAL], 0].T
        pushes = vertical * self.cuts.slices["slope"] + horizontal
        return normal[:, 0], shear[:, 0], float(np.maximum(pushes, 0).sum())

    @cached_property
    def areas(self) -> Floats:
        """The area of each surface's sliding mass."""
        surfaces, slices, pieces = self.cuts
        heights = np.r_[0, np.cumsum(pieces["top"] - pieces["bottom"])]
        areas = slices["width"] * (heights[slices["last"]] - heights[slices["first"]])
        totals = np.r_[0, np.cumsum(areas)]
        return totals[surfaces["last"]] - totals[surfaces["first"]]

    def stages(self, soils: Batch) -> tuple[float, ...] | None:
        """The factor of each stage of a three-stage drawdown, or of an undrained earthquake."""
        return None

    def tan_phi(self, soils: Batch) -> Floats:
        """The friction at each slice's base, for one sample. It is 0 on a curved envelope."""
        return self._samples(soils).tan_phi[0, self.cuts.slices["cell"]]

    def _samples(self, soils: Batch) -> slice_forces.SoilArrays:
        arrays = [soils[n] for n in ("cohesion", "tan_phi", "cohesion_gradient", WEIGHT_SHARE)]
        if "bedding_dip" in soils.arrays:  # each cell again, for a base on its bedding
            weak = soils["bedding_cohesion"], soils["bedding_tan_phi"], np.zeros((1, 1)), arrays[-1]
            arrays = [
                np.hstack(np.broadcast_arrays(*two)) for two in zip(arrays, weak, strict=True)
            ]
        if self.supports and self.supports.has_planes:  # and again, with no strength of its own
            width = (ON_PLANE + 1) * self.cells.count
            arrays = [np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in arrays]
        arrays += [soils.unit_weights, self.frame.on_strips(soils)[0], soils["kh"]]
        return slice_forces.SoilArrays(*(np.require(array, float, ["C", "W"]) for array in arrays))

    def _lanes(self, samples: slice_forces.SoilArrays) -> slice_forces.Lanes:
        beneath, floor = self._columns
        rows = ROWS if self._optional else slice_forces.EFFECTIVE
        rows = slice_forces.WEIGHT + 1 if len(self.cuts.surfaces) == 1 else rows
        return slice_forces.Lanes(
            **{name: simd.zeros(array.shape[1]) for name, array in samples._asdict().items()},
            weights=simd.zeros(len(beneath), 3),
            forces=simd.zeros(self._longest, rows),
            beneath=beneath,
            floor=floor,
        )

    @cached_property
    def _mean(self) -> Batch:
        return mean_batch(self.frame.section, self.cells)

    @cached_property
    def _columns(self) -> tuple[Ints, Floats]:
        """The cell beneath each of `Batch.unit_weights`, and the level between them."""
        beneath, floor = np.full((2, self.cells.count), -1), np.zeros((2, self.cells.count))
        for first, grid in zip(self.cells.first, self.cells.grids, strict=False):
            if grid:
                upper = np.arange(grid.columns, grid.count)
                bottom = self.frame.local(np.array([0, grid.bottom]))[1]
                beneath[:, first + upper] = first + upper - grid.columns + [[0], [self.cells.count]]
                floor[:, first + upper] = bottom + upper // grid.columns * grid.dy
        return beneath.ravel(), floor.ravel()

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.cuts, self._mean, self._samples(self._mean), self._optional)
