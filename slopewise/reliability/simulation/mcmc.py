"""One level of a subset simulation: its region, its states, and the chains that fill it."""

import math
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.reliability.limit_state import Model
from slopewise.reliability.weighted_samples import Record

ACCEPTANCE = 0.44
WHOLE_LEVEL_VALUES = 2**22

Threshold = tuple[float, float]


@dataclass(frozen=True)
class Region:
    """The union of {response < threshold} over some columns of the table of margins.

    Ties in g are broken at random, so that they cannot stall a level. Every state draws a uniform
    tie-breaker, and a threshold is a pair (margin, tie-breaker), compared in that order.
    """

    thresholds: dict[int, Threshold]

    @classmethod
    def lowest(
        cls, count: int, table: Floats, tie_breakers: Floats, columns: list[int]
    ) -> "Region":
        """The region that holds the `count` lowest states of each column."""
        thresholds = {}
        for column in columns:
            margins = table[:, column]
            margin = np.partition(margins, count)[count]
            tie_breaker = np.sort(tie_breakers[margins == margin])[
                count - np.count_nonzero(margins < margin)
            ]
            thresholds[column] = (float(margin), float(tie_breaker))
        return cls(thresholds)

    def share(self, table: Floats) -> Floats:
        """For each row, the chance that it is inside: 1, 0, or between at a tie."""
        share = np.zeros(len(table))
        for column, (margin, tie_breaker) in self.thresholds.items():
            margins = table[:, column]
            share = np.maximum(share, np.where(margins == margin, tie_breaker, margins < margin))
        return share

    def holds(self, table: Floats, tie_breakers: Floats) -> Bools:
        return tie_breakers < self.share(table)


@dataclass
class States:
    """Points with their margins, tie-breakers, rows in the record and first-level ancestors."""

    u: Floats
    table: Floats
    tie_breakers: Floats
    rows: Ints
    ancestors: Ints


class Level:
    """Collects a level's states. When memory is short it keeps only points that may seed chains."""

    def __init__(self, model: Model, size: int, seeds: int, columns: list[int], width: int) -> None:
        self.table = np.empty((size, width))
        self.tie_breakers = np.empty(size)
        self.rows = np.empty(size, dtype=int)
        self.ancestors = np.empty(size, dtype=int)
        self._seeds, self._columns, self._filled = seeds, columns, 0
        whole = size * model.dimension <= WHOLE_LEVEL_VALUES
        room = size if whole else min(size, seeds * len(columns))
        self._points: Floats = np.empty((room, model.dimension), dtype=model.dtype)
        self._slots = np.arange(size) if room == size else np.full(size, -1)

    def add(self, states: States, block: slice, rows: Ints) -> None:
        new = slice(self._filled, self._filled + len(rows))
        self._filled = new.stop
        self.table[new], self.tie_breakers[new] = states.table[block], states.tie_breakers[block]
        self.rows[new], self.ancestors[new] = rows, states.ancestors[block]
        if len(self._points) == len(self.rows):
            self._points[new] = states.u[block]
        else:
            self._keep_lowest(states.u[block], new)

    def select(self, inside: Bools) -> States:
        return States(
            self._points[self._slots[inside]],
            self.table[inside],
            self.tie_breakers[inside],
            self.rows[inside],
            self.ancestors[inside],
        )

    def _keep_lowest(self, u: Floats, new: slice) -> None:
        table = self.table[: new.stop]
        tie_breakers = self.tie_breakers[: new.stop]
        slots = self._slots[: new.stop]
        wanted = np.ones(new.stop, dtype=bool)
        if new.stop > self._seeds:
            wanted = Region.lowest(self._seeds, table, tie_breakers, self._columns).holds(
                table, tie_breakers
            )
        slots[~wanted] = -1
        arriving = np.flatnonzero(wanted[new])
        free = np.setdiff1d(np.arange(len(self._points)), slots)[: len(arriving)]
        slots[new.start + arriving] = free
        self._points[free] = u[arriving]


class Chains:
    """Markov chains that all step together, so that each step is one batch.

    The proposal u' = sqrt(1 - s^2) u + s e leaves the standard normal density unchanged in any
    dimension, and s adapts toward 44% acceptance (Papaioannou et al. 2015).
    """

    def __init__(self, model: Model, record: Record) -> None:
        self.model, self.record = model, record
        self.spread = 0.75
        self.acceptance = 1.0

    def fill(self, level: Level, states: States, region: Region) -> None:
        """Grow the seeds in `states`, which are overwritten, until the level is full."""
        count, wanted = len(states.rows), len(level.rows) - len(states.rows)
        for block in self.model.blocks(count):
            level.add(states, block, states.rows[block])
        moves = 0
        for step, made in enumerate(range(0, wanted, count)):
            if wanted - made < count:
                self._choose(states, wanted - made)
            moved = 0
            for block in self.model.blocks(len(states.rows)):
                moved += self._step(states, block, region)
                level.add(states, block, self.record.add(states.u[block], states.table[block]))
            # A ratio, so that steps shrink fast enough to follow a region that closes to a point.
            error = math.log((moved / len(states.rows) + 0.05) / (ACCEPTANCE + 0.05)) / 2
            gain = min(1.0, len(states.rows) / 10) / math.sqrt(step + 1)
            self.spread = min(1.0, self.spread * math.exp(gain * error))
            moves += moved
        self.acceptance = moves / wanted if wanted else 1.0

    def _choose(self, states: States, count: int) -> None:
        """Keep `count` chains, picked at random, for a last step that not all can take."""
        chosen = np.sort(self.model.rng.permutation(len(states.rows))[:count])
        for name, values in vars(states).items():
            setattr(states, name, values[chosen])

    def _step(self, states: States, block: slice, region: Region) -> int:
        u, table = states.u[block], states.table[block]
        proposal = self.model.normals(len(u))
        proposal *= self.spread
        proposal += math.sqrt(1 - self.spread**2) * u
        proposed = self.model(proposal)
        chance, tie_breakers = self.model.rng.random((2, len(u)))
        # With the tie-breaker integrated out, a chain moves freely along a plateau of g.
        move = chance * region.share(table) < region.share(proposed)
        u[move], table[move] = proposal[move], proposed[move]
        states.tie_breakers[block] = tie_breakers * region.share(table)
        return int(move.sum())
