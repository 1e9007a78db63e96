"""A study's earthquake: its shaking, its model of the slip, and its equivalent kh."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from slopewise.earthquake.block import Block
from slopewise.earthquake.empirical import MODELS, EmpiricalModel
from slopewise.earthquake.equivalent_kh import EquivalentKh
from slopewise.earthquake.record_suite import RecordSuite
from slopewise.earthquake.shaking import Shaking
from slopewise.errors import key_error
from slopewise.io.study_file.earthquake_schema import EarthquakeTable
from slopewise.io.study_file.quantities import Quantity, build_variables
from slopewise.io.study_file.read_records import read_records
from slopewise.io.study_file.validation import CorrelationTable
from slopewise.notices import Notice
from slopewise.studies.model.protocol import Details
from slopewise.studies.model.wide_scatter import scatter_warnings
from slopewise.units import System
from slopewise.variables import Variables
from slopewise.variables.hazard_table import Table

PREFIX = "earthquake."
KH, CRITICAL_KH = f"{PREFIX}kh", f"{PREFIX}critical_kh"  # the first is the equivalent one
# Beyond these, an input is probably in another unit. The velocity is in m/s, and the slip in m.
LARGEST = {"pga": 3.0, "sa": 6.0, "pgv": 4.0}
LARGEST_SLIP, MOST_SCALE, MOST_DAMPING = 10.0, 10.0, 0.5


@dataclass(frozen=True, eq=False)
class Earthquake:
    table: EarthquakeTable
    model: RecordSuite | EmpiricalModel
    variables: Variables  # of the shaking, by their whole names
    units: System

    @classmethod
    def of(
        cls,
        table: EarthquakeTable,
        correlations: Sequence[CorrelationTable],
        units: System,
        folder: Path,
        notes: list[str],
    ) -> "Earthquake":
        """`notes` gains any warning. The `correlations` are all those of the study."""
        model: RecordSuite | EmpiricalModel
        if table.records is None:
            model = MODELS[table.model]
        else:
            block = Block(table.model, table.slide_period or 0.0, table.damping or 0.0)
            records = read_records(table.records, folder, notes)
            model = RecordSuite(block, records, table.polarity or "both", bool(table.pga))
        named = {PREFIX + key: each for key, each in table.shaking.items()}
        order = sorted(named, key=lambda name: not isinstance(named[name].distribution, Table))
        own = [pair for pair in correlations if is_of_shaking(pair)]
        for pair in (each for each in own if not named.keys() >= set(each.between)):
            raise key_error(
                f"correlations.{correlations.index(pair) + 1}: {' and '.join(pair.between)} cannot "
                "be correlated. The shaking must be independent of all else, so only two of its "
                "own inputs can be, such as earthquake.pga and earthquake.pgv."
            )
        earthquake = cls(table, model, build_variables({n: named[n] for n in order}, own), units)
        notes += (*scatter_warnings(named, earthquake.variables), *earthquake._warnings())
        return earthquake

    @property
    def metres(self) -> float:
        """In the study's unit of length."""
        return 1 / self.units.from_si(1.0)

    @cached_property
    def shaking(self) -> Shaking:
        means = {"scale": 1.0, "slide_period": self.table.slide_period or 0.0}
        means |= {self._key(PREFIX + key): each.mean for key, each in self.table.shaking.items()}
        laws = [replace(each, name=self._key(each.name)) for each in self.variables.variables]
        pairs = [
            replace(each, first=self._key(each.first), second=self._key(each.second))
            for each in self.variables.correlations
        ]
        return Shaking(means, Variables(laws, pairs), self.metres)

    @property
    def allowable(self) -> float | None:
        return self.table.allowable_displacement

    @cached_property
    def equivalent(self) -> EquivalentKh | None:
        if self.allowable is None:
            return None
        return EquivalentKh(self.model, self.shaking, self.allowable * self.metres)

    @property
    def quantities(self) -> dict[str, Quantity]:
        """Those of the shaking. No solver sees them, but only the equivalent kh."""
        return {PREFIX + key: each for key, each in self.table.shaking.items()}

    @property
    def solved_quantities(self) -> dict[str, Quantity]:
        if not self.equivalent:
            return {}
        return {KH: Quantity(self.equivalent.law.mean, self.equivalent.law, 0.0, math.inf)}

    @property
    def hazard(self) -> str | None:
        """The name of the input of the shaking that is a hazard table, if one is."""
        laws = self.variables.variables
        return next((each.name for each in laws if isinstance(each.distribution, Table)), None)

    @property
    def identity(self) -> dict[str, Any]:
        own = {key: x for key, x in self.table if x and key != "records"}
        if isinstance(self.model, RecordSuite):
            own["records"] = [each.digest for each in self.model.records]
        return {"earthquake": own | {"correlations": self.variables.rho.round(10).tolist()}}

    def details(self) -> Details:
        details: Details = {"earthquake": (self.table.model, "")}
        if isinstance(self.model, RecordSuite):
            details["records"] = (len(self.model.records), "")
        if self.allowable:
            details["allowable_displacement"] = (self.allowable, self.units.length)
        return details

    def range_of(self, name: str) -> tuple[float, float]:
        """That of the model's data, for an input such as "earthquake.sa"."""
        ranges = self.model.ranges if isinstance(self.model, EmpiricalModel) else {}
        return ranges.get(self._key(name), (-math.inf, math.inf))

    def range_warnings(self, name: str, value: float, subject: str = "") -> Iterator[str]:
        low, high = self.range_of(name)
        if not low <= value <= high:
            yield Notice(
                f"{subject or name} is {value:.3g}, and the {self.table.model} model was fitted "
                f"from {low:g} to {high:g}. The displacement is extrapolated. Check it with a "
                "sliding block and records.",
                "model-range",
                "" if subject else name,
            )

    def _key(self, name: str) -> str:
        """The model's own name for an input. A rigid slide's `sa` may be given as `pga`."""
        key = name.removeprefix(PREFIX)
        is_sa = key == "pga" and isinstance(self.model, EmpiricalModel) and "sa" in self.model.reads
        return "sa" if is_sa else key

    def _warnings(self) -> Iterator[str]:
        table, slip = self.table, (self.allowable or 0) * self.metres
        means = {key: each.mean for key, each in table.shaking.items()}
        for key, mean in (means | {"slide_period": table.slide_period or 0.0}).items():
            if PREFIX + key != self.hazard:  # its mean says nothing of the shaking that matters
                yield from self.range_warnings(PREFIX + key, mean)
        for key in (k for k in LARGEST if self.shaking.at_means().get(k, 0) > LARGEST[k]):
            unit = f"{self.units.length}/s" if key == "pgv" else "g"
            yield _doubt(key, f"is {self.shaking.means[key]:.3g}. Check that it is in {unit}.")
        if means.get("scale", 0) > MOST_SCALE:
            yield _doubt("scale", f"is {means['scale']:.3g}. Check that it is a factor, not in %.")
        if (table.damping or 0) > MOST_DAMPING:
            yield _doubt("damping", f"is {table.damping:.0%}. Check that it is meant.")
        if slip > LARGEST_SLIP:
            length = f"{self.allowable:g} {self.units.length}"
            yield _doubt("allowable_displacement", f"is {length}. Check its unit.")
        if isinstance(self.model, EmpiricalModel) and 0 < slip < self.model.negligible:
            yield Notice(
                f"The {table.model} model takes a slip under {100 * self.model.negligible:g} cm "
                "for none, so the probability of exceeding allowable_displacement is too low.",
                "model-range",
                f"{PREFIX}allowable_displacement",
            )


def is_of_shaking(pair: CorrelationTable) -> bool:
    keys = ("scale", "pga", "sa", "pgv", "magnitude", "kh")
    return any(PREFIX + key in pair.between for key in keys)


def earthquake_of(slope: object) -> Earthquake | None:
    return getattr(slope, "earthquake", None)


def _doubt(key: str, text: str) -> Notice:
    return Notice(f"{PREFIX}{key} {text}", "unit", PREFIX + key)
