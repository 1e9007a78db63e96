"""Where sliced surfaces cut the supports, and what the kernels need of those cuts."""

from typing import Any, NamedTuple

import numpy as np

from slopewise import simd
from slopewise.arrays import Floats, Ints
from slopewise.lem.equilibrium.support_forces import APPLIED, CUT, SupportArrays, effect
from slopewise.lem.local_frame import HAIR, ON_SHEET, Frame
from slopewise.lem.slices import ON_PLANE, Slices, sheet_under
from slopewise.section import Batch, Cells
from slopewise.section.supports import Bar
from slopewise.simd import inline, kernel

AT_THE_HEAD = 10 * HAIR  # a surface that comes out this near a head does not cut it


class Lines(NamedTuple):
    """The supports in a frame. A point lies above one if it is more than `near` below its line."""

    heads: Floats
    axes: Floats
    lengths: Floats
    near: Floats
    is_bar: np.ndarray


class HeldRow(NamedTuple):
    force: float  # for each unit of run, before the factor divides it
    governs: str | None
    station: float | None  # of the cut, from the head


class SupportCuts:
    """The cuts of one set of sliced surfaces."""

    def __init__(self, frame: Frame, cells: Cells, cuts: Slices) -> None:
        self._holding, supports = frame.holding(cells), frame.section.case.supports
        self._is_passive = np.array([each.factored for each in supports])
        near = np.array([ON_SHEET if each.is_weak_plane else HAIR / 10 for each in supports])
        is_bar, lengths = (
            np.array(x)
            for x in zip(*((isinstance(s, Bar), s.length) for s in supports), strict=True)
        )
        lines = Lines(frame.support_ends[:, 0].copy(), frame.support_axes, lengths, near, is_bar)
        crack = frame.section.case.crack
        self._first_cut, found = np.zeros(len(cuts.surfaces) + 1, dtype=int), np.empty(0, CUT)
        while True:  # ends, since the second pass has room for all
            found = np.zeros(
                max(self._first_cut[-1], len(cuts.surfaces) * min(len(supports), 16)) + 1, CUT
            )
            _find_cuts(cuts, lines, crack.depth if crack else 0.0, self._first_cut, found)
            if self._first_cut[-1] < len(found):
                break
        self._cuts = self._placed(found[: self._first_cut[-1]])
        self._first_plane, self._planes = self._on_sheets(frame, cells, cuts)

    @property
    def has_planes(self) -> bool:
        return bool(len(self._planes))

    def of(self, soils: Batch) -> SupportArrays:
        table = self._holding.table(soils)
        room = simd.zeros(int(np.diff(self._first_cut).max(initial=0)), APPLIED + 1)
        cuts, planes = (self._first_cut, self._cuts), (self._first_plane, self._planes)
        return SupportArrays(*cuts, *planes, table, simd.zeros(table.shape[1]), room)

    def rows(self, soils: Batch, slices: np.ndarray, friction: Floats) -> list[HeldRow]:
        """What each support holds on the only surface. `friction` is tan(phi) / F at each base."""
        profiles, bases = self._holding.profiles(soils), slices.view(np.recarray)
        rows = [HeldRow(0.0, None, None)] * len(profiles)
        for cut in self._cuts.view(np.recarray):
            (held,), (governs,) = profiles[cut["support"]].at(cut["station"][None])
            if effect.py_func(cut, bases[cut.slice], friction[cut.slice]) > 0:  # or it is shortened
                total = rows[cut["support"]].force + float(held)
                rows[cut["support"]] = HeldRow(total, governs, float(cut["station"]))
        return rows

    def _placed(self, cuts: np.ndarray, only: str | None = None) -> np.ndarray:
        """Find each cut's place in the table, for all its support's limits or `only` one."""
        holding, own = self._holding, cuts["support"]
        stride, limits = np.array(
            [(len(s), len(n)) for s, n in zip(holding.stations, holding.names, strict=True)]
        ).T
        lengths = np.array([each[-1] for each in holding.stations])
        # One ascending scale for the stations of all the supports.
        scale = np.concatenate([2 * n + each / each[-1] for n, each in enumerate(holding.stations)])
        first = np.cumsum(stride) - stride
        place = np.interp(2 * own + cuts["station"] / lengths[own], scale, np.arange(len(scale)))
        before = np.clip(place.astype(int) - first[own], 0, stride[own] - 2)
        skipped = np.array([each.index(only) if only in each else 0 for each in holding.names])
        columns = np.cumsum(stride * limits) - stride * limits + stride * skipped
        cuts["column"], cuts["share"] = (
            columns[own] + before,
            np.clip(place - first[own] - before, 0, 1),
        )
        cuts["stride"], cuts["limits"] = stride[own], 1 if only else limits[own]
        cuts["is_passive"] = self._is_passive[own]
        return cuts

    def _on_sheets(self, frame: Frame, cells: Cells, cuts: Slices) -> tuple[Ints, np.ndarray]:
        surfaces, slices, _ = cuts
        rows = np.flatnonzero(slices["cell"] >= ON_PLANE * cells.count)
        if not len(rows):
            return np.zeros(len(surfaces) + 1, dtype=int), np.zeros(0, CUT)
        sheet, stations = sheet_under(frame, slices[rows])
        owner, ends = (
            np.searchsorted(surfaces["last"], rows, side="right"),
            np.zeros((len(rows), 2), CUT),
        )
        ends["slice"], ends["support"] = (rows - surfaces["first"][owner])[:, None], sheet[:, None]
        ends["station"] = np.clip(
            stations, 0, [[frame.section.case.supports[i].length] for i in sheet]
        )
        return 2 * np.searchsorted(owner, np.arange(len(surfaces) + 1)), self._placed(
            ends.ravel(), "pull-out"
        )


@inline
def _height(lines: Lines, support: int, x: float, y: float) -> float:
    """The distance from a support's line, on its upper side."""
    ax, ay = lines.axes[support, 0], lines.axes[support, 1]
    across = ax * (y - lines.heads[support, 1]) - ay * (x - lines.heads[support, 0])
    return across if ax >= 0 else -across


@inline
def _note(
    lines: Lines, support: int, ends: tuple[float, float, float, float], one: Any, cut: Any
) -> bool:
    """Whether this piece of a surface cuts the support. `cut` gets the place and direction."""
    x0, y0, x1, y1 = ends
    first, second = _height(lines, support, x0, y0), _height(lines, support, x1, y1)
    if (first > -lines.near[support]) == (second > -lines.near[support]):
        return False
    share = min(max(first / (first - second), 0.0), 1.0)
    x, y, ax, ay = (
        x0 + share * (x1 - x0),
        y0 + share * (y1 - y0),
        lines.axes[support, 0],
        lines.axes[support, 1],
    )
    station = ax * (x - lines.heads[support, 0]) + ay * (y - lines.heads[support, 1])
    # A bar pulls toward its part beneath the surface. A pile pushes back, across itself.
    way = 1.0 if ax * (y1 - y0) - ay * (x1 - x0) > 0 else -1.0
    along, up = (way * ax, way * ay) if lines.is_bar[support] else (way * ay, -way * ax)
    cut.support, cut.station, cut.along, cut.down = support, station, along, -up
    cut.moment = along * y - up * (x - one.x)
    return AT_THE_HEAD < station < lines.lengths[support]


@kernel
def _find_cuts(cuts: Slices, lines: Lines, crack: float, first: Ints, found: np.ndarray) -> None:
    """Fill `found` as far as it has room, and `first` as if it had. A tension crack cuts too."""
    count = 0
    for index in range(len(cuts.surfaces)):
        surface = cuts.surfaces[index]
        for i in range(-1 if crack else 0, surface.last - surface.first):
            one = cuts.slices[surface.first + max(i, 0)]
            half, fall = one.width / 2, one.slope * one.width / 2
            ends = one.x - half, one.y + fall, one.x + half, one.y - fall
            if i < 0:
                ends = ends[0], ends[1] + crack, ends[0], ends[1]
            for support in range(len(lines.lengths)):
                cut = found[min(count, len(found) - 1)]
                if _note(lines, support, ends, one, cut):
                    cut.slice = max(i, 0)
                    cut.drive = cut.down * one.lever + cut.along * one.level_lever
                    cut.drive -= cut.moment * one.taper
                    count += 1
        first[index + 1] = count
