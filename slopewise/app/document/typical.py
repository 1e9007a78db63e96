"""The values that new things start with, in the study's units. The user is told to replace them."""

from typing import Any

from slopewise.app.document.tables import Table, at, free_name, names_at, put
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path, leaves
from slopewise.io.study_file.schema_paths import unit_at
from slopewise.section.supports import KINDS
from slopewise.studies.subjects import schema_of
from slopewise.units import System, Unit

SOIL = {"unit_weight": 19, "cohesion": 10, "friction_angle": 28}
PERMEABILITY = 1e-6


def system_of(table: Table) -> System:
    return System("us" if table.get("units") == "us" else "si")


def unit_of(table: Table, path: Path) -> Unit:
    """That of the number at this path. A support's capacities have the units of its kind."""
    try:
        unit = unit_at(schema_of(table), path)
    except InputError:
        return Unit("")
    if (
        path[0] == "supports"
        and path[2:]
        and (kind := KINDS.get(str(at(table, (*path[:2], "type")))))
    ):
        own = kind.capacity_keys.get(str(path[2]))
        return own.unit if own and unit.symbol else unit
    return unit


def rounded_from_si(value: float, unit: Unit, system: System) -> float:
    if (own := system.from_si(value, unit)) == value:
        return value
    rounded = float(f"{own:.2g}")
    return int(rounded) if rounded.is_integer() else rounded


def in_units(table: Table, path: Path, given: Any) -> Any:
    """A value in SI units that is to stand at this path, as a round one in the study's."""
    placed = put(table, path, given)
    for own, value in leaves(given, int | float, path):
        placed = put(placed, own, rounded_from_si(value, unit_of(placed, own), system_of(table)))
    return at(placed, path)


def with_new_soil(table: Table, name: str = "", like: Any = None) -> tuple[Table, str]:
    """The study with one more soil, and its name. It copies the soil `like`, if there is one."""
    if isinstance(file := table.get("materials"), str):
        raise InputError(
            f"The soils are listed in {file}. Add the new one there, and type its name."
        )
    name = free_name(name or "soil", names_at(table, "materials"))
    path, flow = ("materials", name), {"permeability": PERMEABILITY} if "seepage" in table else {}
    return put(
        table, path, at(table, ("materials", str(like))) or in_units(table, path, SOIL | flow)
    ), name
