"""What the failures say of the earthquakes behind them.

A sample holds only its equivalent kh. The shaking that gave it is drawn later, by Bayes's rule.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from slopewise.notices import Notice
from slopewise.reliability import Estimate
from slopewise.studies.analyses.probability.fragility import fragility_of
from slopewise.studies.model.earthquake import CRITICAL_KH, KH, Earthquake
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.parts import Fragility
from slopewise.variables.hazard_table import Table

LARGE_SHARE = 0.25  # of the probability, from beyond the range of a model's data


def of_displacement(earthquake: Earthquake, static: Estimate | None) -> dict[str, Any]:
    """The fields that a displacement adds to a result."""
    return {
        "allowable_displacement": earthquake.allowable,
        "probability_of_static_failure": static and static.probability_of_failure,
        "static_interval": static and static.interval,
    }


def shaking_behind(
    found: Estimate, slope: Slope, earthquake: Earthquake
) -> tuple[tuple[Fragility, ...], list[str]]:
    """The fragility curve of any hazard table, and warnings of a model beyond its range."""
    samples, equivalent = found.samples, earthquake.equivalent
    if not (samples and equivalent) or not (failed := samples.g[samples.kept] < 0).any():
        return (), []
    rows, variables = samples.kept[failed], slope.variables
    kh = variables[KH].distribution.from_standard(samples.u[failed, variables.spans[KH].start])
    weights, notes = samples.weight[rows] / samples.weight[rows].sum(), list[str]()
    if isinstance(slope, SoilSlope) and weights[kh > 0].sum() > LARGE_SHARE:
        typical = np.quantile(kh[kh > 0], 0.5, weights=weights[kh > 0], method="inverted_cdf")
        notes += earthquake.range_warnings(CRITICAL_KH, typical, "The kh of a typical failure")
    if not earthquake.variables:
        return (), notes
    first = earthquake.variables.variables[0]
    levels = equivalent.levels_given(kh, np.random.default_rng(0))
    notes += _beyond_range(earthquake, first.name, levels, weights * (kh > 0))
    if not isinstance(first.distribution, Table):
        return (), notes
    unit = slope.units.symbol(earthquake.quantities[first.name].unit)
    return (fragility_of(found, first.name, unit, first.distribution, rows, levels),), notes


def _beyond_range(earthquake: Earthquake, name: str, levels: Any, weights: Any) -> Iterator[str]:
    low, high = earthquake.range_of(name)
    if (share := weights[(levels < low) | (levels > high)].sum()) > LARGE_SHARE:
        yield Notice(
            f"{share:.0%} of the probability comes from {name} outside {low:g} to {high:g}, which "
            f"the {earthquake.table.model} model was fitted to. It is extrapolated there.",
            "model-range",
            name,
        )
