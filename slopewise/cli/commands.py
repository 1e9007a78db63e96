"""The commands. Nothing heavy is imported until one of them has work to do."""

import gc
import json
import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib.resources import files
from typing import Annotated, Any

import typer

import slopewise
from slopewise import process
from slopewise.cli.exit_codes import exit_codes
from slopewise.cli.flags import RUN, prepared, with_flags
from slopewise.io import study_file
from slopewise.studies import option_table as table

declared = typer.Typer(
    help="How likely a slope is to fail. Start with: slopewise pf cannon-dam",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
compare = typer.Typer(help="Cost and accuracy side by side.", no_args_is_help=True)
declared.add_typer(compare, name="compare")

StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or the name of a bundled example.")
]
Sweeps = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUES",
        help="Solve at several values of one number: height=10,20,30 or height=10:40:5. "
        "Repeat it for a grid.",
        rich_help_panel=RUN,
    ),
]


def main() -> None:
    process.set_up()
    try:
        prepared(declared, sys.argv[1:])(prog_name="slopewise")
    finally:
        gc.freeze()


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command with its flags."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return prepared(declared)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"slopewise {slopewise.__version__}")
        raise typer.Exit


@declared.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@declared.command()
@with_flags()
def examples(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None, **options: Any
) -> None:
    """List the bundled examples, or print one to start from."""
    with exit_codes():
        if options["json"]:
            listed = [{"name": key, "title": title} for key, title in study_file.examples().items()]
            shown = (
                {"name": name, "text": study_file.example_text(name)}
                if name
                else {"examples": listed}
            )
            print(json.dumps(shown))
        elif name:
            print(study_file.example_text(name), end="")
        else:
            for key, title in study_file.examples().items():
                print(f"{key:18}{title}")


@declared.command()
def schema() -> None:
    """Print the JSON Schema of study files, with which an editor completes and checks them."""
    print(files("slopewise").joinpath("study.schema.json").read_text("utf-8"), end="")


@declared.command("app")
def browser_app(
    target: Annotated[
        str,
        typer.Argument(
            metavar="[FILE or FOLDER]",
            help="What to open. Default: this folder.",
            show_default=False,
        ),
    ] = ".",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="If it is busy, another is taken.")
    ] = 8750,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Draw a slope in the browser, and watch its factor of safety follow."""
    with exit_codes():
        from slopewise.app.launch import launch

        launch(target, port, browser)


@declared.command()
@with_flags(table.CheckOptions)
def check(study: StudyName, **options: Any) -> None:
    """Validate and summarise a study, without solving."""
    _run(study, options, lambda loaded, _, given: loaded.check(**given), solves=False)


@declared.command("import")
@with_flags()
def import_model(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A .gsz, .sli, .slim, .slmd or .stix file.")
    ],
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder for the study files.")] = ".",
    replay: Annotated[
        bool, typer.Option(help="Solve each stored surface, to check the conversion.")
    ] = True,
    **options: Any,
) -> None:
    """Write a model of SLOPE/W, Slide2 or D-Stability as study files, and check its factors."""
    with exit_codes():
        _print(
            slopewise.import_model(file, out, replay=replay),
            os.path.basename(file),
            options["json"],
        )


@declared.command()
@with_flags(table.FitOptions)
def fit(study: StudyName, **options: Any) -> None:
    """The mean, trend, cov and scales of fluctuation that the study's readings suggest."""
    _run(study, options, _calling("fit"))


@declared.command()
@with_flags(table.SeepageOptions)
def seepage(study: StudyName, **options: Any) -> None:
    """The flow through the section: discharge, exit point, exit gradient and heads."""
    _run(study, options, _calling("seepage"))


@declared.command()
@with_flags(table.FactorOptions)
def fs(study: StudyName, sweep: Sweeps = None, **options: Any) -> None:
    """The factor of safety at mean values, or with partial factors, on design values."""
    _run(
        study, options, _sweeping("sweep_factor", sweep) if sweep else _calling("factor_of_safety")
    )


@declared.command()
@with_flags(table.DisplacementOptions)
def displacement(study: StudyName, sweep: Sweeps = None, **options: Any) -> None:
    """How far the slope slides in its earthquake, at mean values."""
    chosen = _sweeping("sweep_displacement", sweep) if sweep else _calling("displacement")
    _run(study, options, chosen)


@declared.command()
@with_flags(table.ProbabilityOptions)
def pf(study: StudyName, sweep: Sweeps = None, **options: Any) -> None:
    """The probability of failure."""

    def analysis(loaded: Any, bar: Any, given: dict[str, Any]) -> Any:
        own = loaded.with_case(given["case"]) if "case" in given else loaded
        texts = sweep or own.subject.analysis.get("sweep")
        chosen = _calling("probability_of_failure") if texts is None else _sweeping("sweep", texts)
        return chosen(loaded, bar, given)

    _run(study, options, analysis)


@declared.command()
@with_flags(table.AssessOptions)
def assess(study: StudyName, **options: Any) -> None:
    """Every load case against its required factor and allowable probability, with a verdict."""
    _run(study, options, _calling("assess"))


@declared.command()
@with_flags(table.ProbabilityOptions)
def find(
    study: StudyName,
    vary: Annotated[
        str, typer.Option(metavar="NAME=LOW:HIGH", help="The number to find, and its range.")
    ],
    factor: Annotated[
        float | None, typer.Option(metavar="F", help="The factor of safety to reach.")
    ] = None,
    probability: Annotated[
        float | None, typer.Option(metavar="P", help="The probability of failure to reach.")
    ] = None,
    **options: Any,
) -> None:
    """The value of one number that gives a factor or a probability, or else passes assess."""

    def analysis(loaded: Any, bar: Any, given: dict[str, Any]) -> Any:
        from slopewise.studies.options import varied

        name, ends = varied(vary)
        return loaded.find(
            name, *ends, factor=factor, probability=probability, progress=bar, **given
        )

    _run(study, options, analysis)


@declared.command()
@with_flags(table.BoringOptions)
def borings(study: StudyName, **options: Any) -> None:
    """Where one more boring would most reduce the uncertainty in failure."""
    _run(study, options, _calling("borings"))


@compare.command()
@with_flags(table.SearchesOptions)
def searches(study: StudyName, **options: Any) -> None:
    """Bisection, sifting and the direct search on the same samples."""
    _run(study, options, _calling("compare_searches"))


@compare.command()
@with_flags(table.MethodsOptions)
def methods(study: StudyName, **options: Any) -> None:
    """The estimators over repeated seeds."""
    _run(study, options, _calling("compare_methods"))


@compare.command()
@with_flags(table.SurrogatesOptions)
def surrogates(study: StudyName, **options: Any) -> None:
    """The surrogates' errors on held-out solves."""
    _run(study, options, _calling("compare_surrogates"))


@declared.command()
@with_flags(table.SamplingOptions)
def design(study: StudyName, **options: Any) -> None:
    """Which factor of safety gives which probability of failure."""
    _run(study, options, _calling("design"))


def _calling(method: str) -> Callable[..., Any]:
    return lambda study, bar, given: getattr(study, method)(progress=bar, **given)


def _sweeping(method: str, texts: str | list[str]) -> Callable[..., Any]:
    def analysis(study: Any, bar: Any, given: dict[str, Any]) -> Any:
        from slopewise.studies.options import swept

        return getattr(study, method)(swept(texts), progress=bar, **given)

    return analysis


def _watching() -> AbstractContextManager[Any]:
    from slopewise.cli.progress import watching  # it imports the compiler

    return watching()


def _print(result: Any, title: str, as_json: bool) -> None:
    from slopewise.cli.tables import show

    for warning in result.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        show(title, result)


def _run(
    name: str, options: dict[str, Any], analysis: Callable[..., Any], solves: bool = True
) -> None:
    as_json = options.pop("json")
    given = {key: value for key, value in options.items() if value is not None}
    with exit_codes(given.get("out")):
        study = slopewise.load(name)
        with _watching() if solves else nullcontext() as bar:
            result = analysis(study, bar, given)
        _print(result, (result.subject or study).title, as_json)
        if "out" in given and os.path.exists(report := os.path.join(given["out"], "report.html")):
            print(f"The report is {report}", file=sys.stderr)
