"""The option table as flags. Their values are checked where those of Python calls are."""

import copy
import inspect
from collections.abc import Callable, Collection
from functools import cache
from typing import Annotated, Any

import typer

from slopewise.errors import option as flag
from slopewise.studies.keywords import sentence
from slopewise.studies.option_table import (
    DrillingOptions,
    FaceOptions,
    RunOptions,
    SampleAnalysisOptions,
    rows,
)

STUDY = "Study"
SOLVER = "Solver"
ESTIMATOR = "Probability"
RUN = "Running"
SITE = "Site data"


def with_flags(group: Any = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show Typer this group of options, and --json, in place of a command's `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        for name, (kind, option) in rows(group).items() if group else ():
            text = sentence(name) + (f" Default: {option.default}." if option.default else "")
            typed = kind if kind in (int, float, bool) else list[str] if option.repeats else str
            parameters.append(_parameter(name, typed, option.placeholder, text))
        parameters.append(_parameter("json", bool, None, "Print one JSON object and nothing else."))
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        return command

    return decorate


@cache
def _parameter(name: str, kind: Any, placeholder: str | None, text: str) -> inspect.Parameter:
    option = typer.Option(flag(name), metavar=placeholder, help=text, rich_help_panel=_panel(name))
    annotation: Any = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _panel(name: str) -> str:
    if name in FaceOptions.__annotations__:
        return STUDY
    if name in (*SampleAnalysisOptions.__annotations__, "at", "critical_kh"):
        return SOLVER
    if name in (*DrillingOptions.__annotations__, "trend"):
        return SITE
    return RUN if name in (*RunOptions.__annotations__, "json") else ESTIMATOR


def for_words(app: typer.Typer, words: Collection[str]) -> typer.Typer:
    """The same commands, of which only those that these words name have their flags.

    Typer prepares every flag of every command, which would be a fifth of the time of --help.
    """
    own = copy.copy(app)
    own.registered_commands = [copy.copy(each) for each in app.registered_commands]
    for each in own.registered_commands:
        assert each.callback
        if (name := each.name or each.callback.__name__) not in words:
            each.name, each.help, each.callback = name, inspect.getdoc(each.callback), lambda: None
    own.registered_groups = [copy.copy(each) for each in app.registered_groups]
    for group in own.registered_groups:
        group.typer_instance = group.typer_instance and for_words(group.typer_instance, words)
    return own
