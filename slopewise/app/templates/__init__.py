"""The sections that a new study can start from. Each is a study file, in SI units.

The comment on a parameter is its label. One that ends in ", m" is a length.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from slopewise.app.document.document import Version
from slopewise.app.document.rewriting import rewritten
from slopewise.app.document.tables import names_at
from slopewise.app.document.typical import in_units, rounded_from_si
from slopewise.units import LENGTH, System

_METRES = ", m"


@dataclass(frozen=True)
class Dimension:
    name: str
    label: str
    unit: str
    value: float


@dataclass(frozen=True)
class Template:
    name: str
    meaning: str

    @cached_property
    def _file(self) -> Version:
        return Version((Path(__file__).parent / f"{self.name}.toml").read_text("utf-8"))

    @property
    def title(self) -> str:
        return str(self._file.table["title"])

    def dimensions(self, units: str) -> Iterator[Dimension]:
        system = System(units)
        for name in names_at(self._file.table, "parameters"):
            value, label = (
                self._file.table["parameters"][name],
                self._file.source.remark_on(("parameters", name)),
            )
            if isinstance(value, str):
                continue
            if label.endswith(_METRES):
                yield Dimension(
                    name,
                    label.removesuffix(_METRES),
                    system.length,
                    rounded_from_si(value, LENGTH, system),
                )
            else:
                yield Dimension(name, label, "", value)

    def text(self, units: str, given: Mapping[str, Any], title: str = "") -> str:
        table: Any = self._file.table | {"title": title or self.title, "units": units}
        table = {key: in_units(table, (key,), value) for key, value in table.items()}
        if values := {
            each.name: given.get(each.name, each.value) for each in self.dimensions(units)
        }:
            table["parameters"] = table["parameters"] | values
        return rewritten(self._file.text, table).replace(
            f"{_METRES}\n", f", {System(units).length}\n"
        )


TEMPLATES = {
    each.name: each
    for each in (
        Template("cutting", "One face, in two soils"),
        Template("levee", "A flood against a bank on clay"),
        Template("zoned-dam", "A core, shells and a toe drain"),
        Template("nailed-wall", "A steep face, held by nails"),
        Template("blank", "Draw it, or trace a picture"),
    )
}
