"""The chapters of an assessment's report: the section once, and then each case."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

from slopewise.io.study_file.cases import BASE
from slopewise.reports import figures
from slopewise.reports.accessors import solved_slope
from slopewise.reports.earthquake_figures import of_displacement
from slopewise.reports.figure_selection import of_model
from slopewise.reports.report_figure import ReportFigure
from slopewise.reports.slide_figures import of_slices, of_slide, of_water
from slopewise.reports.text import ResultText, TextTable, describe
from slopewise.reports.text.cases import changes_table
from slopewise.reports.text.result_text import Fact, filled
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.assessment import Assessment, CaseResult

Draw = Callable[[Iterable[ReportFigure]], list[Any]]

# What a client needs of each result. The rest is in result.json, and in the report of fs or pf.
_FACTS = {
    *("Partial factors", "Worst loading", "Worst time", "At", "Three stages", "Strict bounds"),
    *(
        "Mechanism",
        "Slip surface",
        "Circle",
        "Two circles",
        "Mode",
        "95% interval",
        "Reliability index",
        "Method",
    ),
    *("Model", "16% to 84%", "Critical kh", "Static failure", "Before and during shaking"),
}
_TABLES = ("Design values", "Failure modes", "Supports", "Displacements")


@dataclass(frozen=True)
class Part:
    """One face of a case, or its slices."""

    heading: str
    verdict: str = ""
    answers: Sequence[tuple[str, Sequence[Fact]]] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[Any] = ()
    tables: Sequence[TextTable] = ()


@dataclass(frozen=True)
class Chapter:
    heading: str
    tables: Sequence[TextTable]
    figures: Sequence[Any]
    parts: Sequence[Part]


@dataclass(frozen=True)
class Chapters:
    """It remembers the sections and flows that it has drawn, and draws none twice."""

    result: Assessment
    draw: Draw
    _seen: set[object] = field(default_factory=set)

    def overview(self) -> list[Any]:
        is_drawn = any(case.factor and case.required_factor for case in self.result.cases)
        caption = "Each factor of safety, beside the one that is required."
        chart = ReportFigure("verdicts", caption, partial(figures.verdicts, self.result))
        return self.draw([chart] if is_drawn else [])

    def section(self) -> list[Any]:
        return self.draw(self._section(self.result.subject))

    def cases(self) -> Iterator[Chapter]:
        for _, group in groupby(self.result.cases, key=lambda case: case.name):
            first, *_ = faces = list(group)
            shown = self.draw(self._section(first.slope)) + self.draw(self._flow(first))
            tables = filled([changes_table(first.changes)])
            yield Chapter(_heading(first), tables, shown, [self._face(each) for each in faces])

    def slices(self) -> Iterator[Part]:
        for case in self.result.cases:
            if (factor := case.factor) and factor.slices:
                drawn = self.draw(_lazily(of_slices, case, factor))
                yield Part(
                    f"{_heading(case)}, {_way(case)}", "", (), (), drawn, describe(factor).appendix
                )

    def _face(self, case: CaseResult) -> Part:
        results = [each for each in (case.factor, case.slip, case.probability) if each]
        texts = [describe(each) for each in results]
        shown = results if case.required_factor else results[-1:]
        slides = (_lazily(partial(of_slide, is_brief=True), case, each) for each in shown)
        curves = self.draw(of_displacement(case.slope, case.slip, True)) if case.slip else []
        return Part(
            heading=f"{case.name}, {_way(case)}",
            verdict=case.verdict,
            answers=[
                _answer(text, case, each.topic) for text, each in zip(texts, results, strict=True)
            ],
            warnings=[each for each in case.warnings if each not in self.result.shared_warnings],
            figures=[drawn for each in slides for drawn in self.draw(each)] + curves,
            tables=[
                t
                for text in texts
                for t in text.tables
                if t.title in _TABLES and self._is_new(repr(t))
            ],
        )

    def _section(self, slope: Any) -> Iterator[ReportFigure]:
        shape = slope.identity.fingerprint
        if isinstance(slope, SoilSlope):
            names = [each.name for each in slope.section.materials]
            shape = repr([(names[zone.material], zone.polygon.wkb) for zone in slope.section.zones])
            shape += repr([each.ends.tolist() for each in slope.section.case.supports])
        if slope.kind != "sliding-block" and self._is_new(shape):
            yield from of_model(slope, slope, None)

    def _flow(self, case: CaseResult) -> Iterator[ReportFigure]:
        if isinstance(case.slope, SoilSlope) and case.factor:
            slope = solved_slope(case.slope, case.factor)
            is_new = self._is_new((slope.water.flow_key, slope.time))
            yield from (x for x in of_water(slope, case.factor) if is_new or x.name != "flow-net")

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new


def _lazily(
    select: Callable[[SoilSlope, Any], Iterator[ReportFigure]], case: CaseResult, result: Any
) -> Iterator[ReportFigure]:
    """Nothing is worked out until the figures are drawn, where a fault loses only them."""
    if isinstance(case.slope, SoilSlope):
        yield from select(solved_slope(case.slope, result), result)


def _answer(text: ResultText, case: CaseResult, topic: str) -> tuple[str, list[Fact]]:
    verb, limit, unit = {
        "fs": ("reach", case.required_factor, ""),
        "pf": ("not exceed", case.allowable_probability, ""),
        "displacement": ("not exceed", case.allowable_displacement, f" {case.slope.units.length}"),
    }[topic]
    demand = f" It must {verb} {limit:g}{unit}." if limit else ""
    return text.answer + demand, [fact for fact in text.facts if fact[0] in _FACTS]


def _heading(case: CaseResult) -> str:
    if case.name == BASE:
        return "The base case"
    return f"{case.title} ({case.name})" if case.title else f"Case {case.name}"


def _way(case: CaseResult) -> str:
    return (
        f"sliding to the {case.direction}" if case.direction in ("left", "right") else "as a whole"
    )
