"""The option table as flags. Their values are checked where those of Python calls are."""

import copy
import inspect
from collections.abc import Callable, Collection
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


Command = Callable[..., None]


def with_flags(group: Any = None) -> Callable[[Command], Command]:
    """Give a command this group of options, and --json, in place of its `**options`."""

    def decorate(command: Command) -> Command:
        vars(command)["flags"] = group
        return command

    return decorate


def prepared(declared: typer.Typer, words: Collection[str] | None = None) -> typer.Typer:
    """The commands with their flags: all of them, or only those that these words name.

    To prepare every flag of every command would take a fifth of the time of --help.
    """
    app = copy.copy(declared)
    app.registered_commands = [copy.copy(each) for each in declared.registered_commands]
    for each in app.registered_commands:
        assert each.callback
        if words is not None and (name := each.name or each.callback.__name__) not in words:
            each.name, each.help, each.callback = name, inspect.getdoc(each.callback), lambda: None
        elif "flags" in vars(each.callback):
            _show_flags(each.callback, vars(each.callback).pop("flags"))
    app.registered_groups = [copy.copy(each) for each in declared.registered_groups]
    for group in app.registered_groups:
        group.typer_instance = group.typer_instance and prepared(group.typer_instance, words)
    return app


def _show_flags(command: Command, group: Any) -> None:
    signature = inspect.signature(command)
    parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
    for name, (kind, option) in rows(group).items() if group else ():
        text = sentence(name) + (f" Default: {option.default}." if option.default else "")
        typed = kind if kind in (int, float, bool) else list[str] if option.repeats else str
        parameters.append(_parameter(name, typed, option.placeholder, text))
    parameters.append(_parameter("json", bool, None, "Print one JSON object and nothing else."))
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in parameters}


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
