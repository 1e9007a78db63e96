"""Our factor on a vendor's stored surface, by the vendor's method."""

from collections.abc import Callable
from typing import Any

from slopewise.errors import SlopewiseError
from slopewise.io.vendors.analysis import Stored
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.imported import ImportCheck
from slopewise.studies.solvers.slices import SliceSolver

AGREES = 0.02
GRAZE = 0.02  # metres. Slide2 does not count the hard layer that a circle grazes by less


def check_of(stored: Stored, slope: Callable[[], SoilSlope] | None) -> ImportCheck:
    """Without a slope it is only listed."""
    factor, options, note = None, stored.surface, stored.stale or None
    if not stored.solver:
        note = note or "slopewise has no such method"
    elif not options:
        note = note or "its surface is not stored"
    elif slope:
        factor, why = _factor(slope(), stored.solver, options)
        note = note or why
        if factor and factor > (1 + AGREES) * stored.factor and "circle" in options and not note:
            x, y, radius = options["circle"]
            clear = {"circle": [x, y, radius - slope().units.from_si(GRAZE)]}
            other, _ = _factor(slope(), stored.solver, clear)
            if other and abs(other / stored.factor - 1) < AGREES / 2:
                note = (
                    f"only once its circle clears a harder layer. As stored it gives {factor:.3f}"
                )
                factor, options = other, clear
    return ImportCheck(
        solver=stored.solver or stored.method,
        stored_factor=stored.factor,
        factor_of_safety=factor,
        stale=bool(stored.stale),
        options=options,
        note=note,
    )


def _factor(
    slope: SoilSlope, solver: str, options: dict[str, Any]
) -> tuple[float | None, str | None]:
    try:
        factor = SliceSolver(slope, solver, options).at_mean().factor_of_safety
    except SlopewiseError as error:
        return None, str(error).rstrip(".")
    return (factor, None) if factor < float("inf") else (None, "nothing drives that surface")
