"""The flow through a study's section, at mean values."""

import time as clock
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from slopewise import job
from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.notices import notices
from slopewise.section import CrossSection
from slopewise.studies.model.protocol import Slope
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.options import Options
from slopewise.studies.results.seepage import FlowAtTime, SeepageResult

if TYPE_CHECKING:
    from slopewise.seepage.model import FlowModel
    from slopewise.seepage.transient import Step

OFF_THE_SECTION = 0.02  # m


def seepage(slope: Slope, options: Options) -> SeepageResult:
    from slopewise.seepage.exits import exits

    start = clock.perf_counter()
    if not isinstance(slope, SoilSlope) or not (conditions := slope.section.case.seepage):
        raise InputError(
            "This study has no [seepage], so there is no flow to solve. Add that table, and a "
            "permeability for each soil. For an example: slopewise examples zoned-dam"
        )
    slope.site.require_usable()
    points, asked = _points(options.offered("at", []), slope.section), options.offered("time")
    use = ("seepage", "at", "time") if conditions.times else ("steady seepage", "at")
    options, asked = options.checked(*use), asked if conditions.times else None
    times = conditions.times if asked is None and conditions.times else (asked or 0.0,)
    job.stage("Solving the flow")
    model, time = slope.water.model, times[-1]
    steps = model.at_mean(times)
    rows = [_row(model, step, points) for step in steps]
    last = rows[-1] if conditions.times else replace(rows[-1], time=None)
    found = exits(model, steps[-1].state)
    head, _ = model.heads(steps[-1].state)
    pressures = conditions.unit_weight * (np.array(last.heads) - points[:, 1])
    notes = (
        notices("method")("This is the flow before the [drawdown].")
        if slope.section.case.drawdown
        else []
    )
    return SeepageResult(
        **vars(last),
        exit_point=found.point,
        exit_gradient_point=found.gradient_point,
        points=tuple(map(tuple, points.tolist())),
        pore_pressures=tuple(pressures.tolist()),
        mass_balance_error=model.imbalance(steps[-1]),
        history=tuple(rows) if conditions.times and asked is None else (),
        elements=len(model.mesh),
        discharge_change=slope.water.adapted.discharge_change(time),
        warnings=(*slope.with_water(time).warnings, *notes),
        seconds=clock.perf_counter() - start,
        units=slope.units.name,
        options=options.identity,
        phreatic_surface=tuple(model.interpolation.phreatic_surface(head)),
        nodes=model.mesh.points,
        triangles=model.mesh.triangles,
        node_heads=head,
    )


def _row(model: "FlowModel", step: "Step", points: Floats) -> FlowAtTime:
    from slopewise.seepage.exits import exits

    found, (head, _) = exits(model, step.state), model.heads(step.state)
    inflow, outflow = (each * (each > model.still) for each in step.state.discharges)
    return FlowAtTime(
        time=float(step.state.time),
        discharge=inflow,
        outflow=outflow,
        exit_elevation=found.point and found.point[1],
        exit_gradient=found.gradient,
        heads=tuple((model.interpolation.inside(*points.T) @ head).tolist()),
    )


def _points(given: list[list[float]], section: CrossSection) -> Floats:
    points = np.reshape(given, (-1, 2)).astype(float)
    for (x, y), gap in zip(
        points, shapely.distance(section.outline, shapely.points(points)), strict=True
    ):
        if gap > section.units.from_si(OFF_THE_SECTION):
            raise InputError(
                f"--at {x:g},{y:g} lies {gap:.3g} {section.units.length} outside the soil, where "
                "there is no head. Move it into the section."
            )
    return points
