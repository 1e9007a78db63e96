"""The total weight of the soil above some points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats
from slopewise.section.batch import Gradient, Sample
from slopewise.section.cells import Cells, Overburden
from slopewise.section.cross_section import CrossSection
from slopewise.section.water import Water


@dataclass(frozen=True, eq=False)
class SoilAbove:
    """The soil is wet as far as each sample's own water reaches."""

    section: CrossSection
    cells: Cells
    water: Water
    x: Floats
    y: Floats

    def __call__(self, sample: Sample) -> Floats:
        weights = np.concatenate([sample["unit_weight"], sample["saturated_unit_weight"]])
        return self.matrix(sample) @ weights

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        dry, wet = np.split(self.matrix(sample).T @ gradient, 2)
        return {"unit_weight": dry, "saturated_unit_weight": wet}

    def matrix(self, sample: Sample) -> sparse.csr_array:
        """Maps `Batch.unit_weights` to the weight above each point."""
        water = self.water.earlier
        matters = water.varies and self.section.has_wet_weight
        if not matters or all((sample[name] == mean).all() for name, mean in water.inputs.items()):
            return self.usual
        return self._columns.matrix_under(water.with_arrays_of(sample).wet_level(self.x))

    @cached_property
    def usual(self) -> sparse.csr_array:
        return self._columns.matrix()

    @cached_property
    def _columns(self) -> Overburden:
        return self.cells.overburden(self.section, self.x, self.y, self.water)
