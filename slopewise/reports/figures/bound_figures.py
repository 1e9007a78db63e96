"""The two bounds as the mesh is refined, and the stresses that prove the lower one."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from slopewise.reports.accessors import outcome_of, solved_slope, solved_soils
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, INK, RED
from slopewise.reports.figures.cross_section import ground_axes, outline
from slopewise.reports.figures.failure_mechanism import window_of

SHADES = ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")
# Bounds wider than this many times the last ones are cut off, so that the last can be seen.
WIDEST = 12


def bounds(result: Any, *, ax: Axes | None = None) -> Axes:
    """The lower and upper bound on each mesh, with the best estimate between them.

    Parameters
    ----------
    result : FactorResult or ProbabilityResult
        From a refined mesh. For a probability, the bounds are means over typical failures.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    steps = outcome_of(result).bounded_steps()
    canvas.require(steps, "the result has no bounds")
    elements, estimate = np.array([(s.elements, s.factor_of_safety) for s in steps]).T
    lower, upper = np.array([step.bounds for step in steps]).T
    ax = canvas.chart(ax, "Triangles", "Factor of safety")
    ax.fill_between(elements, lower, upper, color=GREY, alpha=0.15, linewidth=0)
    entries = [
        (ax.plot(elements, upper, "v-", color=RED)[0], "Upper bound"),
        (ax.plot(elements, estimate, ".:", color=INK)[0], "Best estimate"),
        (ax.plot(elements, lower, "^-", color=BLUE)[0], "Lower bound"),
    ]
    if 0 < (reach := WIDEST * (upper[-1] - lower[-1])) < np.inf:
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, lower[-1] - reach), min(top, upper[-1] + reach))
    ax.set_xlim(left=0)
    canvas.legend(ax, entries)
    return ax


def stresses(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """The share of the reduced strength that the lower bound's stresses use.

    Parameters
    ----------
    study : Study
        The study.
    result : FactorResult or ProbabilityResult
        Of that study, from a refined mesh. A probability shows a typical failing sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope, solved = solved_slope(study, outcome_of(result)), outcome_of(result).solved_sample()
    canvas.require(solved and solved.stresses is not None, "the result has no lower bound")
    assert solved and solved.stresses is not None and solved.refinement
    section = slope.section.loaded_as(solved_soils(slope, outcome_of(result)).sample(0))
    ax = ground_axes(ax, section, window_of(section, solved) if solved.mechanism else None)
    x, y = solved.refinement.mesh.corners[:, :3].reshape(-1, 2).T
    picture = ax.tripcolor(
        x,
        y,
        solved.stresses[..., 3].ravel(),
        triangles=np.arange(len(x)).reshape(-1, 3),
        shading="gouraud",
        cmap=LinearSegmentedColormap.from_list("used", SHADES),
        clim=(0.5, 1),
        rasterized=True,
    )
    canvas.colour_bar(ax, picture, "Shear stress over reduced strength")
    canvas.legend(ax, outline(ax, section))
    return ax
