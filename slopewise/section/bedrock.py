"""Rigid rock. It is a fixed boundary, so it is taken out of the section and becomes its base."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from slopewise.arrays import Bools, Floats
from slopewise.errors import InputError
from slopewise.section.ground import Bedrock, Ground, Zone

NEAR = 1e-6  # of the section's width


def without_bedrock(
    zones: Sequence[Zone], rigid: Mapping[int, str]
) -> tuple[tuple[Zone, ...], tuple[Bedrock, ...]]:
    """The soil's zones, numbered as if the `rigid` materials were not listed, and the rock's."""
    soil = tuple(
        Zone(zone.material - sum(index < zone.material for index in rigid), zone.polygon)
        for zone in zones
        if zone.material not in rigid
    )
    if not soil:
        raise InputError(
            f"Every zone is of rigid rock ({', '.join(rigid.values())}), so nothing can slide. "
            "Draw the soil on it, or give the rock a model with a strength."
        )
    rocks = (zone for zone in zones if zone.material in rigid)
    return soil, tuple(Bedrock(rigid[z.material], tuple(z.polygon.exterior.coords)) for z in rocks)


def require_rock_beneath(section: Ground) -> None:
    """The soil must be one body, which touches the rock only along its base and sides."""
    if not section.bedrock:
        return
    remedy = "Rigid rock must lie beneath the soil. Give it a model with a high strength instead"
    names = ", ".join(dict.fromkeys(each.name for each in section.bedrock))
    if not isinstance(section.outline, shapely.Polygon):
        raise InputError(f"{names} cuts the soil in two. {remedy}, or study each part alone.")
    if section.outline.interiors:
        raise InputError(f"{names} is enclosed by soil. {remedy}.")
    middles = (section.ground[:-1] + section.ground[1:]) / 2
    if (covered := on_bedrock(section, middles)).any():
        x, y = middles[covered][0]
        raise InputError(
            f"{names} has nothing on it near ({x:.6g}, {y:.6g}), and rests on soil. {remedy}, "
            "or check that the layers are listed from the top down."
        )


def on_bedrock(section: Ground, points: Floats) -> Bools:
    if not section.bedrock:
        return np.zeros(len(points), dtype=bool)
    rock = shapely.union_all([shapely.Polygon(each.outline) for each in section.bedrock])
    return shapely.dwithin(rock, shapely.points(points), NEAR * np.ptp(section.ground[:, 0]))
