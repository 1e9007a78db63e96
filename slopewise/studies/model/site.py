"""A study's trends and readings, joined to its random inputs."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, at_key
from slopewise.section import Cells, CrossSection, Grid
from slopewise.section.grid import MeanField
from slopewise.section.point_values import PointValues
from slopewise.section.readings import NOT_POSITIVE, Readings
from slopewise.studies.model import field_grids, reading_warnings
from slopewise.studies.model.property_map import MODEL_FACTOR, Input
from slopewise.studies.model.trends import LEAST_SHARE, trend_at, trend_on
from slopewise.variables import Lognormal, Variables
from slopewise.variables.evidence import Evidence, value_range
from slopewise.variables.predictive_variables import uncertain_in
from slopewise.variables.site_variables import SiteVariables


@dataclass(frozen=True, eq=False)
class Site:
    section: CrossSection  # as it was read
    cells: Cells
    inputs: Mapping[str, Input]  # all, fixed or random
    readings: tuple[Readings, ...]
    used: tuple[Readings, ...]  # those of them that the stated distributions allow
    variables: SiteVariables
    refusal: str | None = None  # why nothing but a fit may use the readings
    misfits: tuple[str, ...] = ()  # warnings of how they suit those distributions
    fixed_fields: tuple[MeanField, ...] = ()  # of inputs that vary in space, and are not random
    with_priors: Collection[str] = ()  # the inputs that the study gives a prior

    @classmethod
    def of(
        cls,
        section: CrossSection,
        cells: Cells,
        inputs: Mapping[str, Input],
        read: Sequence[Readings],
        prior: Variables,
        with_priors: Collection[str] = (),
    ) -> "Site":
        """The stated statistics of the fields `with_priors` serve only for mean values."""
        readings = tuple(_possible(each, inputs[each.of]) for each in read)
        for each in readings:
            reading_warnings.require_some(each, readings)
        trended = (name for name in prior.names if inputs[name].quantity.trend)
        trends = {name: _trend(section, cells, name, inputs[name]) for name in trended}
        refusal = reading_warnings.refusal(readings, inputs, section.units)
        site = cls(section, cells, inputs, readings, readings, _with(prior, trends), refusal)
        site = replace(site, with_priors=with_priors)
        return site._conditioned() if readings and not refusal else site

    def warnings(self) -> Iterator[str]:
        for each in self.readings:
            quantity = self.inputs[each.of].quantity
            yield from reading_warnings.of_readings(each, quantity, self.section.units)
        yield from (*self.misfits, *filter(None, [self.refusal]))

    def require_usable(self) -> None:
        if self.refusal:
            raise InputError(self.refusal, path="readings")

    def is_correlated(self, name: str) -> bool:
        names = self.variables.names
        return name in names and len(np.flatnonzero(self.variables.rho[names.index(name)])) > 1

    def evidence(self, readings: Readings) -> Evidence:
        name, grid = readings.of, self.grid(readings.of)
        return Evidence.of(
            self.variables.names.index(name),
            self.variables[name].distribution,
            readings.points - [grid.left, grid.bottom, 0],
            self._without_trend(readings),
            (readings.error_cov, readings.shared_error_cov),
            readings.campaign,
        )

    def grid(self, name: str) -> Grid:
        grid = self.cells.grids[self.inputs[name].material or 0]
        assert grid
        return grid

    @property
    def varies(self) -> bool:
        """Whether a trend, readings or a table make any mean vary within its material."""
        return bool(self.readings or self.variables.trends or self.fixed_fields or self.tables)

    @property
    def tables(self) -> dict[str, PointValues]:
        """The inputs that vary from a table of points."""
        return {name: x for name, each in self.inputs.items() if (x := each.quantity.points)}

    def means(self, name: str) -> Floats:
        """Of one of the `varying`, in each cell."""
        if not (table := self.tables.get(name)):
            return self.variables.moments(name)[0]
        x, y = np.meshgrid(self.grid(name).x, self.grid(name).y)
        return table.at(x.ravel(), y.ravel())

    @cached_property
    def mean_fields(self) -> tuple[MeanField, ...]:
        """Many readings make these costly, so they wait until something is solved."""
        means = (self.field_of(name, self.means(name)) for name in self.varying)
        return *means, *self.fixed_fields

    @property
    def varying(self) -> list[str]:
        """The inputs whose means vary."""
        conditioned = [] if self.refusal else self.variables.conditioned_names
        return list(dict.fromkeys([*self.variables.trends, *conditioned, *self.tables]))

    def field_of(self, name: str, values: Floats) -> MeanField:
        each, grid = self.inputs[name], self.grid(name)
        entries = each.entries(each.clip(values).reshape(grid.rows, grid.columns))
        return MeanField(each.material or 0, each.arrays, grid, entries)

    @property
    def identity(self) -> dict[str, Any]:
        """What the store must tell apart."""
        quantities = {name: self.inputs[name].quantity for name in self.variables.trends}
        trends = {name: (each.trend, each.trend_datum) for name, each in quantities.items()}
        readings = {
            f"readings.{number}": (
                each.of,
                each.error_cov,
                each.shared_error_cov,
                each.campaign,
                [f"{x:.9g}" for x in np.column_stack([each.points, each.value]).ravel() + 0.0],
            )
            for number, each in enumerate(self.readings, 1)
        }
        priors = {name: each.prior for name, each in uncertain_in(self.variables).items()}
        factor = self.inputs[MODEL_FACTOR].quantity.mean if MODEL_FACTOR in self.inputs else None
        later = {"trends": trends, "priors": priors, MODEL_FACTOR: factor}
        later["point_tables"] = {name: each.digest for name, each in self.tables.items()}
        return readings | {key: value for key, value in later.items() if value}

    def _without_trend(self, readings: Readings) -> Floats:
        trend = trend_at(self.section, self.inputs[readings.of].quantity, readings.x, readings.y)
        return readings.value / np.maximum(trend, LEAST_SHARE)

    def _conditioned(self) -> "Site":
        used = tuple(map(self._in_range, self.readings))
        if refusal := reading_warnings.none_in_range(used):
            return replace(self, used=used, refusal=refusal)
        evidence = Evidence.joined([self.evidence(each) for each in used if each])
        variables = _with(self.variables, self.variables.trends, evidence)
        misfits, refusal = reading_warnings.of_misfit(
            used, self.readings, variables, self.with_priors
        )
        return replace(self, used=used, variables=variables, refusal=refusal, misfits=misfits)

    def _in_range(self, readings: Readings) -> Readings:
        lowest, highest = value_range(self.variables[readings.of].distribution)
        values = self._without_trend(readings)
        reason = f"beyond the range of the distribution of {readings.of}"
        return readings.only((values > lowest) & (values < highest), reason)


def _with(
    prior: Variables, trends: Mapping[str, Floats], evidence: Evidence | None = None
) -> SiteVariables:
    return SiteVariables(prior.variables, prior.correlations, trends, evidence)


def _trend(section: CrossSection, cells: Cells, name: str, of: Input) -> Floats:
    grid = cells.grids[of.material or 0]
    assert grid
    inside = field_grids.inside(section, of.material or 0, grid)
    with at_key(f"materials.{name}"):
        return trend_on(section, of.quantity, grid, inside)


def _possible(readings: Readings, of: Input) -> Readings:
    if isinstance(of.quantity.distribution, Lognormal):
        readings = readings.only(readings.value > 0, NOT_POSITIVE)
    return readings.only(~of.outside(readings.value), "beyond the property's physical range")
