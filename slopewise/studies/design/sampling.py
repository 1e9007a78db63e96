"""The factors of safety of several designs, on the same samples of soil."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError
from slopewise.notices import Notice, notices
from slopewise.reliability.limit_state import Model
from slopewise.reliability.simulation.subset_levels import run_levels
from slopewise.reliability.weighted_samples import Samples
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.runs import Run
from slopewise.studies.solvers.protocol import SoilSolver, margin_of
from slopewise.variables.hazard_table import rare_hazards

SMALLEST = 1e-12  # probability that a run goes down to


@dataclass(frozen=True, eq=False)
class _Factors:
    """A column for each design, and a last one that is 1 where a value had to be clipped."""

    slope: SoilSlope
    solvers: Sequence[SoilSolver]

    def __call__(self, u: Floats) -> Floats:
        soils, clipped = self.slope.soils_and_clipped(u)
        # Any order gives the same table. In different ones, threads prepare different designs at
        # the start of a run, instead of waiting for each other.
        order = np.random.default_rng().permutation(len(self.solvers))
        columns = {index: self.solvers[index].factors(soils) for index in order}
        return np.column_stack([*(columns[index] for index in sorted(order)), clipped.any(axis=1)])


class Sampler:
    """All designs share their variables and cells, so any one's `slope` gives the soil of all."""

    def __init__(self, slope: SoilSlope, run: Run, seed: int) -> None:
        self._slope, self._run, self._seed = slope, run, seed
        self.evaluations = self.drawn = self.clipped = 0
        self.stalled = False

    def warnings(self) -> list[str]:
        notes: list[str] = [
            Notice(
                f"{name} is at its table's first value in most years, and the search for failure "
                "may never raise it. The probabilities may be far too low. Check the design with "
                "pf.",
                "hazard-table",
            )
            for name in rare_hazards(self._slope.variables)
        ]
        if self.clipped:
            notes += notices("clipped")(
                f"In {self.clipped:,} of {self.drawn:,} samples a value left its physical range, "
                "and was clipped."
            )
        if self.stalled:
            notes += notices("few-samples")(
                "The chains stalled at some level. Check the result with more samples."
            )
        return notes

    def tails(
        self, stage: str, solvers: Sequence[SoilSolver], samples: int, probability: float | None
    ) -> list[Samples]:
        """Weighted samples of each design's FS - 1, down to `probability`, or else to failure.

        This is one generalized subset simulation with a mode for each design: a level's region is
        the union of every design's lowest tenth. Separate runs from one seed would soon part ways.
        Here every design sees every sample, so their errors are alike, and nearly cancel when
        designs are compared.
        """
        least, most = solvers[0].chunk
        solve = self._run.wrap(_Factors(self._slope, solvers), stage, (least, min(most, 128)))

        def margins(u: Floats) -> Floats:
            factors, clipped = np.split(solve(u), [len(solvers)], axis=1)
            self.evaluations += len(u) * len(solvers)
            self.drawn, self.clipped = self.drawn + len(u), self.clipped + int(clipped.sum())
            return margin_of(factors)

        def announce(level: str, calls: int) -> None:
            job.stage(f"{stage}: {level.lower()}", calls)

        names = [f"design {number + 1}" for number in range(len(solvers))]
        subset_run = run_levels(
            Model(margins, self._slope.variables.dimension, self._seed, announce, names),
            samples,
            max_levels=40 if probability else round(-np.log10(SMALLEST)),
            target_probability=probability,
            to_failure=probability is None,
            every_mode=True,
            kept_bytes=0,
        )
        self.stalled |= subset_run.stuck and probability is not None
        if not np.isfinite(subset_run.samples.modes).all():
            raise AnalysisError("Some sample of some design has no finite factor of safety.")
        return [replace(subset_run.samples, g=column) for column in subset_run.samples.modes.T]
