"""The effective stress in each material along a result's slide."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.reports.accessors import solved_soils
from slopewise.section import Sample
from slopewise.section.points import Points
from slopewise.section.strength import Shansep
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.outcome import Outcome

LEAST_SHARE, MOST_MATERIALS = 0.01, 6
STATIONS = 200


@dataclass(frozen=True, eq=False)
class OnSlide:
    """One material's part of the slide. `point` is where its stress is the median."""

    point: Points
    soil: Sample
    stresses: tuple[float, float]  # the least and greatest, without the outer 2% of the slide


def slide_stresses(slope: SoilSlope, result: Outcome) -> list[OnSlide]:
    solved, soil = result.solved_sample(), solved_soils(slope, result).sample(0)
    if not solved or not (solved.mechanism or solved.surface) or not solved.factor_of_safety > 0:
        return []
    solved = solved.divided_by(1 / slope.divisor)  # as the strengths in `soil` give it
    points, share, stress = (_in_band if solved.mechanism else _on_surface)(slope, solved, soil)
    totals, found = np.bincount(points.material, share), []
    for material in np.sort(np.argsort(-totals)[:MOST_MATERIALS]):
        if totals[material] >= LEAST_SHARE * share.sum():
            rows = np.flatnonzero(points.material == material)
            rows = rows[np.argsort(stress[rows])]
            ranks = np.searchsorted(
                np.cumsum(share[rows]), np.array([0.01, 0.5, 0.99]) * totals[material]
            )
            low, middle, high = rows[ranks]
            at = points.material[[middle]], points.x[[middle]], points.y[[middle]]
            ends = max(float(stress[low]), 0.0), max(float(stress[high]), 0.0)
            found.append(OnSlide(Points(slope.section, slope.cells, *at), soil, ends))
    return found


def _on_surface(slope: SoilSlope, solved: Any, soil: Sample) -> tuple[Points, Floats, Floats]:
    """The stresses on a slip surface, by the vertical equilibrium of each base, without the shear
    between slices.
    """
    corners = solved.surface.points
    along = np.cumsum([0, *np.abs(np.diff(corners[:, 0]))])
    x, y = (np.interp(np.linspace(0, along[-1], STATIONS + 1)[1:], along, v) for v in corners.T)
    fall, x, y = -np.diff(y) / np.abs(np.diff(x)), (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
    points = _points(slope, soil, slope.section.strata.material_at(x, y + 1e-3), x, y)
    stress = vertical = np.maximum(points.effective_overburden(soil), 0)
    for _ in range(6):
        cohesion, tan_phi = np.divide(points.strength(soil, stress), solved.factor_of_safety)
        stress = np.maximum((vertical - cohesion * fall) / np.maximum(1 + tan_phi * fall, 0.2), 0)
    return points, np.hypot(1, fall), _with_clay(points, soil, stress)


def _in_band(slope: SoilSlope, solved: Any, soil: Sample) -> tuple[Points, Floats, Floats]:
    """The stresses where the lower bound's Mohr circles touch the reduced envelope."""
    mesh = solved.mechanism.mesh
    points = _points(slope, soil, mesh.material, *mesh.centres.T)
    stress = points.effective_overburden(soil)
    if solved.stresses is not None:
        sx, sy, txy, _ = solved.stresses.mean(axis=1).T
        centre, radius = -(sx + sy) / 2 - points.pore_pressure(soil), np.hypot((sx - sy) / 2, txy)
        for _ in range(3):
            tan_phi = points.strength(soil, stress)[1]
            stress = centre - radius * tan_phi / np.hypot(solved.factor_of_safety, tan_phi)
    return points, solved.mechanism.dissipation, _with_clay(points, soil, stress)


def _with_clay(points: Points, soil: Sample, stress: Floats) -> Floats:
    """SHANSEP's strength goes by the vertical stress under which it consolidated."""
    vertical = np.maximum(points.consolidated.effective_overburden(soil), 0)
    return np.where(_is_clay(points), vertical, stress)


def _points(slope: SoilSlope, soil: Sample, material: Any, x: Floats, y: Floats) -> Points:
    return Points(
        slope.section, slope.cells, material, x, y, rise=slope.section.case.water.shift_in(soil)
    )


def _is_clay(points: Points) -> Any:
    return np.array([each.model == Shansep() for each in points.section.materials])[points.material]
