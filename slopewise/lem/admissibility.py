"""Whether soil could carry the forces between slices that a rigorous method's root needs."""

from collections.abc import Iterator

import numpy as np

from slopewise.lem.batch_solver import BatchSolver
from slopewise.notices import notices
from slopewise.section import Batch

MOST_TENSION = 0.5  # over the greatest compression. A cohesive crest always has a little
MOST_HELP = 0.02  # of the work of the forces that drive the slide


def tension_and_help(solver: BatchSolver, soils: Batch, factor: float) -> tuple[float, float]:
    """The greatest tension over the greatest compression, and the work that the shear gives out.

    When the mass moves a unit to the right, each slice drops tan(alpha), and slides past the next
    by the difference. Friction can only resist that. Shear that helps it lowers the factor.
    """
    normal, shear, drive = solver.interslice_forces(soils, factor)
    slip = -np.diff(solver.cuts.slices["slope"])
    tension = -normal.min() / max(normal.max(), 1e-3 * drive, 1e-300)
    return float(tension), float(-(shear[:-1] @ slip) / max(drive, 1e-300))


def admissibility_warnings(solver: BatchSolver, soils: Batch, factor: float) -> Iterator[str]:
    if not factor > 0 or np.ptp(solver.cuts.slices["slope"]) < 1e-6:  # a plane needs no such force
        return
    tension, help_ = tension_and_help(solver, soils, factor)
    if tension > MOST_TENSION:
        yield from notices("inadmissible")(
            "The forces of this solution are not admissible: it needs much tension between slices, "
            "which soil cannot carry. Add a [tension_crack], or compare with the solver 'fem'."
        )
    elif help_ > MOST_HELP:
        yield from notices("inadmissible")(
            "The forces of this solution are not admissible: the shear between slices helps them "
            "to slide past one another, so the factor may be too low. Compare with 'bishop', or "
            "with the solver 'fem'."
        )
