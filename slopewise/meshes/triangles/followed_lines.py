"""The lines and points that a mesh must follow, for its bounds to be strict.

The soil and the loads must be linear on each triangle. So its edges follow the zones, the water's
line, the shore, the ends of loads, each datum of cohesion, and the cells of any field. They
also follow the supports, and the ends of their plates.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats, Ints
from slopewise.meshes.triangles.beds import beds, blocks
from slopewise.meshes.triangles.cell_lines import block_at
from slopewise.meshes.triangles.triangulation import Triangulation
from slopewise.section import CrossSection
from slopewise.section.cell_blocks import Blocks
from slopewise.section.plates import plate_ends
from slopewise.section.restriction import Restriction, depth_below_ground
from slopewise.section.strength import Shansep

MOST_SHORES = 8


@dataclass(frozen=True, eq=False)
class FollowedLines:
    section: CrossSection
    restriction: Restriction
    cell_blocks: tuple[Blocks, ...] = ()

    @property
    def lines(self) -> list[Floats]:
        """All but the zones' outlines, the lines between cells and the supports."""
        section, restriction = self.section, self.restriction
        left, bottom, right, top = section.bounds
        verticals = (*restriction.ends, *_steps(section))
        lines = [np.array([[x, bottom - 1], [x, top + 1]]) for x in verticals]
        for line in section.water_lines:
            first = [min(left, line[0, 0]) - 1, line[0, 1]]
            lines.append(np.vstack([first, line, [max(right, line[-1, 0]) + 1, line[-1, 1]]]))
        lines += [np.array([[left - 1, y], [right + 1, y]]) for y in _levels(section)]
        lines += beds(section)
        if restriction.min_depth:
            lines.append(section.ground - [0, restriction.min_depth])
        return lines

    @property
    def points(self) -> Floats:
        """The points of the ground, where the pressure on it jumps or bends."""
        section, water = self.section, self.section.case.water
        x, level = np.empty((2, 0)) if water.line is None else water.line.T
        may_pond = (depth_below_ground(section, x, level) < 0) | water.can_shift
        x = np.r_[strip_load_ends(section), x[may_pond]]
        kinks = np.column_stack([x, np.interp(x, *section.ground.T)])
        plates = plate_ends(section).reshape(-1, 2)
        return np.vstack([kinks, line_load_ends(section), _shores(section)[1], plates])

    def regions(self, mesh: Triangulation) -> Ints:
        """Equal for triangles that no line to be followed separates."""
        section, restriction, (x, y) = self.section, self.restriction, mesh.centres.T
        keys = [
            mesh.material,
            np.searchsorted(_levels(section), y),
            (x > restriction.left) & (x < restriction.right),
            *(y < np.interp(x, *line.T) for line in section.water_lines),
            depth_below_ground(section, x, y) < restriction.min_depth,
            np.searchsorted(_steps(section), x),
            blocks(section, mesh),
            block_at(self.cell_blocks, mesh.material, mesh.centres),
        ]
        region = np.zeros(len(mesh), dtype=int)
        for key in keys:
            region = np.unique(region * (int(key.max()) + 1) + key, return_inverse=True)[1]
        return region

    def outlines(self, mesh: Triangulation) -> Any:
        """The edges that must stay, as one geometry."""
        edges = np.unique(mesh.edge_of[mesh.separates(self.regions(mesh))])
        return shapely.multilinestrings(shapely.linestrings(mesh.points[mesh.edges[edges]]))


def _datums(section: CrossSection) -> list[float]:
    """A random gradient may have a mean of 0."""
    graded = (each for each in section.materials if each.cohesion_gradient or each.cohesion_datum)
    return sorted({each.cohesion_datum for each in graded})


def _shores(section: CrossSection) -> tuple[Floats, ...]:
    """The edges of computed ponds, and the ends of seepage faces, where sand slides first."""
    return tuple(each[:MOST_SHORES] for each in section.case.water.shores())


def _levels(section: CrossSection) -> list[float]:
    """The elevations of the horizontal lines to follow.

    Beside a pond, the water table is nearly one.
    """
    return sorted({*_datums(section), *_shores(section)[0][:, 1].tolist()})


def _steps(section: CrossSection) -> list[float]:
    """The x where the vertical stress jumps, if any strength or pore pressure follows it."""
    x, steps = section.ground[:, 0], set[float]()
    has_clay = any(each.model == Shansep() for each in section.materials)
    if has_clay or any(each.pressure_follows_weight for each in section.materials):
        steps.update(x[1:][np.diff(x) == 0].tolist())
    if has_clay or section.case.is_consolidating:
        steps.update(strip_load_ends(section))
    return sorted(steps - {x[0], x[-1]})


def line_load_ends(section: CrossSection) -> Floats:
    stations = section.line_load_spans.ravel()
    ends = shapely.line_interpolate_point(shapely.LineString(section.ground), stations)
    return shapely.get_coordinates(ends)


def strip_load_ends(section: CrossSection) -> list[float]:
    return [x for load in section.case.pressures for x in (load.left, load.right)]
