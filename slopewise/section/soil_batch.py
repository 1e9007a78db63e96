"""A batch of soil properties and loads: what a slope model turns into factors of safety."""

from dataclasses import dataclass, fields

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section.cells import Cells
from slopewise.section.cross_section import Section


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

        def by_cell(values: list[float]) -> Floats:
            return np.array(values, dtype=float)[None, cells.material]

        materials = section.materials
        return cls(
            count=1,
            cohesion=by_cell([m.cohesion for m in materials]),
            tan_phi=np.tan(np.radians(by_cell([m.friction_angle for m in materials]))),
            cohesion_gradient=by_cell([m.cohesion_gradient for m in materials]),
            unit_weight=by_cell([m.unit_weight for m in materials]),
            saturated_unit_weight=by_cell(
                [m.saturated_unit_weight or m.unit_weight for m in materials]
            ),
            ru=by_cell([m.ru or 0.0 for m in materials]),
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

    def take(self, rows: list[int] | np.ndarray) -> "Soils":
        """The samples at these indices."""
        arrays = {name: a if len(a) == 1 else a[rows] for name, a in self.arrays.items()}
        return Soils(count=len(rows), **arrays)
