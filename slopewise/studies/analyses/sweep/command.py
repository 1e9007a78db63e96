"""`pf`, `fs` and `displacement` at each point of a sweep."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from typing import Any

from slopewise import job
from slopewise.errors import AnalysisError
from slopewise.io.study_file.numbers import label
from slopewise.notices import Notice, prefixed
from slopewise.studies.analyses.displacement import (
    displacement_of,
    plan_displacement,
    static_factor,
    without_flag,
)
from slopewise.studies.analyses.factor.command import factor_of_safety, plan_factor
from slopewise.studies.analyses.kept_samples import thinned
from slopewise.studies.analyses.probability.command import estimate, plan_probability
from slopewise.studies.analyses.sweep.grid import Point, SweepGrid
from slopewise.studies.analyses.sweep.sharing import stops
from slopewise.studies.meshing.shared_work import SharedWork
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import Options
from slopewise.studies.plan import Plan
from slopewise.studies.results.factor import FactorResult
from slopewise.studies.results.sweep import (
    DisplacementSweepResult,
    DisplacementSweepRow,
    FactorSweepResult,
    FactorSweepRow,
    SweepResult,
    SweepRow,
)
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.runs.identity import Identity
from slopewise.variables.joint_distribution import free_memory

_OF_PROBABILITY = (
    "probability_of_failure",
    "reliability_index",
    "interval",
    "converged",
    "evaluations",
    "mesh_error",
    "time",
    "sliding_area",
    "risk",
    "probability_95",
    "probability_before",
    "reach_probability",
    "probability_of_static_failure",
)
_OF_FACTOR = ("factor_of_safety", "bounds", "critical_kh", "critical_kh_bounds", "time")
_OF_DISPLACEMENT = ("displacement", "bounds", "critical_kh", "factor_of_safety")


def sweep(grid: SweepGrid, options: Options) -> SweepResult:
    """Every point uses the same seed, so that sampling noise disturbs the trend little."""
    start, slopes = time.perf_counter(), _slopes(grid)
    chosen, own = _planned(plan_probability, slopes, options)
    identity = Identity.of_several([slopes[point].identity for point in grid.points])
    setup = set_up_run("pf", chosen, replace(identity, features=identity.features | {"sweep"}))
    rows, model, work = {}, None, SharedWork()
    with setup.run:
        for number, stop in enumerate(stops(grid, slopes), 1):
            values = grid.at(stop.point)
            with _solving(values, number, len(slopes)):
                estimation = plan_probability(
                    stop.slope, options.for_study(stop.slope.analysis)
                ).ready()
                slope = estimation.solver.slope
                if model != (stop.model, slope.time):
                    model, work = (stop.model, slope.time), SharedWork()
                name = label(values | own[stop.point], "")
                result = estimate(estimation, setup.with_options(own[stop.point]), name, work)
            free_memory(slope.variables)
            figures = _figures(result, stop.point, *_OF_PROBABILITY)
            rows[stop.point] = SweepRow(**figures, result=thinned(result, len(slopes)), slope=slope)
    return SweepResult(
        **_common(grid, slopes, rows, start, setup.run.warnings),
        method=estimation.estimator.name,
        seed=setup.seed,
        options=setup.identity,
    )


def sweep_factor(grid: SweepGrid, options: Options) -> FactorSweepResult:
    start, slopes, rows = time.perf_counter(), _slopes(grid), {}
    chosen, _ = _planned(plan_factor, slopes, options)
    for number, stop in enumerate(stops(grid, slopes), 1):
        with _solving(grid.at(stop.point), number, len(slopes)):
            result = factor_of_safety(stop.slope, options.for_study(stop.slope.analysis))
        rows[stop.point] = FactorSweepRow(
            **_figures(result, stop.point, *_OF_FACTOR), result=result
        )
    return FactorSweepResult(
        **_common(grid, slopes, rows, start, []), solver=result.solver, options=chosen.identity
    )


def sweep_displacement(grid: SweepGrid, options: Options) -> DisplacementSweepResult:
    """Points that differ only in their earthquakes share one critical kh."""
    start, slopes, rows = time.perf_counter(), _slopes(grid), {}
    chosen, _ = _planned(plan_displacement, slopes, options)
    is_of_soil = [any(x[0] != "earthquake" for x in paths) for paths in grid.paths.values()]
    factors: dict[Point, FactorResult | None] = {}
    for number, stop in enumerate(stops(grid, slopes), 1):
        with _solving(grid.at(stop.point), number, len(slopes)):
            plan = plan_displacement(stop.slope, options.for_study(stop.slope.analysis))
            if (soil := tuple(compress(stop.point, is_of_soil))) not in factors:
                factors[soil] = static_factor(plan)
            result = displacement_of(plan, factors[soil])
        rows[stop.point] = DisplacementSweepRow(
            **_figures(result, stop.point, *_OF_DISPLACEMENT), result=result
        )
    common = _common(grid, slopes, rows, start, [])
    return DisplacementSweepResult(**common, options=without_flag(chosen.identity))


def _slopes(grid: SweepGrid) -> dict[Point, Slope]:
    job.stage("Reading each point's study")
    slopes = {}
    for point in grid.points:
        job.checkpoint()
        slopes[point] = grid.scenario.with_values(grid.at(point)).slope
    return slopes


def _planned(
    plan: Callable[[Slope, Options], Plan], slopes: Mapping[Point, Slope], options: Options
) -> tuple[Options, dict[Point, dict[str, Any]]]:
    """The options of the whole sweep, and those that expressions give to each point alone."""
    planned = {
        p: plan(slope, options.for_study(slope.analysis)).options for p, slope in slopes.items()
    }
    *_, last = planned.values()
    varied = [
        n for n in last.filed if any(each.filed[n] != last.filed[n] for each in planned.values())
    ]
    common = replace(last, used={name: x for name, x in last.used.items() if name not in varied})
    return common, {point: each.present(*varied) for point, each in planned.items()}


@contextmanager
def _solving(values: Mapping[str, float], number: int, count: int) -> Iterator[None]:
    try:
        with job.part(f"Point {number} of {count}"):
            yield
    except AnalysisError as error:
        raise AnalysisError(f"At {label(values)}: {error}") from error


def _figures(result: Any, point: Point, *names: str) -> dict[str, Any]:
    place = {"values": point, "value": point[0] if len(point) == 1 else None}
    return place | {name: getattr(result, name) for name in names}


def _common(
    grid: SweepGrid,
    slopes: Mapping[Point, Slope],
    rows: Mapping[Point, Any],
    start: float,
    more_warnings: list[str],
) -> dict[str, Any]:
    """The fields that both results have."""
    names, units = tuple(grid.values), grid.units
    return {
        "parameter": names[0] if len(names) == 1 else None,
        "unit": units[0] if len(names) == 1 else "",
        "parameters": names,
        "units": units,
        "axes": tuple(map(tuple, grid.values.values())),
        "rows": tuple(rows[point] for point in grid.points),
        "warnings": (
            *_warnings(grid, {p: rows[p].result.warnings for p in slopes}),
            *more_warnings,
        ),
        "seconds": time.perf_counter() - start,
    }


def _warnings(grid: SweepGrid, found: Mapping[Point, tuple[str, ...]]) -> list[Notice]:
    """One that every point gives is said once."""
    first, *others = found.values()
    shared = [each for each in first if others and all(each in own for own in others)]
    return [prefixed("At every point: ", each) for each in shared] + [
        prefixed(f"At {label(grid.at(point))}: ", each)
        for point, own in found.items()
        for each in own
        if each not in shared
    ]
