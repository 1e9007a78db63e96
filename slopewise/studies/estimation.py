"""The estimator that a study's options ask for, and what the study can tell it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, key_error
from slopewise.notices import Notice
from slopewise.reliability import Estimate
from slopewise.reliability.active_learning.mechanism_library import MechanismLibrary
from slopewise.reliability.active_learning.mechanism_schedule import (
    NEARLY_LINEAR,
    NONLINEAR,
    Schedule,
)
from slopewise.reliability.active_learning.mechanism_subset import mechanism_subset
from slopewise.reliability.limit_state import Announce
from slopewise.reliability.stratification import Split, Stratum, combined, strata_of
from slopewise.reliability.updating.mechanism_updating import Case
from slopewise.studies.estimators import ESTIMATORS, Estimator, Traits
from slopewise.studies.given_models import GivenModel, model_of
from slopewise.studies.limit_state import StudyLimitState, Whole
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.past import Past
from slopewise.studies.model.probes import probes
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan
from slopewise.studies.runs import Run
from slopewise.studies.solvers.protocol import Solver
from slopewise.studies.splits import splits_of
from slopewise.surrogates.kriging import fit_directly
from slopewise.surrogates.mechanisms import MechanismSurrogate
from slopewise.surrogates.regression import StandardisedRegression
from slopewise.surrogates.scikit_objects import name_of
from slopewise.variables import Variables
from slopewise.variables.hazard_table import rare_hazards
from slopewise.variables.joint_distribution import is_random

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
    observed: tuple[Plan, ...] = ()  # one for each observed case that has an outcome
    part_of: Whole | None = None
    negligible: float = 0.0  # a probability that is not worth correcting for its mesh

    @property
    def subject(self) -> str:
        return f"{self.estimator.name} with {self.solver.subject}"

    def ready(self) -> Self:
        return replace(super().ready(), observed=tuple(each.ready() for each in self.observed))

    def learning_from(self, library: MechanismLibrary) -> Self:
        """With a library of earlier runs' solves, if the estimator can use one."""
        if not self._accepts("library"):
            return self
        return replace(self, settings=self.settings | {"library": library})

    def starting_from(self, failures: Floats | None) -> Self:
        """With the normals of a cheaper model's failures, if the estimator can use them."""
        if failures is None or not self._accepts("near_failure"):
            return self
        return replace(self, settings=self.settings | {"near_failure": failures})

    def down_to(self, probability: float) -> Self:
        """The same, for a run that need only show that a smaller probability is below this."""
        levels = int(np.clip(np.ceil(-np.log10(probability)) + 1, 1, 20))
        own = {"max_levels": levels} if self._accepts("max_levels") else {}
        return replace(self, settings=self.settings | own, negligible=probability)

    def limit_state(self, run: Run, name: str = "") -> StudyLimitState:
        variables = self.solver.slope.variables
        mapped = variables.has_fields and variables.cells <= MECHANISM_INPUTS
        needed = self._accepts("gradient") or self._accepts("entries")
        return StudyLimitState(run, self.solver, name, mapped or needed, not needed, self.part_of)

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

    def case_of(self, solver: Solver, margins: StudyLimitState, past: Past, seed: int) -> Case:
        """What the surrogate of one of several load cases needs."""
        known = replace(self, solver=solver)._keywords(margins)
        fit = partial(known["fit"], fit_residual=self._fit_residual(seed))
        passing = known["entries"].passing(past)
        return Case(margins.with_entry_gradient, known["entries"], fit, known["probes"], passing)

    def _keywords(self, margins: StudyLimitState) -> dict[str, Any]:
        entries = self.solver.inputs
        assert entries
        fit = partial(MechanismSurrogate, known=self.solver.known_mechanisms(), **entries.roles())
        known = {"entries": entries, "probes": probes(entries.slope), "threads": margins.threads}
        return known | {"fit": fit, "schedule": _schedule(self.solver)} | self.settings

    def _run(self, solve: Any, stratum: Stratum | None, keywords: dict[str, Any]) -> Estimate:
        fit = partial(keywords["fit"], fit_residual=self._fit_residual(keywords["seed"]))
        found = super()._run(solve.with_entry_gradient, stratum, keywords | {"fit": fit})
        if not isinstance(regressor := self.options["surrogate"], GivenModel):
            return found
        note = Notice(
            "No regressor can learn so many inputs from a few hundred solves. So "
            f"{name_of(regressor.model)} took the place of Kriging within the mechanism surrogate, "
            "where it learnt how far the factor lies from the mechanisms' planes.",
            "method",
        )
        return replace(found, warnings=(*found.warnings, note))

    def _fit_residual(self, seed: int) -> Callable[[Floats, Floats, Any], Any]:
        if isinstance(regressor := self.options["surrogate"], GivenModel):
            return lambda x, y, _: StandardisedRegression(regressor.model, x, y, seed)
        return partial(fit_directly, **_settings(self.options, "kernel"))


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
    if "near_failure" in keywords:  # they are normals of the whole, and not of the stratum
        moved["near_failure"] = None
    return keywords | moved


def plan_estimator(plan: Plan) -> Estimation:
    solver, options = plan.solver, plan.options.using(method=_default_method(plan))
    _require_displacement_limit(solver.slope, options["method"])
    if not is_random(solver.slope.variables):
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
    if estimator.name == "hybrid-subset":
        return _hybrid(solver, options, estimator)
    options = options.using(*estimator.options)
    return Estimation(solver, options, estimator, _settings(options, *estimator.options))


def _require_displacement_limit(slope: Slope, method: str) -> None:
    if not (earthquake := earthquake_of(slope)):
        return
    if not (equivalent := earthquake.equivalent):
        raise key_error(
            "earthquake.allowable_displacement is missing. The probability is that of sliding "
            "further, so add it."
        )
    if method in BY_DESIGN_POINT and (equivalent.has_stairs or equivalent.probability <= 0.5):
        cause = "takes one value for each record" if equivalent.has_stairs else "is mostly 0"
        raise InputError(
            f"The kh that is equivalent to this earthquake {cause}, so {method} has no gradient "
            "to follow. Use the default method."
        )


def _hybrid(solver: Solver, options: Options, estimator: Estimator) -> Estimation:
    """Hybrid subset simulation on Kriging, on mechanisms, or on the user's regressor."""
    has_few = traits_of(solver).has_few_inputs
    asks_kriging = options.offered("recipe") == "published" or (
        has_few and options.offered("kernel")
    )
    usual = "mechanism" if _suits_mechanisms(solver) and not asks_kriging else "kriging"
    options = options.using("recipe", "samples", "max_solves", surrogate=usual)
    is_regressor = isinstance(options["surrogate"], GivenModel)
    if options["recipe"] == "published" and options["surrogate"] != "kriging":
        raise InputError("The published recipe uses Kriging. Leave out --surrogate or --recipe.")
    if is_regressor and options.offered("kernel"):
        raise InputError(
            "--kernel is for Kriging. Leave out either it or surrogate.", path="kernel"
        )
    options, own = options.using("kernel"), "surrogate" if is_regressor else "kernel"
    if options["surrogate"] == "mechanism" or (
        is_regressor and usual == "mechanism" and not has_few
    ):
        _require_mechanisms(solver)
        estimator = replace(estimator, function=mechanism_subset, options=("samples", "max_solves"))
        return MechanismEstimation(solver, options, estimator, options.present(*estimator.options))
    return Estimation(solver, options, estimator, _settings(options, *estimator.options, own))


def _settings(options: Options, *names: str) -> dict[str, Any]:
    return {name: model_of(value) for name, value in options.present(*names).items()}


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


def _default_method(plan: Plan) -> str:
    solver, traits = plan.solver, traits_of(plan.solver)
    if any(isinstance(plan.options.offered(name), GivenModel) for name in ("surrogate", "kernel")):
        return "hybrid-subset"
    if traits.has_modes:
        return "generalized-subset"
    has_surrogate = traits.has_few_inputs or _suits_mechanisms(solver)
    return "hybrid-subset" if traits.is_costly and has_surrogate else "subset"


def _suits_mechanisms(solver: Solver) -> bool:
    return solver.inputs is not None and solver.slope.variables.cells <= MECHANISM_INPUTS


def _schedule(solver: Solver) -> Schedule:
    return NONLINEAR if solver.inputs and solver.inputs.slope.has_random_flow else NEARLY_LINEAR


def _require_mechanisms(solver: Solver) -> None:
    if not _suits_mechanisms(solver):
        raise InputError(
            "The mechanism surrogate needs the gradients of --solver fem with --search direct, and "
            f"at most {MECHANISM_INPUTS:,} random inputs. Use those, or --method subset, or with "
            "few inputs --surrogate kriging."
        )
