"""A slip surface that the user gives, checked and trimmed to the part that lies in the ground."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from slopewise.arrays import Floats
from slopewise.errors import InputError, key_error
from slopewise.lem.local_frame import HAIR, Frame, edges_of
from slopewise.lem.slices import thrust_arms
from slopewise.lem.slip_surfaces import Arcs, Polylines, Shapes, TwoArcs

_NEAR = 0.01  # metres: a surface given to the centimetre may miss the ground or base by this much
_ROUNDING = 0.0125  # metres: the most by which a circle moves, when it is given to the centimetre


def fixed_circle(frame: Frame, circle: ArrayLike) -> tuple[Shapes, int]:
    """The arc under each mass that lies in the section, and how many the circle cuts off."""
    values = _numbers(circle)
    if values.shape != (3,) or values[2] <= 0:
        raise key_error("circle must be three numbers: the centre's x and y, and a radius above 0.")
    (x, y), radius = frame.local(values[:2])[:, None], values[2:]
    remedy = "Raise its centre or shorten its radius, so that its lower half cuts the ground twice."
    return _trim(frame, Arcs(x - radius, x + radius, x, y, radius, frame.rock), "circle", remedy)


def fixed_two_circles(frame: Frame, two_circles: ArrayLike) -> tuple[Shapes, int]:
    """The Uplift-Van surface under each mass that lies in the section, and how many there are."""
    values = _numbers(two_circles)
    if values.shape != (5,) or values[4] >= values[[1, 3]].min():
        raise key_error(
            "two_circles must be five numbers: the x and y of each centre, and the level of the "
            "bar, which lies below both."
        )
    centres = frame.local(values[:4].reshape(2, 2))
    # Of two centres on one vertical, the first is that of the circle on the left.
    centres = centres if frame.direction == "right" else centres[::-1]
    x, y = centres[np.argsort(centres[:, 0], kind="stable")].T
    level = frame.local(values[3:])[1:]
    radius = y - level
    shape = TwoArcs(x[:1] - radius[0], x[1:] + radius[1], x[None], radius[None], level)
    remedy = "Raise the centre on that side, so that the circle's lower half reaches the ground."
    trimmed = _trim(frame, shape, "surface of two circles", remedy)
    if thrust_arms(frame, shape).min() < radius.min() / 3:
        raise key_error("two_circles has a centre deep in the ground. Raise it.")
    return trimmed


def fixed_polyline(frame: Frame, surface: ArrayLike) -> tuple[Shapes, int]:
    """The line under each mass that lies in the section, and how many the line cuts off."""
    points = _numbers(surface)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2:
        raise key_error("surface must be at least two points, each with an x and a y.")
    points = frame.local(points)
    x, y = (points if points[0, 0] < points[-1, 0] else points[::-1]).T
    x = _leaning_crack(frame, x, y)
    if (np.diff(x) <= HAIR).any():
        raise InputError(
            "surface turns back or has a vertical part. List its points from one end to the "
            "other, and model a vertical part at the head as a [tension_crack]."
        )
    remedy = "Extend both its ends to the ground or above it."
    return _trim(frame, Polylines(x[:1], x[-1:], x[None], y[None]), "surface", remedy)


def _leaning_crack(frame: Frame, x: Floats, y: Floats) -> Floats:
    """A result's points begin with the tension crack. Leant by a hair, it is cut off again."""
    crack, x = frame.section.case.crack, x.copy()
    for top, foot, outward in ((0, 1, -1), (-1, -2, 1)) if crack else ():
        if crack and x[top] == x[foot] and abs(y[top] - y[foot] - crack.depth) <= _NEAR:
            x[top] += outward * 100 * HAIR
    return x


def _numbers(values: ArrayLike) -> Floats:
    """The values as an array, which is empty unless they are all finite numbers."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        return np.empty(0)
    return array if np.isfinite(array).all() else np.empty(0)


def _elevation(shape: Shapes, x: Floats) -> Floats:
    return shape.elevation(np.zeros(len(x), int), x)


def _place(frame: Frame, shape: Shapes, x: float) -> str:
    across, up = frame.world(np.array([x]), _elevation(shape, np.array([x])))
    return f"({round(across[0], 2):.12g}, {round(up[0], 2):.12g})"


def _trim(frame: Frame, shape: Shapes, name: str, remedy: str) -> tuple[Shapes, int]:
    masses = _masses(frame, shape)
    if not masses:
        (left, right), (low, high) = frame.world(
            frame.ground[[0, -1], 0], np.sort(frame.ground[:, 1])[[0, -1]]
        )
        raise InputError(
            f"The {name} misses the ground, which runs from x = {min(left, right):.10g} to "
            f"{max(left, right):.10g}, between y = {low:.10g} and {high:.10g}. Move it so that it "
            "cuts the ground twice."
        )
    fitting, errors = [], []
    for _, start, stop in sorted(masses, reverse=True):
        try:
            _require_inside(frame, shape, start, stop, name, remedy)
            fitting.append((start, stop))
        except InputError as error:
            errors.append(error)
    if not fitting:
        raise errors[0]
    starts, stops = np.transpose(fitting)
    return replace(shape.take(np.zeros(len(fitting), int)), start=starts, stop=stops), len(masses)


def _require_inside(
    frame: Frame, shape: Shapes, start: float, stop: float, name: str, remedy: str
) -> None:
    x = np.union1d(np.linspace(start, stop, 1001), np.clip(frame.base[:, 0], start, stop))
    if isinstance(shape, Polylines):
        x = np.union1d(x, np.clip(shape.x, start, stop))
    clearance = _elevation(shape, x) - frame.base_level(x)
    if isinstance(shape, Arcs) and shape.rock is not None:  # it may follow only what is rigid
        ends = frame.soft_base[..., 0]
        is_soft = ((x[:, None] > ends[:, 0]) & (x[:, None] < ends[:, 1])).any(axis=1)
        clearance = is_soft * (_elevation(replace(shape, rock=None), x) - frame.base_level(x))
    if clearance.min() < -_NEAR:
        raise InputError(
            f"The {name} passes {-clearance.min():.3g} {frame.section.units.length} below the base "
            f"of the section at {_place(frame, shape, x[clearance.argmin()])}. Raise it, or deepen "
            "the section."
        )
    for end in (start, stop):
        ground = frame.ground_level(np.array([end - HAIR, end + HAIR])).min()
        is_deep = ground - _elevation(shape, np.array([end]))[0] > _NEAR
        if is_deep and end not in _touched(frame, shape):
            where = _place(frame, shape, end)
            if min(end, frame.width - end) < HAIR:
                raise InputError(
                    f"The {name} leaves through the side of the section at {where}. "
                    "Move it, or widen the section."
                )
            raise InputError(f"The {name} ends below the ground at {where}. {remedy}")


def _touched(frame: Frame, shape: Shapes) -> Floats:
    """The ground's corners on it. One through the toe ends there, even if rounded just beneath."""
    x, y = frame.ground.T
    gap = np.abs(_elevation(shape, x) - y)
    if isinstance(shape, Arcs):
        gap = np.where(y < shape.y, np.abs(np.hypot(x - shape.x, y - shape.y) - shape.radius), gap)
    return x[gap <= _ROUNDING]


def _masses(frame: Frame, shape: Shapes) -> list[tuple[float, float, float]]:
    """The area, start and stop of each stretch of the surface that lies below the ground."""
    start, stop = max(shape.start[0], 0.0), min(shape.stop[0], frame.width)
    touched = _touched(frame, shape)
    ends = np.concatenate([[start, stop], shape.crossings(edges_of(frame.ground))[0], touched])
    ends = np.unique(ends[(ends >= start) & (ends <= stop)])
    masses = []
    for left, right in pairwise(ends):
        x = np.linspace(left, right, 102)[1:-1]
        depth = float(np.mean(frame.ground_level(x) - _elevation(shape, x)))
        if depth > _NEAR / 100 and right - left > _NEAR:
            masses.append((depth * (right - left), left, right))
    return masses
