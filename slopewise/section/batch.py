"""A batch of soil properties and loads: what a slope model turns into factors of safety."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section.cells import Cells
from slopewise.section.cross_section import Section
from slopewise.section.materials import PROPERTIES, Property


@dataclass(frozen=True, eq=False)
class Soils:
    """Each array is (samples, cells), or (1, cells) if all the samples share it.

    `pressure` has a column for each load instead, and `kh` has one column. `further` holds what
    only some sections need: other properties by cell, `kv`, `level_shift`, and `force`, which has
    the horizontal and then the vertical part of each line load. With seepage it also has
    `boundary_values`, and the arrays of `Groundwater`.
    """

    count: int
    cohesion: Floats
    tan_phi: Floats
    cohesion_gradient: Floats
    unit_weight: Floats
    saturated_unit_weight: Floats
    ru: Floats  # 0 in materials that follow the phreatic line
    pressure: Floats
    kh: Floats
    further: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, count: int, arrays: Mapping[str, Floats]) -> "Soils":
        further = {name: values for name, values in arrays.items() if name not in _ALWAYS}
        return cls(count, **{name: arrays[name] for name in _ALWAYS}, further=further)

    @classmethod
    def mean(cls, section: Section, cells: Cells) -> "Soils":
        """One sample, at the section's own values."""
        arrays = {
            each.array: _means(each, section)[None, cells.material]
            for each in PROPERTIES.values()
            if each.array in _ALWAYS
            or (each.role and any(material.has(each.name) for material in section.materials))
        }
        for mean in section.varying.mean_fields if section.varying else ():
            if grid := cells.grids[mean.material]:
                for name in mean.arrays:
                    arrays[name][0, cells.span(mean.material)] = mean.on(grid)
        loads: dict[str, list[float]] = {
            "pressure": [load.pressure for load in section.loads],
            "kh": [section.kh],
        }
        if section.kv is not None:
            loads["kv"] = [section.kv]
        if section.line_loads:
            loads["force"] = [part for load in section.line_loads for part in load.force]
        if section.water and section.water.random_shift is not None:
            loads["level_shift"] = [section.water.random_shift]
        if section.seepage:
            loads["boundary_values"] = section.seepage.first_values
        for flow in section.flows:
            arrays |= {name: values[None] for name, values in flow.arrays.items()}
        return cls.of(1, arrays | {name: np.array([x], dtype=float) for name, x in loads.items()})

    @property
    def arrays(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in _ALWAYS} | dict(self.further)

    @property
    def unit_weights(self) -> Floats:
        """(samples or 1, 2 cells): above the phreatic line, then below it."""
        return np.hstack(np.broadcast_arrays(self.unit_weight, self.saturated_unit_weight))

    def differs_from(self, other: "Soils") -> Bools:
        """For each sample, whether any value is not that of the one sample `other`."""
        differs, others = np.zeros(self.count, dtype=bool), other.arrays
        for name, values in self.arrays.items():
            differs |= (values != others[name]).any(axis=1)
        return differs

    def sample(self, row: int) -> dict[str, Floats]:
        """One sample's row of each array."""
        return {name: a[row if len(a) > 1 else 0] for name, a in self.arrays.items()}

    def take(self, rows: list[int] | np.ndarray) -> "Soils":
        """The samples at these indices."""
        arrays = {name: a if len(a) == 1 else a[rows] for name, a in self.arrays.items()}
        return Soils.of(len(rows), arrays)


_ALWAYS = tuple(each.name for each in fields(Soils) if each.name not in ("count", "further"))


def _means(each: Property, section: Section) -> Floats:
    """For each material. A property that is not given is 0, unless another stands for it."""
    values = [
        getattr(material, each.name) or getattr(material, each.same_as or each.name) or 0
        for material in section.materials
    ]
    if each.logarithm:
        return np.log(np.maximum(values, each.limits[0]))
    return np.tan(np.radians(values)) if each.tangent else np.array(values, dtype=float)
