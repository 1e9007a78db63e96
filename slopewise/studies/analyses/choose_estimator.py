"""The estimator that a study's options ask for, and what the study can tell it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from slopewise import reliability
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.reliability import Estimate
from slopewise.reliability.active_learning.mechanism_subset import mechanism_subset
from slopewise.reliability.limit_state import Announce
from slopewise.studies.limit_state import RockRows, SoilRows, StudyLimitState
from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.slopes.solver_inputs import SoilInputs
from slopewise.studies.solvers import FiniteElementSolver, Solver

if TYPE_CHECKING:
    from slopewise.studies.slopes.rock import RockSlope

ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "hybrid-subset": reliability.hybrid_subset,
    "subset": reliability.subset_simulation,
    "generalized-subset": reliability.generalized_subset,
    "monte-carlo": reliability.monte_carlo,
    "latin-hypercube": reliability.latin_hypercube,
    "active-kriging": reliability.active_kriging,
    "form": reliability.form,
    "sorm": reliability.sorm,
    "importance": reliability.importance_sampling,
    "adaptive-importance": reliability.adaptive_importance,
    "response-surface": reliability.response_surface,
}
_SETTINGS = ("samples", "recipe", "max_solves", "target_probability", "density", "on_surface")

# Plain Kriging is trusted with this many inputs, and mechanisms are remembered for this many.
KRIGING_INPUTS = 20
MECHANISM_INPUTS = 40_000
PROBE_DISTANCE = 5.0


@dataclass(frozen=True, eq=False)
class Estimator:
    slope: "SoilSlope | RockSlope"
    solver: Solver | None
    method: str
    function: Callable[..., Estimate]
    settings: dict[str, Any]

    @property
    def subject(self) -> str:
        solver = self.solver.subject if self.solver else "a rock slope"
        surrogate = " on the mechanism surrogate" if self.function is mechanism_subset else ""
        return f"{self.method}{surrogate} with {solver}"

    @property
    def rows(self) -> SoilRows | RockRows:
        if self.solver is None:
            assert not isinstance(self.slope, SoilSlope)
            return RockRows(self.slope)
        variables = self.slope.variables
        mapped = variables.has_fields and variables.dimension <= MECHANISM_INPUTS
        wanted = mapped or self.function is mechanism_subset or self._accepts("gradient")
        return SoilRows(self.solver, wanted and has_gradients(self.solver))

    def __call__(
        self, margins: StudyLimitState, seed: int, announce: Announce | None = None
    ) -> Estimate:
        variables = self.slope.variables
        known: dict[str, Any] = {"features": variables.correlated}
        if not isinstance(self.slope, SoilSlope):
            known["mode_names"] = self.slope.mode_names
        elif self.solver:
            known |= {"log_offset": 1.0, "noise": self.solver.noise}
            if margins.columns.gradient:
                known["gradient"] = margins.with_gradient
        limit_state: Any = margins
        if self.function is mechanism_subset and isinstance(self.slope, SoilSlope):
            entries, limit_state = SoilInputs(self.slope), margins.with_entry_gradient
            known = {"entries": entries, "drives": entries.drives(), "probes": probes(entries)}
        keywords = {name: value for name, value in known.items() if self._accepts(name)}
        keywords |= self.settings
        return self.function(
            limit_state, variables.dimension, seed=seed, announce=announce, **keywords
        )

    def _accepts(self, name: str) -> bool:
        return name in inspect.signature(self.function).parameters


def choose_estimator(
    slope: "SoilSlope | RockSlope", solver: Solver | None, options: Options
) -> Estimator:
    if not slope.variables.dimension:
        raise InputError(
            "Nothing in this study is random, so it has no probability of failure. Give an input "
            'a distribution, as in cohesion = { distribution = "lognormal", mean = 10, cov = 0.3 '
            "}, or use fs."
        )
    method = options.take("method", default_method(slope, solver))
    function = ESTIMATORS[method]
    if method == "hybrid-subset" and _uses_mechanisms(slope, solver, options):
        function = mechanism_subset
    accepted = [name for name in _SETTINGS if name in inspect.signature(function).parameters]
    return Estimator(slope, solver, method, function, options.take_present(accepted))


def default_method(slope: "SoilSlope | RockSlope", solver: Solver | None) -> str:
    if solver is None:
        return "generalized-subset"
    has_surrogate = suits_kriging(slope) or _suits_mechanisms(slope, solver)
    return (
        "hybrid-subset" if isinstance(solver, FiniteElementSolver) and has_surrogate else "subset"
    )


def has_gradients(solver: Solver | None) -> bool:
    return isinstance(solver, FiniteElementSolver) and solver.is_direct


def probes(entries: SoilInputs) -> Floats:
    """For each material, the likeliest way for it to be weak while the others are strong.

    Solving these shows mechanisms that the mean soil, and most samples, never use.
    """
    origin = np.zeros((1, entries.slope.variables.dimension))
    masks = (entries.strengths(index) for index in range(len(entries.slope.section.materials)))
    ways = [
        entries.pullback(origin, mask / (entries(origin) + 1e-9)) for mask in masks if mask.any()
    ]
    ways = [way[0] / np.linalg.norm(way) for way in ways if way.any()]
    return np.reshape(
        [PROBE_DISTANCE * (sum(ways) - 3 * way) / 2 for way in ways], (-1, origin.size)
    )


def suits_kriging(slope: "SoilSlope | RockSlope") -> bool:
    return not slope.variables.has_fields and slope.variables.dimension <= KRIGING_INPUTS


def _suits_mechanisms(slope: "SoilSlope | RockSlope", solver: Solver | None) -> bool:
    return has_gradients(solver) and slope.variables.dimension <= MECHANISM_INPUTS


def _uses_mechanisms(
    slope: "SoilSlope | RockSlope", solver: Solver | None, options: Options
) -> bool:
    suits, published = _suits_mechanisms(slope, solver), options.take("recipe") == "published"
    by_default = suits and not published and not suits_kriging(slope)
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
