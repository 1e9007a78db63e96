"""A tetrahedral wedge between two joints, in the closed form of Low (1997)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError

Value = Any  # a number, or an array with one for each sample


@dataclass(frozen=True, kw_only=True, eq=False)
class Joint:
    dip: Value
    trace_angle: Value
    """In plan, between the joint's horizontal trace and the crest, inside the wedge."""
    cohesion: Value
    friction_coefficient: Value
    water_ratio: Value = 0.0
    """The mean water pressure on the joint, over a third of the height's hydrostatic pressure."""


class Shape(NamedTuple):
    """Forces are shares of the weight's component along the line where the joints meet."""

    plunge: Floats
    """Of that line, in radians, as seen in the section normal to the crest."""
    cosine: Floats
    """Of the angle between the joints' normals."""
    normal: tuple[Floats, Floats]
    """The weight's normal force on each joint."""
    area: tuple[Floats, Floats]
    """The force on each joint from a pressure of unit_weight * height / 3."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Wedge:
    """A rigid wedge that slides on both joints, on either one, or floats. Angles are in degrees.

    It has no tension crack, anchor or seismic load, and cannot rotate.
    """

    MODES: ClassVar[dict[str, str]] = {
        "both_joints": "slides_on_both and not lifts_off_1 and not lifts_off_2 and formed",
        "joint_1_only": "lifts_off_2 and slides_on_1 and not floats_off_1 and formed",
        "joint_2_only": "lifts_off_1 and slides_on_2 and not floats_off_2 and formed",
        "floating": "floats_off_1 and floats_off_2 and formed",
    }

    height: Value
    """Of the crest above the wedge's toe."""
    face_angle: Value
    upper_slope_angle: Value = 0.0
    unit_weight: Value
    water_unit_weight: Value = 9.81
    joint_1: Joint
    joint_2: Joint

    @cached_property
    def shape(self) -> Shape:
        d1, d2 = np.radians(self.joint_1.dip), np.radians(self.joint_2.dip)
        t1, t2 = np.radians(self.joint_1.trace_angle), np.radians(self.joint_2.trace_angle)
        s, k = np.maximum(np.sin(t1 + t2), 1e-9), np.cos(t1 + t2)
        cosine = np.cos(d1) * np.cos(d2) + k * np.sin(d1) * np.sin(d2)
        sine = np.sqrt(np.maximum(1 - cosine**2, 1e-18))
        run = (np.sin(t1) / np.tan(d2) + np.sin(t2) / np.tan(d1)) / s
        depth = run - 1 / np.tan(np.radians(self.face_angle))
        size = sine / ((s * np.sin(d1) * np.sin(d2)) ** 2 * np.where(depth == 0, 1e-18, depth))
        return Shape(
            plunge=np.arctan2(1, run),
            cosine=cosine,
            normal=(
                (np.sin(d2) / np.tan(d1) - k * np.cos(d2)) / (sine * s),
                (np.sin(d1) / np.tan(d2) - k * np.cos(d1)) / (sine * s),
            ),
            area=(size * np.sin(t2) * np.sin(d2), size * np.sin(t1) * np.sin(d1)),
        )

    def events(self) -> dict[str, Floats]:
        """The margin of each event.

        With n the effective normal forces when both joints touch, and m when one does:

        FS = n1 tan(phi1) + n2 tan(phi2) + both cohesive forces, and on joint 1 alone
        FS1 = (m1 tan(phi1) + its cohesive force) / sqrt(1 + (n2 sin(angle between joints))^2).
        """
        shape, one, two = self.shape, self.joint_1, self.joint_2
        buoyancy = self.water_unit_weight / self.unit_weight
        n1 = shape.normal[0] - shape.area[0] * one.water_ratio * buoyancy
        n2 = shape.normal[1] - shape.area[1] * two.water_ratio * buoyancy
        m1, m2 = n1 + shape.cosine * n2, n2 + shape.cosine * n1
        c1 = 3 * shape.area[0] * one.cohesion / (self.unit_weight * self.height)
        c2 = 3 * shape.area[1] * two.cohesion / (self.unit_weight * self.height)
        sine_squared = np.abs(1 - shape.cosine**2)
        on_both = n1 * one.friction_coefficient + n2 * two.friction_coefficient + c1 + c2
        on_1 = (m1 * one.friction_coefficient + c1) / np.sqrt(1 + n2**2 * sine_squared)
        on_2 = (m2 * two.friction_coefficient + c2) / np.sqrt(1 + n1**2 * sine_squared)
        closes = np.radians(one.trace_angle + two.trace_angle - 180)
        outcrops = np.maximum(np.radians(self.upper_slope_angle) - shape.plunge, closes)
        daylights = shape.plunge - np.radians(self.face_angle)
        return {
            "slides_on_both": on_both - 1,
            "lifts_off_1": n1,
            "lifts_off_2": n2,
            "slides_on_1": on_1 - 1,
            "floats_off_1": m1,
            "slides_on_2": on_2 - 1,
            "floats_off_2": m2,
            "outcrops": outcrops,
            "daylights": daylights,
            "formed": np.maximum(outcrops, daylights),
        }

    def factor_of_safety(self) -> tuple[float, str]:
        """The factor of a single wedge, with the mode that its contacts allow."""
        g = {name: float(margin) for name, margin in self.events().items()}
        if g["lifts_off_1"] >= 0 and g["lifts_off_2"] >= 0:
            return g["slides_on_both"] + 1, "both_joints"
        if g["lifts_off_2"] < 0 <= g["floats_off_1"]:
            return g["slides_on_1"] + 1, "joint_1_only"
        if g["lifts_off_1"] < 0 <= g["floats_off_2"]:
            return g["slides_on_2"] + 1, "joint_2_only"
        return 0.0, "floating"

    def check(self) -> None:
        """Refuse a single geometry that forms no wedge."""
        traces = self.joint_1.trace_angle + self.joint_2.trace_angle
        if traces >= 180:
            raise InputError(
                f"The joints' trace_angle values add up to {traces:g} degrees, so they never meet "
                "behind the face. Measure both inside the wedge; their sum must be below 180."
            )
        plunge = float(np.degrees(self.shape.plunge))
        meet = f"The joints meet in a line that plunges at {plunge:.1f} degrees"
        remedy = "So no wedge can slide out. Check each joint's dip and trace_angle."
        if plunge >= self.face_angle:
            raise InputError(f"{meet}, no flatter than face_angle, {self.face_angle:g}. {remedy}")
        if plunge <= self.upper_slope_angle:
            raise InputError(
                f"{meet}, no steeper than upper_slope_angle, {self.upper_slope_angle:g}. {remedy}"
            )
