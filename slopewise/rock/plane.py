"""Two blocks on one sliding plane, after Jimenez-Rodriguez, Sitar and Chacon (2006)."""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.rock.wedge import Value

# The margins that only tell the modes apart are made steep, so that the least of the modes' margins
# is the lower block's own margin nearly everywhere.
STEEP = 10.0


class Forces(NamedTuple):
    """The forces along the plane, in kN per metre run."""

    lower_weight: Floats
    lower_resisting: Floats
    lower_driving: Floats
    upper_weight: Floats
    upper_resisting: Floats
    upper_driving: Floats
    push: Floats
    """Of the upper block on the lower: what it takes to hold the upper one at its limit."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PlaneSlide:
    """A vertical crack parts an anchored lower block from an upper one. Angles are in degrees.

    The slope fails when the lower block slides. The upper block leans on it only if it cannot
    stand by itself. The ground behind the crest is level, and water drains at both ends of the
    plane.
    """

    MODES: ClassVar[dict[str, str]] = {
        "top_crack": "lower_slides and crack_in_top and not upper_slides",
        "top_crack_pushed": "lower_slides and crack_in_top and upper_slides",
        "face_crack": "lower_slides and not crack_in_top and not upper_slides",
        "face_crack_pushed": "lower_slides and not crack_in_top and upper_slides",
    }

    height: Value
    face_angle: Value
    plane_angle: Value
    unit_weight: Value
    water_unit_weight: Value = 9.81
    crack_depth_ratio: Value
    """The depth of the crack's foot below the crest, over the height."""
    crack_water_ratio: Value = 0.0
    """The share of the crack's height that holds water."""
    anchor_force: Value = 0.0
    anchor_angle: Value = 0.0
    """From the plane's normal, toward up-dip."""
    lower_cohesion: Value
    lower_friction_angle: Value
    upper_cohesion: Value
    upper_friction_angle: Value
    crack_friction_angle: Value

    def forces(self) -> Forces:
        dip, anchor = np.radians(self.plane_angle), np.radians(self.anchor_angle)
        sin, cos = np.sin(dip), np.cos(dip)
        depth = self.height * np.clip(self.crack_depth_ratio, 1e-6, 1 - 1e-6)
        crack, lower_weight, upper_weight = self._blocks(depth)
        lower_length, upper_length = (self.height - depth) / sin, depth / sin
        water = self.crack_water_ratio * crack
        pressure = self.water_unit_weight * water / 2
        thrust = pressure * water

        upper_friction = np.tan(np.radians(self.upper_friction_angle))
        upper_normal = upper_weight * cos - thrust / sin + thrust * sin
        upper_resisting = self.upper_cohesion * upper_length + upper_normal * upper_friction
        upper_driving = upper_weight * sin - thrust * cos
        tilt = dip - np.radians(self.crack_friction_angle)
        hold = np.maximum(np.cos(tilt) + np.sin(tilt) * upper_friction, 1e-6)
        push = np.maximum(upper_driving - upper_resisting, 0) / hold

        normal = lower_weight * cos - pressure * lower_length - thrust * sin - push * np.sin(tilt)
        normal = normal + self.anchor_force * np.cos(anchor)
        friction = np.tan(np.radians(self.lower_friction_angle))
        driving = lower_weight * sin + thrust * cos + push * np.cos(tilt)
        return Forces(
            lower_weight=lower_weight,
            lower_resisting=self.lower_cohesion * lower_length + normal * friction,
            lower_driving=driving - self.anchor_force * np.sin(anchor),
            upper_weight=upper_weight,
            upper_resisting=upper_resisting,
            upper_driving=upper_driving,
            push=push,
        )

    def events(self) -> dict[str, Floats]:
        """A block's margin is (resisting - driving) / (weight sin(plane_angle)).

        It is not FS - 1, since an anchor or water can make the driving force negative.
        """
        forces, sin = self.forces(), np.sin(np.radians(self.plane_angle))
        lower = (forces.lower_resisting - forces.lower_driving) / (forces.lower_weight * sin)
        upper = (forces.upper_resisting - forces.upper_driving) / (forces.upper_weight * sin)
        return {
            "lower_slides": np.where(self.plane_angle < self.face_angle, lower, np.inf),
            "upper_slides": STEEP * upper,
            "crack_in_top": STEEP * (self.crack_depth_ratio - self._share_under_crest()),
        }

    def factor_of_safety(self) -> tuple[float, str]:
        """The factor of a single slope's lower block, with its mode.

        Infinite if nothing drives it.
        """
        forces, events = self.forces(), self.events()
        resisting, driving = float(forces.lower_resisting), float(forces.lower_driving)
        mode = "top_crack" if events["crack_in_top"] < 0 else "face_crack"
        mode += "_pushed" if events["upper_slides"] < 0 else ""
        if driving <= 0:
            return (math.inf if resisting >= driving else 0.0), mode
        return max(resisting / driving, 0.0), mode

    def check(self) -> None:
        """Refuse a single geometry that forms no block."""
        if self.plane_angle >= self.face_angle:
            raise InputError(
                f"plane_angle, {self.plane_angle:g}, is no flatter than face_angle, "
                f"{self.face_angle:g}, so the plane never comes out of the face. Check both."
            )

    def _share_under_crest(self) -> Floats:
        """The plane's depth below the crest, over the height."""
        ratio = np.tan(np.radians(self.plane_angle)) / np.tan(np.radians(self.face_angle))
        return np.maximum(1 - ratio, 1e-9)

    def _blocks(self, depth: Floats) -> tuple[Floats, Floats, Floats]:
        """The crack's height, and the weights of the lower and upper blocks."""
        crest = self.height * self._share_under_crest()
        per_square = self.unit_weight / np.tan(np.radians(self.plane_angle)) / 2
        whole = per_square * self.height * crest
        in_top = depth <= crest
        below = self.height - depth
        crack = np.where(in_top, depth, below * crest / np.maximum(self.height - crest, 1e-12))
        # Whichever block is a triangle is computed, so that a small one keeps its precision.
        triangle = per_square * crack * np.where(in_top, depth, below)
        rest = whole - triangle
        return crack, np.where(in_top, rest, triangle), np.where(in_top, triangle, rest)
