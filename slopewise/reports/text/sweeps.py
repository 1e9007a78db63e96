"""The words for sweeps of `pf`, `fs` and `displacement`."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from slopewise.reports import formatting
from slopewise.reports.text.factor_of_safety import SOLVERS
from slopewise.reports.text.probability import solver_used
from slopewise.reports.text.result_text import ResultText, TextTable, facts
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.studies.results.sweep import (
        DisplacementSweepResult,
        FactorSweepResult,
        Sweep,
        SweepResult,
    )


def of_probabilities(result: "SweepResult") -> ResultText:
    cells = [
        [
            formatting.probability(row.probability_of_failure) + ("" if row.converged else "*"),
            formatting.span(row.interval),
            formatting.index(row.reliability_index),
            *(
                formatting.MISSING if each is None else formatting.probability(each)
                for each in (
                    row.probability_before,
                    row.reach_probability,
                    row.probability_of_static_failure,
                )
            ),
            formatting.count(row.evaluations),
        ]
        for row in result.rows
    ]
    answer = _trend(result, "probability_of_failure", formatting.probability)
    if result.rows[0].result.allowable_displacement:
        answer = answer.replace("of failure", "of sliding too far", 1)
    if unconverged := sum(not row.converged for row in result.rows):
        answer += f" The analysis has not converged at {unconverged} of {len(cells)} points."
    headings = ["Probability", "95% interval", "Index", "Before", "Reach", "Static", "Solves"]
    solves = sum(row.evaluations for row in result.rows)
    return ResultText(
        answer,
        [
            ("Method", result.method),
            ("Solver", solver_used(result.rows[0].result)),
            ("Solves", f"{solves:,} in {formatting.duration(result.seconds)}"),
            ("Seed", str(result.seed)),
        ],
        [_table(result, headings, cells, "*Not converged." if unconverged else "")],
    )


def of_factors(result: "FactorSweepResult") -> ResultText:
    design = result.rows[0].result.design
    cells = [
        [
            formatting.factor(row.factor_of_safety),
            formatting.span(row.bounds, formatting.factor),
            formatting.number(row.critical_kh),
            formatting.MISSING if row.time is None else formatting.moment(row.time),
        ]
        for row in result.rows
    ]
    return ResultText(
        _trend(result, "factor_of_safety", formatting.factor),
        [
            *facts(("Values", design and f"design, by {design.partial_factors or 'own factors'}")),
            ("Solver", SOLVERS[result.solver].removeprefix("the ")),
            ("Time", formatting.duration(result.seconds)),
        ],
        [_table(result, ["Factor", "Bounds", "Critical kh", "At"], cells)],
    )


def of_displacements(result: "DisplacementSweepResult") -> ResultText:
    first = result.rows[0].result
    unit = System(first.units).length

    def slip(value: float | None) -> str:
        return "without end" if value is None else f"{formatting.number(value)} {unit}"

    cells = [
        [
            slip(row.displacement),
            formatting.span(row.bounds, formatting.number),
            formatting.number(row.critical_kh),
            formatting.factor(row.factor_of_safety),
        ]
        for row in result.rows
    ]
    return ResultText(
        _trend(result, "displacement", slip),
        [("Model", first.model), ("Time", formatting.duration(result.seconds))],
        [_table(result, ["Displacement", "Mesh error", "Critical kh", "Static factor"], cells)],
    )


def _point(result: "Sweep", values: Sequence[float]) -> str:
    parts = zip(result.parameters, values, result.units, strict=True)
    return ", ".join(f"{name} = {formatting.given(x)} {unit}".rstrip() for name, x, unit in parts)


def _trend(result: "Sweep", key: str, style: Callable[[Any], str]) -> str:
    """From the first row to the last, or in a grid, from the least to the greatest."""

    def size(row: Any) -> float:
        return math.inf if (value := getattr(row, key)) is None else value

    rows = sorted(result.rows, key=size) if result.parameter is None else result.rows
    start, end = (
        f"{style(getattr(row, key))} at {_point(result, row.values)}" for row in (rows[0], rows[-1])
    )
    trend = f"goes from {start}{',' if result.parameter is None else ''} to {end}"
    return f"The {key.replace('_', ' ')} {trend if len(rows) > 1 else f'is {start}'}."


def _table(
    result: "Sweep", headings: list[str], cells: list[list[str]], note: str = ""
) -> TextTable:
    places = map(formatting.with_unit, result.parameters, result.units)
    rows = [
        [*map(formatting.given, row.values), *own]
        for row, own in zip(result.rows, cells, strict=True)
    ]
    table = TextTable("Sweep", [*places, *headings], rows, note, words=0)
    return table.without_empty_columns(formatting.MISSING)
