"""A hole's readings on the section: where each lies, and which cannot be used."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.hole_logs import Log
from slopewise.io.formats.soundings import PREDRILLED
from slopewise.io.study_file.site_schema import HoleTable, SiteTable
from slopewise.section import Ground
from slopewise.section.readings import LeftOut

VOID, OUTSIDE = "void, or not a number", "outside the section"
ON_THE_EDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Placed:
    log: Log
    x: Floats
    y: Floats
    offset: Floats
    ground_level: float | None

    @classmethod
    def of(cls, log: Log, site: SiteTable) -> "Placed":
        given = site.holes.get(log.name, HoleTable())
        level = log.ground_level if given.ground_level is None else given.ground_level
        if log.elevation is not None and given.ground_level is not None and log.kind != "cone":
            raise InputError(
                f"The ground_level of {log.name} under [site.holes] has no effect, because its "
                "readings have elevations. Remove it."
            )
        y = _below(log, level) if log.elevation is None else log.elevation
        x, offset = (given.x, 0.0) if given.x is not None else _projected(log, site)
        offset = offset if given.offset is None else given.offset
        return cls(log, x + np.zeros(len(y)), y, offset + np.zeros(len(y)), level)

    def reasons(self, section: Ground, material: int) -> np.ndarray:
        """Why each reading is left out. It is empty for one that lies in the material."""
        reasons = np.full(len(self.y), OUTSIDE, dtype=object)
        is_void = ~np.isfinite(self.x + self.y + self.offset + self.log.values)
        points = shapely.points(*np.where(is_void, 0.0, [self.x, self.y]))
        places = [(f"in {rock.name}", shapely.Polygon(rock.outline)) for rock in section.bedrock]
        for zone in sorted(section.zones, key=lambda zone: zone.material == material):
            name = section.materials[zone.material].name
            places.append(("" if zone.material == material else f"in {name}", zone.polygon))
        tree = shapely.STRtree(points)
        for reason, polygon in places:
            reasons[tree.query(polygon, "dwithin", ON_THE_EDGE)] = reason
        reasons[is_void] = VOID
        unfit = self.log.unfit
        return reasons if unfit is None else np.where(unfit == "", reasons, unfit)

    def left_out(self, reasons: np.ndarray) -> Iterator[LeftOut]:
        """A sounding's readings are named in runs."""
        is_new = np.r_[True, reasons[1:] != reasons[:-1]] | (self.log.kind != "cone")
        starts, values = np.flatnonzero(is_new).tolist(), self.log.values
        for first, end in zip(starts, [*starts[1:], len(reasons)], strict=True):
            # That no cone was pushed in a predrilled hole needs no remark.
            is_expected = reasons[first] == PREDRILLED and np.isnan(values[first:end]).all()
            if reasons[first] and not is_expected:
                name = self._name(first, end - 1)
                yield LeftOut(reading=name, reason=reasons[first], count=end - first)

    def _name(self, first: int, last: int) -> str:
        log, rows = self.log, list(dict.fromkeys((first, last)))
        word, levels = ("elevation", self.y) if log.depth is None else ("depth", log.depth)
        place = " to ".join(f"{levels[row]:.6g}" for row in rows if np.isfinite(levels[row]))
        lines = " to ".join(str(log.lines[row]) for row in rows) if log.lines else ""
        where = f" at {word} {place}" if place else ""
        noun = "lines" if last > first else "line"
        return f"{log.name}{where} ({noun} {lines})" if lines else f"{log.name}{where}"


def _below(log: Log, level: float | None) -> Floats:
    assert log.depth is not None
    if level is None:
        raise InputError(
            f"{log.name} has depths but no ground level, so its elevations are not known. Give it "
            "in the file, or in the study under [site.holes]: "
            f'"{log.name}" = {{ ground_level = ... }}'
        )
    if (log.depth < 0).any():
        raise InputError(
            f"{log.name} has a depth of {np.nanmin(log.depth):g}. Depths count down from the "
            "ground, so none is negative. If these are elevations, head the column 'elevation'."
        )
    return level - log.depth


def _projected(log: Log, site: SiteTable) -> tuple[Floats | float, Floats | float]:
    """x along the section's line, and the offset to its right."""
    if log.x is not None:
        return log.x, log.offset
    if log.on_map is None:
        raise InputError(
            f"{log.name} has no position. Give its x, or its easting and northing, in the file. Or "
            f'give it in the study under [site.holes]: "{log.name}" = {{ x = ... }}'
        )
    east, north = log.on_map
    if not site.line:
        raise InputError(
            f"{log.name} is at the map coordinates ({np.ravel(east)[0]:.10g}, "
            f"{np.ravel(north)[0]:.10g}). Say where the section lies, under [site]: line = "
            "[[easting, northing], [easting, northing]], of x = 0 and of a later point."
        )
    start, end = (complex(*point) for point in site.line)
    turned = (east + 1j * north - start) * (abs(end - start) / (end - start))
    return np.round(turned.real, 6), np.round(-turned.imag, 6) + 0.0
