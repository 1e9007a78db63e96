"""Between `Soils` and the kernels: the factors of many samples on a set of sliced surfaces."""

from functools import cached_property

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats, Ints
from slopewise.lem.equilibrium.curved_envelopes import ROWS
from slopewise.lem.equilibrium.least_factor import TERMS, Screening, solve
from slopewise.lem.equilibrium.slice_forces import EFFECTIVE, UNSOLVED, Lanes, SoilArrays
from slopewise.lem.further_inputs import FurtherInputs, needs_further
from slopewise.lem.local_frame import Frame
from slopewise.lem.slices import Slices
from slopewise.section import Cells, Soils

_SCREENED = ("unit_weight", "saturated_unit_weight", "ru", "cohesion_gradient")


class BatchSolver:
    """Holds nothing that a call changes, so threads may share it."""

    def __init__(self, frame: Frame, cells: Cells, cuts: Slices, method: str) -> None:
        self.frame, self.cells, self.cuts = frame, cells, cuts
        self._further = FurtherInputs(frame, cells, cuts) if needs_further(frame.section) else None
        is_shared = self._further and method == "bishop"  # one more kernel to compile, and not two
        self._shape = _interslice_function(cuts, "simplified" if is_shared else method)
        self._longest = int((cuts.surfaces["last"] - cuts.surfaces["first"]).max(initial=1))

    @property
    def has_circles(self) -> bool:
        return bool(self.cuts.surfaces["taper"].any())

    @cached_property
    def simplified(self) -> "BatchSolver":
        """The same surfaces, by Bishop's or Janbu's method."""
        return BatchSolver(self.frame, self.cells, self.cuts, "simplified")

    def lowest(self, soils: Soils, ceiling: Floats | None = None) -> tuple[Floats, Ints]:
        """Each sample's least factor and its surface; `ceiling` and -1 if none is lower."""
        usual = all((getattr(soils, name) == getattr(self._mean, name)).all() for name in _SCREENED)
        screening = self._screening if usual and not self._further else _no_screening()
        return self._run(soils, ceiling, screening, simd.zeros(0, 0, 2))

    def every(self, soils: Soils) -> tuple[Floats, Floats]:
        """The simplified and the final factor of every surface, each (samples, surfaces)."""
        surfaces = len(self.cuts.surfaces)
        every = simd.zeros(-(-soils.count // simd.WIDTH), surfaces, 2)
        self._run(soils, None, _no_screening(), every)
        both = every.transpose(2, 0, 3, 1).reshape(2, len(every) * simd.WIDTH, surfaces)
        return both[0, : soils.count], both[1, : soils.count]

    def _run(
        self, soils: Soils, ceiling: Floats | None, screening: Screening, every: Floats
    ) -> tuple[Floats, Ints]:
        count, groups = soils.count, -(-soils.count // simd.WIDTH)
        lowest, critical = simd.zeros(groups), simd.zeros(groups)
        lowest.flat[:count], critical[:] = UNSOLVED if ceiling is None else ceiling, -1
        samples = self._samples(soils)
        solve(
            self.cuts,
            self._shape,
            screening,
            samples,
            self._lanes(samples),
            self._further and self._further.of(soils),
            lowest,
            critical,
            every,
        )
        return lowest.ravel()[:count], critical.ravel()[:count].astype(int)

    def tan_phi(self, soils: Soils) -> Floats:
        """At each slice's base, for one sample. It is 0 on a curved envelope."""
        return self._samples(soils).tan_phi[0, self.cuts.slices["cell"]]

    def _samples(self, soils: Soils) -> SoilArrays:
        edges = self.frame.load_edges
        pressure = np.zeros((len(soils.pressure), len(edges) + 1))
        for load, values in zip(self.frame.section.loads, soils.pressure.T, strict=True):
            first, last = np.searchsorted(edges, [load.left, load.right]) + 1
            pressure[:, first:last] += values[:, None]
        arrays = [soils.cohesion, soils.tan_phi, soils.cohesion_gradient, soils.ru]
        if "bedding_dip" in soils.further:  # each cell again, for a base on its bedding
            weak = [soils.further["bedding_cohesion"], soils.further["bedding_tan_phi"]]
            pairs = zip(arrays, [*weak, np.zeros((1, 1)), soils.ru], strict=True)
            arrays = [np.hstack(np.broadcast_arrays(*pair)) for pair in pairs]
        arrays += [soils.unit_weights, pressure, soils.kh]
        return SoilArrays(*(np.require(array, float, ["C", "W"]) for array in arrays))

    def _lanes(self, samples: SoilArrays) -> Lanes:
        beneath, floor = self._columns
        return Lanes(
            **{name: simd.zeros(array.shape[1]) for name, array in samples._asdict().items()},
            weights=simd.zeros(len(beneath), 3),
            forces=simd.zeros(self._longest, ROWS if self._further else EFFECTIVE),
            beneath=beneath,
            floor=floor,
        )

    @cached_property
    def _mean(self) -> Soils:
        return Soils.mean(self.frame.section, self.cells)

    @cached_property
    def _columns(self) -> tuple[Ints, Floats]:
        """The cell beneath each of `Soils.unit_weights`, and the level between them."""
        beneath, floor = np.full((2, self.cells.count), -1), np.zeros((2, self.cells.count))
        for first, grid in zip(self.cells.first, self.cells.grids, strict=False):
            if grid:
                upper = np.arange(grid.columns, grid.count)
                bottom = self.frame.local(np.array([0, grid.bottom]))[1]
                beneath[:, first + upper] = first + upper - grid.columns + [[0], [self.cells.count]]
                floor[:, first + upper] = bottom + upper // grid.columns * grid.dy
        return beneath.ravel(), floor.ravel()

    @cached_property
    def _screening(self) -> Screening:
        """The kernels' sums as far as they can be taken with the section's own weights."""
        (surfaces, slices, pieces), mean = self.cuts, self._samples(self._mean)
        owner = np.repeat(np.arange(len(slices)), slices["last"] - slices["first"])
        width, cell, strip = slices["width"], slices["cell"], slices["strip"]
        load = mean.unit_weights[0, pieces["lower"]] * (pieces["top"] - pieces["bottom"])
        weight = width * np.bincount(owner, load, len(slices))
        levels = (pieces["top"] + pieces["bottom"]) / 2
        moment = width * np.bincount(owner, load * levels, len(slices))
        vertical = weight + slices["pond"]

        terms = np.empty(len(slices), TERMS)
        terms["cell"], terms["strip"], terms["slope"] = cell, strip, slices["slope"]
        terms["width"] = width * slices["shear_lever"]
        terms["gain"] = mean.gradient[0, cell] * slices["below_datum"] * terms["width"]
        # Left negative under a load, which errs low, so no surface is wrongly dismissed.
        least = np.where((strip > 0) & (strip < len(self.frame.load_edges)), -np.inf, 0)
        effective = vertical - slices["uplift"] - mean.ru[0, cell] * weight
        terms["effective"] = np.maximum(effective, least) * slices["shear_lever"]

        def total(values: Floats) -> Floats:
            return np.add.reduceat(values, surfaces["first"])

        def sideways(force: Floats, moment: Floats) -> Floats:
            return total(force) * surfaces["lever"] - total(moment) * surfaces["taper"]

        fixed = total(vertical * slices["lever"])
        fixed += sideways(slices["thrust"], slices["thrust_moment"])
        loads = (total(width * slices["lever"] * (strip == s)) for s in range(mean.pressure.size))
        return Screening(terms, np.column_stack([fixed, sideways(weight, moment), *loads]))


def _no_screening() -> Screening:
    return Screening(np.empty(0, TERMS), np.empty((0, 0)))


def _interslice_function(cuts: Slices, method: str) -> Floats | None:
    """f at the right side of each slice: constant for Spencer, a half sine for the other."""
    surfaces, slices, _ = cuts
    if method == "bishop":
        return None
    if method == "simplified":  # Bishop again, in the kernel that the other two methods compile
        return np.empty(0)
    if method == "spencer":
        return np.ones(len(slices))
    right, counts = slices["x"] + slices["width"] / 2, surfaces["last"] - surfaces["first"]
    start, stop = np.repeat([surfaces["start"], right[surfaces["last"] - 1]], counts, axis=1)
    return np.sin(np.pi * (right - start) / (stop - start))
