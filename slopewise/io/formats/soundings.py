"""A cone sounding as GEF and BRO-XML both hold it, and the depths of its readings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats import hole_logs
from slopewise.units import STRESS, System

PREDRILLED = "in the predrilled part"
# Each pair is of two upright planes at right angles.
_INCLINATIONS = (("inclinationNS", "inclinationEW"), ("inclinationX", "inclinationY"))
_NUMBER = re.compile(r"[+-]?(\d{1,15}(\.\d*)?|\.\d+)([eE][+-]?0*\d{1,2})?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Sounding:
    """A cone sounding, in metres, kPa and degrees.

    `columns` go by BRO's names, and hold NaN where void.
    """

    name: str
    columns: Mapping[str, Floats]
    lines: list[int] | None = None
    place: tuple[float, float] = (np.nan, np.nan)
    ground_level: float = np.nan
    predrilled: float = np.nan
    area_ratio: float = np.nan

    def log(self, system: System) -> hole_logs.Log:
        qc, qt = self._column("coneResistance"), self._column("correctedConeResistance")
        values, pressure = hole_logs.resistance_and_pressure(qc, qt, self._column("porePressureU2"))
        if np.isnan(values).all():
            raise InputError("The sounding has no cone resistance. Name a file that has.")
        length, depth = np.abs(self._column("penetrationLength")), np.abs(self._column("depth"))
        if np.isnan(depth).all():
            depth = vertical_depth(length, self._inclination())
        if np.isnan(depth).all():
            raise InputError("The sounding has no penetration length or depth. Export it again.")
        metre, kilopascal = system.from_si(1.0), system.from_si(1.0, STRESS)
        east, north = (metre * each for each in self.place)
        is_predrilled = np.fmax(length, depth) < self.predrilled
        return hole_logs.Log(
            name=self.name,
            kind="cone",
            values=kilopascal * values,
            lines=self.lines,
            on_map=None if np.isnan(east + north) else (east, north),
            ground_level=None if np.isnan(self.ground_level) else metre * self.ground_level,
            depth=metre * depth,
            pore_pressure=kilopascal * pressure,
            area_ratio=self.area_ratio,
            unfit=np.where(is_predrilled, PREDRILLED, "").astype(object),
        )

    def _column(self, name: str) -> Floats:
        rows = max(map(len, self.columns.values()), default=0)
        return self.columns.get(name, np.full(rows, np.nan))

    def _inclination(self) -> Floats:
        """The angle from the vertical: the resultant i, or else tan^2 i = tan^2 i_1 + tan^2 i_2."""
        angle = self._column("inclinationResultant")
        for pair in _INCLINATIONS:
            slopes = np.tan(np.radians([self._column(name) for name in pair]))
            resultant = np.degrees(np.arctan(np.hypot(*np.nan_to_num(slopes))))
            angle = np.where(np.isnan(angle) & ~np.isnan(slopes).all(axis=0), resultant, angle)
        return angle


def vertical_depth(length: Floats, inclination: Floats) -> Floats:
    """The sum of dl cos i down a rod that leans. A void inclination repeats the one above."""
    known = np.flatnonzero(~np.isnan(length))
    rows, depth = known[np.argsort(length[known], kind="stable")], length.copy()
    angles = np.radians(np.nan_to_num(hole_logs.filled_down(inclination[rows])))
    depth[rows] = np.cumsum(np.diff(length[rows], prepend=0.0) * np.cos(angles))
    return depth


def number(text: str | None) -> float:
    """NaN for anything but a plain number."""
    return float(text) if text and _NUMBER.fullmatch(text.strip()) else np.nan


def measured(texts: list[str], void: float = np.nan) -> Floats:
    """A column's numbers, with NaN for its own `void` and for the usual ones."""
    values = np.array([number(text) for text in texts])
    return hole_logs.without_void_codes(np.where(values == void, np.nan, values))
