"""A section's loads and earthquake, drawn over whatever fills the ground."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.reports import formatting
from slopewise.reports.figures.canvas import INK, RED, Entries
from slopewise.section import CrossSection, Ground
from slopewise.section.actions.protocol import Action
from slopewise.units import LINE_FORCE

MOST_LOADS = 12  # in the legend
_TRUE_LENGTH: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches"}


def arrow_length(ground: Ground) -> float:
    left, bottom, right, top = ground.bounds
    return 0.035 * float(np.clip(right - left, 1.8 * (top - bottom), 8 * (top - bottom)))


def load_marks(ax: Axes, section: CrossSection) -> Entries:
    """Draw the loads. Their sizes are in the legend, where those of neighbours cannot collide."""
    case, units, marks = section.case, section.units, []
    for load in (each for each in case.loads if each.pressures):
        place = formatting.span(load.pressures[0][:2], lambda end: f"{round(end, 1):.10g}")
        pressure = " to ".join(map(formatting.given, load.pressure_at_ends))
        marks.append(("v", INK, f"{pressure} {units.stress}, x = {place} {units.length}"))
        _pressure(ax, section, load)
    for line, force in zip(case.forces, case.inputs["force"].reshape(-1, 2), strict=True):
        step = 1.8 * arrow_length(section) * force / (np.hypot(*force) or 1)
        ax.quiver(*(line[:2] - step), *step, color=RED, width=0.018, zorder=5, **_TRUE_LENGTH)
        size = f"{np.hypot(*force):.4g} {units.symbol(LINE_FORCE)}"
        marks.append(("v", RED, f"{size}, x = {round(line.x, 1):.10g} {units.length}"))
    if kv := case.seismic.kv:
        marks.append(("^" if kv > 0 else "v", INK, f"Seismic kv = {kv:.3g}"))
    if kh := case.seismic.kh:
        marker = {"left": "<", "right": ">", "both": "d"}[case.direction]
        marks.append((marker, INK, f"Seismic kh = {kh:.3g}"))
    keys = [(ax.plot([], [], m, color=colour, markersize=4)[0], text) for m, colour, text in marks]
    return keys[-MOST_LOADS:]


def _pressure(ax: Axes, section: CrossSection, load: Action) -> None:
    length, heaviest = arrow_length(section), section.case.inputs["pressure"].max() or 1
    left, right = np.clip(load.pressures[0][:2], *section.bounds[::2])
    x = np.linspace(left, right, 2 + int(1.5 * (right - left) / length))
    y = np.interp(x + 1e-9 * (x.mean() - x), *section.ground.T)
    ends = load.pressure_at_ends
    rise = length * (0.6 + 0.8 * np.linspace(ends[0], ends[-1], len(x)) / heaviest)
    ax.plot(x, y + rise, color=INK, linewidth=0.7)
    ax.quiver(x, y + rise, 0 * x, -rise, color=INK, width=0.01, headwidth=5, **_TRUE_LENGTH)
