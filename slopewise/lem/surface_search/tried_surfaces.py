"""Some of the surfaces that a search tried, for a map of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN
from slopewise.lem.surface_search.critical_surface import SurfaceSearch

MOST_KEPT, POINTS = 600, 25


@dataclass(frozen=True, eq=False)
class TrialSurfaces:
    """An even sample of the surfaces that had a solution.

    Attributes
    ----------
    points : ndarray
        (surfaces, points, 2).
    factors : ndarray
        The factor of safety of each.
    """

    points: Floats
    factors: Floats


def trial_surfaces(searches: Sequence[SurfaceSearch]) -> TrialSurfaces | None:
    stride = -(-sum(search.tried - search.left_out for search in searches) // MOST_KEPT)
    kept = [each for search in searches for each in _kept(search, max(stride, 1))]
    return TrialSurfaces(*map(np.concatenate, zip(*kept, strict=True))) if kept else None


def _kept(search: SurfaceSearch, stride: int) -> Iterator[tuple[Floats, Floats]]:
    for shapes, factors in search.history:
        if len(rows := np.flatnonzero(factors < UNDRIVEN)[::stride]):
            x = np.linspace(shapes.start[rows], shapes.stop[rows], POINTS, axis=1)
            y = shapes.elevation(np.repeat(rows, POINTS), x.ravel()).reshape(x.shape)
            yield np.stack(search.slicer.frame.world(x, y), axis=-1), factors[rows]
