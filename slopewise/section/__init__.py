"""The ground and its load case: the slope that every solver sees."""

from slopewise.section.actions.line_load import LineLoad
from slopewise.section.actions.strip_load import StripLoad as Load
from slopewise.section.batch import Batch, Gradient, Sample
from slopewise.section.cells import Cells
from slopewise.section.cross_section import CrossSection
from slopewise.section.grid import Grid
from slopewise.section.ground import Ground, Zone
from slopewise.section.load_case import Crack
from slopewise.section.materials import Material
from slopewise.section.means import mean_batch
from slopewise.section.released import Section, Soils, Water
from slopewise.section.tiling import tile

__all__ = ["Cells", "Crack", "Grid", "LineLoad", "Load", "Material", "Section", "Soils", "Water"]
__all__ += ["Batch", "CrossSection", "Gradient", "Ground", "Sample", "Zone", "mean_batch", "tile"]
