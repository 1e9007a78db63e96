"""A result as the page shows it: the report's words, a few figures, and the canvas's layers."""

import contextlib
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from slopewise.app.drawing import marks, result_marks
from slopewise.app.drawing.result_marks import Layer
from slopewise.app.folder import Folder
from slopewise.app.work import reading
from slopewise.app.work.worker import Message, explained
from slopewise.errors import InputError
from slopewise.io.study_file.cases import BASE
from slopewise.reports import formatting
from slopewise.reports.accessors import solved_slope, subject_of
from slopewise.reports.figure_selection import select_figures
from slopewise.reports.output_folder import CONTENTS, REPORT
from slopewise.reports.text import describe
from slopewise.reports.text.commands import reproduction
from slopewise.studies.model.soil import SoilSlope

# The report's figures that are not of the section, which the canvas shows.
CHARTS = "sweep comparison trials sensitivities readings history equivalence boring-worth modes"
MOST_CHARTS = 2


def view_of(study: Any, result: Any, request: Message, folder: Folder) -> dict[str, Any]:
    text, subject, out = describe(result), subject_of(study, result), request["folder"]
    notes = [(str(each), getattr(each, "severity", "scope")) for each in result.warnings]
    view = {
        "answer": text.answer,
        "headline": _headline(result),
        "facts": text.facts,
        "tables": [asdict(each) for each in text.tables],
        "warnings": notes,
        "command": reproduction(result, result.command(), request["study"]),
        "files": [name for name in (REPORT, *CONTENTS) if folder.path(f"{out}/{name}").exists()],
        "cases": [_row(each) for each in result.cases] if result.topic == "assess" else [],
        "fits": [[x.of, x.lines, x.prior_lines] for x in result.fits]
        if result.topic == "fit"
        else [],
        "found": [result.parameter, result.value] if result.topic == "find" else None,
    }
    try:
        view["charts"] = list(_charts(subject, result, folder, out))
        if isinstance(subject, SoilSlope) and "set" not in result.choices:
            view["layers"] = list(_layers(subject, result, request["case"]))
    except Exception as error:  # the numbers must still reach their reader
        notes.append((f"The result is not drawn. {explained(error)}", "scope"))
    return view


def _headline(result: Any) -> list[str]:
    """A name, a value, its range, and "pass", "fail", "undecided" or nothing."""
    if result.topic == "fs":
        bounds = " to ".join(formatting.outward(result.bounds)) if result.bounds else ""
        value, design = formatting.factor(result.factor_of_safety), result.design
        if result.bracket and np.isinf(result.bracket[1]):
            value = f"at least {formatting.factor(result.bracket[0])}"
        name = "Factor on design values" if design else "Factor of safety"
        return [name, value, bounds and f"Strict bounds {bounds}", design.verdict if design else ""]
    if result.topic == "pf" and result.converged and result.probability_of_failure:
        interval = f"95% interval {formatting.span(result.interval)}" if result.interval else ""
        return ["Probability", formatting.probability(result.probability_of_failure), interval, ""]
    if result.topic == "assess":
        return ["Verdict", result.verdict.capitalize(), "", result.verdict]
    return []


def _row(case: Any) -> dict[str, Any]:
    lines = []
    if case.factor_of_safety is not None:
        needed = f", needs {formatting.given(case.required_factor)}" if case.required_factor else ""
        lines.append(f"F = {formatting.factor(case.factor_of_safety)}{needed}")
    if case.probability_of_failure is not None:
        chance, most = (
            formatting.probability(x)
            for x in (case.probability_of_failure, case.allowable_probability)
        )
        lines.append(f"Probability {chance}, allowed {most}")
    if case.displacement is not None:
        lines.append(f"Slides {formatting.number(case.displacement)} {case.slope.units.length}")
    lines += [] if case.converged else ["Not converged"]
    return {"label": case.label, "case": case.name, "lines": lines, "verdict": case.verdict}


def _charts(subject: Any, result: Any, folder: Folder, out: str) -> Iterator[list[str]]:
    figures = () if result.topic == "assess" else select_figures(subject, result, None)
    wanted = (each for each in figures if each.name in CHARTS.split())
    for number, figure in enumerate(islice(wanted, MOST_CHARTS), 1):
        with contextlib.suppress(InputError):  # the disk is full, which the report's warning says
            folder.write(
                f"{out}/{(name := f'chart-{number}.svg')}", reading.svg_file(figure), False
            )
            yield [name, figure.caption.partition(" The other figures")[0]]


def _layers(slope: SoilSlope, result: Any, case: str) -> Iterator[Layer]:
    """Each names the case whose section it belongs on."""
    if result.topic == "assess":
        for row in result.cases:
            own = row.factor or row.slip or row.probability
            for layer in islice(_of_one(row.slope, own), 1) if own else ():
                yield layer | {"name": row.label, "case": row.name}
    elif result.topic in ("fs", "pf", "seepage", "displacement", "borings"):
        yield from (each | {"case": case or BASE} for each in _of_one(slope, result))


def _of_one(slope: SoilSlope, result: Any) -> Iterator[Layer]:
    solved, sample = solved_slope(slope, result), result.solved_sample()
    failures = result.failures(2)
    if result.topic == "borings":
        yield _borings(solved, result)
    if sample and (sample.mechanism or sample.surface):
        name = "Mechanism" if sample.mechanism else "Slip surface"
        yield result_marks.slide_layer(
            "A typical failure" if len(failures) else name, solved, sample
        )
    for layer in result_marks.head_layer(solved):
        exits = [result.exit_point] if getattr(result, "exit_point", None) else []
        layer["over"] += [marks.label(x, "exit point", shift=[8, -10], align="left") for x in exits]
        layer["over"] += [marks.dots([x], marks.SLIDE, fill=marks.SLIDE) for x in exits]
        yield layer
    for number, u in enumerate(failures, 1):
        yield from result_marks.field_layers(solved, u, f"Failing sample {number}")


def _borings(slope: SoilSlope, result: Any) -> Layer:
    best = result.candidates[0]
    top = best.x, float(np.interp(best.x, *slope.section.ground.T))
    hole = marks.line([top, (best.x, top[1] - best.depth)], marks.SLIDE, 4, halo=True)
    name = marks.label(top, "drill here", marks.SLIDE, shift=[0, -12], bold=True)
    return {"name": "The best boring", "over": [hole, name]}
