"""Sources of pore pressure. Ponded water and the weight of wet soil are the section's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from slopewise.arrays import Floats

if TYPE_CHECKING:
    from slopewise.section.points import Points


class PorePressure(Protocol):
    """A source of pore pressure. Subclass it, and write `at` and `describe`.

    It takes the place of the phreatic line's pressure. Materials with an `ru` or a line of their
    own keep that, and the phreatic line still sets ponded water and where the soil is wet.

    Attributes
    ----------
    reads : tuple of str, default ()
        The properties that the pressure depends on, such as "unit_weight". A source that reads
        any also needs `pullback`. Slices refuse it if one of them is random.
    """

    reads: tuple[str, ...] = ()

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        """The pore pressure of one sample.

        Parameters
        ----------
        points : Points
            Where it is wanted.
        soil : mapping
            Each property in `reads`, by cell. `soil[name][points.cell]` is at the points.

        Returns
        -------
        ndarray
            In kPa, or psf in a US study, at each point. A negative pressure adds strength.
        """

    def describe(self) -> Mapping[str, Any]:
        """All that the pressure depends on, for the run's identity and the report.

        Returns
        -------
        mapping
            JSON values. A stored run is reused only by a source that describes itself alike.
        """

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], gradient: Floats
    ) -> dict[str, Floats]:
        """The chain rule through `at`.

        Parameters
        ----------
        points, soil
            As for `at`.
        gradient : ndarray
            d(factor of safety)/d(pore pressure) at each point.

        Returns
        -------
        dict
            For each property in `reads`, the factor's gradient by its value in each cell.
        """
        if self.reads:
            raise NotImplementedError(f"{type(self).__name__} reads the soil, so write pullback.")
        return {}


class PhreaticLine(PorePressure):
    """u = the water's unit weight times the vertical depth below the section's phreatic line."""

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        return points.section.phreatic_pressure(points.x, points.y, points.rise)

    def describe(self) -> Mapping[str, Any]:
        return {}


@dataclass(frozen=True)
class PiezometricLine(PorePressure):
    """As `PhreaticLine`, below one material's own line."""

    line: tuple[tuple[float, float], ...]

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        level = np.interp(points.x, *np.transpose(self.line))
        return points.section.water_unit_weight * np.maximum(level - points.y, 0)

    def describe(self) -> Mapping[str, Any]:
        return {"line": self.line}


class PorePressureRatio(PorePressure):
    """u = ru times the weight of the soil above (Bishop and Morgenstern 1960)."""

    reads = ("ru", "unit_weight", "saturated_unit_weight")

    def at(self, points: "Points", soil: Mapping[str, Floats]) -> Floats:
        return soil["ru"][points.cell] * points.overburden(soil)

    def describe(self) -> Mapping[str, Any]:
        return {}

    def pullback(
        self, points: "Points", soil: Mapping[str, Floats], gradient: Floats
    ) -> dict[str, Floats]:
        above = points.soil_above_in(soil)
        dry, wet = np.split(above.T @ (gradient * soil["ru"][points.cell]), 2)
        by_ru = points.by_cell(gradient * points.overburden(soil))
        return {"ru": by_ru, "unit_weight": dry, "saturated_unit_weight": wet}
