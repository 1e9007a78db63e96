"""The forms that earlier releases gave to programs. Nothing in the package reads them."""

from collections.abc import Mapping
from inspect import Parameter, Signature
from types import MappingProxyType
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.section.batch import Batch
from slopewise.section.cells import Cells
from slopewise.section.cross_section import Section
from slopewise.section.means import mean_batch

_OF_CELLS = ("cohesion", "tan_phi", "cohesion_gradient", "unit_weight", "saturated_unit_weight")
_NAMED = (*_OF_CELLS, "ru", "pressure", "kh")


def _signature(*names: str) -> Signature:
    """Each may be left out, because `dataclasses.replace` gives the newer fields instead."""
    return Signature([Parameter(n, Parameter.POSITIONAL_OR_KEYWORD, default=...) for n in names])


class Soils(Batch):
    """A batch whose first arrays are also arguments and attributes. The rest are `further`."""

    __signature__ = _signature("count", *_NAMED, "further", "arrays")
    arrays: Mapping[str, Floats] = MappingProxyType({})

    def __init__(self, *values: Any, **keywords: Any) -> None:
        given = self.__signature__.bind(*values, **keywords).arguments
        count, arrays = given.pop("count"), {"kv": np.zeros((1, 1)), "force": np.zeros((1, 0))}
        arrays |= {**given.pop("arrays", {}), **given.pop("further", {})}
        super().__init__(count, arrays | given)

    def __getattr__(self, name: str) -> Any:
        if name == "further":
            return {key: values for key, values in self.arrays.items() if key not in _NAMED}
        return self[name] if name in _NAMED else object.__getattribute__(self, name)

    @classmethod
    def of(cls, count: int, arrays: Mapping[str, Floats]) -> "Soils":
        return cls(count, arrays=arrays)

    @classmethod
    def mean(cls, section: Section, cells: Cells) -> "Soils":
        return cls.of(1, mean_batch(section, cells).arrays)
