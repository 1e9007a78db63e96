"""The probability of failure against a load that is given as a hazard table.

By Bayes's rule, P(failure | a band of loads) = P(failure, and that band) / P(that band).
The run's weighted samples give the first, and the table the second, so it takes no further solve.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from slopewise.arrays import Floats
from slopewise.notices import notices
from slopewise.reliability import Estimate
from slopewise.reliability.weighted_samples import log_interval
from slopewise.studies.model.earthquake import KH
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.parts import Fragility, LoadBand
from slopewise.variables.hazard_table import Table, hazard_tables

BANDS = 16
_ROWS = 256  # turned into physical values at a time


def survival_warnings(slope: Slope) -> Iterator[str]:
    has_stood = isinstance(slope, SoilSlope) and any(
        x.outcome == "survived" for x in slope.past.tables
    )
    if (names := list(_given_tables(slope))) and not has_stood:
        yield from notices("survived-loads")(
            "This probability takes no credit for loads that the slope has already survived. It is "
            f"that of a slope's first year under the table of {' and '.join(names)}. For one that "
            "has stood under high loads, it may be far lower. Give the highest under "
            "[[observations]]."
        )


def fragilities(found: Estimate, slope: Slope) -> tuple[Fragility, ...]:
    samples, tables = found.samples, _given_tables(slope)
    if not tables or samples is None or not (failed := samples.g[samples.kept] < 0).any():
        return ()
    parts = np.array_split(samples.u[failed], math.ceil(failed.sum() / _ROWS))
    values = [[slope.variables.values(u)[name] for name in tables] for u in parts]
    rows = samples.kept[failed]
    return tuple(
        fragility_of(
            found, name, slope.units.symbol(slope.quantities[name].unit), table, rows, loads
        )
        for (name, table), loads in zip(tables.items(), np.hstack(values), strict=True)
    )


def fragility_of(
    found: Estimate, name: str, unit: str, table: Table, rows: np.ndarray, loads: Floats
) -> Fragility:
    """`loads` are those of the failing samples, which are these `rows`."""
    return Fragility(name=name, unit=unit, bands=tuple(_bands(found, table, rows, loads)))


def _given_tables(slope: Slope) -> dict[str, Table]:
    return {name: law for name, law in hazard_tables(slope.variables).items() if name != KH}


def _bands(found: Estimate, table: Table, rows: np.ndarray, loads: Floats) -> Iterator[LoadBand]:
    samples, total = found.samples, found.probability_of_failure
    assert samples
    edges = np.linspace(table.values[0], table.values[-1], BANDS + 1)
    exceeded = np.r_[1, table.exceeding(edges), 0]
    band = np.searchsorted(edges, loads)
    for index, ends in enumerate(pairwise([edges[0], *edges, math.inf])):
        if (probability := float(exceeded[index] - exceeded[index + 1])) <= 1e-15 * exceeded[index]:
            continue
        event = np.isin(np.arange(len(samples.g)), rows[band == index])
        share = float(samples.weight[event].sum() / samples.weight[rows].sum())
        conditional, interval = min(share * total / probability, 1.0), None
        if conditional:
            spread = samples.cov(event), samples.effective_count(event)
            interval = log_interval(conditional, *spread)
        yield LoadBand(
            loads=(float(ends[0]), float(ends[1])),
            probability=probability,
            conditional_probability=conditional,
            interval=interval,
            share=share,
        )
