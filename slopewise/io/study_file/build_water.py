"""A section's seepage and drawdown, with the checks that need its outline and materials."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, key_error
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.soil_schema import SoilTable, WaterTable
from slopewise.io.study_file.water_schema import Condition, DrawdownTable, SeepageTable
from slopewise.notices import notices
from slopewise.section import CrossSection
from slopewise.section.water.conditions import Drawdown, FlowBoundary, Line, Seepage, TimeSeries
from slopewise.units import System

OFF_THE_OUTLINE = 0.02  # m: a point that is given to the centimetre may miss it by this much
TIMES_IN_A_SPAN = 4  # by default, between two bends of the inputs
_OF_FLOW = ("permeability", "permeability_ratio", "specific_storage", "retention")


def water_unit_weight(table: WaterTable | None, units: System) -> float:
    unit_weight = (table and table.unit_weight) or units.water_unit_weight
    if unit_weight > 30 and not units.is_us:
        raise key_error(
            f"water.unit_weight must be at most 30, not {unit_weight:g}. If it is in pcf, add "
            'units = "us" at the top.'
        )
    return unit_weight


def with_water_conditions(
    section: CrossSection,
    study: SoilTable,
    materials: Mapping[str, MaterialTable],
    drawn_down: Floats | None,
    notes: list[str],
) -> CrossSection:
    """`drawn_down` is the line of [drawdown], if it has one."""
    if study.seepage:
        seepage = _seepage(study.seepage, section, section.case.water.unit_weight)
        section = section.under(seepage=seepage)
        _require_flow_properties(section, seepage)
        _require_fixed_head(section, seepage)
    if study.drawdown:
        section = section.under(drawdown=_drawdown(study.drawdown, section, drawn_down))
        notes += _idle_drawdown(section)
    _check_idle_keys(study, materials, notes)
    return section


def _seepage(table: SeepageTable, section: CrossSection, unit_weight: float) -> Seepage:
    left, right, rain, *values = map(_series, table.conditions.values())
    boundaries = []
    for number, (each, value) in enumerate(zip(table.boundaries, values, strict=True), 1):
        place, may_be_inside = f"seepage.boundaries.{number}", each.type in ("drain", "head")
        line = _placed(place, each.along, section)
        if not may_be_inside and not _near(section.outline.boundary, section).covers(
            shapely.LineString(line)
        ):
            raise key_error(
                f"{place}.along leaves the outline of the section, and a boundary of the type "
                f"'{each.type}' must follow it. For a wall in the soil use [[seepage.cutoffs]]."
            )
        boundaries.append(FlowBoundary(line, each.type, value))
    cutoffs = tuple(
        _cutoff(f"seepage.cutoffs.{number}", each.along, section)
        for number, each in enumerate(table.cutoffs, 1)
    )
    seepage = Seepage(
        unit_weight, left, right, rain, tuple(boundaries), cutoffs, (), table.elements
    )
    return replace(seepage, times=_times(table, seepage.bends), has_default_times=not table.times)


def _series(condition: Condition | None) -> TimeSeries | None:
    if condition is None or isinstance(condition, TimeSeries):
        return condition
    return TimeSeries.constant(condition.mean)


def _times(table: SeepageTable, bends: list[float]) -> tuple[float, ...]:
    if table.times and not bends:
        raise key_error(
            "seepage.times has no effect, because no level or rate changes. Give one of them as "
            "[[time, value], ...], or remove times."
        )
    if table.times or not bends:
        return tuple(table.times or ())
    spans = [np.linspace(*span, TIMES_IN_A_SPAN + 1) for span in pairwise(sorted({0, *bends}))]
    if not spans:
        raise key_error("seepage.times is missing. List the times of the results, in seconds.")
    return tuple(np.unique(spans).tolist() if len(spans) <= 10 else sorted({0.0, *bends}))


def _near(geometry: shapely.Geometry, section: CrossSection) -> shapely.Geometry:
    return geometry.buffer(1.01 * _tolerance(section))


def _tolerance(section: CrossSection) -> float:
    left, bottom, right, top = section.bounds
    return min(section.units.from_si(OFF_THE_OUTLINE), 0.01 * min(right - left, top - bottom))


def _placed(place: str, along: list[list[float]], section: CrossSection) -> Line:
    """A line within the section. Points that nearly lie on a corner or an edge move onto it."""
    line, unit = shapely.LineString(along), section.units.length
    if line.length <= 2 * _tolerance(section):
        raise key_error(f"{place}.along has no length. Give two or more different points.")
    if not (outside := line - _near(section.outline, section)).is_empty:
        points = shapely.points(shapely.get_coordinates(outside.segmentize(line.length / 50)))
        worst = points[shapely.distance(points, section.outline).argmax()]
        raise key_error(
            f"{place}.along is off the section: ({worst.x:.6g}, {worst.y:.6g}) lies "
            f"{worst.distance(section.outline):.3g} {unit} outside it. Move the line onto it."
        )
    edges = shapely.union_all([zone.polygon.boundary for zone in section.zones])
    points = shapely.points(along)
    for target in (edges, shapely.extract_unique_points(edges)):
        links = shapely.shortest_line(target, points)
        is_near = shapely.length(links) <= _tolerance(section)
        points = np.where(is_near, shapely.get_point(links, 0), points)
    return tuple(map(tuple, shapely.get_coordinates(points).tolist()))


def _cutoff(place: str, along: list[list[float]], section: CrossSection) -> Line:
    line = _placed(place, along, section)
    if _near(section.outline.boundary, section).covers(shapely.LineString(line)):
        raise key_error(
            f"{place}.along lies on the outline. A cutoff is a wall in the soil. To seal the "
            'outline, use [[seepage.boundaries]] with type = "impervious".'
        )
    return line


def _require_flow_properties(section: CrossSection, seepage: Seepage) -> None:
    for each in section.materials:
        if each.permeability is None:
            raise InputError(
                f"materials.{each.name}.permeability is missing. [seepage] needs it for every "
                f"soil, in {section.units.length}/s.",
                path=f"materials.{each.name}.permeability",
            )
        if seepage.times and each.retention and each.retention.saturated is None:
            raise InputError(
                f"materials.{each.name}.retention.saturated is missing. Transient flow needs the "
                "water contents, to know how much water the soil stores.",
                path=f"materials.{each.name}.retention.saturated",
            )
    if seepage.times and not any(m.retention or m.specific_storage for m in section.materials):
        raise key_error(
            "seepage: The flow is transient, and no material stores water. Give each a retention "
            "curve, or a specific_storage if it stays saturated."
        )


def _require_fixed_head(section: CrossSection, seepage: Seepage) -> None:
    kinds = {each.type for each in seepage.boundaries}
    sides = zip(seepage.values, section.base[[0, -1], 1], strict=False)
    has_level = any(level and level.values[0] >= foot for level, foot in sides)
    is_fed = "flux" in kinds or (seepage.rain and seepage.rain.values[0] > 0)
    if not (has_level or "head" in kinds or ("drain" in kinds and is_fed)):
        raise key_error(
            "seepage: No head is fixed anywhere, so the flow has no solution. Give a left_level or "
            'right_level that is not below the foot of its side, or a boundary with type = "head".'
        )


def _drawdown(table: DrawdownTable, section: CrossSection, line: Floats | None) -> Drawdown:
    if section.case.water.is_dry and not section.case.seepage:
        raise key_error("[drawdown] needs the water before it. Add [water] or [seepage].")
    for is_there, what, remedy in (
        (section.case.is_transient, "transient seepage", "Keep one of the two"),
        (
            section.case.water.can_shift,
            "a random water.level_shift",
            "Give a random level under [seepage]",
        ),
        (any(m.suction_angle for m in section.materials), "a suction_angle", "Remove that"),
    ):
        if is_there:
            raise key_error(f"[drawdown] cannot be combined with {what}. {remedy}.")
    key, mark = ("b_bar",) * 2 if table.method == "b-bar" else ("undrained", "undrained_envelope")
    if all(getattr(each, mark) is None for each in section.materials):
        raise key_error(
            f"drawdown.method is '{table.method}', and no material has {key}, so every soil would "
            "drain at once. Add it to those that do not."
        )
    for side in ("left_level", "right_level") if section.case.seepage else ():
        if getattr(table, side) is not None and not getattr(section.case.seepage, side):
            raise key_error(f"drawdown.{side} needs the level before it. Add seepage.{side}.")
    if line is None and not section.case.water.is_dry:
        line = _lowered(section, table.left_level, table.right_level)
    drawn = None if line is None else tuple(map(tuple, line.tolist()))
    return Drawdown(table.method, drawn, table.left_level, table.right_level)


def _idle_drawdown(section: CrossSection) -> Iterator[str]:
    """A new level may be given for the dry side, or above the old one."""
    drawdown, seepage, (x, ground) = section.case.drawdown, section.case.seepage, section.ground.T
    assert drawdown
    if drawdown.phreatic and not section.case.water.is_dry:
        x = np.union1d(x, np.clip(np.array(drawdown.phreatic)[:, 0], x[0], x[-1]))
        falls = section.case.water.pond_level(x) - np.interp(x, *np.transpose(drawdown.phreatic))
    elif seepage and not drawdown.phreatic:
        pairs = zip(seepage.values, (drawdown.left_level, drawdown.right_level), strict=False)
        falls = np.array([old.values[0] - new for old, new in pairs if old and new is not None])
    else:
        return
    if falls.max(initial=0) <= _tolerance(section):
        yield from notices("water", "drawdown")(
            "[drawdown] lowers no water, so this is not the factor of a drawdown. Give the new "
            "level for the side of the reservoir, below the old one."
        )
    elif falls.min() < -0.01 * np.ptp(ground) - _tolerance(section):
        yield from notices("water", "drawdown")(
            f"[drawdown] raises the water by up to {-falls.min():.3g} {section.units.length} in "
            "places. Check its levels."
        )


def _lowered(section: CrossSection, left: float | None, right: float | None) -> Floats:
    """The drawn line, cut off at the new levels. Two levels are joined across the crest."""
    assert section.case.water.line is not None
    (x, y), (along, level) = section.ground.T, section.case.water.line.T
    crest = x[y == y.max()][[0, -1]] + [-1e-6, 1e-6]
    ceiling = [each for each in (left, right) if each is not None]

    def cap(x: Floats) -> Floats:
        return np.interp(x, crest, [ceiling[0], ceiling[-1]])

    x = np.union1d(np.r_[along, x[[0, -1]]], crest if len(ceiling) > 1 else [])
    excess = np.interp(x, along, level) - cap(x)
    cut = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    x = np.union1d(x, x[cut] + np.diff(x)[cut] * excess[cut] / -np.diff(excess)[cut])
    return np.column_stack([x, np.minimum(np.interp(x, along, level), cap(x))])


def idle_keys(study: SoilTable) -> Iterator[tuple[tuple[str, ...], str]]:
    """The keys of a material that this study does not read, with what they would need."""
    method = study.drawdown and study.drawdown.method
    if not study.seepage:
        yield (*_OF_FLOW, "suction_angle"), "[seepage]"
    if method != "b-bar":
        yield ("b_bar",), '[drawdown] with method = "b-bar"'
    if method != "three-stage" and not study.undrained_key:
        yield ("undrained",), '[drawdown] with method = "three-stage", or an undrained earthquake'


def _check_idle_keys(
    study: SoilTable, materials: Mapping[str, MaterialTable], notes: list[str]
) -> None:
    """One table of materials may serve several studies, so a fixed value only earns a warning."""
    for keys, needs in idle_keys(study):
        idle = [key for key in keys if any(getattr(each, key) for each in materials.values())]
        for name, material in materials.items():
            for key, each in material.quantities.items():
                is_meant = each.distribution or (key == "suction_angle" and each.mean)
                if key.partition(".")[0] in idle and is_meant:
                    raise InputError(
                        f"materials.{name}.{key} has no effect without {needs}. Add that, or "
                        "remove the key.",
                        path=f"materials.{name}.{key}",
                    )
        if idle:
            notes += notices("unused", "materials")(
                f"Without {needs}, these keys have no effect: {', '.join(idle)}."
            )
