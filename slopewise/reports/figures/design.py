"""Design by factor of safety against design by reliability."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from slopewise.reports import formatting
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, INK, ORANGE, Entries
from slopewise.reports.text.design import height_heading

if TYPE_CHECKING:
    from slopewise.studies.design import Calibration, DesignResult

OUTCOMES = {
    "Rejected": "#f4f4f4",
    "Accepted by factor only": ORANGE,
    "Accepted by reliability only": BLUE,
    "Accepted by both": "#7fc4b0",
}


def equivalence(result: "DesignResult", *, ax: Axes | None = None) -> Axes:
    """The tested designs' two measures of safety, which lie on a rising line if they agree.

    Parameters
    ----------
    result : DesignResult
        Of `Study.design`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    across = (
        f"Safety ratio eta_GR, at a probability of {formatting.given(result.target_probability)}"
    )
    ax = canvas.chart(ax, across, "Characteristic factor of safety F_Sk")
    x = np.array([each.safety_ratio for each in result.designs])
    y = [each.characteristic_factor_of_safety for each in result.designs]
    reach = np.abs(np.array([each.interval for each in result.designs]).T - x)
    points = ax.errorbar(x, y, xerr=reach, fmt="o", color=BLUE, markersize=4.5, linewidth=0.8)
    ends = np.array([x.min(), x.max()])
    (line,) = ax.plot(ends, result.intercept + result.slope * ends, color=INK, linewidth=1)
    ax.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
    fit = f"Fitted line, adjusted R² = {result.r_squared:.3f}"
    canvas.legend(ax, [(points, "Designs, with 95% intervals"), (line, fit)])
    return ax


def domains(
    result: "DesignResult", calibration: "Calibration | None" = None, *, ax: Axes | None = None
) -> Axes:
    """The designs that each criterion accepts: of `calibration`, or else of the first one.

    Parameters
    ----------
    result : DesignResult
        Of `Study.design`.
    calibration : Calibration, optional
        One of the result's `calibrations`, or its `reverse_calibration`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    chosen = calibration or (*result.calibrations, result.reverse_calibration)[0]
    ax = canvas.axes(ax, 5.8, 2.6)
    canvas.label(ax, "Face angle (degrees)", height_heading(result))
    outcome = np.zeros((len(result.heights), len(result.angles)), dtype=int)
    for code, domain in ((1, chosen.factor_domain), (2, chosen.reliability_domain)):
        outcome += 0 if domain is None else code * domain
    edges: Any = {"edgecolors": "white", "linewidth": 0.3} if outcome.size < 2000 else {}
    colours = ListedColormap(list(OUTCOMES.values()))
    ax.pcolormesh(
        result.angles,
        result.heights,
        outcome,
        shading="nearest",
        cmap=colours,
        clim=(-0.5, 3.5),
        rasterized=not edges,
        **edges,
    )
    both = chosen.factor_domain is not None and chosen.reliability_domain is not None
    entries: Entries = [
        (
            Patch(facecolor=colour, edgecolor=GREY, lw=0.4),
            name if both else name.removesuffix(" only"),
        )
        for code, (name, colour) in enumerate(OUTCOMES.items())
        if (outcome == code).any()
    ][::-1]
    if chosen.height is not None and chosen.angle is not None:
        star = ax.plot(chosen.angle, chosen.height, "*", c=INK, mec="white", ms=13, clip_on=False)
        entries.append((star[0], "Critical design"))
    canvas.legend(ax, entries)
    return ax
