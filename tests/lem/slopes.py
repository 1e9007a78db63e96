"""Small sections and samples for the tests of slices."""

from dataclasses import replace

import numpy as np
import shapely

from slopewise.lem import SliceModel
from slopewise.section import Cells, Grid, Load, Soils, Water, Zone
from tests.sections import section_of


def analyse(section, **options):
    cells = Cells.uniform(section)
    return SliceModel(section, cells, **options).analyse(Soils.mean(section, cells))


def factor(section, **options):
    return analyse(section, **options).factor_of_safety


def one_soil(ground, cohesion=10, friction_angle=25, unit_weight=20, **tables):
    """A section over a level base at y = 0."""
    soil = {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle}
    polygon = [[ground[0][0], 0], *ground, [ground[-1][0], 0]]
    zones = [{"material": "soil", "polygon": polygon}]
    return section_of({"materials": {"soil": soil}, "zones": zones} | tables)


def everything(**tables):
    """Two soils, a pond, a load, an earthquake and a wet crack, sliding to the right."""
    fill = {"unit_weight": 18, "saturated_unit_weight": 21, "cohesion": 14, "friction_angle": 28}
    clay = {"unit_weight": 19, "cohesion": 25, "friction_angle": 12, "ru": 0.3}
    table = {
        "direction": "right",
        "materials": {"fill": fill, "clay": clay | {"cohesion_gradient": 2, "cohesion_datum": 7}},
        "zones": [
            {
                "material": "fill",
                "polygon": [[0, 6], [60, 8], [60, 10], [40, 10], [20, 20], [0, 20]],
            },
            {"material": "clay", "polygon": [[0, 0], [60, 0], [60, 8], [0, 6]]},
        ],
        "water": {"phreatic": [[0, 16], [34, 13], [60, 13]]},
        "loads": [{"x": [8, 18], "pressure": 30}, {"x": [15, 24], "pressure": 10}],
        "seismic": {"kh": 0.1},
        "tension_crack": {"depth": 2, "water_fill": 0.7},
    }
    return section_of({key: value for key, value in (table | tables).items() if value})


def moved(section, sign, dx, dy):
    """The section with x replaced by sign * x + dx, and y by y + dy."""

    def move(points):
        return points * [sign, 1] + [dx, dy]

    water, flipped = section.water, {"left": "right", "right": "left", "both": "both"}
    return replace(
        section,
        materials=tuple(
            replace(m, cohesion_datum=m.cohesion_datum + dy) for m in section.materials
        ),
        zones=tuple(Zone(z.material, shapely.transform(z.polygon, move)) for z in section.zones),
        water=water and Water(move(water.phreatic)[::sign], water.unit_weight),
        loads=tuple(
            Load(*sorted([sign * q.left + dx, sign * q.right + dx]), q.pressure)
            for q in section.loads
        ),
        direction=flipped[section.direction] if sign < 0 else section.direction,
    )


def gridded(section, size):
    left, bottom, right, top = section.bounds
    grid = Grid(
        left, bottom, size, size, round((right - left) / size), round((top - bottom) / size)
    )
    return Cells((grid,) * len(section.materials))


def scattered(section, cells, count, names=("cohesion", "tan_phi"), spread=0.3, seed=0):
    """Samples in which each entry of the named arrays is an independent lognormal."""
    rng, mean = np.random.default_rng(seed), Soils.mean(section, cells)
    arrays = {name: mean.arrays[name] for name in names}
    varied = {name: a * rng.lognormal(0, spread, (count, a.shape[1])) for name, a in arrays.items()}
    return replace(mean, count=count, **varied)
