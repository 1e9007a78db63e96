"""The estimator that a study's options ask for, and what the study can tell it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability import Estimate
from slopewise.reliability.active_learning.mechanism_schedule import (
    NEARLY_LINEAR,
    NONLINEAR,
    Schedule,
)
from slopewise.reliability.active_learning.mechanism_subset import mechanism_subset
from slopewise.reliability.limit_state import Announce
from slopewise.reliability.stratification import Split, Stratum, combined, strata_of
from slopewise.studies.estimators import ESTIMATORS, Estimator, Traits
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.model.probes import probes
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan
from slopewise.studies.runs import Run
from slopewise.studies.solvers.protocol import Solver
from slopewise.studies.splits import splits_of
from slopewise.surrogates.mechanisms import MechanismSurrogate
from slopewise.variables import Variables
from slopewise.variables.hazard_table import rare_hazards

# Plain Kriging is trusted with this many inputs, and mechanisms are remembered for this many.
KRIGING_INPUTS = 20
MECHANISM_INPUTS = 40_000
BY_DESIGN_POINT = ("form", "sorm", "importance", "adaptive-importance", "response-surface")
PLAIN = ("monte-carlo", "latin-hypercube")
SEED_STRIDE = 2**32  # between strata, so that they share no seed with another run
FEWEST_SOLVES = 48  # in a stratum


@dataclass(frozen=True, eq=False)
class Estimation(Plan):
    """The plan of a probability: an estimator, set up for one solver."""

    estimator: Estimator
    settings: dict[str, Any]
    added_splits: tuple[Split, ...] = ()

    @property
    def subject(self) -> str:
        return f"{self.estimator.name} with {self.solver.subject}"

    def limit_state(self, run: Run, name: str = "") -> StudyLimitState:
        variables = self.solver.slope.variables
        mapped = variables.has_fields and variables.cells <= MECHANISM_INPUTS
        needed = self._accepts("gradient") or self._accepts("entries")
        return StudyLimitState(run, self.solver, name, mapped or needed, not needed)

    @property
    def samples_plainly(self) -> bool:
        return self.estimator.name in PLAIN

    @property
    def can_stratify(self) -> bool:
        return self.estimator.name not in (*PLAIN, *BY_DESIGN_POINT)

    def __call__(
        self, margins: StudyLimitState, seed: int, announce: Announce | None = None
    ) -> Estimate:
        """Estimate the probability: in strata, if an input matters only beyond a threshold."""
        splits = [*self.added_splits, *splits_of(self.solver)] if self.can_stratify else []
        keywords = self._keywords(margins) | {"announce": announce}
        if not splits:
            return self._run(margins, None, keywords | {"seed": seed})
        strata, estimates, total = strata_of(splits), [], 0.0
        for number, stratum in enumerate(strata):
            own = keywords | {"seed": seed + number * SEED_STRIDE}
            if budget := self.settings.get("max_solves"):
                own["max_solves"] = max(budget // len(strata), min(budget, FEWEST_SOLVES))
            if total and self._accepts("max_levels"):  # deeper ones would add nothing that matters
                own["max_levels"] = int(np.clip(np.log10(stratum.probability / total) + 4, 1, 20))
            estimates.append(self._run(margins, stratum, own))
            total += stratum.probability * estimates[-1].probability_of_failure
        return replace(combined(strata, estimates), seed=seed)

    def _keywords(self, margins: StudyLimitState) -> dict[str, Any]:
        known = {"features": kriging_features(self.solver.slope.variables)} | self.solver.hints
        if margins.columns.gradient:
            known["gradient"] = margins.with_gradient
        return {name: value for name, value in known.items() if self._accepts(name)} | self.settings

    def _run(self, solve: Any, stratum: Stratum | None, keywords: dict[str, Any]) -> Estimate:
        if stratum:
            solve, keywords = _Within(solve, stratum), _keywords_within(keywords, stratum)
        return self.estimator.function(solve, self.solver.slope.variables.dimension, **keywords)

    def _accepts(self, name: str) -> bool:
        return name in inspect.signature(self.estimator.function).parameters


class MechanismEstimation(Estimation):
    """Hybrid subset simulation on the mechanism surrogate, which learns from gradients."""

    @property
    def subject(self) -> str:
        return f"{self.estimator.name} on the mechanism surrogate with {self.solver.subject}"

    def _keywords(self, margins: StudyLimitState) -> dict[str, Any]:
        entries = self.solver.inputs
        assert entries
        fit = partial(MechanismSurrogate, known=self.solver.known_mechanisms(), **entries.roles())
        known = {"entries": entries, "probes": probes(entries.slope), "threads": margins.threads}
        return known | {"fit": fit, "schedule": _schedule(self.solver)} | self.settings

    def _run(self, solve: Any, stratum: Stratum | None, keywords: dict[str, Any]) -> Estimate:
        return super()._run(solve.with_entry_gradient, stratum, keywords)


@dataclass(frozen=True, eq=False)
class _Within:
    """A function of standard normals, as one of those that a stratum maps into itself."""

    function: Any
    stratum: Stratum

    def __call__(self, u: Floats) -> Any:
        return self.function(self.stratum(u))

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        return self.stratum.pullback(u, self.function.pullback(self.stratum(u), gradient))

    def with_gradient(self, u: Floats) -> tuple[Floats, Floats]:
        margins, gradient = self(u)
        return margins, self.stratum.pullback(u, gradient)


def _keywords_within(keywords: dict[str, Any], stratum: Stratum) -> dict[str, Any]:
    moved: dict[str, Any] = {
        name: _Within(keywords[name], stratum)
        for name in ("entries", "features")
        if name in keywords
    }
    if "gradient" in keywords:
        moved["gradient"] = _Within(keywords["gradient"], stratum).with_gradient
    return keywords | moved


def plan_estimator(plan: Plan) -> Estimation:
    solver, options = plan.solver, plan.options.using(method=_default_method(plan.solver))
    if not solver.slope.variables.dimension:
        raise InputError(
            "Nothing in this study is random, so it has no probability of failure. Give an input "
            'a distribution, as in cohesion = { distribution = "lognormal", mean = 10, cov = 0.3 '
            "}, or use fs."
        )
    estimator = ESTIMATORS[options["method"]]
    if estimator.name in BY_DESIGN_POINT and (flat := rare_hazards(solver.slope.variables)):
        raise InputError(
            f"{flat[0]} is at its table's first value in most years, so {estimator.name} would "
            "find no way to raise it from there. Use the default method, or begin the table at an "
            "exceedance above 0.5."
        )
    solver.require_batches()
    kind = Estimation
    if estimator.name == "hybrid-subset":
        is_usual = _suits_mechanisms(solver) and options.offered("recipe") != "published"
        options = options.using("recipe", surrogate="mechanism" if is_usual else "kriging")
        if options["surrogate"] == "mechanism":
            _require_mechanisms(solver, options)
            own = replace(estimator, function=mechanism_subset, options=("samples", "max_solves"))
            kind, estimator = MechanismEstimation, own
    options = options.using(*estimator.options)
    return kind(solver, options, estimator, options.present(*estimator.options))


def estimation_with(solver: Solver, **options: Any) -> Estimation:
    """The estimator for a run within an analysis, which chooses its options itself."""
    return plan_estimator(Plan(solver, Options.of(options)))


def kriging_features(variables: Variables) -> Callable[[Floats], Floats]:
    """The correlated normals, unless an expansion's own terms are fewer."""
    return variables.correlated if variables.cells == variables.dimension else np.asarray


def choose_pilot(solver: Solver) -> Estimation:
    """A short run, which only has to find typical failures."""
    variables = solver.slope.variables
    budget = 32 * int(np.clip(variables.dimension // 3, 1, 5))
    settings = {"max_solves": budget} if _suits_mechanisms(solver) else {"samples": 100}
    pilot = estimation_with(solver, **settings)
    if isinstance(pilot, MechanismEstimation):
        return replace(pilot, settings=pilot.settings | {"schedule": _schedule(solver).for_pilot()})
    return pilot


def traits_of(solver: Solver) -> Traits:
    variables = solver.slope.variables
    return Traits(
        has_few_inputs=not variables.has_fields and variables.dimension <= KRIGING_INPUTS,
        has_gradients=solver.inputs is not None,
        has_modes=solver.columns(False).modes > 0,
        is_costly=solver.is_costly,
    )


def _default_method(solver: Solver) -> str:
    traits = traits_of(solver)
    if traits.has_modes:
        return "generalized-subset"
    has_surrogate = traits.has_few_inputs or _suits_mechanisms(solver)
    return "hybrid-subset" if traits.is_costly and has_surrogate else "subset"


def _suits_mechanisms(solver: Solver) -> bool:
    return solver.inputs is not None and solver.slope.variables.cells <= MECHANISM_INPUTS


def _schedule(solver: Solver) -> Schedule:
    return NONLINEAR if solver.inputs and solver.inputs.slope.has_random_flow else NEARLY_LINEAR


def _require_mechanisms(solver: Solver, options: Options) -> None:
    if options["recipe"] == "published":
        raise InputError("The published recipe uses Kriging. Leave out --surrogate or --recipe.")
    if not _suits_mechanisms(solver):
        raise InputError(
            "The mechanism surrogate needs the gradients of --solver fem with --search direct, and "
            f"at most {MECHANISM_INPUTS:,} random inputs. Use those, or --method subset, or with "
            "few inputs --surrogate kriging."
        )
