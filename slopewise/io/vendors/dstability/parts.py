"""The JSON parts of a D-Stability file, which refer to one another by their Id."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.io.vendors.analysis import number
from slopewise.io.vendors.archive import Archive

Part = dict[str, Any]


class Parts:
    """A folder is parsed when one of its parts is first asked for."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._names: dict[tuple[str, str], str] = {}
        self._indexed: set[str] = set()
        self._parsed: dict[str, Part] = {}

    def in_order(self, folder: str) -> list[Part]:
        def suffix(name: str) -> int:
            return int(found[1]) if (found := re.search(r"_(\d{1,9})\.json$", name)) else 0

        names = sorted(self.archive.names(f"{folder}/", ".json"), key=suffix)
        return [self.archive.json(name) for name in names]

    def name_of(self, folder: str, key: Any) -> str | None:
        if folder not in self._indexed:
            self._indexed.add(folder)
            for name in self.archive.names(f"{folder}/", ".json"):
                part = self.archive.json(name)
                part.pop("SlipPlaneResults", None)
                self._names[folder, str(part.get("Id"))], self._parsed[name] = name, part
        return self._names.get((folder, str(key)))

    def get(self, folder: str, key: Any) -> Part:
        """An empty one, if the key is null."""
        if key is None:
            return {}
        if (name := self.name_of(folder, key)) is None:
            raise KeyError(f"{folder} {key}")
        return self._parsed[name]


def items(part: Part, key: str) -> list[Part]:
    return part.get(key) or []


def xy(point: Part) -> list[float]:
    return [number(point["X"], "A point's X"), number(point["Z"], "A point's Z")]


def line_of(points: Iterable[Part]) -> Floats:
    """From left to right."""
    line = np.array([xy(each) for each in points]).reshape(-1, 2)
    return line[::-1] if line[0, 0] > line[-1, 0] else line
