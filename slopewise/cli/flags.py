"""The command line's options. Their values are checked where those of Python calls are."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

SOLVER = "Solver"
ESTIMATOR = "Probability"
RUN = "Running"

# name: (type, placeholder, panel, help)
FLAGS: dict[str, tuple[type, str | None, str, str]] = {
    "solver": (str, "NAME", SOLVER, "fem, bishop, spencer or morgenstern-price."),
    "elements": (int, "N", SOLVER, "About N elements (1500); with --adapt, at most N (2000)."),
    "adapt": (bool, None, SOLVER, "Put the elements where the slope fails."),
    "search": (str, "NAME", SOLVER, "direct (default), bisection or sifting."),
    "tolerance": (float, "WIDTH", SOLVER, "Of the factor's bracket (0.1% direct, else 0.005)."),
    "max_iterations": (int, "N", SOLVER, "After which a viscoplastic trial has failed (1500)."),
    "displacement_tolerance": (float, "SHARE", SOLVER, "At which a trial has settled (1e-4)."),
    "circle": (str, "X,Y,R", SOLVER, "A fixed slip circle."),
    "surface": (str, '"X,Y X,Y ..."', SOLVER, "A fixed slip surface."),
    "surfaces": (str, "KIND", SOLVER, "What to search: circular (default) or non-circular."),
    "slices": (int, "N", SOLVER, "Slices on each surface."),
    "min_depth": (float, "METRES", SOLVER, "Leave shallower surfaces out of the search."),
    "method": (
        str,
        "NAME",
        ESTIMATOR,
        "hybrid-subset (default for fem), subset (for slices), generalized-subset (for rock), "
        "monte-carlo, latin-hypercube, active-kriging, form, sorm, importance, "
        "adaptive-importance or response-surface.",
    ),
    "samples": (int, "N", ESTIMATOR, "Samples; per level, where there are levels."),
    "recipe": (str, "NAME", ESTIMATOR, "Of hybrid-subset: refined (default) or published."),
    "surrogate": (str, "NAME", ESTIMATOR, "Of hybrid-subset: kriging or mechanism."),
    "max_solves": (int, "N", ESTIMATOR, "A surrogate method's budget of real solves."),
    "target_probability": (float, "P", ESTIMATOR, "Of the safety ratio eta_GR (0.001)."),
    "density": (str, "NAME", ESTIMATOR, "Of response-surface: unit (default) or published."),
    "on_surface": (bool, None, ESTIMATOR, "Sample the response surface, not the real model."),
    "repeats": (int, "N", ESTIMATOR, "Seeds for each method."),
    "methods": (str, "A,B,...", ESTIMATOR, "The rows to run, by name (all that suit)."),
    "seed": (int, "S", RUN, "Random seed. Without one, a fresh seed is drawn and reported."),
    "workers": (int, "W", RUN, "Cores to use (all)."),
    "scheduler": (str, "ADDRESS", RUN, "Solve on this Dask cluster."),
    "out": (str, "DIR", RUN, "Write the report and data here. A stopped run resumes from it."),
    "json": (bool, None, RUN, "Print one JSON object and nothing else."),
}


def panel(title: str) -> list[str]:
    return [
        name
        for name, flag in FLAGS.items()
        if flag[2] == title and name not in ("repeats", "methods")
    ]


def with_flags(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show Typer these options in place of a command's `**options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        parameters = [*own, *map(_parameter, names)]
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        return command

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    kind, placeholder, title, text = FLAGS[name]
    flag = f"--{name.replace('_', '-')}"
    option = typer.Option(flag, metavar=placeholder, help=text, rich_help_panel=title)
    annotation: Any = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
