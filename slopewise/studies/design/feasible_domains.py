"""The designs that each criterion accepts, set side by side."""

from typing import Any

import numpy as np

from slopewise.arrays import Bools
from slopewise.studies.design.design_space import Space
from slopewise.studies.design.result import Disagreement, SteepestAngle


def compare(space: Space, by_factor: Bools | None, by_reliability: Bools | None) -> dict[str, Any]:
    """The fields of a Calibration that follow from two domains, either of which may be unknown."""
    disagreements = []
    if by_factor is not None and by_reliability is not None:
        differ = by_factor != by_reliability
        for (height, angle), factor in zip(
            space.grid[differ].tolist(), by_factor[differ], strict=True
        ):
            accepted_by = "factor" if factor else "reliability"
            disagreements.append(Disagreement(height=height, angle=angle, accepted_by=accepted_by))
    return {
        "accepted_by_factor": None if by_factor is None else int(by_factor.sum()),
        "accepted_by_reliability": None if by_reliability is None else int(by_reliability.sum()),
        "disagreements": tuple(disagreements),
        "steepest_angles": tuple(
            SteepestAngle(
                height=height,
                by_factor=_steepest(space, by_factor, row),
                by_reliability=_steepest(space, by_reliability, row),
            )
            for row, height in enumerate(space.heights.tolist())
        ),
        "factor_domain": by_factor,
        "reliability_domain": by_reliability,
    }


def _steepest(space: Space, domain: Bools | None, row: int) -> float | None:
    count = 0 if domain is None else int(np.cumprod(domain[row]).sum())
    return float(space.angles[count - 1]) if count else None
