"""A pseudo-static earthquake."""

from dataclasses import dataclass

from slopewise.section.actions.protocol import Action


@dataclass(frozen=True)
class Seismic(Action):
    """Accelerations over gravity: `kh` in the sliding direction, and `kv` upward."""

    kh: float = 0.0
    kv: float | None = None
