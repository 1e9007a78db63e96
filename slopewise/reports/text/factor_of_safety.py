"""The words for `check` and `fs`."""

import math
from typing import TYPE_CHECKING, Any

from slopewise.reports import formatting
from slopewise.reports.formatting import counted
from slopewise.reports.text.cases import cases_table, changes_table, parameters_table
from slopewise.reports.text.partial_factors import design_facts, design_tables
from slopewise.reports.text.result_text import Fact, ResultText, TextTable, facts, filled
from slopewise.reports.text.site import checked_readings
from slopewise.reports.text.slices import slice_tables
from slopewise.reports.text.supports import support_forces
from slopewise.units import System

if TYPE_CHECKING:
    from slopewise.fem.adaptive_refinement import Refinement
    from slopewise.lem import SlipSurface
    from slopewise.studies.results.factor import FactorResult
    from slopewise.studies.results.summary import Summary

SOLVERS = {
    "fem": "finite elements",
    "bishop": "Bishop's simplified method",
    "spencer": "Spencer's method",
    "morgenstern-price": "the Morgenstern-Price method",
    "ordinary": "the ordinary method of slices",
    "janbu": "Janbu's simplified method",
    "corps": "the Corps of Engineers' method",
    "lowe-karafiath": "Lowe and Karafiath's method",
    "uplift-van": "the Uplift-Van method",
    "rock": "rigid-block equilibrium",
    "sliding-block": "a sliding block",
    "own": "a function of the user's own",
}


def of_summary(summary: "Summary") -> ResultText:
    inputs = len(summary.variables)
    random = counted(inputs, "random input") if inputs else "nothing random"
    if inputs and summary.dimension > inputs + ("allowable_displacement" in summary.details):
        random += f" ({summary.dimension:,} values in each sample)"
    rows = [
        [
            each.name,
            each.distribution,
            each.unit or formatting.MISSING,
            formatting.number(each.mean, 5),
            formatting.number(each.std, 4),
            formatting.count(each.cells if each.cells > 1 else None),
        ]
        for each in summary.variables
    ]
    table = TextTable(
        "Random inputs", ["Input", "Law", "Unit", "Mean", "Std", "Cells"], rows, words=3
    )
    tables = [table.without_empty_columns(formatting.MISSING), *checked_readings(summary)]
    cases = f" and {counted(len(summary.cases) - 1, 'load case')}" if summary.cases else ""
    changes = (changes_table(c.changes, f"What differs in {c.name}") for c in summary.cases)
    return ResultText(
        f"The study is valid, and has {random}{cases}. Nothing was solved.",
        details(summary),
        filled([*tables, *_variants(summary)]),
        appendix=filled([*_variants(summary), *changes]),
    )


def _variants(summary: "Summary") -> list[TextTable]:
    return [parameters_table(summary.parameters), cases_table(summary.cases)]


def details(summary: "Summary") -> list[Fact]:
    return [
        (
            f"Seismic {key}" if key in ("kh", "kv") else key.replace("_", " ").capitalize(),
            _detail(value, summary.detail_units[key]),
        )
        for key, value in summary.details.items()
    ]


def of_factor(result: "FactorResult") -> ResultText:
    value = formatting.factor(result.factor_of_safety)
    if result.bracket and math.isinf(result.bracket[1]):
        value = f"at least {formatting.factor(result.bracket[0])}"
    values = "on design values" if result.design else "at mean values"
    tables = [_history(result), *support_forces(result)]
    tables += map(refinement_table, filter(None, [result.refinement]))
    return ResultText(
        f"The factor of safety {values} is {value}, by {SOLVERS[result.solver]}.",
        [
            *design_facts(result.design),
            *_water(result),
            *_critical_kh(result),
            *_search(result),
            *slide(result),
            ("Time", formatting.duration(result.seconds)),
        ],
        filled([*design_tables(result.design), *tables]),
        appendix=slice_tables(result),
    )


def _water(result: "FactorResult") -> list[Fact]:
    when = result.time is not None and formatting.moment(result.time)
    stages = result.stages and ", ".join(map(formatting.factor, result.stages))
    label = "Three stages" if len(result.stages or ()) == 3 else "Before and during shaking"
    return facts(("Worst time" if result.history else "At", when), (label, stages))


def _history(result: "FactorResult") -> TextTable:
    rows = [
        [formatting.moment(row.time), formatting.factor(row.factor_of_safety)]
        for row in result.history or ()
    ]
    return TextTable("In time", ["Time", "Factor of safety"], rows)


def _critical_kh(result: "FactorResult") -> list[Fact]:
    found = critical_kh(result.critical_kh, result.critical_kh_bounds)
    return [("Critical kh", found)] if result.options.get("critical_kh") else []


def critical_kh(value: float | None, bounds: tuple[float, float] | None) -> str:
    if value is None:
        return "none"
    strict = f", strictly from {' to '.join(formatting.outward(bounds))}" if bounds else ""
    return f"{value:.3f}{strict}"


def slide(result: "FactorResult") -> list[Fact]:
    """The slide's direction, depth and size."""
    units = System(result.units)
    unit = units.length
    if mechanism := result.mechanism:
        where = formatting.span(mechanism.extent, "{:.1f}".format)
        size = (
            f"{formatting.number(mechanism.depth)} {unit} deep, "
            f"{formatting.number(mechanism.area)} {units.area}"
        )
        return [("Mechanism", f"slides {mechanism.direction}, {size}, x = {where} {unit}")]
    if surface := result.surface:
        where = formatting.span(sorted(surface.points[[0, -1], 0]), "{:.1f}".format)
        size = f"{formatting.number(surface.depth)} {unit} deep"
        return facts(
            ("Slip surface", f"slides {surface.direction}, {size}, x = {where} {unit}"),
            _shape(surface, unit),
        )
    return facts(("Mode", result.mode))


def _shape(surface: "SlipSurface", unit: str) -> Fact:
    if surface.circle:
        return "Circle", _circle(*surface.circle, unit)
    if surface.two_circles:
        x1, y1, x2, y2, level = (f"{each:.5f}" for each in surface.two_circles)
        return "Two circles", f"centres ({x1}, {y1}) and ({x2}, {y2}), bar at y = {level} {unit}"
    return "Points", " ".join(f"{x:.11g},{y:.11g}" for x, y in surface.points.round(5))


def _circle(x: float, y: float, radius: float, unit: str) -> str:
    """Rounded inward, so that given back it dips into no layer that it only touched."""
    digits = 3 if radius >= 5 else 4
    near_x, near_y = round(x, digits), round(y, digits)
    inside = math.floor((radius - math.hypot(x - near_x, y - near_y)) * 10**digits + 1e-4)
    return (
        f"centre ({near_x:.{digits}f}, {near_y:.{digits}f}), "
        f"radius {inside / 10**digits:.{digits}f} {unit}"
    )


def refinement_table(refinement: "Refinement") -> TextTable:
    error = formatting.percent(refinement.mesh_error)
    if refinement.is_bounded:
        return _bounds_table(refinement)
    return TextTable(
        "Mesh refinement",
        ["Elements", "Factor of safety"],
        [[f"{s.elements:,}", formatting.factor(s.factor_of_safety)] for s in refinement.steps],
        f"The last mesh overestimates the factor of safety by about {error}.",
        words=0,
    )


def _bounds_table(refinement: "Refinement") -> TextTable:
    rows = [
        [
            f"{step.elements:,}",
            *formatting.outward(step.bounds),
            formatting.factor(step.factor_of_safety),
        ]
        for step in refinement.steps
    ]
    table = TextTable("Mesh refinement", ["Triangles", "Lower", "Upper", "Estimate"], rows, words=0)
    return table.without_empty_columns(formatting.MISSING)


def _bounds(result: "FactorResult") -> str | None:
    if not result.bounds:
        return None
    lower, upper = result.bounds
    width = (
        f", {formatting.percent(upper / lower - 1)} apart" if 0 < lower < upper < math.inf else ""
    )
    return " to ".join(formatting.outward(result.bounds)) + width


def _search(result: "FactorResult") -> list[Fact]:
    if result.solver != "fem":
        tried = result.surfaces_tried or 0
        searched = f"{tried:,} tried, {result.surfaces_left_out or 0:,} of them left out"
        return facts(("Surfaces", tried and (searched if tried > 1 else "one, as given")))
    assert result.bracket
    stands, fails = result.bracket
    associated = result.associated_factor_of_safety
    differs = associated not in (None, result.factor_of_safety)
    trials = counted(result.trials or 0, "trial")
    is_bounded = bool(result.refinement and result.refinement.is_bounded)
    has_bracket = math.isfinite(fails) and not is_bounded
    return facts(
        ("Strict bounds", _bounds(result)),
        ("Bracket", has_bracket and f"stands at {stands:.4f}, fails at {fails:.4f}"),
        ("With associated flow", differs and formatting.factor(associated)),
        ("Search", f"{result.search}, {trials}, {formatting.count(result.iterations)} iterations"),
        (
            "Mesh",
            f"{formatting.count(result.elements)} {'triangles' if is_bounded else 'elements'}",
        ),
    )


def _detail(value: Any, symbol: str = "") -> str:
    unit = f" {symbol}".rstrip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        joint = " to " if unit else ", "
        return (joint.join(_detail(item) for item in value) or "none") + unit
    return formatting.given(value) + unit if isinstance(value, int | float) else str(value)
