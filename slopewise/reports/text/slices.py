"""The table of slices, in two parts so that each fits a page."""

import math
from typing import TYPE_CHECKING

from slopewise.reports.formatting import MISSING, factor, with_unit
from slopewise.reports.text.result_text import TextTable
from slopewise.units import LINE_FORCE, System

if TYPE_CHECKING:
    from slopewise.lem.slice_table import SliceTable
    from slopewise.studies.results.factor import FactorResult

_ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
_STRESS = "\N{GREEK SMALL LETTER SIGMA}'"
_LOADS = (
    f"From the head to the toe. x and y are the middle of the base, b its width and {_ALPHA} its "
    "fall. W is the soil, P the water on it, and Q the loads less any kv, all downward. H acts "
    "the way that the mass slides, with the moment M about the middle of the base."
)


def slice_tables(result: "FactorResult | None") -> list[TextTable]:
    if not result or not (table := result.slices):
        return []
    units = System(result.units)
    length, stress, force = units.length, units.stress, units.symbol(LINE_FORCE)
    loads = {
        "x": ("x", length, 2),
        "y": ("y", length, 2),
        "width": ("b", length, 3),
        "base_angle": (_ALPHA, "°", 1),
        "weight": ("W", force, 1),
        "water_weight": ("P", force, 1),
        "surcharge": ("Q", force, 1),
        "horizontal_force": ("H", force, 1),
        "moment": ("M", force.replace("/", f" {length}/"), 1),
        "pore_pressure": ("u", stress, 1),
    }
    forces = {
        "cohesion": ("c", stress, 1),
        "friction_angle": ("φ", "°", 1),
        "effective_stress": (_STRESS, stress, 1),
        "strength": ("Strength", stress, 1),
        "normal_force": ("N", force, 1),
        "shear_force": ("S", force, 1),
        "interslice_normal": ("E", force, 1),
        "interslice_shear": ("X", force, 1),
        "thrust_level": ("y of E", length, 2),
    }
    note = (
        f"At a factor of {factor(table.factor_of_safety)}"
        f"{', in the last stage' if result.stages else ''}. N is the total normal force on the "
        "base, and S the shear that is mobilised. A curved envelope has the c and φ of its tangent."
    )
    if any(map(math.isfinite, table.interslice_normal)):
        note += " E and X act on the side toward the toe."
    held = " Q, H and M include the supports' forces, as mobilised." if result.supports else ""
    return [
        _table("Slices: loads", table, loads, _LOADS + held),
        _table("Slices: forces", table, forces, note),
    ]


def _table(
    title: str, table: "SliceTable", columns: dict[str, tuple[str, str, int]], note: str
) -> TextTable:
    """A column that holds nothing, or only zeros, is left out."""
    cells = {key: [_cell(x, own[2]) for x in getattr(table, key)] for key, own in columns.items()}
    shown = [key for key in columns if any(x != MISSING and float(x) for x in cells[key])]
    rows = zip(table.material, *(cells[key] for key in shown), strict=True)
    headings = ["Slice", "Material", *(with_unit(*columns[key][:2]) for key in shown)]
    return TextTable(title, headings, [[str(n), *row] for n, row in enumerate(rows, 1)], note, 2)


def _cell(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else MISSING
