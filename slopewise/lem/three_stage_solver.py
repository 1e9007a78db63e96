"""Between a batch and the kernel of three-stage rapid drawdown, or of an undrained earthquake."""

from functools import cached_property

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.equilibrium import three_stage
from slopewise.lem.equilibrium.least_factor import Screening
from slopewise.lem.equilibrium.slice_forces import Lanes, SoilArrays
from slopewise.lem.local_frame import Frame
from slopewise.lem.optional_inputs import OptionalInputs
from slopewise.lem.slices import Slices
from slopewise.section import Batch, Cells, CrossSection


def require_static_and_straight(section: CrossSection) -> None:
    is_drawdown = section.case.has_three_stages
    method = "three-stage drawdown" if is_drawdown else "an undrained earthquake"
    for material in section.materials:
        if material.curved_envelope:
            raise InputError(
                f"{material.name} has the {material.model.name} model, which is curved, and "
                f"{method} takes only straight envelopes. Fit one to it."
            )
    if is_drawdown and (section.case.seismic.kh or section.case.seismic.kv):
        raise InputError(
            "Three-stage drawdown finds the stresses under which the soil consolidated, and takes "
            'no earthquake. Remove [seismic], or use drawdown.method = "b-bar".'
        )


def from_r_envelope(cohesion: Floats, tan_phi_r: Floats, tan_phi: Floats) -> tuple[Floats, Floats]:
    """d and tan(psi), from an R envelope that is tangent to the circles of total stress.

    d = cR cos(phiR) cos(phi') / (1 - sin(phiR)),  tan(psi) = sin(phiR) cos(phi') / (1 - sin(phiR))
    """
    scale = 1 / ((np.hypot(1, tan_phi_r) - tan_phi_r) * np.hypot(1, tan_phi))
    return cohesion * scale, tan_phi_r * scale


class ThreeStageSolver(BatchSolver):
    """`cuts` have the water after the drawdown."""

    def __init__(
        self, frame: Frame, cells: Cells, before: Slices, cuts: Slices, method: str
    ) -> None:
        super().__init__(frame, cells, cuts, method, screens=False)
        self._before, self._optional = before, OptionalInputs(frame, cells, cuts)
        self._shape = self.method.shape(frame, cuts)
        kinds = np.array([m.undrained_envelope or "" for m in frame.section.materials])
        is_drawdown = frame.section.case.has_three_stages
        self._stages = three_stage.STAGES if is_drawdown else three_stage.SHAKEN_STAGES
        self._is_r = (kinds == "r")[cells.material]
        # A base on the bedding, or on a sheet, keeps that drained strength.
        self._is_undrained = np.r_[
            (kinds != "")[cells.material], np.zeros(2 * cells.count, dtype=bool)
        ]

    @cached_property
    def simplified(self) -> "ThreeStageSolver":
        return ThreeStageSolver(self.frame, self.cells, self._before, self.cuts, "simplified")

    def stages(self, soils: Batch) -> tuple[float, ...] | None:
        """The factor of each stage of one sample, on the only surface."""
        is_shaken = soils["kh"].any() or soils["kv"].any()
        if self._stages == three_stage.SHAKEN_STAGES and not is_shaken:
            return None
        factors, (lowest, critical) = simd.zeros(three_stage.STAGES), simd.zeros(2, 1)
        samples, every = self._samples(soils), simd.zeros(1, 1, 2)
        self._call(soils, samples, self._lanes(samples), lowest, critical, every, factors)
        return tuple(factors[: self._stages, 0].tolist())

    def _solve(
        self,
        soils: Batch,
        samples: SoilArrays,
        lanes: Lanes,
        screening: Screening,
        results: tuple[Floats, Floats, Floats],
    ) -> None:
        self._call(soils, samples, lanes, *results, simd.zeros(three_stage.STAGES))

    def _call(self, soils: Batch, samples: SoilArrays, lanes: Lanes, *results: np.ndarray) -> None:
        assert self._optional
        given = soils["undrained_cohesion"], soils["undrained_tan_phi"]
        pairs = zip(from_r_envelope(*given, soils["tan_phi"]), given, strict=True)
        parts = np.broadcast_arrays(*(np.where(self._is_r, *pair) for pair in pairs))
        rows = np.stack(parts, axis=-1).reshape(len(parts[0]), -1)
        own = self._is_undrained, rows, simd.zeros(rows.shape[1])
        envelopes = three_stage.Envelopes(*own, self._stages)
        supports = self.supports and self.supports.of(soils)
        inputs = samples, lanes, self._optional.of(soils), supports, envelopes
        three_stage.solve((self._before, self.cuts), self._shape, *inputs, *results)
