"""Warnings for a probability that depends on the size of a field's cells.

A rough field has ever weaker spots as its cells shrink. A slide through many cells averages them
out, but one that lies in a single cell or row does not.
"""

import numpy as np

from slopewise.arrays import Floats
from slopewise.notices import Notice
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.solvers.protocol import SoilSolver, Solver

FEW_ROWS = 2.5  # that share a failure's resistance, as an equivalent number of equal ones
NOTABLE = 0.2  # share of the failures
FLATTEST_FACE = 0.1  # rise over run


def thin_failure_warnings(slope: SoilSlope, u: Floats, by_entry: Floats) -> list[str]:
    """Warn of each field in which typical failures are thin. `by_entry` holds their gradients."""
    values, notes = slope.variables.values(u), []
    resistances = {
        name: np.abs(by_entry[:, slope.variables.cell_spans[name]] * each.entries(each.clip(x)))
        for name, each in slope.inputs.items()
        if each.role == "resists" and (x := values[name].reshape(len(u), -1)).size
    }
    whole = sum(each.sum(axis=1) for each in resistances.values())
    for name in _rough_strengths(slope):
        grid = slope.site.grid(name)
        by_row = resistances[name].reshape(len(u), grid.rows, -1).sum(axis=2)
        total, squares = by_row.sum(axis=1), (by_row**2).sum(axis=1)
        is_thin = (total**2 < FEW_ROWS * squares) & (total > whole / 3)
        if grid.rows > FEW_ROWS and is_thin.mean() >= NOTABLE:
            reason = f"{is_thin.mean():.0%} of the typical failures lie in one or two rows of them"
            notes.append(_warning(slope, name, reason))
    return notes


def loose_face_warnings(solver: Solver, min_depth: float | None) -> list[str]:
    """Warnings for a solver that cannot see a slip as thin as one cell."""
    if not isinstance(solver, SoilSolver) or min_depth:
        return []
    slope = solver.slope
    section, (run, rise) = slope.section, np.diff(slope.section.ground, axis=0).T
    middles = ((section.ground[1:] + section.ground[:-1]) / 2)[np.abs(rise) > FLATTEST_FACE * run]
    on_faces = section.strata.material_at(*(middles - [0, 1e-6]).T)
    loose = {index for index in on_faces if section.materials[index].is_cohesionless}
    reason = "a face with no cohesion slips wherever one cell on it is weak"
    names = (name for name in _rough_strengths(slope) if slope.inputs[name].material in loose)
    return [_warning(slope, name, reason) for name in names]


def _rough_strengths(slope: SoilSlope) -> list[str]:
    return [
        name
        for name, each in slope.inputs.items()
        if each.role == "resists"
        and each.quantity.scales
        and each.quantity.autocorrelation != "gaussian"
    ]


def _warning(slope: SoilSlope, name: str, reason: str) -> str:
    grid = slope.site.grid(name)
    return Notice(
        f"The probability depends on the size of the cells of {name}, {grid.dx:.3g} by "
        f"{grid.dy:.3g} {slope.units.length}: {reason}. Smaller cells would raise it. Under "
        "[fields], give the cell_size of the thinnest slide that matters, or leave out shallow "
        "ones with --min-depth.",
        "cell-size",
        "fields.cell_size",
    )
