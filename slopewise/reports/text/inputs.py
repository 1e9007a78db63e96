"""A study's inputs as tables, so that a reviewer needs no other file."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from itertools import combinations
from typing import Any

from slopewise.reports.formatting import MISSING, given, number, points, span, with_unit
from slopewise.reports.text.displacement import earthquake_inputs
from slopewise.reports.text.factor_of_safety import details
from slopewise.reports.text.result_text import TextTable, filled
from slopewise.reports.text.seepage import water_conditions
from slopewise.reports.text.site import reading_tables
from slopewise.reports.text.supports import support_inputs
from slopewise.reports.text.updating import observation_tables, prior_table
from slopewise.section import CrossSection
from slopewise.section.materials import PROPERTIES, Material, Property
from slopewise.section.strength import MohrCoulomb
from slopewise.section.water.phreatic_line import PhreaticLine
from slopewise.studies.analyses.check import given_variables, summarise
from slopewise.studies.model.earthquake import earthquake_of
from slopewise.studies.model.protocol import Slope, Subject
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.outcome import Outcome
from slopewise.units import LINE_FORCE, UNIT_WEIGHT
from slopewise.variables.hazard_table import Table

MOST_POINTS, MOST_ZONES = 60, 40
_ENVELOPES = {"r": "R, in total stress", "kc1": "Kc = 1"}


def input_tables(subject: Subject) -> list[TextTable]:
    random = [_random(subject.shown), _correlations(subject.shown), prior_table(subject.shown)]
    tables = _BY_KIND[subject.kind](subject, random)
    return [table.without_empty_columns(MISSING) for table in filled(tables)]


def _of_soil(slope: SoilSlope, random: list[TextTable]) -> list[TextTable]:
    data = [*observation_tables(slope), *reading_tables(slope)]
    return [
        _materials(slope.section),
        _point_tables(slope),
        support_inputs(slope.section),
        *earthquake_inputs(slope),
        *random,
        *data,
        *_geometry(slope),
    ]


def _of_rock(slope: Any, random: list[TextTable]) -> list[TextTable]:
    return [_fixed(slope), *random, _fault_tree(slope.system)]


def _of_family(family: Any, random: list[TextTable]) -> list[TextTable]:
    ranges = TextTable("Family of slopes", ["", "Value"], details(summarise(family)), words=2)
    largest = family.shown
    return [ranges, _materials(largest.section), *random, *_geometry(largest, " of the largest")]


_BY_KIND: dict[str, Callable[[Any, list[TextTable]], list[TextTable]]] = {
    "soil": _of_soil,
    "rock-wedge": _of_rock,
    "rock-plane": _of_rock,
    "design": _of_family,
    "sliding-block": lambda slope, random: [*earthquake_inputs(slope), *random],
    "own": lambda _, random: random,
}


def typical_sample(subject: Subject, result: Outcome) -> list[TextTable]:
    """The inputs of the failure that the mechanism's figure shows, fields apart."""
    if not len(typical := result.failures(1)):
        return []
    slope, means = subject.shown, subject.variables.means
    rows = [
        [name, _unit(slope, name), number(means[name], 4), number(value, 4)]
        for name, value in slope.realisation(typical[0]).items()
        if isinstance(value, float)
    ]
    title = "A typical failing sample" if result.sampled_runs() else "The design point"
    return filled([TextTable(title, ["Input", "Unit", "Mean", "At failure"], rows, words=2)])


def _unit(slope: Slope, name: str) -> str:
    return slope.units.symbol(slope.quantities[name].unit) or MISSING


def _materials(section: CrossSection) -> TextTable:
    columns = PROPERTIES.values()
    is_mixed = section.bedrock or any(m.model != MohrCoulomb() for m in section.materials)
    rows = [
        [m.name, m.model.name if is_mixed else MISSING, *(_property(m, each) for each in columns)]
        for m in section.materials
    ]
    rocks = dict.fromkeys(each.name for each in section.bedrock)
    rows += [[name, "rigid", *[MISSING] * len(columns)] for name in rocks]
    headings = [with_unit(each.label, section.units.symbol(each.unit)) for each in columns]
    return TextTable("Materials, at mean values", ["Material", "Model", *headings], rows, words=2)


def _point_tables(slope: SoilSlope) -> TextTable:
    rows = [
        [name, f"{len(each.values):,}", given(each.values.min()), given(each.values.max())]
        for name, each in slope.site.tables.items()
    ]
    note = "The table of materials has the mean of each over its material."
    return TextTable("From tables of points", ["Input", "Points", "Least", "Greatest"], rows, note)


def _property(material: Material, each: Property) -> str:
    value = getattr(material, each.name)
    if material.model != MohrCoulomb() and each.name in MohrCoulomb.required + MohrCoulomb.optional:
        return MISSING
    if value is None or (each.shown_with and not getattr(material, each.shown_with)):
        return each.when_absent or MISSING
    return given(value)


def _fixed(slope: Any) -> TextTable:
    rows = [
        [name, _unit(slope, name), given(each.mean)]
        for name, each in slope.quantities.items()
        if each.distribution is None
    ]
    return TextTable("Fixed inputs", ["Input", "Unit", "Value"], rows, words=2)


def _fault_tree(tree: Any) -> TextTable:
    rows = [("system", tree.top), *tree.gates.items()]
    return TextTable("Fault tree", ["Event", "Occurs when"], rows, words=2)


def _random(slope: Any) -> TextTable:
    rows = []
    for each, variable in zip(summarise(slope).variables, given_variables(slope), strict=True):
        law = f"{each.distribution}{_parameters(variable.distribution)}"
        moments = number(each.mean, 5), number(each.std, 4)
        rows.append(
            [
                each.name,
                law,
                _field(variable.field, slope.units.length)
                + (_trend(slope, each.name) if variable.field else ""),
                each.unit or MISSING,
                *moments,
            ]
        )
    headings = ["Input", "Distribution", "Field", "Unit", "Mean", "Std"]
    return TextTable("Random inputs", headings, rows, words=4)


def _parameters(law: Any) -> str:
    """The parameters that the mean and standard deviation do not fix."""
    if isinstance(law, Table):
        pairs = zip(law.values[:MOST_POINTS], law.exceedance, strict=False)
        return f" ({', '.join(f'{given(value)} at {chance:.3g}' for value, chance in pairs)})"
    own = [each.name for each in fields(law) if each.init and each.name not in ("mean", "std")]
    shown = [(name.replace("_", " "), getattr(law, name)) for name in own]
    text = ", ".join(f"{name} {given(value)}" for name, value in shown if abs(value) < 1e300)
    return f" ({text})" if text else ""


def _field(field: Any, unit: str) -> str:
    if field is None:
        return MISSING
    scales = " by ".join(map(given, field.scales))
    cells = f"{field.dx:.2g} by {field.dy:.2g}"
    text = f"{field.autocorrelation}, scales {scales} {unit}, cells {cells} {unit}"
    text += f", dip {given(field.dip)}°" if field.dip else ""
    methods = {"local-average": ", local averages"}
    methods["karhunen-loeve"] = f", {field.size:,} Karhunen-Loeve terms"
    return text + methods.get(field.method, "")


def _trend(slope: Slope, name: str) -> str:
    each, units = slope.quantities[name], slope.units
    if not each.trend:
        return ""
    datum = "the ground" if each.trend_datum is None else f"elevation {given(each.trend_datum)}"
    return f", trend {given(each.trend)} {units.symbol(each.unit.per_length)} below {datum}"


def _correlations(slope: Any) -> TextTable:
    earthquake, rows = earthquake_of(slope), []
    for each in (slope.variables, *([earthquake.variables] if earthquake else [])):
        names, pairs = each.names, combinations(range(len(each)), 2)
        rows += [[names[i], names[j], f"{each.rho[i, j]:.3f}"] for i, j in pairs if each.rho[i, j]]
    note = "Of the underlying normals. A correlation given as pearson has been converted."
    return TextTable("Correlations", ["Between", "And", "rho"], rows, note, words=2)


def _geometry(slope: SoilSlope, which: str = "") -> list[TextTable]:
    section = slope.section
    zones = [
        [section.materials[zone.material].name, points(zone.polygon.exterior.coords[:-1])]
        for zone in section.zones[:MOST_ZONES]
    ]
    zones += [[rock.name, points(rock.outline[:-1])] for rock in section.bedrock[:MOST_ZONES]]
    note = f"The first {MOST_ZONES} of {len(section.zones)}." if section.zones[MOST_ZONES:] else ""
    return [
        TextTable(f"Water and loads{which}", ["", "Value"], list(_conditions(section)), words=2),
        TextTable(
            f"Zones{which}",
            ["Material", f"Outline (x, y in {section.units.length})"],
            zones,
            note,
            words=2,
        ),
    ]


def _conditions(section: CrossSection) -> Iterator[tuple[str, str]]:
    water, crack = section.case.water, section.case.crack
    units, unit = section.units, section.units.length
    if not section.case.seepage:
        yield f"Phreatic line (x, y in {unit})", "none" if water.is_dry else points(water.line)
    if water.line is not None:
        yield "Unit weight of water", f"{given(water.unit_weight)} {units.symbol(UNIT_WEIGHT)}"
    if isinstance(water, PhreaticLine) and water.inclined:
        yield "Head", "the depth below the line, times cos² of its slope"
    for material in section.materials:
        if material.phreatic:
            yield f"Piezometric line of {material.name}", points(material.phreatic)
        if material.strength_table:
            yield f"Stress and strength of {material.name}", points(material.strength_table)
    yield from water_conditions(section)
    if source := water.source:
        parts = [f"{name} = {value}" for name, value in source.describe().items()]
        yield "Pore pressure", ", ".join([f"from {type(source).__name__}", *parts])
    for index, load in enumerate((each for each in section.case.loads if each.pressures), 1):
        pressure = " to ".join(map(given, load.pressure_at_ends))
        place = span(load.pressures[0][:2], given)
        degrees = "".join(
            f", {name} {share:.0%} consolidated" for name, share in load.consolidation
        )
        yield f"Load {index}", f"{pressure} {units.stress}, x = {place} {unit}{degrees}"
    forces = section.case.inputs["force"].reshape(-1, 2)
    for index, (line, force) in enumerate(zip(section.case.forces, forces, strict=True), 1):
        size = f"{points([force])} {units.symbol(LINE_FORCE)}"
        yield f"Line load {index}", f"{size} at {points([line[:2]])}"
    if section.case.seismic.kv:
        yield "Seismic kv, upward", given(section.case.seismic.kv)
    if section.case.seismic.kh:
        yield "Seismic kh", given(section.case.seismic.kh)
    for material in section.materials if section.case.has_stages else ():
        if kind := material.undrained_envelope:
            yield f"Undrained envelope of {material.name}", _ENVELOPES[kind]
    if crack:
        yield (
            "Tension crack",
            f"{given(crack.depth)} {unit} deep, {crack.water_fill:.0%} full of water",
        )
    yield "Sliding direction", section.case.direction
