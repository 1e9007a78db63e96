"""A study's zones, from whichever source it names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.meshes.mesh import Mesh
from slopewise.section import Zone, tile
from slopewise.studies.files.soil import SoilTable


@dataclass
class Geometry:
    materials: list[str]
    zones: tuple[Zone, ...]
    mesh: Mesh | None = None
    phreatic: Floats | None = None
    warnings: list[str] = field(default_factory=list)


def read_geometry(study: SoilTable, materials: Sequence[str], folder: Path) -> Geometry:
    for number, zone in enumerate(study.zones, 1):
        if zone.material not in materials:
            advice = suggestion(zone.material, materials)
            raise InputError(f"zones.{number}: There is no material '{zone.material}'. {advice}")
    used = [name for name in materials if any(zone.material == name for zone in study.zones)]
    zones = [Zone(used.index(z.material), shapely.Polygon(z.polygon)) for z in study.zones]
    names = [f"zone {i} ({zone.material})" for i, zone in enumerate(study.zones, 1)]
    phreatic = np.array(study.water.phreatic, dtype=float) if study.water else None
    return Geometry(used, tile(zones, names), None, phreatic)
