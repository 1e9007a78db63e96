"""A mesh as a file gives it, before it is checked."""

from dataclasses import dataclass

from slopewise.arrays import Floats, Ints
from slopewise.errors import InputError

CORNERS = {3: 3, 6: 3, 7: 3, 4: 4, 8: 4, 9: 4}  # by an element's number of nodes


@dataclass(frozen=True, eq=False)
class LabelledCells:
    points: Floats  # (points, 2 or 3)
    blocks: list[Ints]  # each (cells, nodes), the corners first
    groups: dict[str, Ints]  # each label's cells, counted through the blocks in order


def require_few(count: int, most: int, things: str = "elements") -> None:
    if count > most:
        raise InputError(
            f"The mesh has {count:,} {things}, and the limit is {most:,}. Make it coarser."
        )


def solid_error(kind: str) -> InputError:
    return InputError(f"The mesh is 3D: it has {kind} elements. Mesh one plane section instead.")
