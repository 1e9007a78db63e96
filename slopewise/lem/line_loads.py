"""Line loads on slices. Each is spread evenly along the ground, over its own width."""

import numpy as np

from slopewise.arrays import Floats, Ints
from slopewise.lem.equilibrium.slice_forces import LINE_LOAD
from slopewise.lem.local_frame import HAIR, Frame, edges_of
from slopewise.lem.slices import Slices
from slopewise.lem.slip_surfaces import Shapes


def carried_loads(frame: Frame, cuts: Slices) -> tuple[Ints, np.ndarray]:
    """The parts of loads on the slices in turn, and the index of each slice's first part."""
    slices = cuts.slices
    rows, parts = [np.empty(0, dtype=int)], [np.empty(0, LINE_LOAD)]
    for index, (first, last) in enumerate(frame.line_load_spans):
        inner = frame.stations[(frame.stations > first + HAIR) & (frame.stations < last - HAIR)]
        for edge in edges_of(frame.point_at(np.r_[first, inner, last])):
            is_upright = abs(edge[1, 0] - edge[0, 0]) <= HAIR
            length, x, y = _on_step(edge, slices) if is_upright else _on_top(edge, slices)
            rows.append(own := np.flatnonzero(length > HAIR))
            parts.append(part := np.empty(len(own), LINE_LOAD))
            part["index"], part["share"] = index, length[own] / (last - first)
            part["offset"], part["y"] = (x - slices["x"])[own], y[own]
    order = np.argsort(carriers := np.concatenate(rows), kind="stable")
    starts = np.searchsorted(carriers[order], np.arange(len(slices) + 1))
    return starts, np.concatenate(parts)[order]


def _on_top(edge: Floats, slices: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The length of an edge of the ground that lies on each slice, and the middle of that."""
    (left, right), half = edge[:, 0], slices["width"] / 2
    start, stop = (np.clip(slices["x"] + side, left, right) for side in (-half, half))
    middle = (start + stop) / 2
    secant = np.hypot(*(edge[1] - edge[0])) / (right - left)
    return (stop - start) * secant, middle, np.interp(middle, *edge.T)


def _on_step(edge: Floats, slices: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The same for a vertical face. It belongs to the slice behind it, above that one's base."""
    x, (foot, top) = edge[0, 0], np.sort(edge[:, 1])
    behind = x + 2 * HAIR * np.sign(edge[1, 1] - edge[0, 1])
    is_behind = np.abs(behind - slices["x"]) < slices["width"] / 2
    low = np.clip(slices["y"] - slices["slope"] * (x - slices["x"]), foot, top)
    return (top - low) * is_behind, np.full(len(slices), x), (top + low) / 2


def widths_of_line_load(frame: Frame, shapes: Shapes) -> Floats:
    """Each surface's chord, over the width of the widest line load on it; infinite if none is."""
    rows = np.arange(len(shapes))
    fall = shapes.elevation(rows, shapes.start) - shapes.elevation(rows, shapes.stop)
    left, right = frame.point_at(frame.line_load_spans)[..., :1].transpose(1, 0, 2)
    is_under = (right >= shapes.start - 2 * HAIR) & (left <= shapes.stop + 2 * HAIR)
    chords = np.hypot(shapes.stop - shapes.start, fall)
    return np.where(is_under, chords / np.diff(frame.line_load_spans), np.inf).min(axis=0)
