"""What the kernels need of other strength models, uneven loads and a vertical earthquake."""

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats, Ints, sum_by
from slopewise.lem.equilibrium import slice_forces
from slopewise.lem.equilibrium.slice_forces import PARAMETERS, OptionalArrays
from slopewise.lem.line_loads import carried_loads
from slopewise.lem.local_frame import Frame
from slopewise.lem.slices import Slices
from slopewise.section import Batch, Cells
from slopewise.section.strength import MODELS, Curve
from slopewise.section.strength.shansep import LEAST_STRESS, Shansep

LAWS = {
    MODELS["mohr-coulomb"]: slice_forces.STRAIGHT,
    MODELS["power"]: slice_forces.POWER,
    MODELS["hoek-brown"]: slice_forces.HOEK_BROWN,
    MODELS["shansep"]: slice_forces.SHANSEP,
}
_OF_SHANSEP = ("strength_ratio", "pop", "exponent", "ocr", "least_strength")


def has_optional_inputs(frame: Frame) -> bool:
    case, laws = frame.section.case, {LAWS[each.model] for each in frame.section.materials}
    has_loads = case.forces or case.seismic.kv is not None or frame.has_ramps
    return bool(has_loads or case.supports) or laws != {slice_forces.STRAIGHT}


class OptionalInputs:
    def __init__(self, frame: Frame, cells: Cells, cuts: Slices) -> None:
        self.frame, self.cells, self._slices = frame, cells, cuts.slices
        law = np.array([LAWS[each.model] for each in frame.section.materials])[cells.material]
        self.law = np.r_[law, np.full(2 * cells.count, slice_forces.STRAIGHT)]  # bedding, sheets
        self.first_load, self.line_loads = carried_loads(frame, cuts)

    def of(self, soils: Batch) -> OptionalArrays:
        parameters, loading = self._parameters(soils), self._loading(soils)
        hinges = self.frame.section.strength_hinges
        return OptionalArrays(
            self.law,
            not all(each.model.is_linear for each in self.frame.section.materials),
            self.first_load,
            self.line_loads,
            parameters,
            simd.zeros(parameters.shape[1]),
            loading,
            simd.zeros(loading.shape[1]),
            np.empty((0, 0, 2)) if hinges is None else hinges,
            self.cells.material,
        )

    def forces(self, soils: Batch, weight: Floats) -> tuple[Floats, Floats, Floats]:
        """The forces on each slice of one sample, as `slice_forces` has them: down, along, and the
        moment.
        """
        (loading,), loads = self._loading(soils), self.line_loads
        push, press = (loading[side + 2 * loads["index"]] * loads["share"] for side in (1, 2))
        owner = np.repeat(np.arange(len(weight)), np.diff(self.first_load))
        parts = press, push, push * loads["y"] + press * loads["offset"]
        down, along, moment = (sum_by(owner, each, len(weight)) for each in parts)
        down += loading[-1 - self._slices["strip"]] * self._slices["x"] * self._slices["width"]
        return down - loading[0] * weight, along, moment

    def tangents(self, soils: Batch, cell: Ints, stress: Floats) -> tuple[Floats, Floats]:
        """c and tan(phi) of each sample, in cells that are not Mohr-Coulomb."""
        table = self._parameters(soils).reshape(-1, self.cells.count, PARAMETERS)
        cohesion, tan_phi = np.zeros((2, len(table), len(cell)))
        for law in np.unique(self.law[cell]):
            rows = self.law[cell] == law
            own, held = np.moveaxis(table[:, cell[rows]], -1, 0), stress[rows] + LEAST_STRESS
            if law == slice_forces.SHANSEP:
                values = dict(zip(_OF_SHANSEP, own, strict=True)) | {"vertical_stress": held}
                if (hinges := self.frame.section.strength_hinges) is not None:
                    values["strength_table"] = hinges[self.cells.material[cell[rows]]]
                cohesion[:, rows], _ = Shansep().at(values, held)
            else:
                curve, is_principal = Curve(*own[:3]), law == slice_forces.HOEK_BROWN
                cohesion[:, rows], tan_phi[:, rows] = curve.tangent(held, is_principal, steps=3)
        return cohesion, tan_phi

    def _parameters(self, soils: Batch) -> Floats:
        if not self.law.any():
            return np.empty((1, 0))
        own: list[tuple[slice, int, Floats]] = []
        for index, material in enumerate(self.frame.section.materials):
            span, columns = self.cells.span(index), []
            if envelope := material.curved_envelope:
                columns = list(envelope.curve(envelope.values(soils.arrays, span)))
            elif LAWS[material.model] == slice_forces.SHANSEP:
                columns = [soils[name][:, span] for name in _OF_SHANSEP]
            own += [(span, column, values) for column, values in enumerate(columns)]
        rows = np.zeros((max(len(values) for *_, values in own), self.cells.count, PARAMETERS))
        for span, column, values in own:
            rows[:, span, column] = values
        return rows.reshape(len(rows), -1)

    def _loading(self, soils: Batch) -> Floats:
        ways = [1 if self.frame.direction == "right" else -1, -1] * len(self.frame.line_load_spans)
        ramps = self.frame.on_strips(soils)[1, : None if self.frame.has_ramps else 1]
        parts = soils["kv"], ways * soils["force"], ramps[:, ::-1]
        return np.hstack([np.resize(each, (max(map(len, parts)), each.shape[1])) for each in parts])
