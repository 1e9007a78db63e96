"""The report: one HTML page that needs no other file, no script and no network."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from html import escape
from typing import Any

from slopewise import job
from slopewise._version import VERSION
from slopewise.errors import InputError, SlopewiseError, cause
from slopewise.meshes import Mesh
from slopewise.notices import notices
from slopewise.reports.accessors import planned_mesh, subject_of
from slopewise.reports.text import describe
from slopewise.reports.text.cases import parameters_table
from slopewise.reports.text.commands import reproduction
from slopewise.reports.text.inputs import input_tables, typical_sample
from slopewise.reports.text.methods import method
from slopewise.reports.text.result_text import filled
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.runs.identity import digest

_HEADINGS = {
    "check": "Model check",
    "fit": "Fit to the readings",
    "borings": "Where to drill next",
    "seepage": "Seepage",
    "fs": "Factor of safety",
    "pf": "Probability of failure",
    "displacement": "Displacement in an earthquake",
    "design": "Design study",
    "assess": "Stability assessment",
    "find": "Search for a value",
}


@dataclass(frozen=True)
class Report:
    """A whole page. In a notebook it shows in a frame, where its styles touch nothing else.

    Attributes
    ----------
    html : str
        It needs no other file.
    warnings : tuple of str
        Of the figures that could not be drawn.
    """

    html: str
    warnings: tuple[str, ...]  # of the figures that could not be drawn

    def __repr__(self) -> str:
        return f"<Report of {len(self.html):,} characters>"

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 48rem; border: 0; background: white"
        return (
            f'<iframe title="Report" sandbox style="{style}" srcdoc="{escape(self.html)}"></iframe>'
        )


def report(study: Any, result: Any) -> Report:
    """The report of one of a study's results, without writing any file.

    Parameters
    ----------
    study : Study
        The study.
    result : result
        Of any of that study's analyses.

    Returns
    -------
    Report
        Its `html` is the whole page.
    """
    command = result.command()
    if command == "fs" and result.solver != "rock" and not result.options:
        raise InputError("One sample has no report. Draw it with reports.figures.mechanism.")
    subject, notes = subject_of(study, result), list[str]()
    mesh = mesh_of(subject, result, notes)
    return render(subject, result, command, getattr(study, "source", "study"), mesh, {}, notes)


def mesh_of(subject: Any, result: Any, notes: list[str]) -> Mesh | None:
    """The mesh that was solved on, or for a check, the one that would be."""
    if (solved := result.solved_sample()) and solved.mechanism:
        return solved.mechanism.mesh
    if not isinstance(subject, SoilSlope) or result.topic != "check":
        return None
    try:
        return planned_mesh(subject)
    except SlopewiseError as error:
        notes += notices("report")(f"The section is drawn without a mesh. {error}")
        return None


def render(
    subject: Any,
    result: Any,
    command: str,
    source: str,
    mesh: Mesh | None,
    files: Mapping[str, str],
    notes: list[str],
) -> Report:
    """`files` are those beside the page. `notes` gains a warning for each figure that fails."""
    import jinja2

    is_assessment = result.topic == "assess"
    content = _chapters(result, notes) if is_assessment else _figures(subject, result, mesh, notes)
    steps, references = method(subject, result)
    loader = jinja2.PackageLoader("slopewise.reports")
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    html = templates.get_template("assessment.html" if is_assessment else "report.html").render(
        **content,
        title=subject.title,
        heading=_HEADINGS.get(command, f"Comparison of {command.split()[-1]}"),
        text=describe(result),
        is_check=command == "check",
        sample=typical_sample(subject, result),
        inputs=input_tables(subject),
        steps=steps,
        references=references,
        command=reproduction(result, command, source),
        version=VERSION,
        seed=result.settings().get("seed"),
        fingerprint=_fingerprint(subject, result),
        date=date.today().isoformat(),
        files=files,
    )
    return Report(html, tuple(notes))


def _fingerprint(subject: Any, result: Any) -> str | None:
    if result.topic == "assess":
        return digest([case.slope.identity.fingerprint for case in result.cases])
    return None if subject.kind == "design" else subject.identity.fingerprint


def _figures(subject: Any, result: Any, mesh: Mesh | None, notes: list[str]) -> dict[str, Any]:
    def selected() -> Iterator[Any]:
        from slopewise.reports.figure_selection import select_figures

        yield from select_figures(subject, result, mesh)

    figures = _drawn(selected(), notes)
    return {"figures": figures, "warnings": [*result.warnings, *notes]}


def _chapters(result: Any, notes: list[str]) -> dict[str, Any]:
    from slopewise.reports.case_chapters import Chapters

    chapters = Chapters(result, partial(_drawn, notes=notes))
    return {
        "overview": chapters.overview(),
        "section": chapters.section(),
        "cases": list(chapters.cases()),
        "slices": list(chapters.slices()),
        "project": result.project,
        "verdict": result.verdict,
        "parameters": filled([parameters_table(result.parameters)]),
        "warnings": [*result.shared_warnings, *notes],
    }


def _drawn(figures: Iterable[Any], notes: list[str]) -> list[Any]:
    """Whatever goes wrong in a drawing, the numbers must still reach their reader."""
    drawn = []
    try:
        for figure in figures:
            job.checkpoint()
            try:
                drawn.append((figure, figure.svg()))
            except Exception as error:
                notes += notices("report")(
                    f"The {figure.name} figure could not be drawn ({cause(error)})."
                )
    except Exception as error:
        notes += notices("report")(f"The figures could not be drawn ({cause(error)}).")
    return drawn
