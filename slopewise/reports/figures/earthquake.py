"""A record with its slip, the slip against the critical kh, and the hazard curve."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.arrays import Floats
from slopewise.earthquake.record_suite import POLARITIES, RecordSuite
from slopewise.errors import InputError, suggestion
from slopewise.reports import formatting
from slopewise.reports.accessors import drawn_slope
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import BLUE, GREY, INK, ORANGE, RED, TEXT, Entries
from slopewise.studies.model.earthquake import Earthquake, earthquake_of
from slopewise.variables.hazard_table import Table

if TYPE_CHECKING:
    from slopewise.studies.results.displacement import DisplacementResult

CURVE_POINTS, MOST_VERTICES = 60, 3000
SMALLEST_SLIP = 1e-3  # m
_POLARITIES = {1: ("normal", BLUE), -1: ("reversed", ORANGE)}


def record(
    study: Any, result: "DisplacementResult", name: str | int = 1, *, ax: Axes | None = None
) -> Axes:
    """One scaled record between the critical coefficients, and under it the slip as it grows.

    Parameters
    ----------
    study : Study
        With records under [earthquake].
    result : DisplacementResult
        Of `Study.displacement`.
    name : str or int, default 1
        The record's name, or its number from 1.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        Those of the slip. The record's are inset above them.
    """
    earthquake, kh = _earthquake(study, result), result.critical_kh
    canvas.require(result.records and kh, "the result has no records, or no critical kh")
    suite = earthquake.model
    assert isinstance(suite, RecordSuite) and kh
    index = _index_of(name, [each.name for each in result.records])
    own, row, unit = suite.records[index], result.records[index], earthquake.units.length
    ax = canvas.chart(ax, "Time (s)", f"Slip ({unit})", height=1.2)
    above = canvas.chart(ax.inset_axes((0, 1.12, 1, 1.1), sharex=ax), "", "Ground (g)")
    above.tick_params(labelbottom=False)
    above.plot(*_outline(own.times, row.scale * own.accelerations), color=INK, linewidth=0.5)
    entries = Entries()
    for sign in POLARITIES[suite.polarity]:
        polarity, colour = _POLARITIES[sign]
        above.axhline(sign * kh, color=colour, linewidth=1, linestyle="--")
        slips = suite.block.history(own, sign * row.scale, kh) / earthquake.metres
        (line,) = ax.plot(*_outline(own.times, slips), color=colour, linewidth=1.4)
        total = getattr(row, polarity)
        later = " when it stops" if total > 1.01 * slips[-1] else ""
        entries.append((line, f"{polarity.capitalize()}: {formatting.number(total)} {unit}{later}"))
    entries.append((above.lines[-1], f"Critical kh, {kh:.3g}"))
    ax.set_xlim(0, own.times[-1])
    ax.set_ylim(bottom=0)
    canvas.legend(above, entries)
    above.text(
        1, 1, canvas.plain(own.name), ha="right", va="top", transform=above.transAxes,
        fontsize=TEXT - 0.5, fontfamily=canvas.fonts(), color=GREY,
    )  # fmt: skip
    return ax


def slip_curve(study: Any, result: "DisplacementResult", *, ax: Axes | None = None) -> Axes:
    """The displacement against the critical kh, with the slope's own marked.

    The band spans the records, or an empirical model's 16% to 84%.

    Parameters
    ----------
    study : Study
        With [earthquake].
    result : DisplacementResult
        Of `Study.displacement`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    earthquake, own = _earthquake(study, result), result.critical_kh or 0
    unit, least = earthquake.units.length, SMALLEST_SLIP / earthquake.metres
    kh = np.geomspace(min(0.01, own or 1), max(1.0, 1.5 * own), CURVE_POINTS)
    (low, middle, high), (line, band) = _slips(earthquake, kh)
    canvas.require((high > least).any(), "this earthquake moves no slope")
    ax = canvas.chart(ax, "Critical kh", f"Displacement ({unit})")
    entries: Entries = [(ax.plot(kh, np.maximum(middle, least / 100), color=BLUE)[0], line)]
    if (high > low).any():
        ends = np.maximum([low, high], least / 100)
        entries.append((ax.fill_between(kh, *ends, color=BLUE, alpha=0.15, lw=0), band))
    if allowable := result.allowable_displacement:
        entries.append((ax.axhline(allowable, color=GREY, linestyle="--", lw=1), "Allowable"))
    if own:
        entries.append((ax.axvline(own, color=RED, linewidth=1), "This slope"))
        ax.plot(own, result.displacement or np.nan, "o", color=RED)
    canvas.logarithmic(ax.yaxis, [least, high.max(), allowable])
    ax.set_xlim(0, max(kh[high > least].max(), 1.15 * own))
    canvas.legend(ax, entries)
    return ax


def hazard_curve(study: Any, result: Any = None, *, ax: Axes | None = None) -> Axes:
    """The earthquake's hazard table, and the curve of the kh that is equivalent to it.

    That curve is also the probability of sliding too far, for a slope whose critical kh is known.

    Parameters
    ----------
    study : Study
        With an `allowable_displacement`.
    result : result, optional
        If it is for another load case, or for changed numbers.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    earthquake = _earthquake(study, result)
    law = earthquake.equivalent.law if earthquake.equivalent else None
    canvas.require(isinstance(law, Table), "the earthquake has no curve of the equivalent kh")
    assert isinstance(law, Table)
    ax = canvas.chart(ax, "Acceleration (g)", "Probability of exceedance")
    slip = f"{formatting.given(earthquake.allowable)} {earthquake.units.length}"
    least = 1e-7 * law.exceedance[0] ** 0.5
    chances = np.maximum(law.exceedance, least / 100)
    entries: Entries = [(ax.plot(law.values, chances, color=BLUE)[0], f"Equivalent kh, for {slip}")]
    right, top = law.values[np.count_nonzero(chances > least)], chances[0]
    if (name := earthquake.hazard) in ("earthquake.pga", "earthquake.sa"):
        table: Any = earthquake.quantities[name or ""].distribution
        given = np.array([table.values, table.exceedance])[:, np.array(table.exceedance) > 0]
        entries.append((ax.plot(*given, "o-", color=ORANGE, ms=3)[0], f"The table of {name}"))
        right, top = max(right, given[0, -1]), given[1, 0]
    canvas.logarithmic(ax.yaxis, [max(least, min(filter(None, law.exceedance)) / 3), top], most=1.2)
    ax.set_xlim(0, 1.03 * right)
    canvas.legend(ax, entries)
    return ax


def _earthquake(study: Any, result: Any) -> Earthquake:
    earthquake = earthquake_of(drawn_slope(study, result))
    canvas.require(earthquake, "the study has no [earthquake]")
    assert earthquake
    return earthquake


def _index_of(name: str | int, names: list[str]) -> int:
    if isinstance(name, int) and 1 <= name <= len(names):
        return name - 1
    if name not in names:
        raise InputError(f"There is no record {name!r}. {suggestion(str(name), names)}")
    return names.index(str(name))


def _slips(earthquake: Earthquake, kh: Floats) -> tuple[Floats, tuple[str, str]]:
    """The lower end, the middle and the upper end; and the names of the middle and the band."""
    model, shaking = earthquake.model, earthquake.shaking.at_means()
    if isinstance(model, RecordSuite):
        each = np.array([model.slips(shaking[model.level_key], one).ravel() for one in kh])
        ends = np.array([each.min(axis=1), each.mean(axis=1), each.max(axis=1)])
        return ends / earthquake.metres, ("Mean" if each.shape[1] > 1 else "The record", "Range")
    found = model.predict(kh, shaking)
    ends = found.median * np.exp(np.array([[-1], [0], [1]]) * found.log_std)
    return ends / earthquake.metres, ("Median", "16% to 84%")


def _outline(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Fewer points that keep every peak, so that a long record does not swell the page."""
    width = -(-2 * len(values) // MOST_VERTICES)
    groups = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    extremes = np.array([groups.argmin(axis=1), groups.argmax(axis=1)])
    kept = np.unique(np.minimum(extremes + width * np.arange(len(groups)), len(values) - 1))
    return times[kept], values[kept]
