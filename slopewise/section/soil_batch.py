"""A batch of soil properties and loads: what a slope model turns into factors of safety."""

from dataclasses import dataclass, fields

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section.cells import Cells
from slopewise.section.cross_section import Section
from slopewise.section.materials import PROPERTIES, Property


@dataclass(frozen=True, eq=False)
class Soils:
    """Each array is (samples, cells), or (1, cells) if all the samples share it.

    `pressure` has a column for each load instead, and `kh` has one column.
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

    @classmethod
    def mean(cls, section: Section, cells: Cells) -> "Soils":
        """One sample, at the section's own values."""
        arrays = {
            each.array: _means(each, section)[None, cells.material]
            for each in PROPERTIES.values()
            if each.role
        }
        return cls(
            count=1,
            **arrays,
            pressure=np.array([[load.pressure for load in section.loads]], dtype=float),
            kh=np.array([[section.kh]], dtype=float),
        )

    @property
    def arrays(self) -> dict[str, Floats]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "count"}

    @property
    def unit_weights(self) -> Floats:
        """(samples or 1, 2 cells): above the phreatic line, then below it."""
        return np.hstack(np.broadcast_arrays(self.unit_weight, self.saturated_unit_weight))

    def differs_from(self, other: "Soils") -> Bools:
        """For each sample, whether any value is not that of the one sample `other`."""
        differs = np.zeros(self.count, dtype=bool)
        for name, values in self.arrays.items():
            differs |= (values != getattr(other, name)).any(axis=1)
        return differs

    def sample(self, row: int) -> dict[str, Floats]:
        """One sample's row of each array."""
        return {name: a[row if len(a) > 1 else 0] for name, a in self.arrays.items()}

    def take(self, rows: list[int] | np.ndarray) -> "Soils":
        """The samples at these indices."""
        arrays = {name: a if len(a) == 1 else a[rows] for name, a in self.arrays.items()}
        return Soils(count=len(rows), **arrays)


def _means(each: Property, section: Section) -> Floats:
    """For each material. A property that is not given is 0, unless another stands for it."""
    values = [
        getattr(material, each.name) or getattr(material, each.same_as or each.name) or 0
        for material in section.materials
    ]
    return np.tan(np.radians(values)) if each.tangent else np.array(values, dtype=float)
