"""A study's seepage and drawdown: its section with the water solved, and each sample's heads."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.section import Batch, CrossSection, Gradient, Sample
from slopewise.section.water import Water
from slopewise.section.water.conditions import LEFT, RIGHT
from slopewise.section.water.head_field import BEFORE, NOW, HeadField
from slopewise.section.water.phreatic_line import PhreaticLine
from slopewise.studies.model.site import Site

if TYPE_CHECKING:
    from slopewise.seepage.adaptation import Adapted
    from slopewise.seepage.model import FlowModel
    from slopewise.seepage.problem import State

FLOOD = 0.999  # a quantile
FLOW_INPUTS = ("log_permeability", "boundary_values")  # the arrays of a batch that the flow reads
_OF_FLOW = ("name", "permeability", "permeability_ratio", "specific_storage", "retention")

Flows = dict[str | None, "Adapted"]  # those that are solved, by `StudyWater.flow_key`


@dataclass(frozen=True, eq=False)
class StudyWater:
    """It solves nothing until it is asked, and the flow at mean values only once."""

    site: Site
    scales: Mapping[int, float]  # the least, of each material whose permeability is a field
    flood: Floats | None  # the boundary values, with the random ones high
    flows: Flows = field(default_factory=dict)  # several studies may share this

    @classmethod
    def of(cls, site: Site) -> "StudyWater":
        first = site.section.case.inputs.get("boundary_values", [])
        scales, flood = {}, np.array(first)
        for each in site.inputs.values():
            if each.is_logarithm and each.quantity.scales and each.material is not None:
                scales[each.material] = min(each.quantity.scales)
            if each.arrays == ("boundary_values",) and (law := each.quantity.distribution):
                flood[each.columns] = each.clip(law.quantile([FLOOD]))
        return cls(site, scales, None if np.array_equal(flood, first) else flood)

    @property
    def section(self) -> CrossSection:
        return self.site.section

    @cached_property
    def flow_key(self) -> str | None:
        """Equal for studies that have the same mesh and heads. It is None without seepage."""
        section, site = self.section, self.site
        if not (seepage := section.case.seepage):
            return None
        means = (each for each in site.mean_fields if FLOW_INPUTS[0] in each.arrays)
        parts = (
            replace(seepage, unit_weight=1.0),
            seepage.has_default_times,
            tuple((zone.material, zone.polygon.wkb) for zone in section.zones),
            (section.bedrock, section.units, site.cells.grids, tuple(self.scales.items())),
            tuple(map(attrgetter(*_OF_FLOW), section.materials)),
            tuple(each.suction_angle is None for each in section.materials),
            tuple((each.material, each.entries.tobytes()) for each in means),
            None if self.flood is None else self.flood.tobytes(),
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @property
    def adapted(self) -> "Adapted":
        from slopewise.seepage.adaptation import adapted_flow

        if (key := self.flow_key) not in self.flows:
            section = replace(self.section, mean_fields=self.site.mean_fields)
            self.flows[key] = adapted_flow(section, self.site.cells, self.scales, self.flood)
        return self.flows[key]

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets this study's flow, and not those of the others."""
        own = {key: each for key, each in dict(self.flows).items() if key == self.flow_key}
        return self.__dict__ | {"flows": own}

    @property
    def model(self) -> "FlowModel":
        return self.adapted.model

    def at(self, time: float) -> Water:
        """The water at mean values at this time, after any drawdown."""
        water, drawdown = self.section.case.water, self.section.case.drawdown
        if self.section.case.seepage:
            water = self._field(self.model.at_mean([time])[0].state, BEFORE if drawdown else NOW)
        if not drawdown:
            return water
        if not drawdown.phreatic:
            lowered = self.model.solve(self._lowered(self.model.mean))
            return replace(self._field(lowered, NOW), before=water)
        line, is_inclined = np.array(drawdown.phreatic), bool(len(water.jumps))
        return PhreaticLine(
            line=line, unit_weight=water.unit_weight, inclined=is_inclined, before=water
        )

    def _field(self, state: "State", names: tuple[str, str]) -> HeadField:
        (head, pond), weight = self.model.heads(state), self.section.case.water.unit_weight
        mesh = self.model.interpolation
        return HeadField(unit_weight=weight, interpolation=mesh, head=head, pond=pond, names=names)

    def with_heads(self, soils: Batch, time: float) -> Batch:
        """The batch with each sample's own groundwater."""
        for names, inputs in self._states:
            heads, ponds = (np.empty((soils.count, soils[name].shape[1])) for name in names)
            solved: dict[bytes, int] = {}  # samples may differ in their strengths alone
            for row in range(soils.count):
                soil = inputs(soils.sample(row))
                key = b"".join(soil[name].tobytes() for name in FLOW_INPUTS)
                if (same := solved.setdefault(key, row)) < row:
                    heads[row], ponds[row] = heads[same], ponds[same]
                else:
                    heads[row], ponds[row] = self.model.heads(self.model.solve(soil, time))
            soils |= dict(zip(names, (heads, ponds), strict=True))
        return soils

    def pullback(self, soil: Sample, time: float, gradient: Gradient) -> Gradient:
        """One sample's gradient, with that by its heads passed on to the flow's inputs."""
        by = dict(gradient)
        for (head, pond), inputs in self._states:
            own = self.model.pullback(inputs(soil), time, soil[head], by[head], by[pond])
            if head == NOW[0]:
                own["boundary_values"][list(self._new_levels)] = 0
            by |= {name: by[name] + values for name, values in own.items()}
        return by

    @property
    def _states(self) -> list[tuple[tuple[str, str], Callable[[Sample], Sample]]]:
        """The names of each solved flow's arrays, and how its inputs follow from a sample's."""
        if not (drawdown := self.section.case.drawdown):
            return [(NOW, dict)]
        return [(BEFORE, dict)] if drawdown.phreatic else [(BEFORE, dict), (NOW, self._lowered)]

    @property
    def _new_levels(self) -> dict[int, float]:
        drawdown = self.section.case.drawdown
        levels = {LEFT: drawdown.left_level, RIGHT: drawdown.right_level} if drawdown else {}
        return {side: level for side, level in levels.items() if level is not None}

    def _lowered(self, soil: Sample) -> Sample:
        values = soil["boundary_values"].copy()
        values[list(self._new_levels)] = list(self._new_levels.values())
        return {**soil, "boundary_values": values}
