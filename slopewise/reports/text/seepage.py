"""The words for `seepage`, and for the water of any study."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from slopewise.reports import formatting
from slopewise.reports.formatting import MISSING, given, number, with_unit
from slopewise.reports.text.result_text import Fact, ResultText, TextTable, facts, filled
from slopewise.section import CrossSection
from slopewise.section.water.conditions import TimeSeries
from slopewise.units import DISCHARGE, UNIT_WEIGHT, VELOCITY, System

if TYPE_CHECKING:
    from slopewise.studies.results.seepage import SeepageResult

MOST_POINTS = 60


def of_seepage(result: "SeepageResult") -> ResultText:
    units = System(result.units)
    flow = units.symbol(DISCHARGE)
    answer = f"The discharge is {number(result.discharge)} {flow}."
    if result.time is not None:
        answer = (
            f"At {formatting.moment(result.time)} the inflow is {number(result.discharge)}, and "
            f"the outflow {number(result.outflow)} {flow}."
        )
    steepest = result.exit_gradient_point
    lines = facts(
        ("Top of seepage face", _place(result.exit_point, units) if result.exit_point else "none"),
        ("Exit gradient", steepest and f"{result.exit_gradient:.2f} at {_place(steepest, units)}"),
        ("Mass balance", f"closes to {max(result.mass_balance_error, 1e-15):.0e} of the flow"),
        (
            "Mesh",
            f"{result.elements:,} triangles; the last refinement changed the flow by "
            + formatting.percent(result.discharge_change),
        ),
        ("Time", formatting.duration(result.seconds)),
    )
    return ResultText(answer, lines, filled([_heads(result, units), _history(result, units)]))


def _place(point: tuple[float, float], units: System) -> str:
    return f"x = {point[0]:.2f}, y = {point[1]:.2f} {units.length}"


def _heads(result: "SeepageResult", units: System) -> TextTable:
    columns = zip(result.points, result.heads, result.pore_pressures, strict=True)
    rows = [[given(x), given(y), f"{head:.3f}", f"{u:.1f}"] for (x, y), head, u in columns]
    headings = [with_unit(name, units.length) for name in ("x", "y", "Total head")]
    return TextTable("Heads", [*headings, with_unit("Pore pressure", units.stress)], rows, words=0)


def _history(result: "SeepageResult", units: System) -> TextTable:
    rows = [
        [
            formatting.moment(row.time or 0.0),
            number(row.discharge),
            number(row.outflow),
            MISSING if row.exit_elevation is None else f"{row.exit_elevation:.2f}",
            *(f"{head:.3f}" for head in row.heads),
        ]
        for row in result.history
    ]
    headings = ["Time", "Inflow", "Outflow", with_unit("Exit elevation", units.length)]
    headings += [f"Head at {given(x)}, {given(y)}" for x, y in result.points]
    table = TextTable("In time", headings, rows, f"Flows are in {units.symbol(DISCHARGE)}.")
    return table.without_empty_columns(MISSING) if rows else table


def water_conditions(section: CrossSection) -> Iterator[Fact]:
    """The water conditions of a section as it was read, for the report's inputs."""
    units, unit = section.units, section.units.length
    if seepage := section.case.seepage:
        speed = units.symbol(VELOCITY)
        yield "Unit weight of water", f"{given(seepage.unit_weight)} {units.symbol(UNIT_WEIGHT)}"
        names = (("Left level", unit), ("Right level", unit), ("Rain", speed))
        for (name, symbol), series in zip(names, seepage.values, strict=False):
            yield from [(name, _series(series, symbol))] if series else []
        for index, each in enumerate(seepage.boundaries, 1):
            symbol = unit if each.type == "head" else speed
            value = f" of {_series(each.value, symbol)}" if each.value else ""
            yield f"Boundary {index}", f"{each.type}{value}, along {formatting.points(each.along)}"
        for index, line in enumerate(seepage.cutoffs, 1):
            yield f"Cutoff {index}", formatting.points(line)
        yield from _materials(section)
    if drawdown := section.case.drawdown:
        levels = {"left": drawdown.left_level, "right": drawdown.right_level}
        after = [f"{side} level {given(y)} {unit}" for side, y in levels.items() if y is not None]
        after = after or [formatting.points(drawdown.phreatic)]
        yield f"After drawdown ({drawdown.method})", ", ".join(after)


def _materials(section: CrossSection) -> Iterator[Fact]:
    for material in section.materials:
        if curve := material.retention:
            parts = [f"{key} = {given(x)}" for key, x in vars(curve).items() if type(x) is float]
            yield f"Retention of {material.name}", ", ".join([curve.model, *parts])


def _series(series: TimeSeries, unit: str) -> str:
    if not series.changes:
        return f"{given(series.values[0])} {unit}"
    pairs = list(zip(series.times, series.values, strict=True))
    shown = ", ".join(f"{given(value)} at {time:.10g} s" for time, value in pairs[:MOST_POINTS])
    return f"in {unit}: {shown}, and more" if len(pairs) > MOST_POINTS else f"in {unit}: {shown}"
