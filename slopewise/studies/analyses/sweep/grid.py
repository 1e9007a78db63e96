"""Every combination of the values of a sweep's parameters."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations, product

from slopewise.errors import InputError
from slopewise.io.limits import MAX_GRID_POINTS, require_within
from slopewise.io.study_file.numbers import Path
from slopewise.studies.scenario import Scenario

Point = tuple[float, ...]


@dataclass(frozen=True)
class SweepGrid:
    scenario: Scenario
    values: Mapping[str, list[float]]  # by parameter
    paths: Mapping[str, list[Path]]  # of the numbers that each one changes

    @classmethod
    def of(cls, scenario: Scenario, given: Mapping[str, Iterable[float]]) -> "SweepGrid":
        if not given or not all(isinstance(name, str) for name in given):
            raise InputError('Name each number to sweep, as in {"clay.cohesion.cov": [0.2, 0.4]}.')
        values = {name: _numbers(name, each) for name, each in given.items()}
        if len(values) > 1:
            count = math.prod(map(len, values.values()))
            require_within(count, MAX_GRID_POINTS, "points in the grid", "Give fewer values.")
        paths = {name: scenario.paths_of(name) for name in values}
        for first, second in combinations(paths, 2):
            if set(paths[first]) & set(paths[second]):
                raise InputError(f"'{first}' and '{second}' sweep the same number. Keep one.")
        for name in values:
            scenario.require_effect_of(name)
        return cls(scenario, values, {name: scenario.reached_by(name) for name in values})

    @property
    def points(self) -> list[Point]:
        """In the order of the rows, in which the last parameter changes fastest."""
        return list(product(*self.values.values()))

    @property
    def route(self) -> list[Point]:
        """Each distinct point once, in an order in which each is a neighbour of the one before."""
        route: list[Point] = [()]
        for values in (list(dict.fromkeys(each)) for each in self.values.values()):
            ways = values, values[::-1]
            route = [(*point, x) for turn, point in enumerate(route) for x in ways[turn % 2]]
        return route

    def at(self, point: Point) -> dict[str, float]:
        return dict(zip(self.values, point, strict=True))

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(map(self.scenario.unit_of, self.values))


def _numbers(parameter: str, given: Iterable[float]) -> list[float]:
    try:
        numbers = [] if isinstance(given, str) else [float(value) for value in given]
    except (TypeError, ValueError):
        raise InputError(f"The values of {parameter} must be a list of numbers.") from None
    if not numbers:
        raise InputError(f"The sweep of {parameter} has no values. Give at least one.")
    return numbers
