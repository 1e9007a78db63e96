"""The methods of slices: what each balances, what it assumes between slices, and its surfaces."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slopewise.arrays import Floats
from slopewise.lem.local_frame import HAIR, Frame
from slopewise.lem.slices import GIVEN_SIDES, NO_SIDES, PASSIVE_SIDES, USUAL_SIDES, Slices


def _constant(frame: Frame, cuts: Slices) -> Floats:
    return np.ones(len(cuts.slices))


def _half_sine(frame: Frame, cuts: Slices) -> Floats:
    surfaces, slices, _ = cuts
    right, counts = slices["x"] + slices["width"] / 2, surfaces["last"] - surfaces["first"]
    start, stop = np.repeat([surfaces["start"], right[surfaces["last"] - 1]], counts, axis=1)
    return np.sin(np.pi * (right - start) / (stop - start))


def _along_chord(frame: Frame, cuts: Slices) -> Floats:
    """Parallel to the line from the head to the exit. A crack's head is on the ground above it."""
    surfaces, slices, _ = cuts
    head, toe = slices[surfaces["first"]], slices[surfaces["last"] - 1]
    top = head["y"] + head["slope"] * head["width"] / 2
    if frame.section.case.crack:
        top = frame.ground_level(surfaces["start"] + HAIR)
    fall = top - (toe["y"] - toe["slope"] * toe["width"] / 2)
    slope = fall / (toe["x"] + toe["width"] / 2 - surfaces["start"])
    return np.repeat(slope, surfaces["last"] - surfaces["first"])


def _between_ground_and_base(frame: Frame, cuts: Slices) -> Floats:
    """At the mean of the angles of the ground and of the base, in the slices on either side."""
    surfaces, slices, _ = cuts
    reach = 0.4 * slices["width"]  # short of the sides, where the ground may step
    fall = frame.ground_level(slices["x"] - reach) - frame.ground_level(slices["x"] + reach)
    own = (np.arctan2(fall, 2 * reach) + np.arctan(slices["slope"])) / 2
    ahead = np.roll(own, -1)
    ahead[surfaces["last"] - 1] = own[surfaces["last"] - 1]
    return np.tan((own + ahead) / 2)


@dataclass(frozen=True)
class Method:
    # f at the right side of each slice, where the shear is lambda f times the normal force
    interslice_function: Callable[[Frame, Slices], Floats] | None = None
    sides: int = USUAL_SIDES
    takes_polylines: bool = True
    takes_two_circles: bool = False
    balances_moments: bool = True  # on a circle
    is_compared: bool = False  # with Spencer's method, since it may be far from that

    @property
    def has_side_shear(self) -> bool:
        return self.interslice_function is not None

    @property
    def is_rigorous(self) -> bool:
        return self.has_side_shear and self.balances_moments

    def shape(self, frame: Frame, cuts: Slices) -> Floats:
        """The interslice function as the kernels take it: empty, if there is no such shear."""
        return self.interslice_function(frame, cuts) if self.interslice_function else np.empty(0)


BY_NAME = {
    "bishop": Method(takes_polylines=False),
    "spencer": Method(_constant),
    "morgenstern-price": Method(_half_sine),
    "ordinary": Method(sides=NO_SIDES, takes_polylines=False, is_compared=True),
    "janbu": Method(balances_moments=False, is_compared=True),
    "corps": Method(_along_chord, GIVEN_SIDES, balances_moments=False, is_compared=True),
    "lowe-karafiath": Method(
        _between_ground_and_base, GIVEN_SIDES, balances_moments=False, is_compared=True
    ),
    "uplift-van": Method(
        sides=PASSIVE_SIDES, takes_polylines=False, takes_two_circles=True, is_compared=True
    ),
    # Bishop's on a circle and Janbu's on a polyline, in the kernel that the others compile.
    "simplified": Method(),
}
METHODS = tuple(name for name in BY_NAME if name != "simplified")
