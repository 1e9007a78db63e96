"""One sample's critical surface, and what its reader should be warned of."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import option
from slopewise.lem.batch_solver import BatchSolver
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN
from slopewise.lem.equilibrium.spencer_morgenstern_price import LEAST_M_ALPHA
from slopewise.lem.line_loads import widths_of_line_load
from slopewise.lem.local_frame import HAIR, Frame
from slopewise.lem.slice_table import SliceTable
from slopewise.lem.slices import NO_SIDES, ON_BEDDING, PASSIVE_SIDES, off_bedding
from slopewise.lem.slip_surfaces import Arcs, Polylines, Shapes, TwoArcs
from slopewise.lem.support_cuts import HeldRow
from slopewise.lem.surface_search.circles import Circles
from slopewise.lem.surface_search.critical_surface import NARROWEST
from slopewise.lem.surface_search.tried_surfaces import TrialSurfaces
from slopewise.notices import Notice, notices
from slopewise.results import Result
from slopewise.section import Batch

_SHALLOW = 0.05  # depth, as a share of the slope's height
SLAB = Notice(
    "The circle's centre lies below the top of the soil that slides on rock, so moments about it "
    "mean nothing. This factor balances the horizontal forces instead, as Janbu's method does.",
    "method",
)


@dataclass(frozen=True, kw_only=True)
class SlipSurface(Result):
    points: Floats  # (points, 2), from the head to the exit; a tension crack is the first segment
    circle: tuple[float, float, float] | None  # the centre's x and y, and the radius
    direction: str  # the way the mass slides: "left" or "right"
    depth: float  # the greatest, measured vertically from the ground
    # Of Uplift-Van: the x and y of the left centre and of the right one, and the level of the bar.
    two_circles: tuple[float, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class SliceResult(Result):
    factor_of_safety: float  # infinite if nothing drives any surface
    method: str
    surface: SlipSurface | None  # None if the factor is infinite
    slices: int  # on that surface
    surfaces_tried: int
    surfaces_left_out: int  # too shallow, not driven, or with no admissible solution
    warnings: tuple[str, ...]
    stages: tuple[float, ...] | None = None  # of a drawdown or an earthquake, on that surface
    supports: tuple[HeldRow, ...] = field(default=(), repr=False)  # on that surface
    table: SliceTable | None = field(default=None, repr=False, compare=False)
    trial_surfaces: TrialSurfaces | None = field(default=None, repr=False, compare=False)


def outline(solver: BatchSolver, shape: Shapes) -> Floats:
    """The slice boundaries along a solver's only surface, in its frame."""
    (surface,), slices, _ = solver.cuts
    x = np.append(surface["start"], slices["x"] + slices["width"] / 2)
    if isinstance(shape, Polylines):
        x = np.unique(np.clip(shape.x, x[0], shape.stop[0]))
    points = np.column_stack([x, shape.elevation(np.zeros(len(x), int), x)])
    crack = solver.frame.section.case.crack
    if crack and surface["start"] > shape.start[0]:
        points = np.vstack([points[0] + [0, crack.depth], points])
    return points


def describe(solver: BatchSolver, shape: Shapes) -> SlipSurface:
    frame, circle = solver.frame, None
    if isinstance(shape, Arcs):
        (x,), (y,) = frame.world(shape.x, shape.y)
        circle = (float(x), float(y), float(shape.radius[0]))
    return SlipSurface(
        points=np.column_stack(frame.world(*outline(solver, shape).T)),
        circle=circle,
        direction=frame.direction,
        depth=float(solver.cuts.surfaces["depth"][0]),
        two_circles=_centres_and_level(frame, shape) if isinstance(shape, TwoArcs) else None,
    )


def _centres_and_level(frame: Frame, shape: TwoArcs) -> tuple[float, ...]:
    centres = np.column_stack(frame.world(shape.x[0], shape.level + shape.radius[0]))
    centres = centres if frame.direction == "right" else centres[::-1]
    return (*centres.ravel().tolist(), float(frame.world(shape.level, shape.level)[1][0]))


def search_warnings(solver: BatchSolver, shape: Shapes, min_depth: float) -> Iterator[str]:
    """Sentences on the limits that a critical surface has come up against."""
    frame, points, unit = solver.frame, outline(solver, shape), solver.frame.section.units.length
    depth, near = solver.cuts.surfaces["depth"][0], 2e-3 * frame.relief
    # A side with no height is a toe that stands on the base, and limits nothing.
    sides = frame.ground[[0, -1], 1] > frame.base[[0, -1], 1]
    if (sides & (np.array([shape.start[0], frame.width - shape.stop[0]]) < near)).any():
        yield from notices("model-edge")(
            "The critical surface reaches the side of the section. A wider section may give a "
            "lower factor."
        )
    x = np.linspace(points[0, 0], points[-1, 0], 400)
    x = x[shape.elevation(np.zeros(len(x), int), x) - frame.base_level(x) < near, None]
    if ((x >= frame.soft_base[:, 0, 0] - HAIR) & (x <= frame.soft_base[:, 1, 0] + HAIR)).any():
        yield from notices("model-edge")(
            "The critical surface touches the base of the section. Unless the base is firm "
            "ground, a deeper section may give a lower factor."
        )
    if depth < 1.02 * min_depth:
        yield from notices("small-slide")(
            f"The critical surface is as shallow as min_depth ({min_depth:g} {unit}) allows. "
            "Shallower ones have lower factors."
        )
    elif frame.section.case.forces and widths_of_line_load(frame, shape)[0] < 2 * NARROWEST:
        yield from notices("small-slide")(
            "The critical surface is a small slide under a line load, and its factor depends on "
            "that load's width. Give the true width, or set min_depth for the slope's own slide."
        )
    elif (edge := _punching_edge(frame, points, depth)) is not None:
        yield from notices("small-slide")(
            f"The edge of a load punches in at x = {edge:.6g} {unit}, to a depth of {depth:.2g} "
            f"{unit}. That is a bearing failure. Set min_depth for the slope's own slide."
        )
    elif depth < _SHALLOW * frame.relief:
        yield from notices("small-slide")(
            f"The critical surface is very shallow: {depth:.2g} {unit} deep, in a slope "
            f"{frame.relief:.3g} {unit} high. Set min_depth to look for deeper slides."
        )
    elif np.hypot(*(points[-1] - points[0])) < 1.05 * Circles(frame).shortest:
        yield from notices("small-slide")(
            "The critical surface is as small as the search allows. Set min_depth."
        )


def _punching_edge(frame: Frame, points: Floats, depth: float) -> float | None:
    """The x of a load's edge within a slide that is very shallow, or very small."""
    edges = frame.load_edges[(frame.load_edges > points[0, 0]) & (frame.load_edges < points[-1, 0])]
    is_least = np.hypot(*(points[-1] - points[0])) < 1.5 * Circles(frame).shortest
    if not len(edges) or not (is_least or depth < _SHALLOW * frame.relief):
        return None
    return float(frame.world(edges[-1:], edges[-1:])[0][0])


def m_alpha_warnings(solver: BatchSolver, soils: Batch, factor: float) -> Iterator[str]:
    rises = solver.cuts.slices["slope"] < 0
    if factor > 0 and rises.any() and solver.method.sides not in (NO_SIDES, PASSIVE_SIDES):
        slope, tan_phi = solver.cuts.slices["slope"][rises], solver.tan_phi(soils)[rises]
        least = ((1 + slope * tan_phi / factor) / np.hypot(1, slope)).min()
        if least < LEAST_M_ALPHA:
            yield from notices("inadmissible")(
                f"The surface rises so steeply at its exit that m_alpha falls to {least:.2f}. "
                f"Below {LEAST_M_ALPHA}, the factor may be too high."
            )


def wedge_warnings(solver: BatchSolver, soils: Batch) -> Iterator[str]:
    """A mass must shear to pass a sharp bend. A solution no higher than Janbu's ignores that."""
    turn = np.ptp(np.arctan(solver.cuts.slices["slope"]))
    janbu, factor = (both[0, 0] for both in solver.every(soils))
    if turn > np.radians(60) and factor < 1.025 * janbu:
        yield from notices("inadmissible")(
            "The surface bends sharply, yet its solution has almost no shear between slices, so "
            "the factor may be up to a quarter too low. Compare with circles or the solver 'fem'."
        )


def stage_warnings(stages: tuple[float, ...] | None) -> Iterator[str]:
    if stages and stages[0] < 1:
        event = "drawdown" if len(stages) == 3 else "earthquake"
        yield from notices("extreme-factor")(
            f"The surface fails before the {event}, at a factor of {stages[0]:.3f}. The later "
            "stages take its soil as consolidated at failure."
        )


def weak_layer_warning(wedge: float, factor: float) -> str:
    return Notice(
        f"A wedge gives a factor of {wedge:.3g} by Spencer's method, against {factor:.3g} for the "
        "critical circle, so circles miss a weak layer and err on the unsafe side. Use "
        f"{option('solver', 'spencer')} {option('surfaces', 'non-circular')}, or "
        f"{option('solver', 'fem')}.",
        "missed-surface",
    )


def sheet_warning(block: float, factor: float) -> str:
    return Notice(
        f"A block that slides along a support has a factor of {block:.3g} by Spencer's method, "
        f"against {factor:.3g} for the critical circle, so circles err on the unsafe side. Use "
        f"{option('solver', 'spencer')} {option('surfaces', 'non-circular')}, or "
        f"{option('solver', 'fem')}.",
        "missed-surface",
    )


def stand_in_warning(method: str, own: float) -> str:
    others = f" The surfaces that it can solve give {own:.3f}." if own < UNDRIVEN else ""
    return Notice(
        f"The method '{method}' has no admissible solution on the critical circle, so this factor "
        f"is Bishop's.{others} A [tension_crack] usually gives it one.",
        "inadmissible",
    )


def circles_on_bedding_warning(block: float) -> str:
    found = f" A block that slides on it has a factor of {block:.3g}." if block < UNDRIVEN else ""
    return Notice(
        f"A circle cannot follow the bedding, so this factor leaves it out.{found} Use "
        f"{option('solver', 'spencer')} {option('surfaces', 'non-circular')}, or "
        f"{option('solver', 'fem')}.",
        "missed-surface",
    )


def near_bedding_warnings(solver: BatchSolver) -> Iterator[str]:
    angles = off_bedding(solver.frame, solver.cells, solver.cuts.slices)
    if len(near := angles[(angles > ON_BEDDING) & (angles < np.radians(5))]):
        yield from notices("missed-surface")(
            f"Part of the surface lies {np.degrees(near.min()):.2g} degrees off the bedding, and "
            f"so has the intact strength. Within {np.degrees(ON_BEDDING):g} degrees it has the "
            "bedding's."
        )
