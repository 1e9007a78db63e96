"""What the three kinds of search share: the number that varies, and how a search may end."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from slopewise import job
from slopewise.errors import AnalysisError, option
from slopewise.notices import notices
from slopewise.studies.analyses.find.roots import USUAL_TRIALS, Search
from slopewise.studies.model.water import Flows
from slopewise.studies.options import Options
from slopewise.studies.results.find import Trial
from slopewise.studies.run_setup import RunSetup
from slopewise.studies.scenario import Scenario


class Found(NamedTuple):
    value: float
    interval: tuple[float, float] | None
    met_above: bool
    converged: bool = True


@dataclass(eq=False)
class Goal(ABC):
    scenario: Scenario
    parameter: str
    low: float
    high: float
    options: Options
    trials: dict[float, Trial] = field(default_factory=dict, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    flows: Flows = field(default_factory=dict, init=False)
    evaluations: int = field(default=0, init=False)
    _scenarios: dict[float, Scenario] = field(default_factory=dict, init=False)

    @abstractmethod
    def plan(self, value: float) -> object:
        """Raises every refusal of the study at this value, and solves nothing."""

    @abstractmethod
    def search(self, setup: RunSetup) -> Found:
        """Inside the open run of `setup`. Raises AnalysisError unless there is one answer."""

    @property
    @abstractmethod
    def wanted(self) -> str:
        """Such as "gives a factor of safety of 1.5"."""

    @abstractmethod
    def outcome(self, trial: Trial) -> str:
        """What it gave, in a few words."""

    def at(self, value: float) -> Scenario:
        """The study at that value, which is read only once."""
        if value not in self._scenarios:
            self._scenarios[value] = self.scenario.with_values({self.parameter: value})
        return self._scenarios[value]

    def nearest(self, value: float) -> Trial:
        return self.trials[min(self.trials, key=lambda x: abs(x - value))]

    @contextmanager
    def trying(self, value: float, name: str = "") -> Iterator[None]:
        try:
            with job.part(name or f"Trial {len(self.trials) + 1}"):
                yield
        except AnalysisError as error:
            raise AnalysisError(
                f"At {self.parameter} = {value:g}: {error} Or leave that value out of the range."
            ) from error

    def crossing(self, search: Search, is_strict: bool = False, roughly: bool = False) -> float:
        """The only value in the range at which the margin crosses 0."""
        search.survey()
        self.require_one(search)
        value = search.close_in(is_strict, roughly)
        if not search.is_monotonic:
            search.fill_gaps(0.15, len(search.trials) + USUAL_TRIALS)
            self.require_one(search)
            self.notes += notices("method")(
                f"The result both rises and falls with {self.parameter}. No other answer showed "
                f"among {len(search.trials)} trials, but one may lie between them."
            )
        if value is None:
            ((a, b),) = search.crossings()
            raise AnalysisError(
                f"No value of {self.parameter} just {self.wanted}, because the result jumps: "
                f"{self._said(a, b)}."
            )
        return value

    def no_answer(self, is_met: bool) -> AnalysisError:
        return AnalysisError(
            f"No value of {self.parameter} from {self.low:g} to {self.high:g} just {self.wanted}. "
            f"{'Every' if is_met else 'No'} trial meets that: {self._said(*sorted(self.trials))}. "
            f"Widen the range of {option('vary')}, or vary another number."
        )

    def require_one(self, search: Search) -> None:
        if not (crossings := search.crossings()):
            raise self.no_answer(search.margin(self.low) >= 0)
        if len(crossings) > 1:
            places = ", and ".join(f"between {a:g} and {b:g}" for a, b in crossings)
            raise AnalysisError(
                f"The range holds several answers: a value of {self.parameter} just {self.wanted} "
                f"{places}. Give {option('vary')} one of those ranges."
            )

    def _said(self, *values: float) -> str:
        return "; ".join(f"at {x:g}, {self.outcome(self.trials[x])}" for x in values)
