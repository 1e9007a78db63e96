"""The words for `pf`."""

from typing import TYPE_CHECKING

from slopewise.reports import formatting
from slopewise.reports.text.factor_of_safety import SOLVERS, refinement_table, slide
from slopewise.reports.text.partial_factors import design_facts, design_tables
from slopewise.reports.text.result_text import Fact, ResultText, TextTable, facts, filled
from slopewise.reports.text.slices import slice_tables
from slopewise.reports.text.supports import support_forces
from slopewise.reports.text.updating import of_reach, updating_facts, updating_tables
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.studies.results.parts import Fragility, LoadBand
    from slopewise.studies.results.probability import ProbabilityResult


def of_estimate(result: "ProbabilityResult") -> ResultText:
    error = result.mesh_error
    for_mesh = f", and {error.solves:,} for the mesh," if error and error.solves else ""
    if result.risk_shares and result.risk_shares.solves:
        for_mesh = (
            f"{for_mesh.replace('and ', '') or ','} and {result.risk_shares.solves} for the shares,"
        )
    lines = facts(
        ("95% interval", formatting.span(result.interval) if result.interval else "not known"),
        ("Reliability index", formatting.index(result.reliability_index)),
        ("Static failure", _static(result)),
        *updating_facts(result),
        *design_facts(result.design),
        ("At", result.time is not None and formatting.moment(result.time)),
        ("Share of the risk", _shares(result)),
        ("Safety ratio", _safety_ratio(result)),
        ("Standard errors", _error_parts(result)),
        ("Mesh error", _mesh_error(result)),
        *_typical_slide(result),
        ("Mean sliding area", _sliding_area(result)),
        ("Method", _method(result)),
        ("Effective sample size", _effective_size(result)),
        ("Solver", solver_used(result)),
        ("Solves", f"{result.evaluations:,}{for_mesh} in {formatting.duration(result.seconds)}"),
        ("Seed", result.seed is not None and str(result.seed)),
    )
    tables = [*updating_tables(result), _modes(result), _sensitivities(result), _importance(result)]
    tables += map(_loads, result.fragility)
    tables += (
        [refinement_table(error.refinement)] if error and not error.refinement.is_bounded else []
    )
    tables += design_tables(result.design)
    appendix = support_forces(result.likely_failure, "Supports in a typical failure")
    appendix += slice_tables(result.likely_failure)
    return ResultText(_answer(result), lines, filled(tables), appendix=appendix)


def _answer(result: "ProbabilityResult") -> str:
    value = result.probability_of_failure
    caveat = "" if result.converged else " The analysis has not converged."
    event = "failure"
    if slip := result.allowable_displacement:
        event = f"sliding more than {formatting.given(slip)} {System(result.units).length}"
    if value == 0 and result.interval:
        bound = formatting.probability(result.interval[1])
        return f"No failure was found: the probability of {event} is below {bound}.{caveat}"
    odds = f", about {formatting.odds(value)}" if 1e-12 < value <= 0.2 else ""
    given = "Given the observations, the" if result.probability_before is not None else "The"
    text = f"{given} probability of {event} is {formatting.probability(value)}{odds}."
    return text + of_reach(result) + caveat


def _static(result: "ProbabilityResult") -> str | None:
    value, interval = result.probability_of_static_failure, result.static_interval
    if value is None:
        return None
    if interval and interval[0] == interval[1]:
        return "certain" if value else "none"
    if interval and not interval[0]:
        return f"below {formatting.probability(interval[1])}"
    return f"{formatting.probability(value)} ({formatting.span(interval)}), which is included"


def _shares(result: "ProbabilityResult") -> str | None:
    if not (shares := result.risk_shares):
        return None
    error = f", each ± {max(shares.error, 0.01):.0%}" if shares.solves else ""
    return f"water {shares.water:.0%}, strength and loads {shares.strength:.0%}{error}"


def _method(result: "ProbabilityResult") -> str:
    return result.method + ("" if result.basis == "real model" else f" ({result.basis})")


def _effective_size(result: "ProbabilityResult") -> str | None:
    if not result.effective_sample_size:
        return None
    return f"{formatting.number(result.effective_sample_size, 2)} independent failures"


def solver_used(result: "ProbabilityResult") -> str:
    mesh = f", {result.elements:,} in the mesh" if result.elements else ""
    return SOLVERS[result.solver].removeprefix("the ") + mesh


def _safety_ratio(result: "ProbabilityResult") -> str | None:
    if result.safety_ratio is None:
        return None
    interval = formatting.span(result.safety_ratio_interval, formatting.factor)
    target = formatting.number(result.target_probability)
    text = f"{formatting.factor(result.safety_ratio)} ({interval}) at a probability of {target}"
    return (
        f"{text}, as 1 + the margin" if result.solver in ("rock", "sliding-block", "own") else text
    )


def _error_parts(result: "ProbabilityResult") -> str | None:
    if (error := result.mesh_error) is None or error.mesh is None:
        return None
    parts = {"sampling": error.sampling, "surrogate": error.surrogate, "mesh": error.mesh}
    return ", ".join(f"{name} {formatting.percent(cov)}" for name, cov in parts.items() if cov)


def _mesh_error(result: "ProbabilityResult") -> str | None:
    if (error := result.mesh_error) is None:
        remedy = (
            "; --mesh-tolerance includes it" if result.options.get("search") == "direct" else ""
        )
        return f"not included{remedy}" if result.elements else None
    if error.correction and error.width is not None:
        return (
            f"included: times {error.correction:.2f}, from bounds "
            f"{formatting.percent(error.width)} apart on {error.elements:,} triangles"
        )
    if error.refinement.is_bounded:
        return f"factors are within about {formatting.percent(error.refinement.mesh_error)}"
    text = f"factors overestimated by about {formatting.percent(error.refinement.mesh_error)}"
    if error.probability_without_it is None:
        return text
    return f"{text}; without that, {formatting.probability(error.probability_without_it)}"


def _sliding_area(result: "ProbabilityResult") -> str | None:
    if result.sliding_area is None:
        return None
    unit, error = System(result.units).area, result.sliding_area_error
    area = formatting.number(result.sliding_area)
    area += f" ± {formatting.number(error, 2)}" if error else ""
    return f"{area} {unit}; times the probability, {formatting.number(result.risk)} {unit}"


def _typical_slide(result: "ProbabilityResult") -> list[Fact]:
    if result.likely_failure is None or not result.probability_of_failure:
        return []
    return [("Typical failure", text) for _, text in slide(result.likely_failure)[:1]]


def _modes(result: "ProbabilityResult") -> TextTable:
    rows = [
        [
            mode.name,
            formatting.probability(mode.probability_of_failure),
            formatting.span(mode.interval),
        ]
        for mode in sorted(result.modes, key=lambda mode: -mode.probability_of_failure)
    ]
    table = TextTable("Failure modes", ["Mode", "Probability", "95% interval"], rows)
    return table.without_empty_columns(formatting.MISSING)


def _sensitivities(result: "ProbabilityResult") -> TextTable:
    rows = [
        [
            each.variable,
            formatting.with_error(each.scaled_mean, each.scaled_mean_error),
            formatting.with_error(each.scaled_std, each.scaled_std_error),
        ]
        for each in result.sensitivities
    ]
    note = "The change in ln(probability) per standard deviation added, ± one standard error."
    return TextTable("Sensitivities", ["Input", "To its mean", "To its std"], rows, note)


def _importance(result: "ProbabilityResult") -> TextTable:
    maps = result.importance_map if len(result.importance_map) > 1 else ()
    rows = [[m.material, formatting.percent(m.total)] for m in sorted(maps, key=lambda m: -m.total)]
    return TextTable("Resistance in failing samples", ["Material", "Share"], rows)


def _loads(fragility: "Fragility") -> TextTable:
    """The five bands that contribute most, in order of load."""
    most = sorted(fragility.bands, key=lambda band: -band.share)[:5]
    rows = [
        [
            _band(band),
            formatting.probability(band.probability),
            formatting.probability(band.conditional_probability),
            formatting.percent(band.share),
        ]
        for band in fragility.bands
        if band in most and band.share >= 0.005
    ]
    headings = [formatting.with_unit(fragility.name, fragility.unit), "Probability"]
    note = "If the table's exceedances are for a year, so is the probability of failure."
    return TextTable(
        "Loads that contribute most", [*headings, "Of failure then", "Share"], rows, note
    )


def _band(band: "LoadBand") -> str:
    low, high = (f"{end:.4g}" for end in band.loads)
    return low if low == high else f"above {low}" if high == "inf" else f"{low} to {high}"
