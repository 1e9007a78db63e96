"""Keep every lane busy: when one trial ends, the next in the queue takes its place.

A search is a generator. It yields the trials that it wants, is sent the outcome of each, and
returns its solution. A sample with a further trial goes to the back of the queue, and a sample
that is finished drops out, which is the linked list of sifting.
"""

from collections import deque
from collections.abc import Generator, Iterable
from typing import Any, Protocol, TypeVar

from slopewise import job
from slopewise.simd import WIDTH

Solution = TypeVar("Solution")

# Searches in the queue each hold their sample's arrays, so only this many are begun at a time.
LISTED = 8 * WIDTH


class Engine(Protocol):
    def begin(self, lane: int, trial: Any) -> None: ...

    def advance(self, busy: list[int]) -> dict[int, Any]:
        """Iterate until some busy lanes have ended their trials, and return their outcomes."""


def run_searches(
    engine: Engine, searches: Iterable[Generator[Any, Any, Solution]]
) -> list[Solution]:
    """The solution of each search, in order."""
    unlisted = enumerate(searches)
    solutions: dict[int, Solution] = {}
    waiting: deque[tuple[int, Generator[Any, Any, Solution], Any]] = deque()
    running: dict[int, tuple[int, Generator[Any, Any, Solution]]] = {}

    def resume(index: int, search: Generator[Any, Any, Solution], outcome: Any) -> None:
        try:
            waiting.append((index, search, search.send(outcome)))
        except StopIteration as end:
            solutions[index] = end.value

    while True:
        job.checkpoint()
        while len(waiting) < LISTED and (entry := next(unlisted, None)):
            resume(*entry, None)
        for lane in range(WIDTH):
            if lane not in running and waiting:
                index, search, trial = waiting.popleft()
                running[lane] = index, search
                engine.begin(lane, trial)
        if not running:
            return [solutions[index] for index in sorted(solutions)]
        for lane, outcome in engine.advance(list(running)).items():
            resume(*running.pop(lane), outcome)
