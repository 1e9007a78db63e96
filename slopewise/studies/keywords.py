"""The option table in words and signatures, for `help`, for `--help` and for the manual."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, Literal, TypeVar, get_args, get_origin

from slopewise.studies.estimators import ESTIMATORS
from slopewise.studies.option_table import AllOptions, rows

Function = TypeVar("Function", bound=Callable[..., Any])

_PROGRESS = """progress : Job or object, optional
    Is told of each stage by `announce(stage, calls)`, and of its work by `advance(count)`.
    A `Job` can also cancel the analysis.
"""


def choices(name: str) -> tuple[str, ...]:
    """The values of an option that takes one of some words."""
    kind, _ = rows(AllOptions)[name]
    if name == "method":
        return tuple(ESTIMATORS)
    return get_args(kind) if get_origin(kind) is Literal else ()


def sentence(name: str) -> str:
    """An option's meaning, and its choices if it has any."""
    meaning = rows(AllOptions)[name][1].meaning
    if not (words := choices(name)):
        return meaning
    return f"{meaning.removesuffix('.')}: {', '.join(words[:-1])} or {words[-1]}."


def with_keywords(function: Function) -> Function:
    """Spell out `**options: Unpack[Group]` in the signature, and at `{options}` in the docstring.

    The function still takes any keyword, so that a mistyped one gets our error and not Python's.
    """
    signature = inspect.signature(function)
    *own, packed = signature.parameters.values()
    options = rows(get_args(packed.annotation)[0])
    keywords = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind | None
        )
        for name, (kind, _) in options.items()
    ]
    function.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
    entries = "\n".join(map(_numpydoc, options))
    entries = _PROGRESS + entries if "progress" in signature.parameters else entries
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{options}", entries)
    return function


def _numpydoc(name: str) -> str:
    kind, option = rows(AllOptions)[name]
    shown = "str" if choices(name) else inspect.formatannotation(kind)
    default = f" Default: {option.default}." if option.default else ""
    if option.in_python:
        shown, default = f"{shown} or object", f" It may also be {option.in_python}.{default}"
    text = textwrap.fill(sentence(name) + default, 84, break_on_hyphens=False)
    shown = shown.replace("collections.abc.", "")
    return f"{name} : {shown}, optional\n{textwrap.indent(text, '    ')}"
