"""Zones, materials, water and loads: the slope that every solver sees."""

from slopewise.section.batch import Batch, Gradient, Sample
from slopewise.section.cells import Cells
from slopewise.section.cross_section import Crack, CrossSection, LineLoad, Load, Zone
from slopewise.section.grid import Grid
from slopewise.section.materials import Material
from slopewise.section.means import mean_batch
from slopewise.section.released import Section, Soils, Water
from slopewise.section.tiling import tile

__all__ = [
    "Batch",
    "Cells",
    "Crack",
    "CrossSection",
    "Gradient",
    "Grid",
    "LineLoad",
    "Load",
    "Material",
    "Sample",
    "Section",
    "Soils",
    "Water",
    "Zone",
    "mean_batch",
    "tile",
]
