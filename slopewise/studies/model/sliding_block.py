"""A slide that is known only by its critical kh, under an earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, within
from slopewise.io.study_file.earthquake_schema import SlidingBlockTable
from slopewise.io.study_file.quantities import Quantity, build_variables
from slopewise.io.study_file.validation import validate
from slopewise.studies.model.earthquake import CRITICAL_KH, Earthquake, is_of_shaking
from slopewise.studies.model.priors import with_sample_sizes
from slopewise.studies.model.protocol import Details
from slopewise.studies.model.wide_scatter import scatter_warnings
from slopewise.studies.runs.identity import Identity
from slopewise.units import System
from slopewise.variables import Variables


@dataclass(frozen=True, eq=False, kw_only=True)
class SlidingBlock:
    """Everything in a sliding-block study's file. `u` is standard normals."""

    kind = "sliding-block"
    time = None

    title: str
    earthquake: Earthquake = field(repr=False)
    quantities: dict[str, Quantity] = field(repr=False)  # the critical kh, and the equivalent one
    variables: Variables
    analysis: dict[str, Any]
    warnings: tuple[str, ...]
    units: System

    @classmethod
    def from_table(cls, table: Mapping[str, Any], source: str, folder: Path) -> "SlidingBlock":
        """`source` names the study in messages, and records are looked for in `folder`."""
        study, notes = validate(SlidingBlockTable, table, source), list[str]()
        own = study.earthquake
        assert own.critical_kh
        with within(source):
            earthquake = Earthquake.of(own, study.correlations, study.system, folder, notes)
            quantities = {CRITICAL_KH: own.critical_kh} | earthquake.solved_quantities
            others = [pair for pair in study.correlations if not is_of_shaking(pair)]
            variables = with_sample_sizes(build_variables(quantities, others), quantities)
        notes += scatter_warnings(quantities, variables)
        if own.critical_kh.mean:
            notes += earthquake.range_warnings(CRITICAL_KH, own.critical_kh.mean)
        return cls(
            title=study.title or Path(source).stem,
            earthquake=earthquake,
            quantities=quantities,
            variables=variables,
            analysis=study.analysis,
            warnings=tuple(notes),
            units=study.system,
        )

    @property
    def shown(self) -> "SlidingBlock":
        return self

    @property
    def critical_kh(self) -> float:
        return self.quantities[CRITICAL_KH].mean

    @property
    def identity(self) -> Identity:
        later = self.earthquake.identity | {"units": self.units.name}
        return Identity.of({"variables": self.variables.variables}, later=later)

    def details(self) -> Details:
        return self.earthquake.details() | {"critical_kh": (self.critical_kh, "")}

    def realisation(self, u: Floats) -> dict[str, float]:
        values = self.variables.values(np.reshape(u, (1, -1)))
        return {name: max(float(each[0]), 0.0) for name, each in values.items()}


def no_section() -> InputError:
    return InputError(
        "A sliding block has no section, and so no factor of safety. Use displacement, or pf."
    )
