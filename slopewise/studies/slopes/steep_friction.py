"""A warning for distributions that reach friction angles near 90 degrees."""

from collections.abc import Mapping

from slopewise.io.study_file.quantities import Quantity
from slopewise.variables import Variables

STEEP = 80.0  # degrees; its tangent is ten times that of 30 degrees
SHARE_OF_SAMPLES = 1e-3


def steep_friction_warnings(quantities: Mapping[str, Quantity], variables: Variables) -> list[str]:
    """A field has a chance in each patch of one scale of fluctuation by another."""
    warnings = []
    for variable in variables.variables:
        if not quantities[variable.name].is_friction:
            continue
        patches = 1.0
        if field := variable.field:
            across, up = (
                field.columns * field.dx / field.scales[0],
                field.rows * field.dy / field.scales[1],
            )
            patches = min((1 + across) * (1 + up), field.count)
        if variable.distribution.quantile(1 - SHARE_OF_SAMPLES / patches) > STEEP:
            where = " somewhere" if field else ""
            warnings.append(
                f"{variable.name} is above {STEEP:g} degrees{where} in more than 1 sample in "
                f"{1 / SHARE_OF_SAMPLES:,.0f}. No soil or joint is that strong. Check its scatter, "
                'or give it an upper bound with distribution = "beta" or "truncated-normal".'
            )
    return warnings
