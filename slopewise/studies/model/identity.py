"""A section's inputs as stores spell them. The names here are frozen, whatever the classes say."""

from typing import Any

from slopewise.section import CrossSection
from slopewise.section.water.phreatic_line import PhreaticLine


def section_inputs(section: CrossSection) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The groups of format 1 in their order, and the later inputs that this section has."""
    case, source = section.case, section.case.water.source
    line = case.water if isinstance(case.water, PhreaticLine) else None
    strips = tuple(each for each in case.loads if each.pressures)
    groups: list[dict[str, Any]] = [
        {"materials": section.materials},
        {"zones": [(zone.material, zone.polygon.wkb_hex) for zone in section.zones]},
        {"water": line and (line.line.tolist(), line.unit_weight)},
        {"loads": strips, "kh": case.seismic.kh, "crack": case.crack, "direction": case.direction},
    ]
    later = {
        "pore_pressure": source and {"source": type(source).__name__, **source.describe()},
        "kv": case.seismic.kv,
        "line_loads": tuple(each for each in case.loads if not each.pressures) or None,
        "bedrock": section.bedrock or None,
        "units": section.units if section.units.is_us else None,
        "seepage": case.seepage,
        "drawdown": case.drawdown,
        "supports": case.supports or None,
        "undrained_when_shaken": case.is_undrained_when_shaken or None,
        "inclined": line and (line.inclined or None),
        "random_shift": line and line.random_shift,
    }
    return groups, {name: value for name, value in later.items() if value is not None}
