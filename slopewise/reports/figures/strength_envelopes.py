"""Each material's strength, over the range of stress on the slide."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from slopewise.arrays import Floats
from slopewise.reports.accessors import outcome_of, solved_slope
from slopewise.reports.figures import canvas
from slopewise.reports.figures.canvas import COLOURS, Entries
from slopewise.reports.slide_stresses import OnSlide, slide_stresses
from slopewise.studies.model.soil import SoilSlope


def envelopes(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """The envelopes of the materials that a slide shears, bold where it uses them.

    In a random field, each is that of the point on the slide with the median stress.

    Parameters
    ----------
    study : Study
        The study.
    result : FactorResult or ProbabilityResult
        Of that study.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = solved_slope(study, outcome_of(result))
    canvas.require(parts := slide_stresses(slope, outcome_of(result)), "the result has no slide")
    return draw_envelopes(slope, parts, ax)


def draw_envelopes(slope: SoilSlope, parts: list[OnSlide], ax: Axes | None = None) -> Axes:
    unit, entries = slope.units.stress, Entries()
    ax = canvas.chart(ax, f"Effective stress ({unit})", f"Shear strength ({unit})")
    whole = np.linspace(0, 1, 60) ** 2 * (1.2 * max(each.stresses[1] for each in parts) or 1)
    for part, colour in zip(parts, COLOURS, strict=False):
        material = slope.section.materials[part.point.material[0]]
        used = np.linspace(*part.stresses)
        ax.plot(whole, _strength(part, whole) / slope.divisor, color=colour, linewidth=0.7)
        (line,) = ax.plot(used, _strength(part, used) / slope.divisor, color=colour, linewidth=2.8)
        entries.append((line, material.name))
        if material.is_bedded:
            bond, tan_phi = (
                part.soil[f"bedding_{n}"][part.point.cell] / slope.divisor
                for n in ("cohesion", "tan_phi")
            )
            (line,) = ax.plot(used, bond + tan_phi * used, "--", color=colour, linewidth=2.8)
            entries.append((line, f"{material.name}, on the bedding"))
    ax.set(xlim=(0, whole[-1]), ylim=(0, None))
    canvas.legend(ax, entries)
    return ax


def _strength(part: OnSlide, stress: Floats) -> Floats:
    point, soil = part.point, part.soil
    model = point.section.materials[point.material[0]].model
    values = point.read_by(model, soil) | {"vertical_stress": stress}
    cohesion, tan_phi = model.at(values, stress)
    return cohesion + tan_phi * stress
