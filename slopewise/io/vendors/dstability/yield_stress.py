"""The pre-overburden pressure of a last stage, from the states and stresses of all its stages.

A state sets the yield stress in its own stage. Each later stage keeps the greatest so far.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.io.vendors.analysis import Analysis, Points, number
from slopewise.io.vendors.dstability.parts import Part, items, line_of, xy
from slopewise.io.vendors.dstability.soils import Values
from slopewise.io.vendors.dstability.stage import Stage

MOST_POINTS = 6000  # in one material
SAME = 0.01  # kPa


def pop_of(
    analysis: Analysis, stages: Sequence[Stage], region: shapely.Geometry, values: Values
) -> float | Points:
    """One number, if it is the same all over the region."""
    if len(stages) == 1 and not any(
        items(_states(stages[0]), k) for k in ("StatePoints", "StateLines")
    ):
        return 0.0
    x, y = _points_in(region, np.ptp(stages[-1].extent(stages[-1].strata.x)))
    yielding = np.zeros(len(x))
    for stage in stages:
        stress, (base, ground) = stage.effective_stress(x, y), stage.extent(x)
        pop = _stated(analysis, stage, x, y, stress, values)
        yielding = np.where(np.isnan(pop), np.maximum(yielding, stress), stress + pop)
        yielding *= (y <= ground) & (y >= base)  # soil that is placed later has no history
    pop = np.maximum(yielding - stress, 0).round(3)
    return (
        float(pop.mean().round(3))
        if np.ptp(pop) < SAME
        else Points("pop", np.column_stack([x, y, pop]))
    )


def _states(stage: Stage) -> Part:
    return stage.part("states", "State")


def _points_in(region: shapely.Geometry, height: float) -> tuple[Floats, Floats]:
    """A grid, and points just within the outline, so that the table covers the whole region."""
    left, bottom, right, top = region.bounds
    step = max(height / 70, np.sqrt(region.area / (2 * MOST_POINTS)), (right - left) / 2000)
    step = float(f"{max(step, (top - bottom) / 200):.2g}")
    x, y = np.meshgrid(
        np.arange(left + step, right, 2 * step), np.arange(bottom + step / 2, top, step)
    )
    inner = region.buffer(-0.01, join_style="mitre")
    inner = region if inner.is_empty else inner
    is_inside = shapely.contains_xy(inner, x, y)
    edge = shapely.get_coordinates(inner.segmentize(2 * step))
    return tuple(
        np.unique(
            np.vstack([np.column_stack([x[is_inside], y[is_inside]]), edge]).round(4), axis=0
        ).T
    )


def _stated(
    analysis: Analysis, stage: Stage, x: Floats, y: Floats, stress: Floats, values: Values
) -> Floats:
    """The POP that this stage's states give, or NaN. A state point holds for its whole layer."""
    pop, layers = _between_lines(analysis, stage, x, y, values), list(stage.layers)
    layer = stage.layer_at(x, y)
    for each in items(_states(stage), "StatePoints"):
        if str(each["LayerId"]) not in layers:
            continue
        own, state = layer == layers.index(str(each["LayerId"])), each["Stress"]
        if state["StateType"] == "Ocr":
            pop[own] = (number(state["Ocr"], "An OCR") - 1) * stress[own]
        else:
            pop[own] = _pop(analysis, stage, each, state, xy(each["Point"]), values)
    return pop


def _pop(
    analysis: Analysis, stage: Stage, holder: Part, state: Part, at: list[float], values: Values
) -> float:
    if state["StateType"] == "Pop":
        pop, std = values.moments(state, "Pop", bool(holder.get("IsProbabilistic")))
        if std:
            analysis.leave_out("the scatter of the POP")
        return pop
    stress = float(stage.effective_stress(*np.array(at)[:, None])[0])
    if state["StateType"] == "Ocr":
        analysis.guess("An OCR on a state line is taken as the POP that it gives there.")
        return (number(state["Ocr"], "An OCR") - 1) * stress
    return max(number(state["YieldStress"], "A yield stress") - stress, 0)


def _between_lines(
    analysis: Analysis, stage: Stage, x: Floats, y: Floats, values: Values
) -> Floats:
    """Linear along each line, and from one line to the next. Beyond the last it is constant."""
    upper, lower = np.full(len(x), np.inf), np.full(len(x), -np.inf)
    from_upper, from_lower = np.full((2, len(x)), np.nan)
    for each in items(_states(stage), "StateLines"):
        given = sorted(items(each, "Values"), key=lambda value: number(value["X"], "A state's X"))
        if not given or not each["Points"]:
            continue
        line, along = line_of(each["Points"]), [float(value["X"]) for value in given]
        places = np.column_stack([along, np.interp(along, *line.T)]).tolist()
        above, below = (
            np.interp(
                x,
                along,
                [
                    _pop(analysis, stage, v, v[side], at, values)
                    for v, at in zip(given, places, strict=True)
                ],
            )
            for side in ("Above", "Below")
        )
        level = np.interp(x, *line.T)
        upper, from_upper = np.where(
            (level > y) & (level < upper), [level, below], [upper, from_upper]
        )
        lower, from_lower = np.where(
            (level <= y) & (level > lower), [level, above], [lower, from_lower]
        )
    is_between = np.isfinite(upper) & np.isfinite(lower)
    share = np.divide(upper - y, upper - lower, out=np.zeros(len(x)), where=is_between)
    return np.where(
        is_between, from_upper + share * (from_lower - from_upper), np.fmax(from_upper, from_lower)
    )
