"""The circles that one search ended on, from which the search of a similar section can start."""

from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.critical_surface import Candidates, SurfaceSearch

KEPT = 3  # distinct circles in each direction
SCATTERED = 24  # new circles in each short search, so that a new slide can take the lead
SCALES = np.array([0.04, 0.012])
NEIGHBOURS = 14


@dataclass(eq=False)
class Leads:
    """Each search leaves its circles here. While `is_followed`, the next stays near them.

    A short search tries about 120 circles, and a full one 9,000. Its factor is that of a real
    circle, so it errs on the high side, most of all when another slide has just become critical.
    """

    is_followed: bool = False
    # By direction: the x and y of each circle's head and exit, and its half angle.
    circles: dict[str, Floats] = field(default_factory=dict)
    searches: int = 0

    def search(self, search: SurfaceSearch) -> Candidates:
        frame = search.slicer.frame
        known = self.circles.get(frame.direction) if self.is_followed else None
        found = self._near(search, known) if known is not None else search.circles()
        rows = found.rows[found.factors < UNDRIVEN][:KEPT]
        ends = (np.column_stack(frame.world(*frame.point_at(rows[:, end]).T)) for end in (0, 1))
        self.circles[frame.direction] = np.column_stack([*ends, rows[:, 2]])
        return found

    def _near(self, search: SurfaceSearch, known: Floats) -> Candidates:
        frame, family = search.slicer.frame, Circles(search.slicer.frame)
        self.searches += 1
        search.rng = np.random.default_rng(self.searches)  # or each would try the same circles
        ends = [frame.station_of(frame.local(known[:, first : first + 2])) for first in (0, 2)]
        rows = np.column_stack([*np.clip(ends, *frame.reach), known[:, 4]]).repeat(4, axis=0)
        moved, _ = family.vary(rows, np.resize([0, 0.02, 0.05, 0.1], len(rows)), search.rng)
        scattered = search.rng.permutation(family.scatter(SCATTERED, search.rng))[:SCATTERED]
        if not len(rows := np.vstack([moved, scattered])):
            return search.circles()
        return search.refine(search.distinct(family, rows, KEPT, 0.04), SCALES, NEIGHBOURS)
