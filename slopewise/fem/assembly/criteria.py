"""What limits the stress at a point beyond a straight envelope: a curve, bedding, a cut-off."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from slopewise.arrays import Floats, Ints
from slopewise.section import Cells, Ground, Material, Sample
from slopewise.section.strength import Curve, CurvedEnvelope

CUT_OFF, BEDDED, CURVED, PRINCIPAL = 1, 2, 4, 8  # the bits of a point's kind
BEDDING = ("bedding_cohesion", "bedding_tan_phi", "bedding_dip")
NAMES = ("tensile_strength", *BEDDING, *Curve._fields)


def kind_of(material: Material) -> int:
    """A curve is cut off at its apex too, as `curved_strength` explains."""
    kind = BEDDED * material.is_bedded + CUT_OFF * (material.tensile_strength is not None)
    if envelope := material.curved_envelope:
        kind |= CURVED | CUT_OFF | PRINCIPAL * envelope.is_principal
    return kind


def has_criteria(section: Ground) -> bool:
    return any(map(kind_of, section.materials))


class Criteria:
    """`average` takes values by cell to values at the points. A lower bound `stays_inside`."""

    def __init__(
        self,
        section: Ground,
        cells: Cells,
        material: Ints,
        average: sparse.csr_array,
        stays_inside: bool = False,
    ) -> None:
        self.stays_inside = stays_inside
        self.section, self.cells, self.average = section, cells, average
        self.kinds = np.array([kind_of(each) for each in section.materials])[material]
        angles = [90 if m.dilation_angle is None else m.dilation_angle for m in section.materials]
        self._tan_psi = np.tan(np.radians(angles))[material]

    def at(self, soil: Sample) -> dict[str, Floats]:
        own = {name: soil.get(name, np.zeros(self.cells.count)).copy() for name in NAMES}
        own["has_chord"] = np.zeros(self.cells.count)
        for envelope, span, is_apex in self._curves(soil):
            own["has_chord"][span] = is_apex & self.stays_inside
            for name, values in envelope.curve(envelope.values(soil, span))._asdict().items():
                own[name][span] = values
            np.copyto(own["tensile_strength"][span], own["shift"][span], where=is_apex)
        at_points = {name: self.average @ values for name, values in own.items()}
        tan_psi = np.minimum(self._tan_psi, at_points["bedding_tan_phi"])
        return at_points | {"bedding_tan_psi": tan_psi}

    def pullback(self, soil: Sample, gradient: Mapping[str, Floats]) -> dict[str, Floats]:
        by = {name: self.average.T @ gradient[name] for name in NAMES}
        total = defaultdict[str, Floats](lambda: np.zeros(self.cells.count))
        for envelope, span, is_apex in self._curves(soil):
            by["shift"][span] += by["tensile_strength"][span] * is_apex
            by["tensile_strength"][span] *= ~is_apex
            by_curve = Curve(*(by[name][span] for name in Curve._fields))
            for name, values in envelope.curve_pullback(
                envelope.values(soil, span), by_curve
            ).items():
                total[name][span] = values
        return dict(total) | {name: by[name] for name in NAMES if name in soil}

    def _curves(self, soil: Sample) -> Iterator[tuple[CurvedEnvelope, slice, np.ndarray]]:
        """Each curved material's cells, and in which of them the curve's apex is the cut-off."""
        for index, material in enumerate(self.section.materials):
            if envelope := material.curved_envelope:
                span = self.cells.span(index)
                is_apex = np.full(span.stop - span.start, True)
                if material.tensile_strength is not None:
                    apex = envelope.curve(envelope.values(soil, span)).shift
                    is_apex = apex <= soil["tensile_strength"][span]
                yield envelope, span, is_apex
