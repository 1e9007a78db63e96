"""The words for `compare`."""

from typing import TYPE_CHECKING, Any

from slopewise.reports import formatting
from slopewise.reports.text.result_text import ResultText, TextTable, facts

if TYPE_CHECKING:
    from slopewise.studies.comparisons import Comparison


def of_comparison(result: "Comparison") -> ResultText:
    writers: dict[str, Any] = {
        "searches": _searches,
        "methods": _methods,
        "surrogates": _surrogates,
    }
    answer, *tables = writers[result.kind](result.rows)
    reference = formatting.probability(result.reference_probability)
    interval = formatting.span(result.reference_interval)
    samples = "Held-out solves" if result.kind == "surrogates" else "Samples"
    lines = facts(
        ("Reference probability", result.reference_interval and f"{reference} ({interval})"),
        (samples, result.samples and formatting.count(result.samples)),
        ("Runs of each", result.repeats and formatting.count(result.repeats)),
        ("Mesh", result.elements and f"{result.elements:,} elements"),
        ("Time", formatting.duration(result.seconds)),
        ("Seed", str(result.seed)),
    )
    return ResultText(
        answer, lines, [each.without_empty_columns(formatting.MISSING) for each in tables]
    )


def _searches(rows: Any) -> tuple[str, TextTable]:
    fastest = min(rows, key=lambda row: row.seconds)
    largest = max(abs(row.largest_difference) for row in rows)
    answer = (
        f"The fastest search is {fastest.name}, at {formatting.number(fastest.seconds, 2)} s a "
        f"sample. No factor differs from the direct search's by more than {largest:.3f}."
    )
    cells = [
        [
            row.name,
            formatting.number(row.tolerance, 2),
            f"{row.trials:.1f}",
            formatting.count(row.iterations),
            f"{row.seconds:.3f}",
            formatting.factor(row.factor_of_safety),
            f"{row.largest_difference:+.3f}",
        ]
        for row in rows
    ]
    headings = ["Search", "Tolerance", "Trials", "Iterations", "Time (s)", "Factor", "Worst gap"]
    note = "Means for one sample on one core. The gap is from the direct search's factor."
    return answer, TextTable("Searches", headings, cells, note)


def _methods(rows: Any) -> tuple[str, TextTable]:
    answer = "No method gave a result."
    if solved := [row for row in rows if row.probability_of_failure is not None]:
        values = [row.probability_of_failure for row in solved]
        solves = [row.evaluations for row in solved]
        answer = (
            f"The methods give {_range(values, formatting.probability)} for the probability of "
            f"failure, from {_range(solves, formatting.count)} solves a run."
        )
    cells = [
        [
            f"{row.name}*" if row.unconverged else row.name,
            formatting.probability(row.probability_of_failure),
            formatting.span(row.interval, lambda end: formatting.probability(end, 2)),
            formatting.percent(row.scatter),
            formatting.count(row.evaluations),
            formatting.number(row.seconds, 2),
        ]
        for row in rows
    ]
    note = "Means for one run. Scatter is the coefficient of variation from seed to seed."
    if unconverged := [f"{row.unconverged} of {row.name}" for row in rows if row.unconverged]:
        note += f" *Runs that did not converge: {', '.join(unconverged)}."
    headings = ["Method", "Estimate", "95% interval", "Scatter", "Solves", "Time (s)"]
    return answer, TextTable("Methods", headings, cells, note)


def _surrogates(rows: Any) -> tuple[str, TextTable, TextTable]:
    size = max(row.training_solves for row in rows)
    best = min((r for r in rows if r.training_solves == size), key=lambda r: r.error_near_failure)
    answer = (
        f"With {size:,} training solves, {best.name} is the most accurate near failure: its error "
        f"there is {formatting.number(best.error_near_failure, 2)} of the factor's standard "
        "deviation."
    )
    errors, probabilities = [], []
    for row in rows:
        start, off = [row.name, formatting.count(row.training_solves)], row.probability_error
        errors.append(
            [
                *start,
                _with_scatter(row.error, row.error_scatter),
                _with_scatter(row.error_near_failure, row.error_near_failure_scatter),
                f"{row.bias_near_failure:+.3f}",
                f"{row.coverage:.0%}",
            ]
        )
        probabilities.append(
            [
                *start,
                formatting.probability(row.probability_of_failure),
                formatting.MISSING if off is None else f"{off:+,.0%}",
                formatting.MISSING if row.scatter is None else f"{row.scatter:.0%}",
            ]
        )
    note = (
        "Errors are root mean squares over the factor's standard deviation. A bias above 0 is "
        "unsafe. Cover is the share of held-out solves in the predicted 95% band."
    )
    if any(row.error_scatter is not None for row in rows):
        note += " Figures are means over the seeds. ± and Scatter give their c.o.v."
    headings = ["Surrogate", "Solves", "Error", "Near failure", "Bias there", "Cover"]
    own = [*headings[:2], "Pf", "Its error", "Scatter"]
    return (
        answer,
        TextTable("Surrogates", headings, errors, note),
        TextTable("The probability by each surrogate alone", own, probabilities),
    )


def _with_scatter(mean: float, scatter: float | None) -> str:
    return f"{mean:.3f}" + (f"±{scatter / mean:.0%}" if scatter is not None and mean else "")


def _range(values: list[float], style: Any) -> str:
    return " to ".join(dict.fromkeys((style(min(values)), style(max(values)))))
