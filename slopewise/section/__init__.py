"""Zones, materials, water and loads: the slope that every solver sees."""

from slopewise.section.batch import Soils
from slopewise.section.cells import Cells, Grid
from slopewise.section.cross_section import Crack, LineLoad, Load, Section, Water, Zone
from slopewise.section.materials import Material
from slopewise.section.tiling import tile

__all__ = [
    "Cells",
    "Crack",
    "Grid",
    "LineLoad",
    "Load",
    "Material",
    "Section",
    "Soils",
    "Water",
    "Zone",
    "tile",
]
