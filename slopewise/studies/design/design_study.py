"""A family of slopes, read from a file with kind = "design"."""

import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, key_error, within
from slopewise.io.study_file.design_schema import DesignTable
from slopewise.io.study_file.validation import validate
from slopewise.job import Progress
from slopewise.notices import Notice, notices, prefixed
from slopewise.section import Batch, CrossSection
from slopewise.section.materials import PROPERTIES
from slopewise.studies.design.calibration import Calibrator, Candidate
from slopewise.studies.design.design_space import Space
from slopewise.studies.design.result import DesignResult
from slopewise.studies.design.sampling import Sampler
from slopewise.studies.design.slope_geometry import soil_table
from slopewise.studies.keywords import with_keywords
from slopewise.studies.model.protocol import Details
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.option_table import SamplingOptions, rows
from slopewise.studies.options import FIXED_SURFACES, RUNNING, Options
from slopewise.studies.plan import Plan, plan_fixed_solver
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.runs.identity import Identity
from slopewise.studies.solvers.protocol import SoilSolver
from slopewise.units import ANGLE

_SAMPLES = {"bishop": 2000, "fem": 300}
_OTHER_SAMPLES = 1000
_LEAST_SAMPLES = 100


class DesignStudy:
    """Slopes of one ground that differ in height and angle."""

    kind = "design"

    def __init__(self, table: DesignTable, given: Mapping[str, Any], source: str) -> None:
        self._table, self._given, self._source = table, given, source
        self.title, self.analysis = table.title or Path(source).stem, table.analysis
        self.units, self._space = table.system, Space(table.design)
        # The highest and flattest design contains the soil of all the others.
        self._largest = self.slope(table.design.height[1], table.design.angle[0])
        self.variables = self._largest.variables
        with within(source):
            self._check()
        self.warnings = (*self._largest.warnings, *self._load_warnings())

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: str = "study") -> "DesignStudy":
        """`source` names the study in messages."""
        return cls(validate(DesignTable, table, source), table, source)

    def slope(self, height: float, angle: float) -> SoilSlope:
        """One design as a soil study. Its toe is at (0, 0), and it slides to the left."""
        low, high = self._space.low, self._space.high
        if not ((low <= (height, angle)) & (high >= (height, angle))).all():
            raise InputError(
                f"{height:g} {self.units.length} at {angle:g} degrees is outside the family: "
                f"heights {low[0]:g} to {high[0]:g}, angles {low[1]:g} to {high[1]:g}."
            )
        with within(self._source):
            table = soil_table(self._table, self._given, height, angle)
        return SoilSlope.from_table(table, self._source).with_water()

    def section(self, height: float, angle: float) -> CrossSection:
        """The cross-section of one design.

        Parameters
        ----------
        height : float
            Within the family's range.
        angle : float
            In degrees, within the family's range.

        Returns
        -------
        CrossSection
            With its toe at (0, 0).
        """
        return self.slope(height, angle).section

    @property
    def shown(self) -> SoilSlope:
        return self._largest

    @property
    def identity(self) -> Identity:
        largest, table = self._largest.identity, self._table
        family = Identity.of(
            {"slope": largest.fingerprint}, {"design": table.design}, {"surcharge": table.surcharge}
        )
        return Identity(family.fingerprint, {**largest.inputs, **family.inputs})

    def details(self) -> Details:
        units = {"height": self.units.length, "angle": ANGLE.symbol}
        return {key: (value, units.get(key, "")) for key, value in self.summary().items()}

    def summary(self) -> dict[str, Any]:
        design = self._table.design
        return {
            "height": design.height,
            "angle": design.angle,
            "designs_on_grid": len(self._space.heights) * len(self._space.angles),
            "layers": [layer.material for layer in self._table.layers],
            "surcharge": self._table.surcharge is not None,
            "characteristic_quantile": design.characteristic_quantile,
            "target_probability": design.target_probability,
            "allowable_factors": design.allowable_factors,
        }

    @with_keywords
    def design(
        self, *, progress: Progress | None = None, **options: Unpack[SamplingOptions]
    ) -> DesignResult:
        """Run the study as `Study.design` does, but write no report."""
        return self.run(self.options(options), progress)

    def options(self, given: Mapping[str, Any]) -> Options:
        return Options.of(given, self.analysis, rows(SamplingOptions))

    def run(self, options: Options, progress: Progress | None = None) -> DesignResult:
        with job.running(progress):
            return self._run(options)

    def _run(self, options: Options) -> DesignResult:
        start, plan = time.perf_counter(), self._plan(options)
        options, solver, samples = plan.options, plan.solver, plan.options["samples"]
        setup = set_up_run("design", options, self.identity)
        listed = self._table.design.designs
        designs = np.array(listed) if listed else self._space.test_designs(setup.seed)
        with setup.run:
            job.stage("Characteristic factors", len(designs))
            candidates = []
            for design in designs:
                candidates.append(self._candidate(design, options))
                job.advance(1)
            calibrator = Calibrator(
                self._table.design,
                self._space,
                candidates,
                lambda design: self._candidate(design, options),
            )
            sampler = Sampler(self._largest, setup.run, setup.seed)
            findings = calibrator.run(sampler, samples)
        return DesignResult(
            **findings,
            heights=tuple(self._space.heights.tolist()),
            angles=tuple(self._space.angles.tolist()),
            solver=solver.name,
            samples=samples,
            evaluations=sampler.evaluations,
            seed=setup.seed,
            warnings=(
                *self.warnings,
                *notices("design")(*calibrator.warnings),
                *sampler.warnings(),
                *_solver_warnings(calibrator.tested),
                *setup.run.warnings,
            ),
            seconds=time.perf_counter() - start,
            options=setup.identity,
            units=self.units.name,
        )

    def _plan(self, options: Options) -> Plan:
        options = options.using(*(names := (*FIXED_SURFACES, "adapt")))
        if name := next(filter(options.offered, names), None):
            raise InputError(
                f"--{name.replace('_', '-')} suits one slope, not a family of them. Leave it out."
            )
        plan = plan_fixed_solver(self._largest, options, default="bishop")
        usual = _SAMPLES.get(plan.solver.name, _OTHER_SAMPLES)
        plan = replace(plan, options=plan.options.using(samples=usual))
        if (samples := plan.options["samples"]) < _LEAST_SAMPLES:
            raise key_error(f"samples is {samples}. Give at least {_LEAST_SAMPLES} a level.")
        return plan.checked(f"design by {plan.solver.subject}", *RUNNING)

    def _candidate(self, design: Floats, options: Options) -> Candidate:
        slope = self.slope(*design.tolist())
        solver = plan_fixed_solver(slope, options, default="bishop").solver
        assert isinstance(solver, SoilSolver)
        found = solver.analyse(self._characteristic_soils)
        if not np.isfinite(found.factor_of_safety):
            raise AnalysisError(f"{slope.title} has no finite factor. {' '.join(found.warnings)}")
        coarse = solver.coarseness_warnings()
        return Candidate(design, solver, found.factor_of_safety, (*found.warnings, *coarse))

    @property
    def _characteristic_soils(self) -> Batch:
        design = self._table.design
        weak = self._largest.quantile_soils(design.characteristic_quantile)
        quantile = design.characteristic_load_quantile or design.characteristic_quantile
        resisting = [each.array for each in PROPERTIES.values() if each.role == "resists"]
        strengths = {name: values for name, values in weak.arrays.items() if name in resisting}
        return self._largest.quantile_soils(quantile) | strengths

    @property
    def _random_loads(self) -> list[str]:
        return [name for name, each in self._largest.inputs.items() if each.role != "resists"]

    def _check(self) -> None:
        design = self._table.design
        for name, each in self._largest.quantities.items():
            if each.sample_size:
                raise InputError(
                    f"{name} has a sample_size. A calibration compares two criteria on known "
                    "statistics, so it cannot take uncertain ones. Remove it."
                )
            if each.trend and each.trend_datum is None:
                raise InputError(
                    f"materials.{name}: The designs share each sample of soil, but not their "
                    "ground, so a trend cannot count from the ground. Give trend_datum.",
                    path=f"materials.{name}",
                )
        if not self.variables.names:
            raise key_error(
                "materials: Nothing is random, so there is no probability to compare with. Give a "
                'strength such as { distribution = "lognormal", mean = 10, cov = 0.3 }.'
            )
        if design.characteristic_load_quantile and not self._random_loads:
            raise key_error(
                "design.characteristic_load_quantile has no effect, because only strengths are "
                "random. Remove it."
            )
        if design.designs:
            terms = self._space.terms(np.array(design.designs))
            low, high = np.min(design.designs, axis=0), np.max(design.designs, axis=0)
            spanned = (low == self._space.low).all() and (high == self._space.high).all()
            if not spanned or np.linalg.cond(terms) > 100:
                raise key_error(
                    "design.designs: They must reach both ends of both ranges, and spread over "
                    "the space between. Add its corners and middle, or remove the list to have "
                    "designs chosen for you."
                )

    def _load_warnings(self) -> list[str]:
        design = self._table.design
        if design.characteristic_load_quantile or design.characteristic_quantile >= 0.5:
            return []
        return [
            Notice(
                f"The characteristic value of {name} is its {design.characteristic_quantile:g} "
                "quantile, like those of the strengths. Codes take an upper one for loads: set "
                "design.characteristic_load_quantile.",
                "design",
            )
            for name in self._random_loads
        ]


def _solver_warnings(tested: list[Candidate]) -> list[str]:
    """Each kind of warning once, for the first design that raised it. Their numbers may differ."""
    first: dict[str, tuple[Candidate, str]] = {}
    counts: Counter[str] = Counter()
    for candidate in tested:
        for warning in candidate.warnings:
            kind = "".join(filter(str.isalpha, warning))
            counts[kind] += 1
            first.setdefault(kind, (candidate, warning))
    return [
        prefixed(f"In {counts[kind]} of the {len(tested)} designs, such as {candidate}: ", warning)
        for kind, (candidate, warning) in first.items()
    ]
