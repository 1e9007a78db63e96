"""Giving a number of a study a new value. One that is an expression follows through a parameter."""

from collections.abc import Mapping, Sequence
from typing import Any

from slopewise.app.document.tables import Table, at, number, parameters_of, put
from slopewise.errors import InputError
from slopewise.io.study_file.expressions import Expression
from slopewise.io.study_file.numbers import Path

DECIMALS = 4  # of a coordinate, which keeps a point that is snapped to an edge on it
STEPS = 20  # of the secant method


def neat(value: float, decimals: int = DECIMALS) -> float | int:
    rounded = round(value, decimals) + 0.0
    return int(rounded) if rounded.is_integer() else rounded


def with_numbers(table: Table, wanted: Sequence[tuple[Path, float]]) -> Table:
    """In order. No later one moves a parameter that an earlier one reads."""
    held: set[str] = set()
    for path, value in wanted:
        path = (*path, "mean") if isinstance(at(table, path), dict) else path
        now = number(given := at(table, path), parameters_of(table))
        if isinstance(given, str) and now is not None:
            if abs(now - value) > 10**-DECIMALS:
                table = _through_a_parameter(table, given, value, held)
            held |= set(_read_by(given, table.get("parameters", {})))
        elif now is None or abs(now - value) > 1e-9:
            table = put(table, path, neat(value))
    return table


def _read_by(text: str, parameters: Mapping[str, Any]) -> list[str]:
    """The plain parameters that it depends on, with the last one that it names first."""
    names = sorted(Expression.of(text).names, key=text.rfind, reverse=True)
    inner = (
        [n] if not isinstance(x := parameters[n], str) else _read_by(x, parameters) for n in names
    )
    return list(dict.fromkeys(name for own in inner for name in own))


def _through_a_parameter(table: Table, text: str, wanted: float, held: set[str]) -> Table:
    """The table is unchanged if no free parameter gives that value."""
    parameters = table.get("parameters", {})
    for name in (each for each in _read_by(text, parameters) if each not in held):
        if (value := _root(parameters, name, text, wanted)) is not None:
            return put(table, ("parameters", name), neat(value))
    return table


def _root(parameters: Table, name: str, text: str, wanted: float) -> float | None:
    def miss(value: float) -> float:
        values = parameters_of({"parameters": parameters | {name: value}})
        return Expression.of(text).value(values) - wanted

    before = float(parameters[name])
    now = before + 1e-3 * (abs(before) or 1)
    try:
        for _ in range(STEPS):
            before, now = now, now - miss(now) * (now - before) / (miss(now) - miss(before))
            if abs(miss(now)) < 1e-7:
                return now
    except (InputError, ZeroDivisionError):
        pass
    return None
