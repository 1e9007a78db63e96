"""What the kernels need of other strength models, line loads and a vertical earthquake."""

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats, Ints, sum_by
from slopewise.lem.equilibrium import slice_forces
from slopewise.lem.equilibrium.slice_forces import LINE_LOAD, PARAMETERS, Further
from slopewise.lem.local_frame import HAIR, Frame
from slopewise.lem.slices import Slices
from slopewise.lem.slip_surfaces import Shapes
from slopewise.section import Cells, Section, Soils
from slopewise.section.strength import MODELS, Curve
from slopewise.section.strength.shansep import LEAST_STRESS

LAWS = {
    MODELS["mohr-coulomb"]: slice_forces.STRAIGHT,
    MODELS["power"]: slice_forces.POWER,
    MODELS["hoek-brown"]: slice_forces.HOEK_BROWN,
    MODELS["shansep"]: slice_forces.SHANSEP,
}
_OF_SHANSEP = ("strength_ratio", "pop", "exponent", "ocr", "least_strength")


def needs_further(section: Section) -> bool:
    is_straight = all(LAWS[each.model] == slice_forces.STRAIGHT for each in section.materials)
    return not is_straight or section.kv is not None or bool(section.line_loads)


class FurtherInputs:
    def __init__(self, frame: Frame, cells: Cells, cuts: Slices) -> None:
        self.frame, self.cells = frame, cells
        law = np.array([LAWS[each.model] for each in frame.section.materials])[cells.material]
        self.law = np.r_[law, np.full(cells.count, slice_forces.STRAIGHT)]  # then on the bedding
        self.first_load, self.line_loads = _carried(frame, cuts)

    def of(self, soils: Soils) -> Further:
        parameters, loading = self._parameters(soils), self._loading(soils)
        return Further(
            self.law,
            not all(each.model.is_linear for each in self.frame.section.materials),
            self.first_load,
            self.line_loads,
            parameters,
            simd.zeros(parameters.shape[1]),
            loading,
            simd.zeros(loading.shape[1]),
        )

    def forces(self, soils: Soils, weight: Floats) -> tuple[Floats, Floats, Floats]:
        """On each slice of one sample, as `slice_forces` has them: down, along, and the moment."""
        (loading,), loads = self._loading(soils), self.line_loads
        push, press = loading[1 + 2 * loads["index"]], loading[2 + 2 * loads["index"]]
        owner = np.repeat(np.arange(len(weight)), np.diff(self.first_load))
        parts = press, push, push * loads["y"] + press * loads["offset"]
        down, along, moment = (sum_by(owner, each, len(weight)) for each in parts)
        return down - loading[0] * weight, along, moment

    def tangents(self, soils: Soils, cell: Ints, stress: Floats) -> tuple[Floats, Floats]:
        """c and tan(phi) of each sample, in cells that are not Mohr-Coulomb."""
        table = self._parameters(soils).reshape(-1, self.cells.count, PARAMETERS)
        cohesion, tan_phi = np.zeros((2, len(table), len(cell)))
        for law in np.unique(self.law[cell]):
            rows = self.law[cell] == law
            own, held = np.moveaxis(table[:, cell[rows]], -1, 0), stress[rows] + LEAST_STRESS
            if law == slice_forces.SHANSEP:
                ratio, pop, power, ocr, least = own
                gained = ratio * (np.maximum(ocr, 1) + pop / held) ** power * held
                cohesion[:, rows] = np.maximum(gained, least)
            else:
                curve, is_principal = Curve(*own[:3]), law == slice_forces.HOEK_BROWN
                cohesion[:, rows], tan_phi[:, rows] = curve.tangent(held, is_principal, steps=3)
        return cohesion, tan_phi

    def _parameters(self, soils: Soils) -> Floats:
        if not self.law.any():
            return np.empty((1, 0))
        arrays = soils.further
        rows = np.zeros((max(map(len, arrays.values())), self.cells.count, PARAMETERS))
        for index, material in enumerate(self.frame.section.materials):
            span, columns = self.cells.span(index), []
            if envelope := material.curved_envelope:
                columns = list(envelope.curve(envelope.values(arrays, span)))
            elif LAWS[material.model] == slice_forces.SHANSEP:
                columns = [arrays[name][:, span] for name in _OF_SHANSEP]
            for column, values in enumerate(columns):
                rows[:, span, column] = values
        return rows.reshape(len(rows), -1)

    def _loading(self, soils: Soils) -> Floats:
        kv = soils.further.get("kv", np.zeros((1, 1)))
        force = soils.further.get("force", np.zeros((1, 0)))
        along = 1 if self.frame.direction == "right" else -1
        rows = np.empty((max(len(kv), len(force)), 1 + force.shape[1]))
        rows[:, :1], rows[:, 1::2], rows[:, 2::2] = kv, along * force[:, ::2], -force[:, 1::2]
        return rows


def _carried(frame: Frame, cuts: Slices) -> tuple[Ints, np.ndarray]:
    """A line load acts on the first slice of each surface that lies under it."""
    surfaces, slices, _ = cuts
    owner = np.repeat(np.arange(len(surfaces)), surfaces["last"] - surfaces["first"])
    rows, loads = [np.empty(0, dtype=int)], [np.empty(0, LINE_LOAD)]
    for index, (x, y) in enumerate(frame.line_load_points):
        offset = x - slices["x"]
        is_under = np.abs(offset) <= slices["width"] / 2 + 2 * HAIR
        under = np.flatnonzero(
            is_under & (slices["y"] - slices["slope"] * offset <= y + 100 * HAIR)
        )
        rows.append(under[np.unique(owner[under], return_index=True)[1]])
        loads.append(np.empty(len(rows[-1]), LINE_LOAD))
        loads[-1]["index"], loads[-1]["offset"], loads[-1]["y"] = index, offset[rows[-1]], y
    order = np.argsort(carriers := np.concatenate(rows), kind="stable")
    first = np.searchsorted(carriers[order], np.arange(len(slices) + 1))
    return first, np.concatenate(loads)[order]


def widths_of_line_load(frame: Frame, shapes: Shapes) -> Floats:
    """Each surface's chord, over the width of the widest line load on it; infinite if none is."""
    rows = np.arange(len(shapes))
    fall = shapes.elevation(rows, shapes.start) - shapes.elevation(rows, shapes.stop)
    x, widths = (
        frame.line_load_points[:, :1],
        np.array([[a.width] for a in frame.section.line_loads]),
    )
    is_under = (x >= shapes.start - 2 * HAIR) & (x <= shapes.stop + 2 * HAIR)
    chords = np.hypot(shapes.stop - shapes.start, fall)
    return np.where(is_under, chords / widths, np.inf).min(axis=0)
