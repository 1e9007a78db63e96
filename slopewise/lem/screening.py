"""The sums of the quick test, as far as they can be taken with the section's own weights."""

import numpy as np

from slopewise.arrays import Floats, sum_by
from slopewise.lem.equilibrium.curved_envelopes import FIRST_SHARE
from slopewise.lem.equilibrium.least_factor import TERMS, Screening
from slopewise.lem.equilibrium.slice_forces import SHANSEP, STRAIGHT, SoilArrays
from slopewise.lem.optional_inputs import OptionalInputs
from slopewise.lem.slices import PASSIVE_SIDES, Slices
from slopewise.section import Batch

# A tangent lies above its curve, by about this much where the stress is a third off.
ALLOWANCE = 0.98
FLATTEST_PASSIVE = -0.17  # tan(alpha) of a passive wedge at 70 degrees of friction, which errs low


def no_screening() -> Screening:
    return Screening(np.empty(0, TERMS), np.empty((0, 0)))


class Screen:
    """It is exact for Mohr-Coulomb soil.

    Under another model, each base takes the mean envelope's tangent at a rough normal stress, and
    `scaled` gives each sample's strength as a multiple of that. That is only an estimate.
    """

    def __init__(
        self, cuts: Slices, mean: Batch, arrays: SoilArrays, optional: OptionalInputs | None
    ) -> None:
        (surfaces, slices, _), self._mean, self._optional = cuts, mean, optional
        width, cell, strip = slices["width"], slices["cell"], slices["strip"]
        weight, moment = _weights(cuts, arrays.unit_weights[0])
        down, along, turning = optional.forces(mean, weight) if optional else (0, 0, 0)
        vertical = weight + slices["pond"] + down

        terms = np.empty(len(slices), TERMS)
        terms["cell"], terms["strip"], terms["slope"] = cell, strip, slices["slope"]
        if (surfaces["sides"] == PASSIVE_SIDES).any():
            terms["slope"] = np.maximum(terms["slope"], FLATTEST_PASSIVE)
        terms["width"] = width * slices["shear_lever"]
        gain = arrays.gradient[0, cell] * slices["below_datum"] + slices["suction"]
        terms["gain"] = gain * terms["width"]
        # Left negative under a load, which errs low, so no surface is wrongly dismissed.
        least = np.where((strip > 0) & (strip < arrays.pressure.size - 1), -np.inf, 0)
        effective = vertical - slices["uplift"] - arrays.weight_share[0, cell] * weight
        terms["effective"] = np.maximum(effective, least) * slices["shear_lever"]

        def total(values: Floats) -> Floats:
            return np.add.reduceat(values, surfaces["first"])

        def sideways(force: Floats, moment: Floats) -> Floats:
            return total(force * slices["level_lever"] - moment * slices["taper"])

        fixed = total(vertical * slices["lever"])
        fixed += sideways(slices["thrust"] + along, slices["thrust_moment"] + turning)
        strips = range(arrays.pressure.size)
        loads = (total(width * slices["lever"] * (strip == each)) for each in strips)
        self.screening = Screening(
            terms, np.column_stack([fixed, sideways(weight, moment), *loads])
        )
        if optional and optional.law.any():
            burden = np.maximum(effective / width + arrays.pressure[0, strip], 0)
            friction = fixed / np.maximum(total(burden * width), 1e-300)  # as mobilised
            means = total(burden * width) / total(width)
            friction, means = np.repeat([friction, means], surfaces["last"] - surfaces["first"], 1)
            normal = burden / np.maximum(1 + friction * slices["slope"], 0.3)
            stress = np.maximum(normal, FIRST_SHARE * means)
            before = np.maximum(burden + slices["lost_stress"] / width, 0)
            self._take_tangents(optional, np.where(optional.law[cell] == SHANSEP, before, stress))

    def scaled(self, soils: Batch, arrays: SoilArrays) -> SoilArrays:
        """The arrays, with the multiple in place of SHANSEP's c or a curve's tan(phi).

        No solve reads those.
        """
        optional = self._optional
        if not optional or not optional.law.any():
            return arrays
        cells = np.flatnonzero(optional.law)

        def strength(of: Batch, stress: float) -> Floats:
            cohesion, tan_phi = optional.tangents(of, cells, np.full(len(cells), stress))
            return cohesion + tan_phi * stress + 1e-300

        ratios = [strength(soils, each) / strength(self._mean, each) for each in self._quartiles]
        multiple = np.zeros((soils.count, arrays.cohesion.shape[1]))
        multiple[:, cells] = ALLOWANCE * np.min(ratios, axis=0)
        is_clay = optional.law[: multiple.shape[1]] == SHANSEP
        return arrays._replace(
            cohesion=arrays.cohesion + multiple * is_clay,
            tan_phi=arrays.tan_phi + multiple * ~is_clay,
        )

    def _take_tangents(self, optional: OptionalInputs, stress: Floats) -> None:
        rows = np.flatnonzero(optional.law[self.screening.terms["cell"]] != STRAIGHT)
        own = self.screening.terms[rows]
        (cohesion,), (tan_phi,) = optional.tangents(self._mean, own["cell"], stress[rows])
        own["effective"] = cohesion * own["width"] + tan_phi * own["effective"]
        own["width"] *= np.where(optional.law[own["cell"]] == SHANSEP, cohesion, tan_phi)
        own["slope"] *= tan_phi
        self.screening.terms[rows] = own
        self._quartiles = np.quantile(stress[rows] if len(rows) else stress, [0.25, 0.75])


def _weights(cuts: Slices, unit_weights: Floats) -> tuple[Floats, Floats]:
    """Each slice's weight, and that times the level of its centroid."""
    _, slices, pieces = cuts
    owner = np.repeat(np.arange(len(slices)), slices["last"] - slices["first"])
    load = unit_weights[pieces["lower"]] * (pieces["top"] - pieces["bottom"])
    levels = (pieces["top"] + pieces["bottom"]) / 2
    weight, moment = (sum_by(owner, each, len(slices)) for each in (load, load * levels))
    return slices["width"] * weight, slices["width"] * moment
