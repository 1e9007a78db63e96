"""A field whose mean grows with depth: x = (1 + trend depth / mean) X, where X has no trend."""

import numpy as np

from slopewise.arrays import Bools, Floats
from slopewise.errors import InputError
from slopewise.io.study_file.quantities import Quantity
from slopewise.section import Grid, Ground

LEAST_SHARE = 1e-6  # for cells beyond the material, which no solver reads


def depth_below(section: Ground, datum: float | None, x: Floats, y: Floats) -> Floats:
    """Below this elevation, or else below the ground. Above either it is 0."""
    top = np.interp(x, *section.ground.T) if datum is None else np.full(np.shape(x), datum)
    return np.maximum(top - y, 0.0)


def trend_at(section: Ground, quantity: Quantity, x: Floats, y: Floats) -> Floats:
    """The mean at these points, over the distribution's."""
    depth = depth_below(section, quantity.trend_datum, x, y)
    return 1 + quantity.trend / quantity.mean * depth if quantity.trend else np.ones_like(depth)


def trend_on(section: Ground, quantity: Quantity, grid: Grid, inside: Bools) -> Floats:
    """The trend's factor by cell. `inside` marks those of the material."""
    shares = trend_at(section, quantity, grid.x, grid.y[:, None])
    if shares[inside].min(initial=1) <= 0:
        raise InputError(
            f"With a trend of {quantity.trend:g}, the mean falls to 0 at a depth of "
            f"{-quantity.mean / quantity.trend:.3g} {section.units.length}, within the material. "
            "Give a gentler trend, or split the material."
        )
    return np.maximum(shares, LEAST_SHARE).ravel()
