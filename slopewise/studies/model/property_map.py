"""Where each input of a soil study lands in a batch."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import key_error
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity
from slopewise.io.study_file.soil_schema import SoilTable
from slopewise.section import Cells
from slopewise.section.materials import BY_KEY, PROPERTIES
from slopewise.section.supports import CAPACITY
from slopewise.section.water import SHIFT
from slopewise.studies.model.earthquake import Earthquake

MODEL_FACTOR = "model_factor"  # an input that no solver sees: it divides their factors
_RADIANS = np.pi / 180


@dataclass(frozen=True)
class Input:
    """A quantity, and the columns that it fills in some arrays of a batch."""

    quantity: Quantity
    arrays: tuple[str, ...]
    columns: slice
    material: int | None = None
    role: str = "drives"  # as in the table of properties
    is_angle: bool = False  # whether the arrays hold its tangent
    is_logarithm: bool = False  # or its logarithm
    is_active: bool = False  # whether it resists, and yet the factor of safety does not divide it

    def outside(self, values: Floats) -> np.ndarray:
        return (values < self.quantity.lower) | (values > self.quantity.upper)

    def clip(self, values: Floats) -> Floats:
        return np.clip(values, self.quantity.lower, self.quantity.upper)

    def entries(self, clipped: Floats) -> Floats:
        """What a batch holds for these values."""
        if self.is_logarithm:
            return np.log(clipped)
        if not self.is_angle:
            return clipped
        if clipped.shape[1] == 1:
            return np.tan(clipped * _RADIANS)
        from slopewise.variables.random_fields.compiled import tangents

        return tangents(clipped.ravel()).reshape(clipped.shape)

    def derivative(self, values: Floats) -> Floats:
        """d(entries)/d(values), which is 0 where they are clipped."""
        inside = 1.0 - self.outside(values)
        if self.is_angle:
            return inside * _RADIANS * (1 + self.entries(self.clip(values)) ** 2)
        return inside / self.clip(values) if self.is_logarithm else inside


def inputs_of(
    study: SoilTable, materials: Mapping[str, MaterialTable], cells: Cells
) -> dict[str, Input]:
    """Every input that could be random, by its variable's name."""
    inputs = {}
    for index, (name, material) in enumerate(materials.items()):
        for key, quantity in material.quantities.items():
            own = BY_KEY[key]
            followers = [
                other.array
                for other in PROPERTIES.values()
                if other.same_as == key and other.name not in material.quantities
            ]
            inputs[f"{name}.{key}"] = Input(
                quantity,
                (own.array, *followers),
                cells.span(index),
                index,
                str(own.role),
                bool(own.tangent),
                bool(own.logarithm),
            )
    return inputs | _loading(study) | _capacities(study)


def model_factor_of(study: SoilTable) -> dict[str, Input]:
    given = study.model_factor
    for number, pair in enumerate(study.correlations, 1):
        if MODEL_FACTOR in pair.between:
            raise key_error(
                f"correlations.{number}: model_factor cannot be correlated with another input."
            )
    return {MODEL_FACTOR: Input(given, (MODEL_FACTOR,), slice(0, 1))} if given else {}


def shaking_of(earthquake: Earthquake | None) -> dict[str, Input]:
    """The equivalent kh. It is 0 at mean values, so that `fs` is static."""
    own = earthquake.solved_quantities if earthquake else {}
    return {name: Input(each, ("kh",), slice(0, 1)) for name, each in own.items()}


def _loading(study: SoilTable) -> dict[str, Input]:
    """Each fills one column of the array that its key names. They are in the normals' order."""
    inputs, filled = {}, Counter[str]()

    tables: dict[str, Any] = {f"loads.{n}": load for n, load in enumerate(study.loads, 1)}
    for place, table in (tables | {"seismic": study.seismic, "water": study.water}).items():
        for array, given in table or ():
            parts = enumerate(given, 1) if isinstance(given, list) else [(0, given)]
            for part, quantity in (each for each in parts if isinstance(each[1], Quantity)):
                name = f"{place}.{array}.{part}" if part else f"{place}.{array}"
                column, role = filled[array], "weakens" if array == SHIFT else "drives"
                inputs[name] = Input(quantity, (array,), slice(column, column + 1), role=role)
                filled[array] += 1
    for column, (name, value) in enumerate(
        study.seepage.conditions.items() if study.seepage else ()
    ):
        if isinstance(value, Quantity):
            inputs[name] = Input(
                value, ("boundary_values",), slice(column, column + 1), role="weakens"
            )
    return inputs


def _capacities(study: SoilTable) -> dict[str, Input]:
    inputs: dict[str, Input] = {}
    for number, table in enumerate(study.supports, 1):
        for key, quantity in table.quantities.items():
            inputs[f"supports.{number}.{key}"] = Input(
                quantity,
                (CAPACITY,),
                slice(len(inputs), len(inputs) + 1),
                role="resists",
                is_angle=key == "friction_angle",
                is_active=not table.factored,
            )
    return inputs
