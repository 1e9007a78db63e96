"""A study's CSV files of points. Each is read once, and those that name no unit share one."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError, within
from slopewise.io.formats.csv_points import PointTable
from slopewise.io.study_file.soil_schema import GeometryTable
from slopewise.units import System


class PointFiles:
    def __init__(
        self, files: Iterable[tuple[str, str]], folder: Path, options: GeometryTable, system: System
    ):
        """Each file comes with the words that name it in a message."""
        self.tables: dict[str, PointTable] = {}
        self.lines: dict[str, Floats] = {}  # those that were read from a file, by their keys
        self._units, self._system = options.units, system
        for place, name in files:
            if name not in self.tables:
                with within(place):
                    is_line = name != options.file
                    table = PointTable(
                        folder / name, options.units, options.encoding, is_line, system
                    )
                    self.tables[name] = table
        stated = set[float]().union(*(table.stated for table in self.tables.values()))
        for name, table in self._silent().items():
            if len(stated) > 1:
                raise InputError(
                    f"{name} names no unit, and the study's other files differ in theirs. "
                    f"Put its unit in its header, as in x ({system.length})."
                )
            table.scale = next(iter(stated), table.scale)

    def follow_drawing(self, scale: float, span: tuple[float, float], notes: list[str]) -> None:
        """A file takes the drawing's unit, unless it fits the `span` better in the study's."""
        for name, table in self._silent().items() if scale != 1 else ():
            with within(name):
                x = table.distances() / table.scale
            misfit = [abs(x.min() * s - span[0]) + abs(x.max() * s - span[1]) for s in (scale, 1)]
            table.scale = scale if misfit[0] <= misfit[1] else 1
            if table.scale == 1:
                unit = self._system.length_name
                notes.append(f"{name} is read in {unit}, unlike the drawing. Say so in its header.")

    def line(
        self, place: str, given: Sequence[Sequence[float]] | str, names: Sequence[str]
    ) -> Floats:
        """`names` are the headings that its column may have."""
        if not isinstance(given, str):
            return np.array(given, dtype=float)
        with within(f"{place}: {given}", place):
            self.lines[place] = self.tables[given].line(names)
        return self.lines[place]

    def notes(self) -> list[str]:
        notes = []
        for name, table in self.tables.items():
            with within(name):
                notes += [f"{name}: {note}" for note in table.notes()]
        return notes

    def _silent(self) -> dict[str, PointTable]:
        return {name: t for name, t in self.tables.items() if not t.stated and not self._units}
