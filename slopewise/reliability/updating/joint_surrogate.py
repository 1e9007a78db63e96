"""Weighted samples of an event of several cases, each on a mechanism surrogate of its own.

A short subset simulation finds the event. Its samples, less their noise, become the centres of
importance sampling. The surrogates err together, so the chance that a sample is truly in the event
comes from draws of correlated errors.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.reliability.active_learning.correction import BAND, FEWEST_ROWS, Band
from slopewise.reliability.active_learning.mechanism_sampling import (
    CENTRES,
    LEVEL_SAMPLES,
    MOST_THREADS,
    SolverInputs,
)
from slopewise.reliability.active_learning.mixture_sampling import Draw, Mixture
from slopewise.reliability.limit_state import block_for
from slopewise.reliability.simulation.subset_levels import run_levels
from slopewise.reliability.stratification import Stratum
from slopewise.reliability.updating.event_sampling import Event, EventModel
from slopewise.reliability.updating.outcomes import Outcomes
from slopewise.reliability.updating.paired_errors import PairedErrors, Predicted
from slopewise.reliability.weighted_samples import Samples
from slopewise.surrogates.mechanisms import MechanismSurrogate

LEVELS = 10
LIKELY = 0.2  # an event that plain samples describe as well as any
ERROR_DRAWS, THIN_DRAWS = 32, 256
WIDEST_MARGIN = 100.0
DOUBTFUL = 4.0  # standard deviations of the error, within which an outcome is in doubt


class CaseSurrogate(NamedTuple):
    surrogate: MechanismSurrogate
    entries: SolverInputs
    passing: Bools  # the entries of plain inputs that do not persist


@dataclass(frozen=True, eq=False)
class Surrogates:
    """By case. A case that the event does not depend on is left out, and has a margin of 0."""

    models: dict[int, CaseSurrogate]
    outcomes: Outcomes
    errors: PairedErrors

    def table(self, u: Floats) -> Floats:
        return self.predict(u, with_std=False)[0]

    def predict(self, u: Floats, with_std: bool = True) -> tuple[Floats, Floats]:
        """The table, and the standard deviation of the error of each case's margin."""
        alone = self.predict_alone(u, with_std)
        margins, std = self.errors.corrected(alone) if 0 in self.models else alone[:2]
        return self.outcomes.table(margins, u), std

    def predict_alone(self, u: Floats, with_std: bool = True) -> Predicted:
        margins, std = np.zeros((2, len(u), self.outcomes.cases))
        loads = []
        for case, (surrogate, entries, passing) in self.models.items():
            x = entries(u)
            factor, std[:, case] = surrogate.predict(x) if with_std else (surrogate.mean(x), 0)
            margins[:, case] = np.minimum(factor - 1, WIDEST_MARGIN)
            loads.append(x[:, passing])
        return Predicted(margins, std, np.hstack(loads))

    def without_noise(self, u: Floats) -> Floats:
        """Each sample's part in the few directions that its margins depend on."""
        ways = [np.broadcast_to(axis, u.shape) for axis in self.outcomes.axes if axis.any()]
        for surrogate, entries, passing in self.models.values():
            lowest = surrogate.planes(x := entries(u)).argmin(axis=1)
            ways.append(entries.pullback(u, surrogate.planes.each(x, lowest)[1]))
            for column in np.flatnonzero(passing):  # the difference of two cases rests on these
                unit = np.zeros(x.shape)
                unit[:, column] = 1
                ways.append(entries.pullback(u, unit))
        basis = np.linalg.qr(np.stack(ways, axis=2))[0]
        return np.einsum("ndk,nk->nd", basis, np.einsum("ndk,nd->nk", basis, u))


@dataclass(frozen=True, eq=False)
class JointTail(Mixture):
    surrogates: Surrogates
    event: Event

    @classmethod
    def of(
        cls,
        surrogates: Surrogates,
        event: Event,
        strata: Sequence[Stratum],
        seed: int,
        threads: int,
    ) -> "JointTail":
        """The event is sought in each stratum, since an input may be flat at its median."""
        dimension = surrogates.outcomes.axes.shape[1]
        model = EventModel(surrogates.table, event, dimension, seed)
        planes = max(len(each.planes.resist) for each, *_ in surrogates.models.values())
        model.block = block_for(max(dimension, planes))
        regions: Sequence[Stratum | None] = strata
        found = [_found_in(model, surrogates, event, each) for each in regions or [None]]
        u, weights = (np.concatenate(parts) for parts in zip(*found, strict=True))
        centres = np.zeros((1, dimension))
        if weights.sum() < LIKELY:
            chosen = model.rng.choice(len(u), 2 * CENTRES, p=weights / weights.sum())
            centres = surrogates.without_noise(u[chosen])
        return cls(model, centres, min(threads, MOST_THREADS), surrogates, event)

    def predict(self, u: Floats) -> tuple[Floats, Floats]:
        return self.surrogates.predict(u)

    def band(self, draw: Draw, draws: int = ERROR_DRAWS, smoothing: float = 0.0) -> Band:
        """The samples that real solves may go to.

        With `smoothing`, their chances are those of the event with every factor changed alike, by
        up to that share either way.
        """
        g, root = self.event(draw.g), self.surrogates.errors.root
        chance, spread = (g < 0).astype(float), draw.std @ np.linalg.norm(root, axis=1)
        doubtful = np.flatnonzero(np.abs(g) < DOUBTFUL * spread + 2 * smoothing)
        half = np.random.default_rng(0).standard_normal((draws // 2, len(root)))
        errors = np.vstack([half, -half]) / half.std(axis=0) @ root.T
        table, std = draw.g[doubtful], draw.std[doubtful]
        chance[doubtful] = self._share(
            (with_errors(table, std * each) for each in errors), draws, smoothing
        )
        order = np.argsort(g, kind="stable")
        count = np.searchsorted(
            np.cumsum(draw.weight[order]), BAND * draw.weight @ chance, side="right"
        )
        rows = order[: max(count, FEWEST_ROWS, np.flatnonzero(chance[order]).max(initial=0) + 1)]
        nothing = np.empty((0, self.model.dimension)), np.empty(0, dtype=int)
        samples = Samples(
            g=g, weight=draw.weight, modes=draw.g, u=nothing[0], kept=nothing[1], draws=(len(g),)
        )
        each, known = np.arange(len(rows)), np.zeros(len(rows), dtype=bool)
        counts = chance[rows], chance[rows] * (1 - chance[rows])
        return Band(samples, rows, each, rows, draw.weight[rows], chance[rows], known, *counts)

    def smoothed(self, table: Floats, smoothing: float) -> Floats:
        """The share of those changes with which each row is in the event."""
        return self._share(repeat(table, THIN_DRAWS), THIN_DRAWS, smoothing)

    def _share(self, tables: Iterable[Floats], count: int, smoothing: float) -> Floats:
        ratios = np.exp(smoothing * (2 * (np.arange(count) + 0.5) / count - 1))
        pairs = zip(tables, ratios, strict=True)
        return np.mean([self.event(self.surrogates.outcomes.scaled(*x)) < 0 for x in pairs], axis=0)

    def as_if_solved(self, draw: Draw, band: Band) -> Samples:
        """The samples, each with one draw of its errors, so that they scatter as real ones do."""
        errors = self.model.rng.standard_normal(draw.std.shape) @ self.surrogates.errors.root.T
        table = with_errors(draw.g, draw.std * errors)
        return replace(band.samples, g=self.event(table), modes=table)


def with_errors(table: Floats, errors: Floats) -> Floats:
    cases = errors.shape[1]
    return np.hstack([table[:, :cases] + errors, table[:, cases:]])


def _found_in(
    model: EventModel, surrogates: Surrogates, event: Event, stratum: Stratum | None
) -> tuple[Floats, Floats]:
    """Samples in the event, or else the nearest to it, and their probabilities."""
    inside = stratum or np.asarray
    seed = int(model.rng.integers(2**62))
    own = EventModel(lambda u: surrogates.table(inside(u)), event, model.dimension, seed)
    own.block = model.block
    run = run_levels(own, LEVEL_SAMPLES, max_levels=LEVELS)
    samples = run.samples
    u, weights = samples.u[held := samples.g[samples.kept] < 0], samples.weight[samples.kept[held]]
    if not len(u):
        u, weights = run.lowest.u.astype(float), samples.weight[run.lowest.rows] * 1e-3
    return inside(u), weights * (stratum.probability if stratum else 1)
