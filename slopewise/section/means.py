"""The sample at mean values, which holds every array that a section declares."""

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.batch import Batch
from slopewise.section.cells import Cells
from slopewise.section.cross_section import CrossSection
from slopewise.section.materials import PROPERTIES, Property

_ALWAYS = ("saturated_unit_weight", "ru")  # a material need not give them


def mean_batch(section: CrossSection, cells: Cells) -> Batch:
    """A property has an array if it may be random, and some material has it."""
    arrays = {
        each.array: _means(each, section)[None, cells.material]
        for each in PROPERTIES.values()
        if each.role and (each.name in _ALWAYS or any(m.has(each.name) for m in section.materials))
    }
    for mean in section.mean_fields:
        if grid := cells.grids[mean.material]:
            for name in mean.arrays:
                arrays[name][0, cells.span(mean.material)] = mean.on(grid)
    loads = {name: np.array([x], float) for name, x in section.case.inputs.items()}
    return Batch(1, arrays | loads)


def _means(each: Property, section: CrossSection) -> Floats:
    """A property's mean for each material.

    A property that is not given is 0, unless another stands for it.
    """
    values = [
        getattr(material, each.name) or getattr(material, each.same_as or each.name) or 0
        for material in section.materials
    ]
    if each.logarithm:
        return np.log(np.maximum(values, each.limits[0]))
    return np.tan(np.radians(values)) if each.tangent else np.array(values, dtype=float)
