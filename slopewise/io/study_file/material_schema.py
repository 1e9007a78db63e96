"""The keys of a material, and which of them each strength model takes."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from slopewise.errors import InputError
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import Line, MissingKey, Pair, Table
from slopewise.io.study_file.water_schema import RetentionTable
from slopewise.section.materials import PROPERTIES, SUB_TABLES, Property
from slopewise.section.strength import MODELS
from slopewise.units import STRESS

_OF_SOME_MODEL = {key for each in MODELS.values() for key in (*each.required, *each.optional)}


def _key(each: Property) -> Any:
    lower, upper = each.limits
    if each.role:
        is_friction = bool(each.tangent)
        return Annotated[
            Quantity, Range(lower, upper, each.unit, field=True, is_friction=is_friction)
        ]
    limits: Any = {"gt" if each.open_end == "lower" else "ge": lower}
    limits["lt" if each.open_end == "upper" else "le"] = upper
    return Annotated[float, Field(**limits), each.unit]


def _sub_table(name: str, **others: Any) -> Any:
    keys: dict[str, Any] = {
        each.key.removeprefix(f"{name}."): (_key(each), ...)
        for each in PROPERTIES.values()
        if each.key.startswith(f"{name}.")
    }
    return create_model(f"{name.title()}Table", __base__=Table, **keys, **others)


_OWN: dict[str, Any] = {
    name: (_key(each) | None, None) for name, each in PROPERTIES.items() if each.key == name
}
BeddingTable: Any = _sub_table("bedding")
_ENVELOPE = Field(
    description='`"r"` is tangent to the circles of total stress. `"kc1"` is the strength against '
    "the consolidation stress on the plane of failure."
)
UndrainedTable: Any = _sub_table("undrained", envelope=(Literal["r", "kc1"], _ENVELOPE))
_MaterialKeys: Any = create_model("_MaterialKeys", __base__=Table, **_OWN)


class MaterialTable(_MaterialKeys):
    """A key that is not given is None."""

    model: Literal["mohr-coulomb", "power", "hoek-brown", "shansep", "rigid"] = "mohr-coulomb"
    """The strength model. Rigid rock takes no other key."""
    bedding: BeddingTable | None = None
    """Parallel weak planes."""
    phreatic: Line | None = None
    """Its own piezometric line, as points or a file, in place of `ru`. It makes no pond, and the
    saturated weight follows the section's line. Use it for artesian water. Default: the
    section's."""
    retention: RetentionTable | None = None
    """The water that it holds under suction. Transient flow needs it for any soil that dries.
    Default: a sharp phreatic surface."""
    undrained: UndrainedTable | None = None
    """Its undrained envelope, for three-stage drawdown or for an earthquake."""
    strength_table: Annotated[list[Pair], Field(min_length=2, max_length=100), STRESS] | None = None
    """For SHANSEP: `[[vertical effective stress, undrained strength], ...]`, at an OCR of 1. The
    `strength_ratio` multiplies it, so give 1. It is level beyond its ends."""

    @property
    def is_rigid(self) -> bool:
        return self.model == "rigid"

    @property
    def quantities(self) -> dict[str, Quantity]:
        """The material's quantities, by their paths, such as `cohesion` and `bedding.cohesion`."""
        keys = dict(self) | {
            f"{name}.{key}": value
            for name in SUB_TABLES
            for key, value in getattr(self, name) or ()
        }
        return {key: value for key, value in keys.items() if isinstance(value, Quantity)}

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        given = [key for key, value in self if value is not None and key != "model"]
        if self.is_rigid:
            if given:
                raise InputError(f"Rigid rock takes no other key. Remove {', '.join(given)}.")
            return self
        model = MODELS[self.model]
        for key in given:
            if key in _OF_SOME_MODEL and key not in (*model.required, *model.optional):
                owners = [n for n, each in MODELS.items() if key in each.required + each.optional]
                raise InputError(
                    f"{key} belongs to the {' or '.join(owners)} model, and this material's is "
                    f'{self.model}. Remove it, or give model = "{owners[0]}".'
                )
        for key in ("unit_weight", *model.required):
            if key not in given:
                raise MissingKey(key)
        self._check_together()
        self._check_water()
        self._check_strength_table()
        return self

    def _check_strength_table(self) -> None:
        if not (table := self.strength_table):
            return
        if self.model != "shansep":
            raise InputError('strength_table needs model = "shansep". Give that, or remove it.')
        if min(map(min, table)) < 0 or any(a[0] >= b[0] for a, b in pairwise(table)):
            raise InputError(
                "strength_table must list rising stresses, and nothing negative.",
                path="strength_table",
            )

    def _check_water(self) -> None:
        has_suction = self.suction_angle and self.suction_angle.mean
        for key, is_given in (("suction_angle", has_suction), ("undrained", self.undrained)):
            if is_given and self.model != "mohr-coulomb":
                raise InputError(
                    f"{key} belongs to the mohr-coulomb model, and this material's is "
                    f"{self.model}. Remove it."
                )
        if self.b_bar and self.ru is not None:
            raise InputError(
                "b_bar changes the pore pressure of the water, and ru ignores it. Keep one."
            )
        if has_suction and not self.retention:
            raise InputError(
                "suction_angle needs retention. Without that curve the phreatic surface is sharp, "
                "and the suction above it has no meaning."
            )
        if has_suction and (self.ru is not None or self.phreatic is not None):
            raise InputError(
                "suction_angle takes its suction from the seepage, which this material's ru or "
                "phreatic replaces. Keep one."
            )
        if has_suction and self.suction_angle.mean > self.friction_angle.mean:
            raise InputError(
                f"The suction_angle, {self.suction_angle.mean:g}, is above the friction_angle, "
                f"{self.friction_angle.mean:g}. Lower it."
            )

    def _check_together(self) -> None:
        if self.dilation_angle and self.dilation_angle > self.friction_angle.mean:
            raise InputError(
                f"The dilation_angle, {self.dilation_angle:g}, is above the friction_angle, "
                f"{self.friction_angle.mean:g}. Lower it, or leave it out for associated flow."
            )
        if self.cohesion_gradient and self.cohesion_gradient.mean and self.cohesion_datum is None:
            raise InputError(
                "cohesion_gradient needs cohesion_datum, the elevation below which cohesion grows."
            )
        if self.phreatic is not None and self.ru is not None:
            raise InputError("phreatic and ru both give the pore pressure. Keep one.")
        if self.cohesion_datum is not None and not self.cohesion_gradient:
            raise InputError("cohesion_datum has no effect alone. Add cohesion_gradient.")
        if self.ocr and self.pop:
            raise InputError("ocr and pop both give the stress history. Keep one.")
        if (self.ocr or self.pop) and not self.exponent:
            raise InputError("ocr and pop need the exponent m, which is usually near 0.8. Add it.")
