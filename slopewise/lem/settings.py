"""What the slope model of slices accepts, and its defaults."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from slopewise.errors import InputError, key_error, suggestion
from slopewise.lem.local_frame import Frame
from slopewise.lem.methods import BY_NAME, METHODS
from slopewise.lem.optional_inputs import LAWS
from slopewise.lem.slices import NO_SIDES, PASSIVE_SIDES
from slopewise.lem.three_stage_solver import require_static_and_straight
from slopewise.section import Batch, Cells, CrossSection
from slopewise.section.restriction import Restriction
from slopewise.section.supports import CAPACITY

_SURFACES = ("circular", "non-circular")


def check_soils(section: CrossSection, mean: Batch, soils: Batch) -> None:
    """The kernels check no index, so each array must be as wide as the mean's."""
    for name, values in soils.arrays.items():
        width = mean.arrays.get(name, values).shape[1]
        if values.shape not in ((1, width), (soils.count, width)):
            raise InputError(
                f"soils.{name} has the shape {values.shape}. "
                f"It must be ({soils.count}, {width}), or (1, {width}) for all samples."
            )
        least, most = values.min(initial=0), values.max(initial=0)
        if not np.isfinite(least + most):
            raise InputError(f"soils.{name} holds a value that is not finite.")
        if least < 0 and name in ("cohesion", "tan_phi", CAPACITY):
            raise InputError(f"soils.{name} holds a negative value. Clip it at 0.")
    require_fixed(section, lambda name: name in mean.arrays and (soils[name] != mean[name]).any())


def require_fixed(section: CrossSection, is_random: Callable[[str], Any]) -> None:
    """All samples share their slices, so the arrays that shape those must not be random."""
    if is_random("bedding_dip"):
        raise InputError(
            "A bedding.dip is random. Slices try the same surfaces for all samples, and "
            "those cannot follow it. Fix the dip, or use the solver 'fem'."
        )
    if section.case.is_consolidating and is_random("pressure"):
        raise InputError(
            "A load is random, and a load has a consolidation. Slices find the pore pressure once "
            "for all samples, so fix the loads, or use the solver 'fem'."
        )
    source = section.case.water.source
    for name in source.reads if source else ():
        if is_random(name):
            raise InputError(
                f"The pore pressure depends on {name}, which is random. Slices find the pore "
                "pressure once for all samples, so use the solver 'fem'."
            )


def require_known_models(section: CrossSection, method: str) -> None:
    if BY_NAME[method].sides in (NO_SIDES, PASSIVE_SIDES):
        _require_no_need_of_normal_stress(section, method)
    if section.case.has_stages:
        require_static_and_straight(section)
    for material in section.materials:
        if material.model not in LAWS:
            raise InputError(
                f"{material.name} has the {material.model.name} strength model, which slices do "
                "not take. Use the solver 'fem'."
            )


def _require_no_need_of_normal_stress(section: CrossSection, method: str) -> None:
    needs = {
        "supports": section.case.supports and BY_NAME[method].sides == NO_SIDES,
        "a curved envelope": any(each.curved_envelope for each in section.materials),
        "an undrained strength from an earlier stage": section.case.has_stages,
    }
    if need := next((name for name, is_there in needs.items() if is_there), None):
        raise InputError(
            f"The normal stresses of '{method}' are too rough for {need}. Use 'bishop' or "
            "'spencer'."
        )


def check_choices(method: str, given: dict[str, Any], surfaces: str, min_depth: Any) -> None:
    """`given` holds the fixed surfaces, by the names of their options."""
    for name, value, known in (("method", method, METHODS), ("surfaces", surfaces, _SURFACES)):
        if value not in known:
            raise InputError(f"Unknown {name} '{value}'. {suggestion(str(value), known)}")
    fixed, second, *_ = *given, None, None
    if second:
        raise InputError(f"Both {fixed} and {second} are given. Keep one.")
    if fixed and (surfaces != "circular" or min_depth is not None):
        option = "min_depth" if min_depth is not None else "surfaces"
        kind = "circle" if fixed == "circle" else "surface"
        raise InputError(f"{option} steers a search, and has no effect on a fixed {kind}.")
    own = BY_NAME[method]
    if fixed == "two_circles" and not own.takes_two_circles:
        raise key_error(f"two_circles is a surface of the solver 'uplift-van', not of '{method}'.")
    if not own.takes_polylines and (fixed == "surface" or surfaces != "circular"):
        name = "Bishop's method" if method == "bishop" else f"The method '{method}'"
        shapes = "circles, and two circles with a bar," if own.takes_two_circles else "circles"
        raise InputError(
            f"{name} holds for {shapes} only. For other surfaces use 'spencer' or "
            "'morgenstern-price'."
        )


def frames_of(section: CrossSection, cells: Cells, fixed: bool, within: Restriction) -> list[Frame]:
    if section.case.direction != "both":
        return [Frame(section, cells, section.case.direction, within)]
    frames = [Frame(section, cells, way, within) for way in ("right", "left")]
    if fixed or section.case.loads or section.is_wet:
        return frames
    return [frame for frame in frames if frame.descends] or frames


def slice_count(slices: int | None, frame: Frame, cells: Cells) -> int:
    if slices is None:
        # A slice reads the one cell under its middle, so a fine field needs more slices.
        sizes = [g.dx if frame.follows_rows else min(g.dx, g.dy) for g in cells.grids if g]
        finest = min(sizes, default=math.inf)
        return int(np.clip(max(frame.relief, frame.height / 2) / finest, 30, 120))
    if not isinstance(slices, Integral) or not 5 <= slices <= 500:
        raise key_error(f"slices is {slices}. Give a whole number from 5 to 500.")
    return int(slices)


def least_depth(min_depth: float | None, frame: Frame) -> float:
    if min_depth is None:
        return 0.0
    x = np.concatenate([frame.ground[:, 0], frame.base[:, 0]])[:, None] + [-1e-6, 1e-6]
    thickest = (frame.ground_level(x) - frame.base_level(x)).max()
    if not isinstance(min_depth, Real) or not 0 <= min_depth < thickest:
        raise key_error(
            f"min_depth is {min_depth}. Give a depth from 0 to less than the section's greatest "
            f"thickness, {thickest:.4g} {frame.section.units.length}."
        )
    return float(min_depth)
