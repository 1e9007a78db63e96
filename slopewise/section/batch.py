"""The one form of the samples, from the random inputs to a solver, and of a gradient back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from slopewise.arrays import Bools, Floats

Sample = Mapping[str, Floats]  # one row of each array of a batch
Gradient = Mapping[str, Floats]  # of a factor of safety, by some of a sample's arrays


@dataclass(frozen=True, eq=False)
class Batch:
    """Each array is (samples, columns), or (1, columns) if all the samples share it.

    A property of the materials has a column for each cell. The water and the actions declare
    arrays of their own. `mean_batch` gathers them all.
    """

    count: int
    arrays: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.arrays[name]

    def __or__(self, changed: Mapping[str, Floats]) -> Self:
        return replace(self, arrays={**self.arrays, **changed})

    @property
    def unit_weights(self) -> Floats:
        """(samples or 1, 2 cells): the unit weights of dry soil, and then those of wet soil."""
        return np.hstack(np.broadcast_arrays(self["unit_weight"], self["saturated_unit_weight"]))

    def differs_from(self, other: "Batch") -> Bools:
        """For each sample, whether any value is not that of the one sample `other`."""
        differs = np.zeros(self.count, dtype=bool)
        for name, values in self.arrays.items():
            differs |= (values != other[name]).any(axis=1)
        return differs

    def sample(self, row: int) -> dict[str, Floats]:
        """One sample's row of each array."""
        return {name: a[row if len(a) > 1 else 0] for name, a in self.arrays.items()}

    def take(self, rows: list[int] | np.ndarray) -> Self:
        """The samples at these indices."""
        arrays = {name: a if len(a) == 1 else a[rows] for name, a in self.arrays.items()}
        return replace(self, count=len(rows), arrays=arrays)

    def averaged(self) -> Self:
        """One sample, which has the mean of each value."""
        return self.holding({name: a.mean(axis=0) for name, a in self.arrays.items()})

    def holding(self, row: Mapping[str, Floats]) -> Self:
        """A batch of this kind with one row, which is a sample or a gradient."""
        return replace(self, count=1, arrays={name: values[None] for name, values in row.items()})


def summed(sample: Sample, gradients: Iterable[Gradient]) -> dict[str, Floats]:
    """Gradients by some of a sample's arrays, as one gradient by them all."""
    total = {name: np.zeros(len(values)) for name, values in sample.items()}
    for name, values in (item for gradient in gradients for item in gradient.items()):
        total[name] += values
    return total
