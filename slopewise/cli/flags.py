"""The option table as flags. Their values are checked where those of Python calls are."""

import inspect
from collections.abc import Callable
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


def _parameter(name: str, kind: Any, placeholder: str | None, text: str) -> inspect.Parameter:
    option = typer.Option(flag(name), metavar=placeholder, help=text, rich_help_panel=_panel(name))
    annotation: Any = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _panel(name: str) -> str:
    if name in rows(FaceOptions):
        return STUDY
    if name in (*rows(SampleAnalysisOptions), "at", "critical_kh"):
        return SOLVER
    if name in (*rows(DrillingOptions), "trend"):
        return SITE
    return RUN if name in (*rows(RunOptions), "json") else ESTIMATOR
