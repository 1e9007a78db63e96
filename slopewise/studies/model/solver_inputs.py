"""A study's random inputs as the solvers see them: clipped, and with tan(phi) for the angle.

The factor of safety is nearly linear in these, so the mechanism surrogate works on them. An input
of the flow is measured from its median: a permeability by its logarithm, and a level in standard
deviations, so that no datum or unit sets its scale.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.section import Batch, Gradient, Sample
from slopewise.studies.model.joint_normals import JointVariables
from slopewise.studies.model.past import Past
from slopewise.studies.model.property_map import MODEL_FACTOR, Input
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.model.water import FLOW_INPUTS


@dataclass(frozen=True, eq=False)
class SoilInputs:
    """Arrays here have a row for each sample, and a column for each scalar and each cell."""

    slope: SoilSlope

    def __call__(self, u: Floats) -> Floats:
        entries, (centre, scale) = np.empty((len(u), self.slope.variables.cells)), self._standard
        for name, each, x in self._values(u):
            span, own = self.slope.variables.cell_spans[name], each.entries(each.clip(x))
            np.subtract(own, centre[span.start], out=entries[:, span])
            if scale[span.start] != 1:
                entries[:, span] /= scale[span.start]
        return entries

    def gradient(self, sample: Sample, gradient: Batch | None) -> Floats:
        """One sample's dFS/d(entries), from a solver's gradient by the arrays of that sample."""
        slope = self.slope
        by: Gradient = {} if gradient is None else gradient.sample(0)
        if by and slope.has_random_flow:
            by = slope.water.pullback(sample, slope.time or 0.0, by)
        return self.gathered(by)

    def gathered(self, by: Gradient) -> Floats:
        """A gradient by some of a sample's arrays, as one by the entries."""
        result = np.zeros(self.slope.variables.cells)
        for name, span in self.slope.variables.cell_spans.items():
            if (each := self.slope.inputs[name]).arrays[0] in by:
                by_cell = np.sum([by[array][each.columns] for array in each.arrays], axis=0)
                result[span] = by_cell if span.stop - span.start > 1 else by_cell.sum()
        return result * self._standard[1]

    def allow_for_model_factor(self, gradient: Floats, ratios: Floats, factors: Floats) -> None:
        """Turn the gradients of F into those of the ratios F / M, in place."""
        if not self.slope.model_factor or not gradient.size:
            return
        if span := self.slope.variables.cell_spans.get(MODEL_FACTOR):
            gradient[:, span.start] = -ratios
        gradient /= factors[:, None]

    def allow_for_move(self, u: Floats, gradient: Floats) -> None:
        """Turn gradients at samples that were moved onto piezometers into those of the entries.

        The entries follow only the linear part of that move. Without this, the planes would
        predict changes of the heads that the rest of it undoes.
        """
        variables = self.slope.variables
        if not isinstance(variables, JointVariables) or not variables.move or not gradient.size:
            return
        for row, xi, by_normal in zip(gradient, u, self.pullback(u, gradient), strict=True):
            for name, change in variables.move.gradient_change(xi, by_normal).items():
                if name in variables.cell_spans:
                    row[variables.cell_spans[name]] += change

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        """dFS/du from dFS/d(entries)."""
        spans, gradient = self.slope.variables.cell_spans, gradient / self._standard[1]
        by_value = {
            name: gradient[:, spans[name]] * each.derivative(x) for name, each, x in self._values(u)
        }
        return self.slope.variables.pullback(u, by_value)

    def strengths(self, material: int | None = None) -> Bools:
        """The columns that are strengths, of one material or of all that the factor divides."""
        return self._columns(
            lambda x: x.role == "resists" and not x.is_active and material in (None, x.material)
        )

    def passing(self, past: Past) -> Bools:
        """The columns of the plain inputs that each event draws anew, wholly or in part."""
        chosen, variables = np.zeros(self.slope.variables.cells, dtype=bool), self.slope.variables
        for name, each in self.slope.inputs.items():
            if not variables[name].field and past.persistence_of(name, each) < 1:
                chosen[variables.cell_spans[name]] = True
        return chosen

    def roles(self) -> dict[str, Any]:
        """The mechanism surrogate's keywords: the columns of each kind of input.

        An active support is a load that helps.
        """
        return {
            "drives": self._columns(lambda each: each.role == "drives" or each.is_active),
            "strengths": self.strengths(),
            "dips": self._columns(lambda each: "bedding_dip" in each.arrays),
            "flows": self._columns(lambda each: each.arrays[0] in FLOW_INPUTS),
        }

    @cached_property
    def _standard(self) -> tuple[Floats, Floats]:
        """The centre and the scale of each column."""
        variables = self.slope.variables
        centre, scale = np.zeros(variables.cells), np.ones(variables.cells)
        for name, each in self.slope.inputs.items():
            if each.arrays[0] in FLOW_INPUTS:
                span, law = variables.cell_spans[name], variables[name].distribution
                centre[span] = each.entries(each.clip(law.quantile([0.5])))
                scale[span] = 1 if each.is_logarithm else law.std
        return centre, scale

    def _columns(self, is_wanted: Callable[[Input], bool]) -> Bools:
        chosen = np.zeros(self.slope.variables.cells, dtype=bool)
        for name, each in self.slope.inputs.items():
            chosen[self.slope.variables.cell_spans[name]] = is_wanted(each)
        return chosen

    def _values(self, u: Floats) -> Iterator[tuple[str, Input, Floats]]:
        for name, x in self.slope.variables.values(u).items():
            yield name, self.slope.inputs[name], x[:, None] if x.ndim == 1 else x
