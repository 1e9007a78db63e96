"""A study, and everything that can be asked of it."""

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from slopewise import job
from slopewise.answering import Answer, answer
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.study_file import locate, read_table
from slopewise.job import Progress
from slopewise.section.water.given import PorePressure
from slopewise.studies import option_table as takes
from slopewise.studies.analyses import check
from slopewise.studies.analyses.factor.command import factor_of_safety
from slopewise.studies.analyses.sweep.grid import SweepGrid
from slopewise.studies.keywords import with_keywords
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.protocol import FieldValues
from slopewise.studies.options import REFINING, Options, choices_of
from slopewise.studies.plan import plan_fixed_solver, plan_solver, require_no_observations
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.summary import Summary
from slopewise.studies.runs import Run
from slopewise.studies.scenario import Scenario

if TYPE_CHECKING:
    from slopewise.studies.comparisons import Comparison
    from slopewise.studies.design import DesignResult
    from slopewise.studies.results.assessment import Assessment
    from slopewise.studies.results.borings import BoringsResult
    from slopewise.studies.results.displacement import DisplacementResult
    from slopewise.studies.results.find import FindResult
    from slopewise.studies.results.fit import FitResult
    from slopewise.studies.results.probability import ProbabilityResult
    from slopewise.studies.results.seepage import SeepageResult
    from slopewise.studies.results.sweep import (
        DisplacementSweepResult,
        FactorSweepResult,
        SweepResult,
    )


def load(study: str | os.PathLike[str]) -> "Study":
    """Read a study file, or a bundled example.

    Parameters
    ----------
    study : str or path
        A TOML file, or the name of an example such as "cannon-dam".

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If the file cannot be read or is not a valid study. The message names the place.

    Examples
    --------
    >>> import slopewise
    >>> slopewise.load("cannon-dam").dimension
    4
    """
    path = locate(study)
    return Study(read_table(path), source=os.fspath(study), folder=path.parent)


class Study:
    """A slope, its uncertain inputs, and the defaults of its analyses.

    Units are m, kN, kPa and degrees, or with `units="us"`, ft, lb and psf, in options and results
    too. The options of each analysis default to the study's [analysis] table.
    One that has no effect on the chosen solver or method raises InputError.

    Parameters
    ----------
    table : mapping, optional
        The keys of a study file.
    source : str, default "study"
        What messages call the study.
    folder : str or path, default "."
        Where to look for the files that the table names.
    pore_pressure : extensions.PorePressure, optional
        A source of pore pressure, in place of the phreatic line's. Only for a soil study.
    **keys
        Keys of a study file. They override those of `table`.

    Attributes
    ----------
    kind : str
        "soil", "rock-wedge", "rock-plane", "sliding-block" or "design".

    Examples
    --------
    >>> import slopewise
    >>> outline = [(0, 0), (30, 0), (30, 5), (20, 5), (10, 10), (0, 10)]
    >>> study = slopewise.Study(
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 30, "friction_angle": 0}},
    ...     zones=[{"material": "clay", "polygon": outline}],
    ... )
    >>> round(study.factor_of_safety(solver="bishop").factor_of_safety, 1)
    1.8
    """

    def __init__(
        self,
        table: Mapping[str, Any] | None = None,
        /,
        *,
        source: str = "study",
        folder: str | os.PathLike[str] = ".",
        pore_pressure: PorePressure | None = None,
        **keys: Any,
    ) -> None:
        self._take(Scenario({**(table or {}), **keys}, source, Path(folder), pore_pressure))
        for case in self._scenario.cases[1:]:
            case.require_known_keys()

    def __repr__(self) -> str:
        return f"<Study {self.title!r}>"

    def _repr_html_(self) -> str:
        return check.summarise(self.subject)._repr_html_()

    @property
    def title(self) -> str:
        """The study's title, or else the name of its file."""
        return self.subject.title

    @property
    def dimension(self) -> int:
        """How many standard normals make one sample."""
        return self._scenario.slope.variables.dimension

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of its load cases."""
        return tuple(self._scenario.case_names)

    @with_keywords
    def check(self, **options: Unpack[takes.CheckOptions]) -> Summary:
        """Check every case and its [analysis] table, and summarise the study. Nothing is solved.

        Parameters
        ----------
        {options}

        Returns
        -------
        Summary
            The study's `details`, its random `variables`, its `cases`, and `warnings`.
        """
        is_alone = options.get("case") is not None

        def work(scenario: Scenario, chosen: Options) -> Summary:
            chosen.only(chosen.given).checked("check", "out")
            return check.check(scenario, is_alone)

        return self._answer(work, options, takes.CheckOptions)

    @with_keywords
    def fit(
        self, *, progress: Progress | None = None, **options: Unpack[takes.FitOptions]
    ) -> "FitResult":
        """The lognormal field that best explains each property's readings.

        It keeps the study's autocorrelation, dip and errors of the readings. The study's own mean
        and cov play no part, so the property may be a plain number until it is fitted.

        Parameters
        ----------
        {options}

        Returns
        -------
        FitResult
            Each of its `fits` has a `mean`, `trend`, `cov` and `scale_of_fluctuation`, with their
            95% intervals, and `lines` to paste into the study.

        Raises
        ------
        InputError
            If the study has no readings, or a property has fewer than five.

        Examples
        --------
        >>> import slopewise
        >>> (clay,) = slopewise.load("cho-borings").fit().fits
        >>> clay.mean_interval[0] < 23 < clay.mean_interval[1]
        True
        """
        from slopewise.studies.analyses.fit.command import fit

        return self._analyse(fit, options, takes.FitOptions, progress)

    @with_keywords
    def seepage(
        self, *, progress: Progress | None = None, **options: Unpack[takes.SeepageOptions]
    ) -> "SeepageResult":
        """The flow through the section, with every input at its mean.

        Parameters
        ----------
        {options}

        Returns
        -------
        SeepageResult
            `discharge`, `exit_elevation`, `exit_gradient`, and `heads`, one for each point of `at`.

        Raises
        ------
        InputError
            If the study has no [seepage], or a point lies outside the soil.
        AnalysisError
            If the flow does not converge.

        Examples
        --------
        >>> import slopewise
        >>> flow = slopewise.load("zoned-dam").seepage(at=[(20, 2)])
        >>> flow.discharge > 0 and 20 < flow.heads[0] < 26
        True
        """
        from slopewise.studies.analyses.seepage import seepage

        return self._analyse(seepage, options, takes.SeepageOptions, progress)

    @with_keywords
    def factor_of_safety(
        self, *, progress: Progress | None = None, **options: Unpack[takes.FactorOptions]
    ) -> FactorResult:
        """The factor of safety, with every input at its mean, or else at its design value.

        It is the number by which the shear strength can be divided before the slope fails. By
        default the mesh is refined until the result's strict `bounds` are within 1%. A transient
        study gives its worst `time`, and the `history` of the factor.

        Parameters
        ----------
        {options}

        Returns
        -------
        FactorResult
            `factor_of_safety` and `warnings`, with the `mechanism` of finite elements or the
            critical `surface` of slices.

        Raises
        ------
        InputError
            If an option is unknown, out of range, or has no effect on the solver.
        AnalysisError
            If the solve does not converge.

        Examples
        --------
        >>> import slopewise
        >>> result = slopewise.load("cho-undrained").factor_of_safety(solver="bishop")
        >>> round(result.factor_of_safety, 2)
        1.36
        """
        return self._analyse(factor_of_safety, options, takes.FactorOptions, progress)

    @with_keywords
    def displacement(
        self, *, progress: Progress | None = None, **options: Unpack[takes.DisplacementOptions]
    ) -> "DisplacementResult":
        """How far the slope slides in its [earthquake], with every input at its mean.

        Parameters
        ----------
        {options}

        Returns
        -------
        DisplacementResult
            The `displacement`, the `critical_kh` and the static `factor_of_safety`. There is no
            displacement if the slope fails with no earthquake.

        Raises
        ------
        InputError
            If the study has no [earthquake].

        Examples
        --------
        >>> import slopewise
        >>> quake = {"model": "jibson-2007", "critical_kh": 0.15, "pga": 0.4, "magnitude": 7}
        >>> block = slopewise.Study(kind="sliding-block", earthquake=quake)
        >>> round(block.displacement().displacement, 3)
        0.026
        """
        from slopewise.studies.analyses.displacement import displacement

        return self._analyse(displacement, options, takes.DisplacementOptions, progress)

    @with_keywords
    def probability_of_failure(
        self, *, progress: Progress | None = None, **options: Unpack[takes.ProbabilityOptions]
    ) -> "ProbabilityResult":
        """The probability that the factor of safety is below 1.

        With [earthquake], it is that of sliding further than `allowable_displacement`.

        The defaults choose a method that suits the study. Read `converged` and `warnings` before
        using the number. The interval includes the error of the mesh, unless `elements` fixes it.

        Parameters
        ----------
        {options}

        Returns
        -------
        ProbabilityResult
            `probability_of_failure`, its 95% `interval`, `reliability_index`, `converged`,
            `warnings`, the count of solves as `evaluations`, and `sensitivities`.

        Raises
        ------
        InputError
            If nothing is random, or an option is unknown, out of range or without effect, or `out`
            holds the store of another run.
        AnalysisError
            If a solve does not converge, or the method can give no trustworthy result.

        Examples
        --------
        >>> import slopewise
        >>> study = slopewise.load("cho-undrained")
        >>> result = study.probability_of_failure(solver="bishop", samples=2000, seed=1)
        >>> low, high = result.interval
        >>> result.converged and 0.05 < low < result.probability_of_failure < high < 0.12
        True
        """
        from slopewise.studies.analyses.probability.command import probability_of_failure

        return self._analyse(probability_of_failure, options, takes.ProbabilityOptions, progress)

    @with_keywords
    def assess(
        self, *, progress: Progress | None = None, **options: Unpack[takes.AssessOptions]
    ) -> "Assessment":
        """Each load case and face, against its required factor and its allowable probability.

        It takes the base and the cases that state a requirement, or all of them if none does. An
        option applies to each case that it suits. A case that has no result does not stop the rest.

        Parameters
        ----------
        {options}

        Returns
        -------
        Assessment
            The `verdict`, which is "pass", "fail" or "undecided", and its `cases`.

        Raises
        ------
        InputError
            Before any solve, if a case is not valid, or an option has no effect on any.

        Examples
        --------
        >>> import slopewise
        >>> table = slopewise.load("cho-undrained").table | {"required_factor": 1.3}
        >>> quake = {"required_factor": 1.1, "seismic": {"kh": 0.1}}
        >>> found = slopewise.Study(table, cases={"quake": quake}).assess(solver="bishop")
        >>> [(case.name, case.verdict) for case in found.cases]
        [('base', 'pass'), ('quake', 'fail')]
        """
        from slopewise.studies.analyses.assess.command import assess

        analysis = partial(assess, is_alone=options.get("case") is not None)
        return self._answer(analysis, options, takes.AssessOptions, progress)

    @with_keywords
    def find(
        self,
        parameter: str,
        low: float,
        high: float,
        *,
        factor: float | None = None,
        probability: float | None = None,
        progress: Progress | None = None,
        **options: Unpack[takes.ProbabilityOptions],
    ) -> "FindResult":
        """The value of one number at which a factor, a probability or the assessment is just met.

        Parameters
        ----------
        parameter : str
            The number, as for `with_value`.
        low, high : float
            The range to search, in that number's unit.
        factor, probability : float, optional
            The factor of safety, or the probability of failure, that is sought. With neither, the
            value is the one at which `assess` just passes.
        {options}

        Returns
        -------
        FindResult
            The `value`, its `interval`, and the count of `trials`.

        Raises
        ------
        AnalysisError
            If the range holds no answer, or several.

        Examples
        --------
        >>> import slopewise
        >>> study = slopewise.load("cho-undrained")
        >>> round(study.find("clay.cohesion", 5, 50, factor=1, solver="bishop").value)
        17
        """
        from slopewise.studies.analyses.find.command import find

        targets, is_alone = (factor, probability), options.get("case") is not None
        analysis = partial(
            find, parameter=parameter, ends=(low, high), targets=targets, is_alone=is_alone
        )
        group = takes.AssessOptions if targets == (None, None) else takes.ProbabilityOptions
        return self._answer(analysis, options, group, progress)

    @with_keywords
    def borings(
        self, *, progress: Progress | None = None, **options: Unpack[takes.BoringOptions]
    ) -> "BoringsResult":
        """Where one more boring would most reduce the uncertainty in failure.

        It needs only the solves of `probability_of_failure`, and finds them in `out` if they are
        there.

        Parameters
        ----------
        {options}

        Returns
        -------
        BoringsResult
            Its `candidates`, the best first, each have an `x`, a `depth` and a
            `variance_reduction`.

        Raises
        ------
        InputError
            If the study has no random field.
        AnalysisError
            If too few samples fail.

        Examples
        --------
        >>> import slopewise
        >>> found = slopewise.load("cho-undrained").borings(solver="bishop", seed=1)
        >>> 5 < found.candidates[0].x < 22
        True
        """
        from slopewise.studies.analyses.borings.command import borings

        return self._analyse(borings, options, takes.BoringOptions, progress)

    @with_keywords
    def sweep(
        self,
        parameter: str | Mapping[str, Sequence[float]],
        values: Sequence[float] | None = None,
        *,
        progress: Progress | None = None,
        **options: Unpack[takes.ProbabilityOptions],
    ) -> "SweepResult":
        """The probability of failure at each value of one number, or at each point of a grid.

        All use the same seed. Points share the flows, meshes and mechanisms that they can, and
        each is corrected by its own real solves.

        Parameters
        ----------
        parameter : str or mapping
            The number, as for `with_value`. For a grid of up to 1,000 points, a mapping from each
            number to its values.
        values : sequence of float, optional
            In that number's unit. Leave it out with a mapping.
        {options}

        Returns
        -------
        SweepResult
            Its `rows` hold each `value`, or a grid's `values`, with the `probability_of_failure`
            and its `interval`.

        Examples
        --------
        >>> import slopewise
        >>> low, high = slopewise.load("rock-plane").sweep("height", [10, 30], seed=1).rows
        >>> low.probability_of_failure < high.probability_of_failure
        True
        """
        from slopewise.studies.analyses.sweep.command import sweep

        analysis = self._sweep(sweep, parameter, values)
        return self._answer(analysis, options, takes.ProbabilityOptions, progress)

    @with_keywords
    def sweep_factor(
        self,
        parameter: str | Mapping[str, Sequence[float]],
        values: Sequence[float] | None = None,
        *,
        progress: Progress | None = None,
        **options: Unpack[takes.FactorOptions],
    ) -> "FactorSweepResult":
        """The factor of safety at each value of one number, or at each point of a grid.

        Parameters
        ----------
        parameter : str or mapping
            As for `sweep`.
        values : sequence of float, optional
            As for `sweep`.
        {options}

        Returns
        -------
        FactorSweepResult
            Its `rows` hold each `value`, or a grid's `values`, with the `factor_of_safety` and any
            `bounds`.

        Examples
        --------
        >>> import slopewise
        >>> study = slopewise.load("cho-undrained")
        >>> weak, strong = study.sweep_factor("clay.cohesion", [20, 40], solver="bishop").rows
        >>> round(strong.factor_of_safety / weak.factor_of_safety, 2)
        2.0
        """
        from slopewise.studies.analyses.sweep.command import sweep_factor

        analysis = self._sweep(sweep_factor, parameter, values)
        return self._answer(analysis, options, takes.FactorOptions, progress)

    @with_keywords
    def sweep_displacement(
        self,
        parameter: str | Mapping[str, Sequence[float]],
        values: Sequence[float] | None = None,
        *,
        progress: Progress | None = None,
        **options: Unpack[takes.DisplacementOptions],
    ) -> "DisplacementSweepResult":
        """The displacement at each value of one number, or at each point of a grid.

        Parameters
        ----------
        parameter : str or mapping
            As for `sweep`.
        values : sequence of float, optional
            As for `sweep`.
        {options}

        Returns
        -------
        DisplacementSweepResult
            Its `rows` hold each `value`, or a grid's `values`, with the `displacement`.
        """
        from slopewise.studies.analyses.sweep.command import sweep_displacement

        analysis = self._sweep(sweep_displacement, parameter, values)
        return self._answer(analysis, options, takes.DisplacementOptions, progress)

    @with_keywords
    def compare_searches(
        self, *, progress: Progress | None = None, **options: Unpack[takes.SearchesOptions]
    ) -> "Comparison":
        """Bisection, sifting and the direct search, on the same samples at equal tolerance.

        Here `samples` defaults to 16, and `tolerance` to 0.01.

        Parameters
        ----------
        {options}

        Returns
        -------
        Comparison
            Its `rows` hold each search's cost, and how far it is from the direct search.
        """
        from slopewise.studies.comparisons import searches

        return self._analyse(searches.compare, options, takes.SearchesOptions, progress)

    @with_keywords
    def compare_methods(
        self, *, progress: Progress | None = None, **options: Unpack[takes.MethodsOptions]
    ) -> "Comparison":
        """The estimators that suit the study, over repeated seeds.

        Here `samples` defaults to 300 for finite elements, and otherwise to 1000.

        Parameters
        ----------
        {options}

        Returns
        -------
        Comparison
            Its `rows` hold each method's mean estimate, scatter and cost.
        """
        from slopewise.studies.comparisons import methods

        return self._analyse(methods.compare, options, takes.MethodsOptions, progress)

    @with_keywords
    def compare_surrogates(
        self,
        *,
        surrogates: Mapping[str, Any] | None = None,
        progress: Progress | None = None,
        **options: Unpack[takes.SurrogatesOptions],
    ) -> "Comparison":
        """Each surrogate's errors on held-out solves, against the size of its training set.

        Here `samples` is the largest training set, and defaults to 120.

        Parameters
        ----------
        surrogates : mapping, optional
            More rows: a scikit-learn regressor for each name. It is cloned, and fitted to the
            logarithm of the factor of safety.
        {options}

        Returns
        -------
        Comparison
            Its `rows` hold the errors of each surrogate at each size, and their scatter over seeds.
        """
        from slopewise.studies.comparisons.surrogates import compare

        given = {**options, "surrogates": surrogates} if surrogates is not None else options
        return self._analyse(compare, given, takes.SurrogatesOptions, progress)

    @with_keywords
    def design(
        self, *, progress: Progress | None = None, **options: Unpack[takes.SamplingOptions]
    ) -> "DesignResult":
        """Safety-factor design against reliability-based design, for a family of slopes.

        Parameters
        ----------
        {options}

        Returns
        -------
        DesignResult
            Whether the two criteria are `equivalent`, and the `calibrations` that pair each
            allowable factor with a target probability.
        """
        from slopewise.studies.design import DesignStudy

        def work(scenario: Scenario, chosen: Options) -> "DesignResult":
            if not isinstance(family := scenario.subject, DesignStudy):
                raise InputError(
                    f'{self.source} is one slope, and design needs a family, with kind = "design"'
                    ". Start from: slopewise examples design-one-layer"
                )
            return family.run(chosen)

        return self._answer(work, options, takes.SamplingOptions, progress)

    def with_case(self, name: str) -> "Study":
        """One of the study's load cases, as a study of its own.

        Parameters
        ----------
        name : str
            As under [cases].

        Returns
        -------
        Study
        """
        return self._derived(self._scenario.case(name))

    def with_value(self, parameter: str, value: float) -> "Study":
        """The same study with one number changed.

        Parameters
        ----------
        parameter : str
            One of the [parameters]; or a number's dotted path in the study file, or an ending that
            only it has, such as "clay.cohesion.cov". Lists count from 1. A random input's name
            stands for its mean, and "scale_of_fluctuation" for both scales. Names that are joined
            by commas all take the value.
        value : float
            In that number's unit.

        Returns
        -------
        Study
        """
        return self._derived(self._scenario.with_values({parameter: value}))

    @with_keywords
    def limit_state(self, **options: Unpack[takes.LimitStateOptions]) -> Callable[[Floats], Floats]:
        """The study as a function that suits any estimator of `slopewise.reliability`.

        It keeps one mesh, so it refuses `adapt`. It refuses observations too, and divides the
        factor by any model factor.

        Parameters
        ----------
        {options}

        Returns
        -------
        callable
            From standard normals of shape (samples, dimension) to the factor of safety less 1.
            For rock it gives each mode's margin, with shape (samples, modes).
        """
        require_no_observations(self._scenario.slope, "A limit state")
        chosen = Options.of(options, self.subject.analysis, (*REFINING, "workers"))
        plan = plan_fixed_solver(self._scenario.slope, chosen.on_one_mesh("a limit state"))
        plan = plan.checked("this limit state", "workers").ready()

        def limit_state(u: Floats) -> Floats:
            with Run(plan.options["workers"]) as run:
                return StudyLimitState(run, plan.solver)(self._normals(u))

        return limit_state

    def realisation(self, u: ArrayLike) -> Mapping[str, float | FieldValues]:
        """The physical values of one sample, as the solvers see them.

        Parameters
        ----------
        u : array_like
            Its `dimension` standard normals.

        Returns
        -------
        mapping
            For each random input, a number in its own unit. A field has `values[row, column]` at
            (`x[column]`, `y[row]`), and `inside` marks the cells that lie in its material.
        """
        return self._scenario.slope.realisation(self._normals(np.reshape(u, (1, -1))))

    @with_keywords
    def analyse(self, u: ArrayLike, **options: Unpack[takes.SampleAnalysisOptions]) -> FactorResult:
        """One sample of a soil study in full, on the mesh of `limit_state`.

        With `mesh_tolerance`, the mesh is refined for this sample, and the result has `bounds`.

        Parameters
        ----------
        u : array_like
            Its `dimension` standard normals.
        {options}

        Returns
        -------
        FactorResult
            Its `factor_of_safety`, with its `mechanism` or critical `surface`.
        """
        chosen = Options.of(options, self.subject.analysis, takes.rows(takes.SampleAnalysisOptions))
        plan = plan_solver(self._scenario.slope, chosen)
        with job.running():
            solver = plan.checked(plan.solver.subject).ready().solver
            result = solver.sample(self._normals(np.reshape(u, (1, -1))))
        return replace(result, units=self.subject.units.name, time=solver.slope.time)

    def _normals(self, u: ArrayLike) -> Floats:
        rows = np.asarray(u, dtype=float)
        if rows.ndim != 2 or rows.shape[1] != self.dimension or not np.isfinite(rows).all():
            raise InputError(
                f"This study needs finite standard normals of shape (samples, {self.dimension}), "
                f"and got shape {rows.shape}."
            )
        return rows

    def _derived(self, scenario: Scenario) -> "Study":
        study = copy.copy(self)
        study._take(scenario)
        return study

    def _take(self, scenario: Scenario) -> None:
        self._scenario, self.subject = scenario, scenario.subject
        self.table: dict[str, Any] = dict(scenario.table)
        self.source, self.folder, self.kind = scenario.source, scenario.folder, self.subject.kind

    def _analyse(
        self,
        analysis: Callable[[Any, Options], Answer],
        given: Mapping[str, Any],
        group: type,
        progress: Progress | None,
    ) -> Answer:
        """For an analysis of one slope."""
        return self._answer(lambda own, x: analysis(own.slope, x), given, group, progress)

    def _sweep(
        self,
        analysis: Callable[[SweepGrid, Options], Answer],
        parameter: str | Mapping[str, Sequence[float]],
        values: Sequence[float] | None,
    ) -> Callable[[Scenario, Options], Answer]:
        if isinstance(parameter, Mapping) and values is not None:
            raise InputError("A mapping holds each parameter's values, so leave out values.")
        given: Any = parameter if isinstance(parameter, Mapping) else {parameter: values}
        return lambda scenario, options: analysis(SweepGrid.of(scenario, given), options)

    def _answer(
        self,
        analysis: Callable[[Scenario, Options], Answer],
        given: Mapping[str, Any],
        group: type,
        progress: Progress | None = None,
    ) -> Answer:
        choices = choices_of(given, names := takes.rows(group))
        scenario = self._scenario.chosen(choices)
        options = Options.of(given, (subject := scenario.subject).analysis, names)
        work = partial(analysis, scenario, options)
        return answer(work, subject, self.source, options, progress, choices)
