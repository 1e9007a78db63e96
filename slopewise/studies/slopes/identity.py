"""A section's inputs as stores spell them. The names here are frozen, whatever the classes say."""

from typing import Any

from slopewise.section import CrossSection
from slopewise.section.water.phreatic_line import PhreaticLine


def section_inputs(section: CrossSection) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The groups of format 1 in their order, and the later inputs that this section has."""
    water, source = section.case.water, section.case.water.source
    line = water if isinstance(water, PhreaticLine) else None
    groups: list[dict[str, Any]] = [
        {"materials": section.materials},
        {"zones": [(zone.material, zone.polygon.wkb_hex) for zone in section.zones]},
        {"water": line and (line.line.tolist(), line.unit_weight)},
        {name: getattr(section, name) for name in ("loads", "kh", "crack", "direction")},
    ]
    later = {
        "pore_pressure": source and {"source": type(source).__name__, **source.describe()},
        "kv": section.kv,
        "line_loads": section.line_loads or None,
        "bedrock": section.bedrock or None,
        "units": section.units if section.units.is_us else None,
        "seepage": section.case.seepage,
        "drawdown": section.case.drawdown,
        "inclined": line and (line.inclined or None),
        "random_shift": line and line.random_shift,
    }
    return groups, {name: value for name, value in later.items() if value is not None}
