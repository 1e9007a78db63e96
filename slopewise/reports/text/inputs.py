"""A study's inputs as tables, so that a reviewer needs no other file."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import combinations
from typing import Any

from slopewise.reports.accessors import drawn_slope, is_family
from slopewise.reports.formatting import MISSING, given, number, span, unit_of
from slopewise.reports.text.factor_of_safety import details
from slopewise.reports.text.result_text import TextTable, filled
from slopewise.section import Section
from slopewise.studies.analyses.check import summarise
from slopewise.studies.slopes.soil import SoilSlope

MOST_POINTS, MOST_ZONES = 60, 40


def input_tables(subject: Any) -> list[TextTable]:
    slope = drawn_slope(subject)
    random = [_random(slope), _correlations(slope)]
    if not isinstance(slope, SoilSlope):
        tables = [_fixed(slope), *random, _fault_tree(slope.system)]
    elif is_family(subject):
        family = TextTable("Family of slopes", ["", "Value"], details(subject.summary()), words=2)
        tables = [family, _materials(slope.section), *random, *_geometry(slope, " of the largest")]
    else:
        tables = [_materials(slope.section), *random, *_geometry(slope)]
    return [table.without_empty_columns(MISSING) for table in filled(tables)]


def typical_sample(subject: Any, result: Any) -> list[TextTable]:
    """The inputs of the failure that the mechanism's figure shows, fields apart."""
    if not hasattr(result, "likely_failure"):
        return []
    from slopewise.studies.analyses.typical_failures import typical_failures

    means, typical = subject.variables.means, typical_failures(result, 1)
    rows = [
        [name, unit_of(name) or MISSING, number(means[name], 4), number(value, 4)]
        for name, value in (subject.realisation(typical[0]) if len(typical) else {}).items()
        if isinstance(value, float)
    ]
    title = "A typical failing sample" if result.samples else "The design point"
    return filled([TextTable(title, ["Input", "Unit", "Mean", "At failure"], rows, words=2)])


def _materials(section: Section) -> TextTable:
    rows = [
        [
            m.name,
            given(m.unit_weight),
            given(m.saturated_unit_weight),
            given(m.cohesion),
            f"{m.cohesion_gradient:g} below {m.cohesion_datum:g} m"
            if m.cohesion_gradient
            else MISSING,
            given(m.friction_angle),
            "associated" if m.dilation_angle is None else given(m.dilation_angle),
            given(m.ru),
            given(m.youngs_modulus),
            given(m.poisson_ratio),
        ]
        for m in section.materials
    ]
    headings = ["Material", "Unit weight (kN/m³)", "Saturated (kN/m³)", "Cohesion (kPa)"]
    headings += ["Gradient (kPa/m)", "Friction (degrees)", "Dilation (degrees)", "ru"]
    return TextTable("Materials, at mean values", [*headings, "E (kPa)", "Poisson's ratio"], rows)


def _fixed(slope: Any) -> TextTable:
    rows = [
        [name, unit_of(name) or MISSING, given(each.mean)]
        for name, each in slope.quantities.items()
        if each.distribution is None
    ]
    return TextTable("Fixed inputs", ["Input", "Unit", "Value"], rows, words=2)


def _fault_tree(tree: Any) -> TextTable:
    rows = [("system", tree.top), *tree.gates.items()]
    return TextTable("Fault tree", ["Event", "Occurs when"], rows, words=2)


def _random(slope: Any) -> TextTable:
    rows = []
    for each in summarise(slope, "").variables:
        variable = slope.variables[each.name]
        law = f"{each.distribution}{_parameters(variable.distribution)}"
        moments = number(each.mean, 5), number(each.std, 4)
        rows.append(
            [each.name, law, _field(variable.field), unit_of(each.name) or MISSING, *moments]
        )
    headings = ["Input", "Distribution", "Field", "Unit", "Mean", "Std"]
    return TextTable("Random inputs", headings, rows, words=4)


def _parameters(law: Any) -> str:
    """Those that the mean and standard deviation do not fix."""
    own = [each.name for each in fields(law) if each.init and each.name not in ("mean", "std")]
    shown = [(name.replace("_", " "), getattr(law, name)) for name in own]
    text = ", ".join(f"{name} {given(value)}" for name, value in shown if abs(value) < 1e300)
    return f" ({text})" if text else ""


def _field(field: Any) -> str:
    if field is None:
        return MISSING
    scales = " by ".join(map(given, field.scales))
    return f"{field.autocorrelation}, scales {scales} m, cells {field.dx:.2g} by {field.dy:.2g} m"


def _correlations(slope: Any) -> TextTable:
    names, rho = slope.variables.names, slope.variables.rho
    pairs = combinations(range(len(names)), 2)
    rows = [[names[i], names[j], f"{rho[i, j]:.3f}"] for i, j in pairs if rho[i, j]]
    note = "Of the underlying normals. A correlation given as pearson has been converted."
    return TextTable("Correlations", ["Between", "And", "rho"], rows, note, words=2)


def _geometry(slope: SoilSlope, which: str = "") -> list[TextTable]:
    section = slope.section
    zones = [
        [section.materials[zone.material].name, _points(zone.polygon.exterior.coords[:-1])]
        for zone in section.zones[:MOST_ZONES]
    ]
    note = f"The first {MOST_ZONES} of {len(section.zones)}." * (len(section.zones) > MOST_ZONES)
    return [
        TextTable(f"Water and loads{which}", ["", "Value"], list(_conditions(section)), words=2),
        TextTable(f"Zones{which}", ["Material", "Outline (x, y in m)"], zones, note, words=2),
    ]


def _conditions(section: Section) -> Iterator[tuple[str, str]]:
    water, crack = section.water, section.crack
    yield "Phreatic line (x, y in m)", _points(water.phreatic) if water else "none"
    if water:
        yield "Unit weight of water", f"{given(water.unit_weight)} kN/m³"
    for index, load in enumerate(section.loads, 1):
        place = span((load.left, load.right), given)
        yield f"Load {index}", f"{given(load.pressure)} kPa, x = {place} m"
    if section.kh:
        yield "Seismic kh", given(section.kh)
    if crack:
        yield "Tension crack", f"{given(crack.depth)} m deep, {crack.water_fill:.0%} full of water"
    yield "Sliding direction", section.direction


def _points(points: Any) -> str:
    pairs = ((round(x, 4), round(y, 4)) for x, y in points[:MOST_POINTS])
    shown = " ".join(f"({x:.11g},\u00a0{y:.11g})" for x, y in pairs)
    return shown + f" and {len(points) - MOST_POINTS:,} more" * (len(points) > MOST_POINTS)
