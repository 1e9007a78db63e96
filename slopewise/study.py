"""A study, and everything that can be asked of it."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.io.study_file import locate, read_table
from slopewise.results import Result, plain
from slopewise.studies.analyses import check, factor_of_safety
from slopewise.studies.analyses.factor_of_safety import FactorResult
from slopewise.studies.analyses.run_setup import Progress, Silent
from slopewise.studies.limit_state import RockRows, SoilRows, StudyLimitState
from slopewise.studies.options import ESTIMATING, RUNNING, SOLVING, Options, parse, swept
from slopewise.studies.runs import Run
from slopewise.studies.slopes.soil import FieldValues, SoilSlope
from slopewise.studies.solvers import choose_solver

if TYPE_CHECKING:
    from slopewise.studies.analyses.probability import ProbabilityResult
    from slopewise.studies.analyses.sweep import SweepResult
    from slopewise.studies.comparisons import Comparison
    from slopewise.studies.design import DesignResult, DesignStudy
    from slopewise.studies.slopes.rock import RockSlope

KINDS = ("soil", "rock-wedge", "rock-plane", "design")
_PROBABILITY = (*SOLVING, *ESTIMATING, *RUNNING)

Answer = TypeVar("Answer", bound=Result)


def load(study: str | os.PathLike[str]) -> "Study":
    """Read a study file, or a bundled example by its name."""
    path = locate(study)
    return Study(read_table(path), source=os.fspath(study), folder=path.parent)


class Study:
    """A slope, its uncertain inputs, and the defaults of its analyses.

    Give the keys of a study file, as a mapping or as keywords. Other files that it names are
    looked for in `folder`. The keywords of each analysis are the command's options, and
    `progress`, an object with `announce(stage, calls)` and `advance(count)`.
    """

    def __init__(
        self,
        table: Mapping[str, Any] | None = None,
        /,
        *,
        source: str = "study",
        folder: str | os.PathLike[str] = ".",
        **keys: Any,
    ) -> None:
        self.table: dict[str, Any] = {**(table or {}), **keys}
        self.source, self.folder = source, Path(folder)
        self.kind: str = self.table.get("kind", "soil")
        self.subject = self._read()
        parse(self.subject.analysis, f"{source}: [analysis]")

    def __repr__(self) -> str:
        return f"<Study {self.title!r}>"

    def _repr_html_(self) -> str:
        return check.summarise(self.subject, self.kind)._repr_html_()

    @property
    def title(self) -> str:
        return self.subject.title

    @property
    def dimension(self) -> int:
        """How many standard normals make one sample."""
        return self._slope().variables.dimension

    def check(self, *, out: str | os.PathLike[str] | None = None) -> check.Summary:
        """Check the [analysis] table too, and summarise. Nothing is solved."""
        if self.subject.analysis and self.kind != "design":
            self._check_analysis()
        options = Options({"out": out}, {}, ())
        return self._answer("check", options, lambda: check.summarise(self.subject, self.kind))

    def factor_of_safety(self, **options: Any) -> FactorResult:
        """At mean values."""
        chosen = self._options(options, (*SOLVING, "out"))
        return self._answer(
            "fs", chosen, lambda: factor_of_safety.factor_of_safety(self._slope(), chosen)
        )

    def probability_of_failure(
        self, *, progress: Progress | None = None, **options: Any
    ) -> "ProbabilityResult":
        from slopewise.studies.analyses.probability import probability_of_failure

        return self._analyse("pf", probability_of_failure, options, _PROBABILITY, progress)

    def sweep(
        self,
        parameter: str,
        values: Sequence[float],
        *,
        progress: Progress | None = None,
        **options: Any,
    ) -> "SweepResult":
        """The probability at each value of one number in the study, such as "clay.cohesion"."""
        from slopewise.studies.analyses.sweep import sweep

        numbers = [float(value) for value in values]
        if not numbers:
            raise InputError(f"The sweep of {parameter} has no values. Give at least one.")
        slopes = [self.with_value(parameter, value)._slope() for value in numbers]
        chosen = self._options(options, _PROBABILITY)
        return self._answer(
            "pf", chosen, lambda: sweep(parameter, numbers, slopes, chosen, progress or Silent())
        )

    def compare_searches(self, *, progress: Progress | None = None, **options: Any) -> "Comparison":
        """Bisection, sifting and the direct search, on the same samples at equal tolerance."""
        from slopewise.studies.comparisons import searches

        names = ("elements", *RUNNING)
        return self._analyse("compare searches", searches.compare, options, names, progress)

    def compare_methods(self, *, progress: Progress | None = None, **options: Any) -> "Comparison":
        """The estimators that suit the study, over repeated seeds."""
        from slopewise.studies.comparisons import methods

        names = (*SOLVING, "repeats", "methods", *RUNNING)
        return self._analyse("compare methods", methods.compare, options, names, progress)

    def compare_surrogates(
        self, *, progress: Progress | None = None, **options: Any
    ) -> "Comparison":
        """Each surrogate's errors on held-out solves, against the size of its training set."""
        from slopewise.studies.comparisons import surrogates

        names = (*SOLVING, *RUNNING)
        return self._analyse("compare surrogates", surrogates.compare, options, names, progress)

    def design(self, *, progress: Progress | None = None, **options: Any) -> "DesignResult":
        """Safety-factor design against reliability-based design, for a family of slopes."""
        from slopewise.studies.design import DesignStudy

        family = self.subject
        if not isinstance(family, DesignStudy):
            raise InputError(
                f'{self.source} is one slope, and design needs a family, with kind = "design"'
                ". Start from: slopewise examples design-one-layer"
            )
        chosen = family.options(options)
        return self._answer("design", chosen, lambda: family.run(chosen, progress or Silent()))

    def with_value(self, parameter: str, value: float) -> "Study":
        """The same study with one number changed."""
        from slopewise.studies.analyses.sweep import with_value

        changed = with_value(plain(self.table), parameter, value)
        return Study(
            changed, source=f"{self.source} at {parameter} = {value:g}", folder=self.folder
        )

    def limit_state(self, **options: Any) -> Callable[[Floats], Floats]:
        """Standard normals, (samples, dimension), to FS - 1; for rock, to each mode's margin.

        It takes the solver's options and `workers`, and suits any function of `reliability`.
        """
        names = [name for name in SOLVING if name != "adapt"]
        slope, chosen = self._slope(), self._options(options, (*names, "workers"))
        workers = chosen.take("workers")
        if chosen.given.get("adapt"):
            raise InputError("adapt needs a mechanism to follow, so it is for fs and pf only.")
        rows = (
            SoilRows(choose_solver(slope, chosen))
            if isinstance(slope, SoilSlope)
            else RockRows(slope)
        )
        chosen.refuse_unused("this limit state")

        def limit_state(u: Floats) -> Floats:
            with Run(workers) as run:
                return StudyLimitState(run, rows)(self._normals(u))

        return limit_state

    def realisation(self, u: ArrayLike) -> Mapping[str, float | FieldValues]:
        """The physical values of one sample, from its `dimension` standard normals."""
        return self._slope().realisation(self._normals(np.reshape(u, (1, -1))))

    def analyse(self, u: ArrayLike, **options: Any) -> FactorResult:
        """One sample of a soil study in full, with its mechanism or critical surface."""
        slope, chosen = self._slope(), self._options(options, SOLVING)
        if not isinstance(slope, SoilSlope):
            raise InputError("A rock slope has no mechanism to find. Use limit_state instead.")
        solver = choose_solver(slope, chosen)
        chosen.refuse_unused(solver.subject)
        return factor_of_safety.analyse(solver, slope.soils(self._normals(np.reshape(u, (1, -1)))))

    def _read(self) -> "SoilSlope | RockSlope | DesignStudy":
        if self.kind not in KINDS:
            advice = suggestion(str(self.kind), KINDS)
            raise InputError(f"{self.source}: kind cannot be {self.kind!r}. {advice}")
        if self.kind == "soil":
            return SoilSlope.from_table(self.table, self.source, self.folder)
        if self.kind == "design":
            from slopewise.studies.design import DesignStudy

            return DesignStudy.from_table(self.table, self.source)
        from slopewise.studies.slopes.rock import RockSlope

        return RockSlope.from_table(self.table, self.source)

    def _slope(self) -> "SoilSlope | RockSlope":
        if self.kind == "design":
            raise InputError(f"{self.source} is a family of slopes. Use the command design.")
        return self.subject  # type: ignore[return-value]

    def _normals(self, u: ArrayLike) -> Floats:
        rows = np.asarray(u, dtype=float)
        if rows.ndim != 2 or rows.shape[1] != self.dimension or not np.isfinite(rows).all():
            raise InputError(
                f"This study needs finite standard normals of shape (samples, {self.dimension}), "
                f"and got shape {rows.shape}."
            )
        return rows

    def _options(self, given: Mapping[str, Any], names: Sequence[str]) -> Options:
        return Options(given, self.subject.analysis, names)

    def _check_analysis(self) -> None:
        from slopewise.studies.analyses.probability import prepare

        slope = self._slope()
        if text := slope.analysis.get("sweep"):
            parameter, values = swept(text)
            self.with_value(parameter, values[0])
        options = self._options({}, SOLVING + ESTIMATING)
        if slope.variables.dimension:
            subject = prepare(slope, options).subject
        else:
            subject = "a study with nothing random"
            if isinstance(slope, SoilSlope):
                subject += f", solved by {choose_solver(slope, options).subject}"
        options.refuse_unused(subject)

    def _analyse(
        self,
        command: str,
        analysis: Callable[[Any, Options, Progress], Answer],
        given: Mapping[str, Any],
        names: Sequence[str],
        progress: Progress | None,
    ) -> Answer:
        slope, options = self._slope(), self._options(given, names)
        return self._answer(
            command, options, lambda: analysis(slope, options, progress or Silent())
        )

    def _answer(self, command: str, options: Options, work: Callable[[], Answer]) -> Answer:
        if (out := options.take("out")) is None:
            return work()
        from slopewise import reports

        reports.require_writable(Path(out))
        return reports.write(work(), self.subject, Path(out), command, self.source)
