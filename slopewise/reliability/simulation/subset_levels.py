"""The engine of subset simulation: level after level, down to failure or to a quantile."""

from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.reliability.limit_state import Model, between, whole_number
from slopewise.reliability.simulation.mcmc import Chains, Level, Region, States, Threshold
from slopewise.reliability.weighted_samples import KEPT_BYTES, Record, Samples, binomial_interval

FLAT_LEVELS = 3
STUCK_ACCEPTANCE = 0.02


@dataclass(frozen=True, kw_only=True, eq=False)
class SubsetRun:
    """What a run of levels found. Lists have an entry for each response that drove the run."""

    samples: Samples
    thresholds: tuple[float, ...]
    """The system's threshold at each level, the last one included."""
    lowest: States
    """The last level's lowest states: those that would seed another level."""
    unseen: list[float]
    """An upper bound on the probability below the response's lowest sample."""
    flat: list[bool]
    """Whether the response stopped on a plateau, with nothing found below it."""
    stuck: bool
    """Whether the chains of some level hardly moved."""


@dataclass
class _Response:
    """The progress of one column of the table of margins."""

    threshold: Threshold = (np.inf, 1.0)
    unseen: float = 1.0
    flat_levels: int = 0

    def advance(self, threshold: Threshold, lowest: float, unseen: float) -> None:
        same_plateau = self.flat_levels > 0 and threshold[0] == self.threshold[0]
        # Splitting a plateau at random is no evidence about what lies below it.
        if not same_plateau:
            self.unseen, self.flat_levels = unseen, 0
        self.flat_levels = self.flat_levels + 1 if lowest == threshold[0] else 0
        self.threshold = min(self.threshold, threshold)


def run_levels(
    model: Model,
    samples: int,
    *,
    level_probability: float = 0.1,
    max_levels: int = 20,
    target_probability: float | None = None,
    to_failure: bool = True,
    every_mode: bool = False,
    kept_bytes: float = KEPT_BYTES,
) -> SubsetRun:
    """Run levels until the system, or every mode too, has reached what was asked for.

    Each level retires the states outside the next region at a weight of P / N, where P is the
    level's probability, and grows the rest back to N. So the weights add up to 1.
    """
    share = between("level_probability", level_probability, 0, 0.51)
    size = whole_number("samples", samples, int(np.ceil(2 / share)))
    max_levels = whole_number("max_levels", max_levels, 1)
    seeds = round(size * share)
    record = Record(model.dimension, model.seed, kept_bytes)
    chains = Chains(model, record)
    level, columns = _first_level(model, record, size, seeds, every_mode)
    responses = [_Response() for _ in columns]
    retired: list[tuple[Ints, Ints, float]] = []
    thresholds: list[float] = []
    probability, stuck, unseen = 1.0, False, binomial_interval(0, size)[1]

    def goes_on(response: _Response) -> bool:
        short_of_failure = to_failure and response.threshold[0] >= 0
        short_of_target = probability * seeds / size > (target_probability or 1.0) * (1 + 1e-9)
        return (short_of_failure or short_of_target) and response.flat_levels < FLAT_LEVELS

    for number in range(1, max_levels + 1):
        lowest = Region.lowest(seeds, level.table, level.tie_breakers, columns)
        for column, threshold in lowest.thresholds.items():
            responses[column].advance(threshold, level.table[:, column].min(), unseen)
        if 0 in columns:
            thresholds.append(responses[0].threshold[0])
        columns = [column for column in columns if goes_on(responses[column])]
        region = Region({column: responses[column].threshold for column in columns})
        inside = region.holds(level.table, level.tie_breakers)
        if number == max_levels or not inside.any():
            break
        retired.append((level.rows[~inside], level.ancestors[~inside], probability / size))
        probability *= float(inside.mean())
        model.announce(f"Level {number + 1}", size - int(inside.sum()))
        states = level.select(inside)
        level = Level(model, size, seeds, columns, level.table.shape[1])
        chains.fill(level, states, region)
        stuck |= chains.acceptance < STUCK_ACCEPTANCE
        if not stuck:  # chains that do not move are no evidence
            unseen = min(unseen, probability * max(share, 3.7 / seeds))
        del states

    retired.append((level.rows, level.ancestors, probability / size))
    weight, ancestor = _weights(retired, record.count)
    last = level.select(lowest.holds(level.table, level.tie_breakers))
    del level
    return SubsetRun(
        samples=record.samples(
            weight, draws=(size,), ancestor=ancestor, unseen=responses[0].unseen
        ),
        thresholds=tuple(thresholds),
        lowest=last,
        unseen=[response.unseen for response in responses],
        flat=[response.flat_levels >= FLAT_LEVELS for response in responses],
        stuck=stuck,
    )


def _first_level(
    model: Model, record: Record, size: int, seeds: int, every_mode: bool
) -> tuple[Level, list[int]]:
    model.announce("Level 1", size)
    for block in model.blocks(size):
        u = model.normals(block.stop - block.start)
        table = model(u)
        if block.start == 0:
            columns = list(range(table.shape[1])) if every_mode else [0]
            level = Level(model, size, seeds, columns, table.shape[1])
        rows = record.add(u, table)
        level.add(States(u, table, model.rng.random(len(u)), rows, rows), slice(None), rows)
    return level, columns


def _weights(retired: list[tuple[Ints, Ints, float]], count: int) -> tuple[Floats, Ints]:
    weight, ancestor = np.empty(count), np.empty(count, dtype=int)
    for rows, ancestors, each in retired:
        weight[rows], ancestor[rows] = each, ancestors
    return weight, ancestor
