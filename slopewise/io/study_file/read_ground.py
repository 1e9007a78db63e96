"""A study's geometry, and the materials that it is made of."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from slopewise.errors import within
from slopewise.io.study_file.build_water import idle_keys
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.materials_csv import read_materials
from slopewise.io.study_file.point_tables import read_pressures, with_point_values
from slopewise.io.study_file.quantities import Quantity, with_quantities
from slopewise.io.study_file.read_geometry import Geometry, read_geometry
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.notices import Notice, notices, reading


def read_ground(
    study: SoilTable, folder: Path, has_cases: bool, notes: list[str]
) -> tuple[dict[str, MaterialTable], Geometry, set[str]]:
    """The soils that are in use, the geometry, and the names of the inputs that have no effect."""
    defined = _defined(study, folder, notes)
    with reading(study.geometry_key, "geometry", notes):
        geometry = read_geometry(study, defined, folder)
        notes += geometry.warnings
    materials = {name: defined[name] for name in geometry.materials}
    materials = with_point_values(study, materials, geometry, folder, notes)
    geometry = replace(geometry, pressures=read_pressures(study, geometry, folder, notes))
    drawn = {*materials, *(each.name for each in geometry.bedrock)}
    unused = [name for name in defined if name not in drawn]
    laid = {zone.material for zone in study.zones}  # an overlay may have shrunk to nothing
    forgotten = [name for name in unused if name not in laid]
    if forgotten and not isinstance(study.materials, str):
        notes += notices("unused", "materials")(
            f"No zone is made of {', '.join(forgotten)}. Check that no zone is missing."
        )
    idle = {f"{name}.{key}" for name in unused for key in defined[name].quantities}
    if any(zone.overlay == "fill" for zone in study.zones):
        notes += _gains_under_fill(
            materials, laid_over={z.material for z in study.zones if z.overlay}
        )
    if has_cases:
        materials = _with_idle_keys_fixed(study, materials, idle)
    return materials, geometry, idle


def _gains_under_fill(
    materials: Mapping[str, MaterialTable], laid_over: Collection[str | None]
) -> Iterator[str]:
    """A fill is as a rule new, and the soil beneath it has had no time to gain strength."""
    for name in (name for name in materials if name not in laid_over):
        quantities = materials[name].quantities.values()
        if materials[name].model == "shansep":
            cause, remedy = "its vertical stress", "Give the strength that it has today"
        elif any(each.trend and each.trend_datum is None for each in quantities):
            cause, remedy = "the depth of its trend", "Give trend_datum"
        else:
            continue
        yield from notices("load", f"materials.{name}")(
            f"Any fill over {name} counts in {cause}, and so adds to its strength. That is unsafe "
            f"for a new fill. {remedy}."
        )


def _defined(study: SoilTable, folder: Path, notes: list[str]) -> Mapping[str, MaterialTable]:
    if not isinstance(file := study.materials, str):
        return file
    own: list[str] = []
    with within(file, "materials"):
        defined = read_materials(folder / file, study.geometry.encoding, own, study.system)
    notes += [Notice(f"{file}: {note}", "file", "materials") for note in own]
    return defined


def _with_idle_keys_fixed(
    study: SoilTable, materials: Mapping[str, MaterialTable], idle: set[str]
) -> dict[str, MaterialTable]:
    """The materials, with each key that this case does not read at its mean, and in `idle`."""
    unread = {key for keys, _ in idle_keys(study) for key in keys}
    for name, material in materials.items():
        idle |= {f"{name}.{key}" for key in material.quantities if key.partition(".")[0] in unread}

    def fixed(name: str, quantity: Quantity) -> Quantity:
        return quantity.fixed_at(quantity.mean) if name in idle else quantity

    return {name: with_quantities(each, name, fixed) for name, each in materials.items()}
