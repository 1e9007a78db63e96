"""Warnings for distributions that are too wide to be meant."""

import math
from collections.abc import Container, Mapping

from slopewise.io.study_file.quantities import Quantity
from slopewise.notices import Notice
from slopewise.units import UNIT_WEIGHT, VELOCITY
from slopewise.variables import Variables

STEEP = 80.0  # degrees; its tangent is ten times that of 30 degrees
SHARE_OF_SAMPLES = 1e-3
# The widest c.o.v. that measurements show: of a unit weight, an angle of friction, and all else.
WIDEST_WEIGHT, WIDEST_FRICTION, WIDEST = 0.5, 1.2, 1.9


def scatter_warnings(
    quantities: Mapping[str, Quantity], variables: Variables, of_materials: Container[str] = ()
) -> list[str]:
    """The inputs that are `of_materials` have their keys under [materials]."""
    found = (*_percentages(quantities).items(), *_steep_friction(quantities, variables).items())
    return [
        Notice(text, "scatter", f"materials.{n}" if n in of_materials else n) for n, text in found
    ]


def _percentages(quantities: Mapping[str, Quantity]) -> dict[str, str]:
    def widest(each: Quantity) -> float:
        if each.is_friction:
            return WIDEST_FRICTION
        return {UNIT_WEIGHT: WIDEST_WEIGHT, VELOCITY: math.inf}.get(each.unit, WIDEST)

    return {
        name: f"The cov of {name} is {each.cov:g}, which is {each.cov:.0%}. If {each.cov:g}% was "
        f"meant, write {each.cov / 100:g}. If it really is so wide, give std instead."
        for name, each in quantities.items()
        if each.cov and each.cov > widest(each)
    }


def _steep_friction(quantities: Mapping[str, Quantity], variables: Variables) -> dict[str, str]:
    """A field has a chance in each patch of one scale of fluctuation by another."""
    warnings = {}
    for variable in variables.variables:
        if not quantities[variable.name].is_friction:
            continue
        patches = 1.0
        if field := variable.field:
            across = field.columns * field.dx / field.scales[0]
            up = field.rows * field.dy / field.scales[1]
            patches = min((1 + across) * (1 + up), field.count)
        if variable.distribution.quantile(1 - SHARE_OF_SAMPLES / patches) > STEEP:
            where = " somewhere" if field else ""
            warnings[variable.name] = (
                f"{variable.name} is above {STEEP:g} degrees{where} in more than 1 sample in "
                f"{1 / SHARE_OF_SAMPLES:,.0f}. No soil or joint is that strong. Check its scatter, "
                'or give it an upper bound with distribution = "beta" or "truncated-normal".'
            )
    return warnings
