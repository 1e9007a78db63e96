"""The factor of safety of a transient study at each of its times."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from slopewise.studies.runs.progress import Progress
from slopewise.studies.slopes.soil import SoilSlope
from slopewise.studies.solvers.factor_result import FactorResult
from slopewise.studies.solvers.protocol import Solver

MOST_BENDS = 8  # that are not among the times, and are tried as well
LOWER = 0.995


@dataclass(frozen=True, eq=False)
class History:
    results: dict[float, FactorResult]
    slope: SoilSlope  # at the worst of those times

    @property
    def worst(self) -> FactorResult:
        return self.results[self.slope.time or 0.0]


def factor_history(
    slope: SoilSlope, solver_of: Callable[[SoilSlope], Solver], progress: Progress
) -> History:
    """The worst moment is often when a level stops falling, or rain stops, so those are checked."""
    assert slope.section.seepage
    times, results = slope.section.seepage.times, {}
    bends = [time for time in slope.section.seepage.bends if time not in times]
    tried = sorted({*times, *(bends if len(bends) <= MOST_BENDS else ())})
    progress.announce("Factor of safety at each time", len(tried))
    slope.water.model.at_mean(times)
    for time in tried:
        results[time] = solver_of(slope.with_water(time)).at_mean()
        progress.advance(1)
    worst, lowest = (
        min(among, key=lambda t: results[t].factor_of_safety) for among in (times, tried)
    )
    chosen = slope.with_water(worst)
    if (factor := results[lowest].factor_of_safety) < LOWER * results[worst].factor_of_safety:
        note = (
            f"The factor at mean values is lower, {factor:.3f}, at {lowest:.10g} s, which is not "
            f"among seepage.times. Add it to them, or give --time {lowest:.10g}."
        )
        chosen = replace(chosen, warnings=(*chosen.warnings, note))
    return History({time: results[time] for time in times}, chosen)
