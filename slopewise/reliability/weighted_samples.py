"""Weighted samples, and the probabilities, quantiles and intervals that follow from them."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from slopewise.arrays import Bools, Floats, Ints
from slopewise.errors import InputError

KEPT_BYTES = 50e6
FEWEST_MOVED, LARGEST_MOVE = 10, 0.1  # rows that still fail, and the change in their factors


class Bounded(NamedTuple):
    """A value and its 95% interval."""

    value: float
    interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Samples:
    """The probability of any event is the sum of the weights of the rows in it."""

    g: Floats
    """The system's margin in each row."""
    weight: Floats
    modes: Floats
    """The modes' margins, (rows, modes). It has no columns when there are no modes."""
    u: Floats
    """The inputs of the rows in `kept`."""
    kept: Ints
    """Every row while `u` fits in about 50 MB. Beyond that, failing rows picked at random."""
    draws: tuple[int, ...]
    """How many independent points were drawn, in each stratum."""
    ancestor: Ints | None = None
    """With Markov chains, the independent point from which each row descends."""
    stratum: Ints | None = None
    reach: float = math.inf
    """The samples describe the distribution of g up to this value only."""
    unseen: float | None = None
    """An upper bound on the probability below the lowest g, if not that of plain sampling."""

    def probability(self, event: Bools, unseen: float | None = None) -> Bounded:
        """The probability of the rows in `event`, or else 0 with the upper bound `unseen`.

        Equal weights give a binomial interval (Clopper and Pearson). Otherwise it is Student's
        interval on the logarithm, with the effective count as its degrees of freedom.
        """
        if self._is_plain():
            hits = int(event.sum())
            return Bounded(hits / len(event), binomial_interval(hits, len(event)))
        value = min(float(self.weight[event].sum()), 1.0)
        if value == 0:
            bound = unseen or self.unseen or binomial_interval(0, sum(self.draws))[1]
            return Bounded(0.0, (0.0, bound))
        return Bounded(value, log_interval(value, self.cov(event), self.effective_count(event)))

    def cov(self, event: Bools) -> float:
        """The coefficient of variation of an event's probability. Infinite if it has no row."""
        rows = np.flatnonzero(event)
        total = self.weight[rows].sum()
        if total == 0:
            return math.inf
        shares = self.weight[rows] / total
        # A stratum whose rows all agree shows no variance, though it is uncertain by about a row.
        hidden = 0.0 if self.stratum is None else float(shares.max()) ** 2
        return math.sqrt(self.variance(rows, shares) + hidden)

    def variance(self, rows: Ints, terms: Floats) -> float:
        """The variance of a sum that has one term for each of `rows`.

        Terms that share an ancestor are added first, since only the ancestors are independent.
        That counts the correlation between levels as well as within chains.
        """
        totals = terms.sum() if self.stratum is None else self._by_stratum(rows, terms)
        squares = np.sum(self._by_ancestor(rows, terms) ** 2)
        return max(float(squares - np.sum(totals**2 / np.array(self.draws))), 0.0)

    def effective_count(self, event: Bools) -> float:
        """How many independent rows of equal weight the event's rows are worth."""
        rows = np.flatnonzero(event)
        total = self.weight[rows].sum()
        if total == 0:
            return 0.0
        return float(1 / np.sum(self._by_ancestor(rows, self.weight[rows] / total) ** 2))

    def quantile(self, p: float) -> Bounded:
        """The lowest g at which the weights add up to p.

        Its interval holds the thresholds whose probability could be p.
        """
        order = np.argsort(self.g, kind="stable")
        ordered, cumulative = self.g[order], np.cumsum(self.weight[order])

        def rank(share: float) -> int:
            return min(int(np.searchsorted(cumulative, share * (1 - 1e-9))), len(order) - 1)

        value = float(ordered[rank(p)])
        if cumulative[0] > p * (1 + 1e-9) or cumulative[-1] < p * (1 - 1e-9) or value > self.reach:
            raise InputError(
                f"The samples do not reach the {p:g} quantile. Use subset simulation with "
                f"target_probability={p:g}."
            )
        event = np.zeros(len(order), dtype=bool)
        event[order[: rank(p) + 1]] = True
        share, (low, high) = self.probability(event)
        least, most = p * share / high, p * share / low
        lower = ordered[rank(least)] if least >= cumulative[0] else -math.inf
        upper = ordered[rank(most)] if most <= cumulative[-1] else math.inf
        return Bounded(value, (float(lower), float(upper)))

    def with_probability(self, value: float) -> "Samples":
        """The samples, with the failing rows' weights scaled to this sum. The total is kept."""
        failed, weight = self.g < 0, self.weight.copy()
        failing, total = weight[failed].sum(), weight.sum()
        if failing:
            weight[failed] *= value / failing
        if not failed.all():
            weight[~failed] *= max(total - value, 0.0) / weight[~failed].sum()
        return replace(self, weight=weight)

    def moved_to(self, value: float) -> "Samples":
        """The samples, with every factor 1 + g times one ratio, so that this share fails.

        The ratio is 1 where the samples are too few to tell it. The weights make up the rest.
        """
        order = np.argsort(self.g, kind="stable")
        cumulative = np.cumsum(self.weight[order])
        rank = int(np.searchsorted(cumulative, value))
        if not FEWEST_MOVED <= rank < len(order) or abs(self.g[order[rank]]) > LARGEST_MOVE:
            return self.with_probability(value)
        ratio = 1 / (1 + self.g[order[rank]])
        reach = ratio * (1 + self.reach) - 1
        return replace(self, g=ratio * (1 + self.g) - 1, reach=reach).with_probability(value)

    def thinned(self, seed: int) -> "Samples":
        """The samples with only as many inputs as a result keeps."""
        record = Record(self.u.shape[1], seed)
        record.add(self.u, self.g[:, None])
        kept = record.samples(self.weight, draws=self.draws)
        return replace(self, u=kept.u, kept=kept.kept)

    def within(self, kept_bytes: float) -> "Samples":
        """The samples with no more inputs than fit. Failing rows go first, evenly spaced."""
        if self.u.nbytes <= kept_bytes:
            return self
        failing = np.flatnonzero(self.g[self.kept] < 0)
        rows = failing if len(failing) else np.arange(len(self.kept))
        count = int(np.clip(kept_bytes // self.u[0].nbytes, 1, len(rows)))
        rows = rows[np.linspace(0, len(rows) - 1, count).astype(int)]
        return replace(self, u=self.u[rows], kept=self.kept[rows])

    def _is_plain(self) -> bool:
        count = len(self.g)
        return self.draws == (count,) and bool(np.all(self.weight == 1 / count))

    def _by_ancestor(self, rows: Ints, terms: Floats) -> Any:
        return terms if self.ancestor is None else np.bincount(self.ancestor[rows], terms)

    def _by_stratum(self, rows: Ints, terms: Floats) -> Any:
        assert self.stratum is not None
        return np.bincount(self.stratum[rows], terms, minlength=len(self.draws))


def binomial_interval(hits: int, count: int) -> tuple[float, float]:
    low = betaincinv(hits, count - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0
    return float(low), float(high)


def log_interval(value: float, cov: float, freedom: float) -> tuple[float, float]:
    factor = math.exp(min(stdtrit(max(freedom, 1.0), 0.975) * cov, 50.0))
    return value / factor, min(value * factor, 1.0)


class Record:
    """Collects a run's rows block by block, in bounded memory."""

    def __init__(self, dimension: int, seed: int, kept_bytes: float = KEPT_BYTES) -> None:
        self.count = 0
        self._dimension = dimension
        self._room = max(kept_bytes / 8 / dimension, 8)
        self._rng = np.random.default_rng([seed, 1])
        self._tables: list[Floats] = []
        self._points: list[tuple[Ints, Floats, Floats]] = []
        self._held = 0
        # A row is kept while its rank is below this. A safe row's rank is 1.5, a failing row's is
        # uniform on (0, 1). So the safe rows go first, and then failing rows at random.
        self._cutoff = 2.0

    def add(self, u: Floats, table: Floats) -> Ints:
        """Append rows, and return their numbers."""
        rows = np.arange(self.count, self.count + len(u))
        self.count += len(u)
        self._tables.append(table.copy())
        ranks = np.where(table[:, 0] < 0, self._rng.random(len(u)), 1.5)
        self._hold(rows, u, ranks)
        while self._held > self._room:
            self._cutoff = min(1.0, 0.8 * self._cutoff)
            held, self._points, self._held = self._points, [], 0
            while held:
                self._hold(*held.pop(0))
        return rows

    def samples(self, weight: Floats, **design: Any) -> Samples:
        table = np.concatenate(self._tables)
        kept = np.concatenate([np.empty(0, dtype=int), *(rows for rows, _, _ in self._points)])
        u = np.concatenate([np.empty((0, self._dimension)), *(u for _, u, _ in self._points)])
        return Samples(g=table[:, 0], modes=table[:, 1:], weight=weight, u=u, kept=kept, **design)

    def _hold(self, rows: Ints, u: Floats, ranks: Floats) -> None:
        keep = ranks < self._cutoff
        if keep.any():
            self._points.append((rows[keep], u[keep], ranks[keep]))
            self._held += int(keep.sum())
