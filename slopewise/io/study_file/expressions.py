"""Arithmetic in a study file. The text's syntax tree is walked, so it can only calculate."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from slopewise.errors import InputError, suggestion
from slopewise.io.limits import MAX_EXPONENT, MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH

LARGEST = 1e15  # of any number in a study


def _power(base: float, exponent: float) -> float:
    if abs(exponent) > MAX_EXPONENT:
        raise InputError(f"has the power {exponent:g}, and the limit is {MAX_EXPONENT}.")
    return math.pow(base, exponent)


def _of_degrees(function: Callable[[float], float]) -> Callable[[float], float]:
    """Rounded, so that tan(45) is 1, and a corner that is drawn with it is a round number."""
    return lambda angle: round(function(math.radians(angle)), 15)


_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
FUNCTIONS: dict[str, Callable[..., float]] = {
    "min": min,
    "max": max,
    "sqrt": math.sqrt,
    "sin": _of_degrees(math.sin),
    "cos": _of_degrees(math.cos),
    "tan": _of_degrees(math.tan),
}
_GRAMMAR = f"Use only numbers, parameters, + - * / **, brackets, and {', '.join(FUNCTIONS)}."


@dataclass(frozen=True, eq=False)
class Expression:
    text: str
    tree: ast.expr
    names: frozenset[str]  # the parameters that it reads

    @classmethod
    def of(cls, text: str) -> Self:
        """Raises InputError unless the text is arithmetic."""
        try:
            tree = _parse(text)
            return cls(text, tree, frozenset(_names(tree, 1)))
        except InputError as error:
            raise InputError(f"{_quoted(text)} {error}") from None

    @property
    def is_plain(self) -> bool:
        """Whether it is only a number, with or without a sign."""
        tree = self.tree.operand if isinstance(self.tree, ast.UnaryOp) else self.tree
        return isinstance(tree, ast.Constant)

    def value(self, parameters: Mapping[str, float]) -> float:
        for name in sorted(self.names - parameters.keys()):
            advice = suggestion(name, parameters) if parameters else "Add it under [parameters]."
            raise InputError(
                f"{_quoted(self.text)} names '{name}', which is no parameter. {advice}"
            )
        try:
            if abs(value := _value(self.tree, parameters)) <= LARGEST:
                return value
            fault = "is too large."
        except InputError as error:
            fault = str(error)
        except ZeroDivisionError:
            fault = "divides by zero."
        except OverflowError:
            fault = "is too large."
        except ValueError:
            fault = "has no real value."
        given = ", ".join(f"{name} = {parameters[name]:g}" for name in sorted(self.names))
        raise InputError(f"{_quoted(self.text)} {fault}{f' It has {given}.' if given else ''}")


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:56]} ...")


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(
            f"has {len(text):,} characters, and the limit is {MAX_EXPRESSION_LENGTH}. "
            "Give its parts names under [parameters]."
        )
    try:
        if "#" in text:  # Python would pass over all that follows
            raise SyntaxError
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"is not a number or an expression. {_GRAMMAR}") from None


def _names(node: ast.expr, depth: int) -> set[str]:
    if depth > MAX_EXPRESSION_DEPTH:
        raise InputError(
            f"is more than {MAX_EXPRESSION_DEPTH} operations deep. Give its parts names under "
            "[parameters]."
        )
    if isinstance(node, ast.Name):
        return {node.id}
    return {name for each in _operation(node)[1] for name in _names(each, depth + 1)}


def _value(node: ast.expr, parameters: Mapping[str, float]) -> float:
    if isinstance(node, ast.Name):
        return float(parameters[node.id])
    function, operands = _operation(node)
    if not math.isfinite(value := function(*(_value(each, parameters) for each in operands))):
        raise OverflowError
    return value


def _operation(node: ast.expr) -> tuple[Callable[..., float], list[ast.expr]]:
    """A node's function and operands. This is the whole of what an expression may hold."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        number: Any = node.value
        return lambda: float(number), []
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.operand]
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.left, node.right]
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
        raise InputError("has a ^. Write a power with **.")
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        return _function(node.func.id, len(node.args)), node.args
    raise InputError(f"is not a number or an expression. {_GRAMMAR}")


def _function(name: str, operands: int) -> Callable[..., float]:
    if name not in FUNCTIONS:
        raise InputError(f"calls '{name}', which is no function. {suggestion(name, FUNCTIONS)}")
    takes_several = name in ("min", "max")
    if operands < 2 if takes_several else operands != 1:
        wanted = "two numbers or more" if takes_several else "one number"
        raise InputError(f"gives {name} {operands} numbers, and it takes {wanted}.")
    return FUNCTIONS[name]
