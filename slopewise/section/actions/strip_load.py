"""An even pressure on a strip of the ground."""

from dataclasses import dataclass

from slopewise.section.actions.protocol import Action, Pressure


@dataclass(frozen=True)
class StripLoad(Action):
    """The pressure is vertical, for each unit of horizontal length."""

    left: float
    right: float
    pressure: float
    consolidation: tuple[tuple[str, float], ...] = ()

    stored_as = "Load"

    @property
    def pressures(self) -> tuple[Pressure, ...]:
        return (Pressure(self.left, self.right),)
