"""[parameters], and a study's table with the value of each expression in its place."""

import graphlib
import keyword
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from slopewise.errors import InputError, at_key, key_error
from slopewise.io.limits import MAX_PARAMETERS, require_within
from slopewise.io.study_file.expressions import FUNCTIONS, LARGEST, Expression
from slopewise.io.study_file.numbers import Path, dotted, leaves, with_paths
from slopewise.io.study_file.schema_paths import Place


@dataclass(frozen=True, eq=False)
class Expressions:
    """Those of one table, by their paths. A parameter may be one too."""

    table: Mapping[str, Any]
    by_path: Mapping[Path, Expression]

    @classmethod
    def of(cls, table: Mapping[str, Any], place_of: Callable[[Path], Place]) -> Self:
        """`place_of` says what the schema wants at a path."""
        _check_parameters(parameters := table.get("parameters", {}))
        found = {}
        for path, text in leaves(table, str):
            with at_key(dotted(path)):
                if expression := _expression(text, place_of(path), parameters):
                    found[path] = expression
        return cls(table, found)

    def evaluated(self) -> Mapping[str, Any]:
        values = self._parameters()
        numbers = {path: _value(each, path, values) for path, each in self.by_path.items()}
        return with_paths(self.table, numbers) if numbers else self.table

    def reached_from(self, path: Path) -> list[Path]:
        """The numbers that change with this one. A parameter reaches those that read it."""
        if path[0] != "parameters":
            return [path]
        names = {str(path[1])}
        for name in self._order():
            if (own := self.by_path.get(("parameters", name))) and own.names & names:
                names.add(name)
        return [
            p for p, each in self.by_path.items() if p[0] != "parameters" and each.names & names
        ]

    @property
    def read_names(self) -> set[str]:
        return {name for each in self.by_path.values() for name in each.names}

    def _parameters(self) -> dict[str, float]:
        values = dict(self.table.get("parameters", {}))
        for name in self._order():
            if own := self.by_path.get(path := ("parameters", name)):
                values[name] = _value(own, path, values)
        return values

    def _order(self) -> Iterator[str]:
        """Each parameter after those that it reads."""
        reads = {
            str(p[1]): sorted(e.names) for p, e in self.by_path.items() if p[0] == "parameters"
        }
        try:
            yield from graphlib.TopologicalSorter(reads).static_order()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            raise key_error(
                f"parameters.{circle[0]} depends on itself, in a circle: {' -> '.join(circle)}. "
                "Give one of them a number."
            ) from None


def _value(expression: Expression, path: Path, parameters: Mapping[str, float]) -> float:
    with at_key(dotted(path)):
        return expression.value(parameters)


def _expression(text: str, place: Place, parameters: Mapping[str, Any]) -> Expression | None:
    """None leaves the text to the schema, which takes it as a name or refuses it."""
    if place == "other":
        return None
    if place == "number" and parameters:
        return Expression.of(text)
    try:
        expression = Expression.of(text)
    except InputError:
        return None
    if place == "number or file" and expression.names and expression.names.isdisjoint(parameters):
        return None
    is_mistake = expression.is_plain or expression.text.strip() in expression.names
    return None if is_mistake and not parameters else expression


def _check_parameters(parameters: Any) -> None:
    if not isinstance(parameters, Mapping):
        raise key_error("parameters must be a table of names and numbers, such as berm = 10.")
    require_within(len(parameters), MAX_PARAMETERS, "parameters", "Write some out as numbers.")
    for name, value in parameters.items():
        path, word = f"parameters.{name}", str(name)
        if not word.isidentifier() or unicodedata.normalize("NFKC", word) != name:
            raise InputError(
                f"{path} cannot stand in an expression. Name it with letters, digits and "
                "underscores, and begin with a letter.",
                path=path,
            )
        if keyword.iskeyword(name) or name in FUNCTIONS:
            raise key_error(f"{path}: The word '{name}' is taken. Choose another name.")
        is_number = not isinstance(value, bool) and hasattr(value, "__float__")
        if not (isinstance(value, str) or (is_number and abs(value) <= LARGEST)):
            raise key_error(
                f"{path} must be a finite number or an expression, not {repr(value)[:60]}. To make "
                "an input random, give the input itself a distribution."
            )
