"""Cut slip surfaces into vertical slices: their shapes, and the soil under and above them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slopewise.arrays import Bools, Floats, Ints
from slopewise.lem.local_frame import HAIR, ON_SHEET, Frame, edges_of
from slopewise.lem.slip_surfaces import Arcs, Polylines, Shapes, TwoArcs
from slopewise.section import Cells
from slopewise.section.points import Points

# A wider window would give the weak strength to planes that are steeper than any bed.
ON_BEDDING = np.radians(0.1)
ON_PLANE = 2  # the multiple of the count of cells that marks a base on a sheet
# The forces between slices: level or with a lambda to find, at a given tilt, left out, or level
# except where a base rises more steeply than a passive wedge's.
USUAL_SIDES, GIVEN_SIDES, NO_SIDES, PASSIVE_SIDES = range(4)

SURFACE = np.dtype(
    [
        ("first", "i4"),  # its slices are first to last, the last left out
        ("last", "i4"),
        ("sides", "i4"),
        ("turns", "i4"),  # whether its levers are those of moments about one centre
        ("floor", "f8"),  # the least admissible ratio of a rigorous factor to the simplified one
        ("depth", "f8"),  # the greatest, below the ground
        ("start", "f8"),  # x of the head, or of the crack
    ]
)
# Forces are weighed by levers, so that one sum gives Bishop's moment over the radius on a circle,
# and Janbu's horizontal force on a polyline.
SLICE = np.dtype(
    [
        ("cell", "i4"),  # under the base; plus the count of cells on bedding, or twice on a sheet
        ("strip", "i4"),  # which gap between load edges it lies in
        ("first", "i4"),  # its pieces
        ("last", "i4"),
        ("width", "f8"),
        ("slope", "f8"),  # tan(alpha), positive where the base descends
        ("lever", "f8"),  # of a vertical force
        ("shear_lever", "f8"),  # of the shear force, over cos(alpha)
        ("level_lever", "f8"),  # a horizontal force at level y has this lever, less `taper * y`
        ("taper", "f8"),
        ("x", "f8"),  # the middle of the base's chord
        ("y", "f8"),
        ("below_datum", "f8"),  # for the cohesion gradient
        ("uplift", "f8"),  # pore pressure, other than a share of the weight, times the width
        ("suction", "f4"),  # the cohesion that it adds
        ("lost_stress", "f4"),  # the vertical effective force before a drawdown, less that after
        ("pond", "f8"),  # weight of the water on top
        ("thrust", "f8"),  # of ponded and crack water, to the right
        ("thrust_moment", "f8"),  # the thrust times its level
    ]
)
# One material's part of a slice, wet or dry. Its cells index `Batch.unit_weights`.
PIECE = np.dtype([("lower", "i4"), ("upper", "i4"), ("bottom", "f8"), ("top", "f8")])


class Slices(NamedTuple):
    surfaces: np.ndarray
    slices: np.ndarray
    pieces: np.ndarray


@dataclass(frozen=True, eq=False)
class DrySlices:
    """Slices that still lack their water, and what it takes to add any."""

    frame: Frame
    cells: Cells
    surfaces: np.ndarray
    slices: np.ndarray
    material: Ints  # at each base
    y: Floats  # the middle of each base
    left: Floats
    ends: tuple[Floats, Floats]  # the levels of each base's two ends
    cracked: Bools  # for each surface
    layers: tuple[Ints, Floats, Floats, Ints]  # above the bases: slice, bottom, top and material
    has_bars: bool  # whether the surfaces are those of Uplift-Van

    @cached_property
    def bases(self) -> Points:
        world = self.frame.world(self.slices["x"], self.y)
        return Points(self.frame.section, self.cells, self.material, *world)

    def cell_at(self, material: Ints, x: Floats, y: Floats) -> Ints:
        return _locate(self.frame, self.cells, material, x, y)


def cut(frame: Frame, cells: Cells, shapes: Shapes, count: int) -> DrySlices:
    """`count` slices for each surface, split again at interfaces, bends and load edges."""
    shapes, cracked = _end_at_crack(frame, shapes)
    owner, left, right = _boundaries(frame, shapes, count)
    surfaces, slices = np.zeros(len(shapes), SURFACE), np.zeros(len(owner), SLICE)
    surfaces["last"] = np.cumsum(np.bincount(owner, minlength=len(shapes)))
    surfaces["first"][1:] = surfaces["last"][:-1]
    surfaces["start"] = shapes.start

    high, low = shapes.elevation(owner, left), shapes.elevation(owner, right)
    width, x, chord = right - left, (left + right) / 2, (high + low) / 2
    slope = (high - low) / width
    secant = np.sqrt(1 + slope * slope)
    y = chord - shapes.sag(owner, x, width, width * secant)
    slices["width"], slices["slope"], slices["x"], slices["y"] = width, slope, x, chord
    slices["strip"] = np.searchsorted(frame.load_edges, x)
    if isinstance(shapes, Arcs):
        surfaces["turns"], radius = True, shapes.radius[owner]
        slices["level_lever"], slices["taper"] = shapes.y[owner] / radius, 1 / radius
        slices["lever"], slices["shear_lever"] = (shapes.x[owner] - x) / radius, secant
        if shapes.rock is not None:
            # There the base's normal force misses the centre. Its vertical part is the weight.
            flat = shapes.on_rock(owner, x)
            y[flat], arm = chord[flat], ((shapes.y[owner] - chord) / shapes.radius[owner])[flat]
            slices["lever"][flat], slices["shear_lever"][flat] = (
                arm * slope[flat],
                arm * secant[flat] ** 2,
            )
            is_over = flat & (frame.ground_level(x) > shapes.y[owner] + HAIR)
            # Where the soil on rock rises above the circle's centre, a force on it would turn it
            # backward about that centre, against a base that has almost no arm.
            surfaces["turns"][owner[is_over]] = False
            as_slabs(slices, np.isin(owner, owner[is_over]))
    elif isinstance(shapes, TwoArcs):
        _about_two_centres(slices, frame, shapes, owner)
    else:
        # A convex mass shears itself as it slides, which can only add to Janbu's resistance.
        # Roots far below his factor have that shear pointing the wrong way.
        surfaces["floor"] = np.where(shapes.convex, 0.98, 0.7)
        as_slabs(slices, slice(None))

    material, layers = _note_soil(slices, frame, cells, x, y)
    if np.isfinite(frame.bedding).any() and isinstance(shapes, Polylines):
        slices["cell"] += cells.count * (off_bedding(frame, cells, slices) <= ON_BEDDING)
    if len(frame.sheets) and isinstance(shapes, Polylines):
        is_on = sheet_under(frame, slices)[0] >= 0
        slices["cell"][is_on] = slices["cell"][is_on] % cells.count + ON_PLANE * cells.count
    surfaces["depth"] = np.maximum.reduceat(frame.ground_level(x) - y, surfaces["first"])
    has_bars = isinstance(shapes, TwoArcs)
    return DrySlices(
        frame, cells, surfaces, slices, material, y, left, (high, low), cracked, layers, has_bars
    )


def as_slabs(slices: np.ndarray, rows: Bools | slice) -> None:
    """Balance these by horizontal forces, as Janbu does, and not by moments."""
    slope = slices["slope"][rows]
    slices["lever"][rows], slices["shear_lever"][rows] = slope, 1 + slope * slope
    slices["level_lever"][rows], slices["taper"][rows] = 1, 0


def _about_two_centres(slices: np.ndarray, frame: Frame, shapes: TwoArcs, owner: Ints) -> None:
    """The levers of the Uplift-Van method (Van 2001).

    Each arc's moment about its own centre gives a horizontal force on the bar, at a third of the
    height H of the soil there: the moment over R - H / 3. The bar balances those two forces.
    """
    side, is_bar = shapes.side_of(owner, slices["x"])
    radius, taper = shapes.radius[owner, side], 1 / thrust_arms(frame, shapes)[owner, side]
    slices["lever"] = (shapes.x[owner, side] - slices["x"]) * taper
    slices["shear_lever"] = np.hypot(1, slices["slope"]) * radius * taper
    slices["level_lever"], slices["taper"] = (shapes.level[owner] + radius) * taper, taper
    as_slabs(slices, is_bar)


def thrust_arms(frame: Frame, shapes: TwoArcs) -> Floats:
    """(surfaces, 2): from each centre down to the force between its arc and the bar."""
    height = np.maximum(frame.ground_level(shapes.x) - shapes.level[:, None], 0)
    return shapes.radius - height / 3


def meets_another_material(dry: DrySlices) -> Bools:
    """For each surface, whether it passes through two materials, or runs just above a second."""
    frame, first = dry.frame, dry.surfaces["first"]
    if not len(first):
        return np.zeros(0, dtype=bool)
    beneath = frame.strata.material_at(dry.slices["x"], dry.y - 0.01 * frame.relief)
    least = np.minimum.reduceat(np.minimum(dry.material, beneath), first)
    return np.maximum.reduceat(np.maximum(dry.material, beneath), first) > least


def off_bedding(frame: Frame, cells: Cells, slices: np.ndarray) -> Floats:
    """The angle between each base and its material's bedding; NaN where there is none."""
    material = cells.material[slices["cell"] % cells.count]
    return np.abs(np.arctan(slices["slope"]) - frame.bedding[material])


def sheet_under(frame: Frame, slices: np.ndarray) -> tuple[Ints, Floats]:
    """The weak plane on which each base lies, or -1, and the stations of the base's ends on it."""
    sheet, stations = np.full(len(slices), -1), np.zeros((len(slices), 2))
    half = slices["width"] / 2 * (1 - 1j * slices["slope"])
    ends = (slices["x"] + 1j * slices["y"])[:, None] + np.outer(half, [-1, 1])
    for index in frame.sheets:
        head, tail = frame.support_ends[index] @ [1, 1j]
        own = (ends - head) * (abs(tail - head) / (tail - head))
        is_near = np.maximum(np.abs(own.imag[:, 0]), np.abs(own.imag[:, 1])) < ON_SHEET
        is_on = is_near & (
            np.abs(own.real[:, 0] + own.real[:, 1] - abs(tail - head)) < abs(tail - head)
        )
        sheet[is_on], stations[is_on] = index, own.real[is_on]
    return sheet, stations


def _end_at_crack(frame: Frame, shapes: Shapes) -> tuple[Shapes, np.ndarray]:
    """Move each head to where its surface first reaches the crack's depth, if it does."""
    crack = frame.section.case.crack
    if not crack or crack.depth <= 0:
        return shapes, np.zeros(len(shapes), bool)
    x = shapes.crossings(edges_of(frame.ground - [0, crack.depth]))
    inside = (x >= shapes.start[:, None]) & (x < shapes.stop[:, None] - 1e-3)
    foot = np.where(inside, x, np.inf).min(axis=1, initial=np.inf)
    cracked = np.isfinite(foot)
    return replace(shapes, start=np.where(cracked, foot, shapes.start)), cracked


def _boundaries(frame: Frame, shapes: Shapes, count: int) -> tuple[Ints, Floats, Floats]:
    """The surface, left edge and right edge of every slice."""
    start, stop = shapes.start[:, None], shapes.stop[:, None]
    sheets = frame.sheets if isinstance(shapes, Polylines) else frame.sheets[:0]
    breaks = np.r_[frame.breaks, np.unique(frame.support_ends[sheets, :, 0])]
    breaks = np.broadcast_to(breaks, (len(shapes), len(breaks)))
    x = np.hstack(
        [start, shapes.divisions(count), shapes.crossings(frame.interfaces), breaks, stop]
    )
    x = np.sort(np.fmin(np.fmax(x, start), stop), axis=1)
    wide = np.diff(x) > HAIR
    return np.nonzero(wide)[0], x[:, :-1][wide], x[:, 1:][wide]


def _note_soil(
    slices: np.ndarray, frame: Frame, cells: Cells, x: Floats, y: Floats
) -> tuple[Ints, tuple[Ints, Floats, Floats, Ints]]:
    """Note the soil at each base (x, y). Returns its material, and the layers above it."""
    column, bottom, top, material = frame.strata.layers(x)
    # A base that runs along an interface lies in the material above it.
    beneath = np.bincount(column, bottom <= y[column] + HAIR, len(x)).astype(int)
    layers = np.bincount(column, minlength=len(x))
    at_base = material[np.cumsum(layers) - layers + np.maximum(beneath - 1, 0)]
    slices["cell"] = _locate(frame, cells, at_base, x, y)
    slices["below_datum"] = np.maximum(frame.datums[at_base] - y, 0)
    return at_base, (column, np.maximum(bottom, y[column]), top, material)


def _locate(frame: Frame, cells: Cells, material: Ints, x: Floats, y: Floats) -> Ints:
    if not any(cells.grids):
        return material
    return cells.locate(material, *frame.world(x, y))
