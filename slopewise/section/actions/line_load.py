"""A force on a point of the ground, for each unit of length out of the plane."""

from dataclasses import dataclass

from slopewise.section.actions.protocol import Action, Force


@dataclass(frozen=True)
class LineLoad(Action):
    x: float
    y: float
    force: tuple[float, float]  # to the right, and upward
    width: float  # it is spread over this, along the ground

    @property
    def forces(self) -> tuple[Force, ...]:
        return (Force(self.x, self.y, self.width),)
