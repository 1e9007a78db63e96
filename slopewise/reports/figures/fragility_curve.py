"""The probability of failure against the load, and the loads that contribute most."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from slopewise.errors import InputError, suggestion
from slopewise.reports import formatting
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, ORANGE, TEXT
from slopewise.reports.figures.probability import estimates

if TYPE_CHECKING:
    from slopewise.studies.results.probability import ProbabilityResult


def fragility(
    result: "ProbabilityResult", name: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """The fragility curve of a load that is given as a hazard table.

    Parameters
    ----------
    result : ProbabilityResult
        Of `Study.probability_of_failure`.
    name : str, optional
        The load, such as "seismic.kh". By default, the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    known = {each.name: each for each in result.fragility}
    canvas.require(known, "the result has no failures under a hazard table")
    if (name := name or next(iter(known))) not in known:
        raise InputError(f"'{name}' is not a hazard table. {suggestion(name, known)}")
    load, bands = formatting.with_unit(name, known[name].unit), known[name].bands
    ax = canvas.chart(ax, load, "Probability of failure under the load")
    low, high = np.transpose([band.loads for band in bands])
    width = float((high - low)[1])
    x = np.where(high == math.inf, low + width / 2, (low + high) / 2)
    shares = ax.twinx()
    bars = shares.bar(x, [band.share for band in bands], 0.8 * width, color=ORANGE, alpha=0.45)
    shares.set_ylabel("Share of the probability", fontsize=TEXT)
    shares.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    shares.tick_params(color=GREY, labelsize=TEXT - 0.5)
    shares.spines[["top", "left", "bottom"]].set_visible(False)
    ax.set(zorder=shares.get_zorder() + 1, facecolor="none")
    seen = [index for index, band in enumerate(bands) if band.interval]
    values = [bands[index].conditional_probability for index in seen]
    ax.plot(x[seen], values, color=BLUE, linewidth=1)
    points = estimates(ax, x[seen].tolist(), values, [bands[i].interval for i in seen], BLUE)
    canvas.logarithmic(ax.yaxis, [min(values) / 3, 1], most=1.2)
    canvas.legend(ax, [(points, "Fragility"), (bars, "Share of the probability of failure")])
    return ax
