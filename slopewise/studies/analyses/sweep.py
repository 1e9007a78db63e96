"""The probability of failure as one number of the study file changes."""

import copy
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from slopewise.errors import InputError, suggestion
from slopewise.results import Result
from slopewise.studies.analyses.probability import ProbabilityResult, estimate, prepare
from slopewise.studies.analyses.run_setup import Progress, set_up_run
from slopewise.studies.options import Options
from slopewise.studies.slopes.soil import SoilSlope

if TYPE_CHECKING:
    from slopewise.studies.slopes.rock import RockSlope

Path = tuple[str | int, ...]


@dataclass(frozen=True, kw_only=True)
class SweepRow(Result):
    value: float
    probability_of_failure: float
    reliability_index: float
    interval: tuple[float, float] | None
    evaluations: int
    result: ProbabilityResult = field(repr=False)
    slope: "SoilSlope | RockSlope" = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class SweepResult(Result):
    parameter: str
    rows: tuple[SweepRow, ...]
    method: str
    seed: int
    warnings: tuple[str, ...]
    seconds: float
    options: dict[str, Any]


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
    parameter: str,
    values: Sequence[float],
    slopes: "Sequence[SoilSlope | RockSlope]",
    options: Options,
    progress: Progress,
) -> SweepResult:
    """Every value uses the same seed, so that sampling noise disturbs the trend little."""
    start = time.perf_counter()
    estimators = [prepare(slope, options) for slope in slopes]
    fingerprint = " ".join(slope.fingerprint for slope in slopes)
    setup = set_up_run(options, estimators[0].subject, fingerprint, progress)
    rows, warnings = [], []
    with setup.run:
        for value, estimator in zip(values, estimators, strict=True):
            result = estimate(estimator, setup, progress, f"{parameter} = {value!r}")
            shown = ("probability_of_failure", "reliability_index", "interval", "evaluations")
            figures = {name: getattr(result, name) for name in shown}
            rows.append(SweepRow(value=value, result=result, slope=estimator.slope, **figures))
            warnings += [f"At {parameter} = {value:g}: {warning}" for warning in result.warnings]
    return SweepResult(
        parameter=parameter,
        rows=tuple(rows),
        method=estimators[0].method,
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
