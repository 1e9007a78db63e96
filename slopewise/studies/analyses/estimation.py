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
from slopewise.reliability.active_learning.mechanism_subset import mechanism_subset
from slopewise.reliability.limit_state import Announce
from slopewise.studies.analyses.fragility import hazard_tables
from slopewise.studies.estimators import ESTIMATORS, Estimator, Traits
from slopewise.studies.limit_state import StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.runs import Run
from slopewise.studies.slopes.probes import probes
from slopewise.studies.slopes.protocol import Slope
from slopewise.studies.solvers import Solver
from slopewise.surrogates.mechanisms import MechanismSurrogate
from slopewise.variables import Variables

# Plain Kriging is trusted with this many inputs, and mechanisms are remembered for this many.
KRIGING_INPUTS = 20
MECHANISM_INPUTS = 40_000
BY_DESIGN_POINT = ("form", "sorm", "importance", "adaptive-importance", "response-surface")


@dataclass(frozen=True, eq=False)
class Estimation:
    """An estimator, set up for one solver."""

    solver: Solver
    estimator: Estimator
    function: Callable[..., Estimate]
    settings: dict[str, Any]

    @property
    def subject(self) -> str:
        surrogate = " on the mechanism surrogate" if self.function is mechanism_subset else ""
        return f"{self.estimator.name}{surrogate} with {self.solver.subject}"

    def limit_state(self, run: Run, name: str = "") -> StudyLimitState:
        variables = self.solver.slope.variables
        mapped = variables.has_fields and variables.cells <= MECHANISM_INPUTS
        needed = self.function is mechanism_subset or self._accepts("gradient")
        return StudyLimitState(run, self.solver, name, mapped or needed, not needed)

    def __call__(
        self, margins: StudyLimitState, seed: int, announce: Announce | None = None
    ) -> Estimate:
        variables = self.solver.slope.variables
        known = {"features": kriging_features(variables)} | self.solver.hints
        if margins.columns.gradient:
            known["gradient"] = margins.with_gradient
        limit_state: Any = margins
        if self.function is mechanism_subset and (entries := self.solver.inputs):
            limit_state = margins.with_entry_gradient
            known = {"entries": entries, "probes": probes(entries.slope)}
            known["threads"] = margins.threads
            known["is_rough"] = entries.slope.has_random_flow
            known["fit"] = partial(MechanismSurrogate, **entries.roles())
        keywords = {name: value for name, value in known.items() if self._accepts(name)}
        keywords |= self.settings
        return self.function(
            limit_state, variables.dimension, seed=seed, announce=announce, **keywords
        )

    def _accepts(self, name: str) -> bool:
        return name in inspect.signature(self.function).parameters


def choose_estimator(solver: Solver, options: Options) -> Estimation:
    if not solver.slope.variables.dimension:
        raise InputError(
            "Nothing in this study is random, so it has no probability of failure. Give an input "
            'a distribution, as in cohesion = { distribution = "lognormal", mean = 10, cov = 0.3 '
            "}, or use fs."
        )
    estimator = ESTIMATORS[options.take("method", _default_method(solver))]
    if estimator.name in BY_DESIGN_POINT and (flat := flat_at_median(solver.slope)):
        raise InputError(
            f"{flat[0]} is at its table's first value in most years, so {estimator.name} would "
            "find no way to raise it from there. Use the default method, or begin the table at an "
            "exceedance above 0.5."
        )
    function, names = estimator.function, estimator.options
    if estimator.name == "hybrid-subset" and _uses_mechanisms(solver, options):
        function, names = mechanism_subset, ("samples", "max_solves")
    return Estimation(solver, estimator, function, options.take_present(names))


def kriging_features(variables: Variables) -> Callable[[Floats], Floats]:
    """The correlated normals, unless an expansion's own terms are fewer."""
    return variables.correlated if variables.cells == variables.dimension else np.asarray


def flat_at_median(slope: Slope) -> list[str]:
    return [name for name, table in hazard_tables(slope).items() if table.exceedance[0] <= 0.5]


def choose_pilot(solver: Solver) -> Estimation:
    """A short run, which only has to find typical failures."""
    variables = solver.slope.variables
    budget = 32 * int(np.clip(variables.dimension // 3, 1, 5))
    settings = {"max_solves": budget} if _suits_mechanisms(solver) else {"samples": 100}
    pilot = choose_estimator(solver, Options(settings, {}, ()))
    if pilot.function is mechanism_subset:
        return replace(pilot, settings=pilot.settings | {"is_pilot": True})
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


def _uses_mechanisms(solver: Solver, options: Options) -> bool:
    suits, published = _suits_mechanisms(solver), options.take("recipe") == "published"
    by_default = suits and not published
    if options.take("surrogate", "mechanism" if by_default else "kriging") == "kriging":
        return False
    if published:
        raise InputError("The published recipe uses Kriging. Leave out --surrogate or --recipe.")
    if not suits:
        raise InputError(
            "The mechanism surrogate needs the gradients of --solver fem with --search direct, and "
            f"at most {MECHANISM_INPUTS:,} random inputs. Use those, or --method subset, or with "
            "few inputs --surrogate kriging."
        )
    return True
