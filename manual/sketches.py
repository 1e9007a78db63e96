"""The sketches of geometry and of sign conventions, in docs/images."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from manual import DOCS
from manual.drawing import DARK_SOIL, WATER, angle, area, arrow, label, line, polar, span
from slopewise.reports.figures.canvas import BLUE, GREY, INK, RED


def loads(ax: Axes) -> None:
    area(ax, [(26, 7), (40, 7), (40, 5), (30, 5)], WATER)
    area(ax, [(0, 0), (40, 0), (40, 5), (30, 5), (16, 12), (0, 12)])
    line(ax, [(0, 9), (16, 8.2), (26, 7), (40, 7)], colour=BLUE)
    label(ax, (1, 7.8), "phreatic line", "left", BLUE)
    label(ax, (35, 8), "pond", colour=BLUE)
    for x in np.linspace(2, 8, 5):
        arrow(ax, (x, 14), (x, 12), RED)
    label(ax, (5, 15), "pressure", colour=RED)
    arrow(ax, (11.5, 15), (13, 12), RED)
    label(ax, (12.6, 15), "force = [right, up], here [+, \N{MINUS SIGN}]", "left", RED)
    arrow(ax, (17, 5.5), (17, 1.5))
    arrow(ax, (17, 5.5), (21.5, 5.5))
    label(ax, (16.4, 3), "$W\\,(1 - k_v)$", "right")
    label(ax, (22, 4.7), "$k_h W$", "left")
    arrow(ax, (25, 11), (31, 11))
    label(ax, (31.5, 11), 'direction "right"', "left")
    line(ax, [(0, 0), (40, 0)], width=3)
    for x, top in ((-0.4, 12), (40.4, 5)):
        ax.plot(np.full(top - 1, x), np.arange(1, top), "o", color=INK, ms=4, fillstyle="none")
    label(ax, (20, -1.3), "fixed base, and sides on rollers")
    for head, at, name in (((5, 1), (5.7, 1.2), "$x$"), ((2, 4), (2, 4.9), "$y$")):
        arrow(ax, (2, 1), head)
        label(ax, at, name)


def mohr_circle(ax: Axes) -> None:
    apex, reduced, centre = (2, 0), 22, (-6, 0)
    arrow(ax, (-11, 0), (4, 0))
    arrow(ax, (0, 0), (0, 6))
    label(ax, (4, -0.6), "$\\sigma'$, tension positive", "right")
    label(ax, (0.5, 5.8), "$\\tau$")
    line(ax, [apex, polar(apex, 11.5, 147)], "--", GREY)
    line(ax, [apex, polar(apex, 14, 180 - reduced)], colour=RED)
    label(ax, (-5.8, 5.9), "the strength: $c$ and $\\tan\\phi$", "left", GREY)
    label(ax, (-11, 5.7), "divided by $F$", "left", RED)
    radius = 8 * np.sin(np.radians(reduced))
    angle(ax, centre, radius, 0, 180)
    arrow(ax, centre, polar(centre, radius, 90 - reduced))
    label(ax, (-5.9, 1.6), "$h$")
    label(ax, (-6, -0.6), "$p + u_w$")


def bound_elements(ax: Axes) -> None:
    corners = np.array([(0, 0), (4, 0.4), (1.2, 3.2), (5, 3.6)])
    for shift, title in ((0, "Lower bound"), (8.5, "Upper bound")):
        label(ax, (shift + 2.5, 4.4), title)
        for rows in ([0, 1, 2], [1, 3, 2]):
            area(ax, points := corners[rows] + (shift, 0))
            if shift:
                line(ax, [*points, *(points + np.roll(points, 1, axis=0)) / 2], "o", RED)
            else:
                line(ax, 0.75 * points + 0.25 * points.mean(axis=0), "s", BLUE)
    label(ax, (2.5, -0.8), "Each triangle has its own stresses.\nTractions match across edges.")
    label(ax, (11, -0.8), "Triangles share their velocities,\nat corners and mid-sides.")


def slice_forces(ax: Axes) -> None:
    centre, radius = (21, 19), 17.5
    area(ax, [(0, 0), (32, 0), (32, 3), (26, 3), (10, 12), (0, 12)])
    line(ax, [polar(centre, radius, turn) for turn in np.linspace(203.6, 293.9)], colour=RED)
    left, middle, right = (polar(centre, radius, turn) for turn in (232, 238, 244))
    tops = [(x, np.interp(x, [10, 26], [12, 3])) for x in (right[0], left[0])]
    area(ax, [left, right, *tops], DARK_SOIL)
    line(ax, [centre, polar(centre, radius, 293.9)], "o--", GREY)
    label(ax, (25.3, 11.5), "$R$")
    span(ax, (left[0], 13), (right[0], 13))
    label(ax, (middle[0], 14), "$b$")
    arrow(ax, (middle[0], 10), (middle[0], 6.3))
    label(ax, (middle[0] + 0.8, 8.3), "$V$")
    arrow(ax, polar(middle, 3.2, 238), middle)
    label(ax, polar(middle, 3.2, 222), "$N$")
    arrow(ax, polar(middle, 0.6, 270), polar(polar(middle, 0.6, 270), 4, 148))
    label(ax, (7.3, 5.3), "$S$")
    line(ax, [polar(middle, 6, 0), middle, polar(middle, 6, -32)], "--", GREY)
    angle(ax, middle, 5, -32, 0)
    label(ax, polar(middle, 5.8, -13), "$\\alpha$", colour=BLUE)


def dip(ax: Axes) -> None:
    for shift, degrees, words in ((0, 20, "into the slope"), (24, -20, "out of the slope")):
        outline = np.add([(0, 0), (20, 0), (20, 3), (15, 3), (8, 10), (0, 10)], (shift, 0))
        soil = area(ax, outline)
        for level in np.arange(-7.5, 17, 1.5):
            bed = line(ax, [(shift, level), polar((shift, level), 22, degrees)], "-", DARK_SOIL)
            bed.set_clip_path(soil)
        line(ax, [(shift + 10, 4.1), (shift + 3, 4.1)], "--", GREY)
        arrow(ax, (shift + 3, 4.1), polar((shift + 3, 4.1), 7, degrees))
        angle(ax, (shift + 3, 4.1), 5, 0, degrees)
        label(ax, (shift + 10, -1.5), f"dip = {degrees}: here {words}")
    ax.set(xlim=(-0.5, 44.5), ylim=(-2.5, 10.5))


def seepage(ax: Axes) -> None:
    area(ax, [(0, 4), (8, 4), (20, 12), (0, 12)], WATER)
    area(ax, [(0, 0), (50, 0), (50, 4), (42, 4), (27, 14), (23, 14), (8, 4), (0, 4)])
    line(ax, [(0, 0), (0, 4), (8, 4), (20, 12)], colour=BLUE, width=3)
    line(ax, [(20, 12), (23, 14), (27, 14), (42, 4), (50, 4)], colour=RED, width=3)
    line(ax, [(0, 0), (50, 0), (50, 4)], width=3)
    line(ax, [(20, 12), (25, 10.6), (30, 8.6), (34, 6.2), (36, 4)], "--", BLUE)
    line(ax, [(35, 4), (41, 4)], ":", width=3)
    line(ax, [(25, 4), (25, 1.2)], width=2)
    label(ax, (0, 13), "left_level", "left", BLUE)
    label(ax, (1, 7), "fixed head", "left", BLUE)
    label(ax, (36, 11.5), "rain, or a\nseepage face", "left", RED)
    label(ax, (38, 2.6), "drain")
    label(ax, (24.3, 2.6), "cutoff", "right")
    label(ax, (25, -1.5), "impervious: the base, and a side with no level")


def holes(ax: Axes) -> None:
    foot = polar((0, 1), 9, 25)
    arrow(ax, (0, 1), polar((0, 1), 14, 25))
    line(ax, [(0, 1), polar((0, 1), 12, 25)], "o")
    line(ax, [foot, hole := polar(foot, 4.5, -65)], "--", GREY)
    line(ax, [hole], "o", RED)
    label(ax, (6, 9.5), "From above")
    label(ax, (0, 0), "$x = 0$")
    label(ax, (4, 4), "site.line", "right")
    label(ax, (7.7, 5.5), "$x$")
    label(ax, (9.8, 3), "offset > 0", "left")
    label(ax, (10.7, 0.7), "hole", "left", RED)
    area(ax, [(17, 0), (31, 0), (31, 4), (29, 4), (24, 7), (17, 7)])
    line(ax, [(21, 7), (21, 1)], colour=RED, width=2)
    line(ax, [(21, 3)], "o", RED)
    span(ax, (20, 7), (20, 3))
    label(ax, (24, 9.5), "On the section")
    label(ax, (19.7, 5), "depth", "right")
    label(ax, (21, 7.7), "ground_level")
    label(ax, (21.6, 3), "elevation", "left")


def wedge(ax: Axes) -> None:
    left, right, back, toe = (0, 4), (12, 4), (4, 9), (5, 0)
    area(ax, [toe, left, back, right])
    line(ax, [(-1, 4), (14, 4)])
    line(ax, [toe, back], "--", GREY)
    angle(ax, left, 1.6, 0, 51.3)
    angle(ax, right, 2.4, 148, 180)
    label(ax, (6, 11), "From above")
    label(ax, (1.5, 7.2), "joint 1", "right")
    label(ax, (8.3, 7.3), "joint 2", "left")
    label(ax, (7.2, 4.7), "trace_angle", colour=BLUE)
    label(ax, (13, 3.3), "crest")
    label(ax, (5, -0.7), "toe")
    area(ax, [(17, 0), (31, 0), (31, 8.5), (20, 7)])
    area(ax, [(17, 0), (27.3, 8), (20, 7)], DARK_SOIL)
    span(ax, (16, 0), (16, 7))
    line(ax, [(20, 7), (31, 7)], "--", GREY)
    angle(ax, (17, 0), 2.2, 0, 66.8)
    angle(ax, (20, 7), 9.5, 0, 7.8)
    label(ax, (24, 11), "Square to the crest")
    label(ax, (16, 7.8), "height")
    label(ax, (19.6, 0.8), "face_angle", "left", BLUE)
    label(ax, (31, 9.2), "upper_slope_angle", "right", BLUE)


def plane(ax: Axes) -> None:
    area(ax, [(0, 0), (28, 0), (28, 12), (7, 12)])
    area(ax, [(0, 0), (22, 12), (7, 12)], DARK_SOIL)
    line(ax, [(12, 6.55), (12, 12)])
    line(ax, [(12, 6.55), (12, 9)], colour=BLUE, width=4)
    label(ax, (9, 10.3), "lower")
    label(ax, (15, 10.9), "upper")
    span(ax, (29, 12), (29, 6.55))
    line(ax, [(12, 6.55), (29, 6.55)], "--", GREY)
    label(ax, (29.5, 9.3), "crack_depth_ratio\ntimes the height", "left")
    label(ax, (12.6, 5.7), "water in the crack", "left", BLUE)
    angle(ax, (0, 0), 5, 0, 28.6)
    label(ax, (5.5, 1.2), "plane_angle", "left", BLUE)
    span(ax, (-4.5, 0), (-4.5, 12))
    label(ax, (-4.5, 12.8), "height")
    line(ax, [(1.5, 9.5), polar((1.5, 9.5), 7, -61.4)], "--", GREY)
    arrow(ax, (1.5, 9.5), polar((1.5, 9.5), 7, -33), RED)
    angle(ax, (1.5, 9.5), 2.2, -61.4, -33)
    label(ax, (1, 10.3), "anchor_angle", colour=BLUE)


def family(ax: Axes) -> None:
    area(ax, [(0, -4), (38, -4), (38, 0), (26, 0), (14, 8), (0, 8)])
    area(ax, [(0, -4), (38, -4), (38, -1.5), (0, -1.5)], DARK_SOIL)
    line(ax, [(0, 0), (26, 0)], "--", GREY)
    angle(ax, (26, 0), 4, 146.3, 180)
    label(ax, (21.4, 1.2), "angle", "right", BLUE)
    for start, end, at, words in (
        ((11, 0), (11, 8), (8.8, 4), "height"),
        ((26, 1), (38, 1), (32, 2), "margin"),
        ((9, 9), (14, 9), (12, 10), "setback"),
        ((2, 11), (9, 11), (5.5, 12), "width"),
    ):
        span(ax, start, end)
        label(ax, at, words)
    for x in np.linspace(2, 9, 5):
        arrow(ax, (x, 10.2), (x, 8), RED)
    for y, words in ((0.2, "0, at the toe"), (-1.5, "a layer's bottom"), (-4, "the firm base")):
        label(ax, (38.6, y), words, "left")


SKETCHES = (
    loads,
    mohr_circle,
    bound_elements,
    slice_forces,
    dip,
    seepage,
    holes,
    wedge,
    plane,
    family,
)


def write() -> None:
    for draw in SKETCHES:
        ax = (sheet := Figure(figsize=(6.4, 2.9))).add_axes((0, 0, 1, 1))
        ax.set_aspect("equal")
        ax.set_axis_off()
        draw(ax)
        ax.autoscale_view()
        path = DOCS / "images" / f"{draw.__name__.replace('_', '-')}.svg"
        with matplotlib.rc_context({"svg.hashsalt": draw.__name__}):  # the same file each time
            sheet.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})
