"""A source of pore pressure that a program gives."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.section.batch import Gradient, Sample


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

    def at(self, points: Any, soil: Mapping[str, Floats]) -> Floats:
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
        self, points: Any, soil: Mapping[str, Floats], gradient: Floats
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


class GivenPressure(NamedTuple):
    """A source's pressures, checked. It sees only what it declares, so no gradient is missed."""

    source: PorePressure
    points: Any

    def __call__(self, sample: Sample) -> Floats:
        pressure = np.asarray(self.source.at(self.points, self._read(sample)), dtype=float)
        if pressure.shape != self.points.x.shape or not np.isfinite(pressure).all():
            raise InputError(
                f"{type(self.source).__name__}.at must give one finite pore pressure for each of "
                f"the {len(self.points.x):,} points. It gave the shape {pressure.shape}, with "
                f"{np.count_nonzero(~np.isfinite(pressure)):,} values that are not finite."
            )
        return pressure

    def pullback(self, sample: Sample, gradient: Floats) -> Gradient:
        return self.source.pullback(self.points, self._read(sample), gradient)

    def _read(self, sample: Sample) -> Sample:
        return {name: sample[name] for name in self.source.reads}
