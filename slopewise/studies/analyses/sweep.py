"""The probability of failure as one number of the study file changes."""

import copy
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from slopewise.errors import InputError, suggestion
from slopewise.io.study_file.stated_units import unit_at
from slopewise.notices import prefixed
from slopewise.studies.analyses.probability.command import estimate, plan_probability
from slopewise.studies.model.protocol import Slope
from slopewise.studies.options import Options
from slopewise.studies.results.sweep import SweepResult, SweepRow
from slopewise.studies.run_setup import set_up_run
from slopewise.studies.runs.identity import Identity

Path = tuple[str | int, ...]


def with_value(table: Mapping[str, Any], parameter: str, value: float) -> dict[str, Any]:
    """A copy of a study's table with one number changed.

    `parameter` is the number's dotted path, or any ending of it that no other has. Lists count
    from 1. The name of a random input stands for its mean.
    """
    changed = copy.deepcopy(dict(table))
    *parents, key = _find(changed, parameter)
    holder: Any = changed
    for parent in parents:
        holder = holder[parent]
    holder[key] = value
    return changed


def sweep(
    table: dict[str, Any],
    parameter: str,
    values: Sequence[float],
    slopes: Sequence[Slope],
    options: Options,
) -> SweepResult:
    """Every value uses the same seed, so that sampling noise disturbs the trend little."""
    start = time.perf_counter()
    plans = [plan_probability(slope, options) for slope in slopes]
    identity = Identity.of_several([slope.identity for slope in slopes])
    setup = set_up_run("pf", plans[-1].options, identity)
    rows, warnings, estimations = [], [], [plan.ready() for plan in plans]
    with setup.run:
        for value, estimation in zip(values, estimations, strict=True):
            result = estimate(estimation, setup, f"{parameter} = {value!r}", shares_risk=False)
            shown = ("probability_of_failure", "reliability_index", "interval", "evaluations")
            others = ("mesh_error", "time", "sliding_area", "risk")
            figures = {name: getattr(result, name) for name in (*shown, *others)}
            rows.append(
                SweepRow(value=value, result=result, slope=estimation.solver.slope, **figures)
            )
            warnings += [
                prefixed(f"At {parameter} = {value:g}: ", each) for each in result.warnings
            ]
    return SweepResult(
        parameter=parameter,
        unit=slopes[0].units.symbol(unit_at(slopes[0].schema, _find(table, parameter))),
        rows=tuple(rows),
        method=estimations[0].estimator.name,
        seed=setup.seed,
        warnings=(*warnings, *setup.run.warnings),
        seconds=time.perf_counter() - start,
        options=setup.identity,
    )


def _find(table: dict[str, Any], parameter: str) -> Path:
    paths = {
        ".".join(str(part + 1 if isinstance(part, int) else part) for part in path): path
        for path in _numbers(table, ())
        if path[0] not in ("format", "analysis")
    }
    wanted = parameter.replace("-", "_") if parameter not in str(list(paths)) else parameter
    found = [name for name in paths if f".{name}".endswith((f".{wanted}", f".{wanted}.mean"))]
    if len(found) > 1 and wanted not in found:
        raise InputError(f"'{parameter}' could be {' or '.join(found[:4])}. Give more of its path.")
    if not found:
        names = [
            n.removeprefix("materials.").removesuffix(".mean") for n in paths if "polygon" not in n
        ]
        raise InputError(
            f"The study file has no number named '{parameter}'. {suggestion(parameter, names)}"
        )
    return paths[wanted if wanted in found else found[0]]


def _numbers(value: Any, path: Path) -> Iterator[Path]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*path, key))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield path
