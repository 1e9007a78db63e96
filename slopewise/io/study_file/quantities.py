"""Inputs that are a number or a distribution, and their physical ranges.

In a schema: `cohesion: Annotated[Quantity, Range(0, unit=STRESS)]`. Either form of input becomes
a Quantity.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field as Limits
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, TypeAdapter
from pydantic_core import CoreSchema, core_schema

from slopewise import variables as laws
from slopewise.errors import InputError, key_error
from slopewise.io.limits import MAX_POINT_VALUES, MAX_RANDOM_VARIABLES, require_within
from slopewise.io.study_file.validation import (
    CorrelationTable,
    Number,
    OrAsGiven,
    Positive,
    PositivePair,
    Table,
)
from slopewise.section.point_values import PointValues
from slopewise.units import ANGLE, LENGTH, RATIO, Unit
from slopewise.variables import Correlation, Distribution, Field, Variable, Variables, hazard_table
from slopewise.variables.random_fields.autocorrelation import Autocorrelation


@dataclass(frozen=True)
class Quantity:
    """A fixed value, or a distribution whose samples are to be clipped to `lower` and `upper`."""

    mean: float
    distribution: Distribution | None = None
    lower: float = -math.inf
    upper: float = math.inf
    scales: tuple[float, float] | None = None
    autocorrelation: Autocorrelation = "exponential"
    unit: Unit = dataclasses.field(default=RATIO, compare=False)
    is_friction: bool = dataclasses.field(default=False, compare=False)
    cov: float | None = dataclasses.field(default=None, compare=False)  # if it was given as such
    dip: float = 0.0  # of the fabric
    trend: float = 0.0  # added to the mean for each unit of depth
    trend_datum: float | None = None  # None for the ground
    has_trend: bool = dataclasses.field(default=False, compare=False)  # even one of 0
    characteristic: float | None = dataclasses.field(default=None, compare=False)
    sample_size: int | None = None  # the tests that its statistics are from
    # Of one that varies from a table: as it is given, and then as it is read. Until then the mean
    # is NaN.
    given_points: Any = dataclasses.field(default=None, compare=False)
    points: PointValues | None = dataclasses.field(default=None, compare=False)

    def fixed_at(self, value: float) -> "Quantity":
        return Quantity(value, None, self.lower, self.upper, unit=self.unit)


@dataclass(frozen=True)
class Range:
    """The physical range, ends included. A fixed value or a mean outside it is refused."""

    lower: float = -math.inf
    upper: float = math.inf
    unit: Unit = RATIO
    field: bool = False  # whether the quantity may vary in space
    is_friction: bool = False  # whether it is an angle whose tangent is a strength

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.quantity)

    def __get_pydantic_json_schema__(self, _: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        number = Annotated[float, Limits(ge=max(self.lower, -1e15), le=min(self.upper, 1e15))]
        return handler(TypeAdapter(self.forms(number)).core_schema)

    def forms(self, number: Any) -> Any:
        """The type of all that it takes, for the JSON Schema."""
        return (
            number | DistributionTable | PointsTable if self.field else number | DistributionTable
        )

    def quantity(self, given: Any) -> Quantity:
        if isinstance(given, dict) and "points" in given:
            if not self.field:
                raise InputError("This cannot vary from a table of points. Give a number.")
            points = PointsTable.model_validate(given).points
            return Quantity(
                math.nan, None, self.lower, self.upper, unit=self.unit, given_points=points
            )
        if isinstance(given, dict):
            return self._random(DistributionTable.model_validate(given))
        if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) <= 1e15:
            raise InputError(
                f"Give a number, not {repr(given)[:60]}, or a distribution such as "
                '{ distribution = "lognormal", mean = 10, cov = 0.3 }.'
            )
        self._check("The value", given)
        return Quantity(float(given), None, self.lower, self.upper, unit=self.unit)

    def _random(self, table: "DistributionTable") -> Quantity:
        law, scales = table.law(), table.scale_of_fluctuation
        if scales and (table.values or not self.field):
            raise InputError("This cannot be a random field. Remove scale_of_fluctuation.")
        table.check_field(law.mean)
        self._check("The mean", law.mean)
        if table.characteristic is not None:
            self._check("The characteristic value", table.characteristic)
        pair = (scales[0], scales[1]) if scales else None
        kind = table.autocorrelation or "exponential"
        return Quantity(
            law.mean,
            law,
            self.lower,
            self.upper,
            pair,
            kind,
            self.unit,
            self.is_friction,
            table.cov,
            float(table.dip) if table.dip and table.dip % 180 else 0.0,
            table.trend or 0.0,
            table.trend_datum,
            table.trend is not None,
            table.characteristic,
            table.tests(),
        )

    def _check(self, subject: str, value: float) -> None:
        if value < self.lower:
            raise InputError(f"{subject} must be at least {self.lower:g}, not {value:g}.")
        if value > self.upper:
            raise InputError(f"{subject} must be at most {self.upper:g}, not {value:g}.")


_MOMENTS = {"mean", "spread"}  # the spread is std or cov
_BOUNDS = {"lower", "upper"}
_BY_MOMENTS = ([_MOMENTS], "mean, and std or cov")
_FORMS = {
    "normal": _BY_MOMENTS,
    "lognormal": _BY_MOMENTS,
    "gumbel": _BY_MOMENTS,
    "uniform": ([_BOUNDS, _MOMENTS], "lower and upper; or else mean, and std or cov"),
    "beta": (
        [_BOUNDS | {"shapes"}, _BOUNDS | _MOMENTS],
        "lower and upper, with either shapes = [a, b] or mean and std or cov",
    ),
    "truncated-normal": (
        [_MOMENTS | bounds for bounds in (_BOUNDS, {"lower"}, {"upper"})],
        "the parent's mean, its std or cov, and lower or upper or both",
    ),
    "truncated-exponential": (
        [{"mean"} | bounds for bounds in (_BOUNDS, {"lower"}, {"upper"})],
        "the parent's mean, and lower or upper or both",
    ),
    "table": (
        [{"values", "exceedance"}, {"values", "exceedance", "scale"}],
        "values, and the exceedance probability of each; or else a file",
    ),
}


_Point = Annotated[list[Number], Limits(min_length=3, max_length=3)]
PointRows = Annotated[
    list[_Point], Limits(min_length=1, max_length=MAX_POINT_VALUES), OrAsGiven(str)
]


class PointsTable(Table):
    points: PointRows
    """`[[x, y, value], ...]`, or a file of them."""


class DistributionTable(Table):
    distribution: Literal[
        "normal",
        "lognormal",
        "uniform",
        "beta",
        "gumbel",
        "truncated-normal",
        "truncated-exponential",
        "table",
    ]
    """Its kind."""
    mean: Number | None = None
    """In the property's unit."""
    std: Positive | None = None
    """The standard deviation."""
    cov: Positive | None = None
    """In place of `std`: that over the mean, as a fraction. Above 5 it is taken for a percentage,
    and refused."""
    lower: Number | None = None
    """The least value."""
    upper: Number | None = None
    """The greatest value."""
    shapes: PositivePair | None = None
    """`[a, b]` of a beta distribution."""
    values: Annotated[list[Number], Limits(max_length=1000)] | None = None
    """The loads of a hazard table."""
    exceedance: Annotated[list[Number], Limits(max_length=1000)] | None = None
    """The probability that each is exceeded."""
    file: str | None = None
    """In place of those two: a [hazard curve](../methods/loads.md#curves-in-files)."""
    curve: str | int | None = None
    """Its name, or its number from 1, if the file has several."""
    scale: Positive | None = None
    """Multiplies the loads of a hazard table, as from a peak acceleration to kh. Default: 1."""
    scale_of_fluctuation: Annotated[PositivePair, LENGTH] | None = None
    """`[horizontal, vertical]`. It makes a material's property a random field."""
    autocorrelation: Autocorrelation | None = None
    """Of the field. Default: `"exponential"`."""
    dip: Annotated[float, Limits(ge=-180, le=180), ANGLE] | None = None
    """Of the first scale's axis, anticlockwise from +x. Default: 0."""
    trend: Number | None = None
    """Added to the field's mean for each metre of depth. The scatter grows with it. Default: 0."""
    trend_datum: Annotated[Number, LENGTH] | None = None
    """The elevation from which that depth counts. Default: the ground."""
    characteristic: Number | None = None
    """What partial factors act on. Default: a strength's 5% fractile, or else the mean."""
    sample_size: Annotated[float, Limits(ge=2, le=1e9)] | None = None
    """The number of tests that gave the mean and scatter of a plain normal or lognormal. They are
    then [uncertain](#priors). Default: they are known."""

    def tests(self) -> int | None:
        if self.sample_size is None:
            return None
        if self.sample_size != int(self.sample_size):
            raise InputError(f"sample_size must be a whole number, not {self.sample_size:g}.")
        if self.distribution not in ("normal", "lognormal"):
            raise InputError(
                f"sample_size is for a normal or a lognormal, and this is a {self.distribution}."
            )
        if self.scale_of_fluctuation:
            raise InputError(
                "sample_size is for a plain variable, since tests in a field are not independent. "
                "Give them as [[readings]], with [[priors]]."
            )
        return int(self.sample_size)

    def check_field(self, mean: float) -> None:
        for key in ("autocorrelation", "dip", "trend"):
            if getattr(self, key) is not None and not self.scale_of_fluctuation:
                raise InputError(
                    f"{key} has no effect by itself. "
                    "Add scale_of_fluctuation = [horizontal, vertical], or remove it."
                )
        if self.trend_datum is not None and self.trend is None:
            raise InputError("trend_datum has no effect alone. Add trend.")
        if self.trend and mean <= 0:
            raise InputError("The scatter grows with a trend's mean, which must start above 0.")

    def law(self) -> Distribution:
        self._check_keys()
        if self.values is not None and self.exceedance is not None:
            way = -1 if self.values[1:] and self.values[0] > self.values[-1] else 1
            loads = tuple(value * (self.scale or 1) for value in self.values[::way])
            return hazard_table.Table(loads, tuple(self.exceedance[::way]))
        bounds = self.model_dump(include=_BOUNDS, exclude_none=True)
        if self.shapes:
            return laws.Beta(self.shapes[0], self.shapes[1], **bounds)
        if self.mean is None:
            return laws.Uniform(**bounds)
        if self.distribution == "truncated-exponential":
            return laws.TruncatedExponential(self.mean, **bounds)
        mean, std = self.mean, self.std or abs(self.mean) * (self.cov or 0)
        if self.cov and mean == 0:
            raise InputError("A mean of 0 has no cov. Give std, or a plain 0 for a fixed value.")
        if self.distribution == "uniform":
            return laws.Uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)
        builders: dict[str, Any] = {
            "normal": laws.Normal,
            "lognormal": laws.Lognormal,
            "gumbel": laws.Gumbel,
            "beta": laws.Beta.from_moments,
            "truncated-normal": laws.TruncatedNormal,
        }
        return builders[self.distribution](mean, std, **bounds)

    def _check_keys(self) -> None:
        keys: tuple[str, ...] = (
            "mean",
            "std",
            "cov",
            "lower",
            "upper",
            "shapes",
            "values",
            "exceedance",
        )
        keys += ("file", "curve", "scale")
        given = [key for key in keys if getattr(self, key) is not None]
        if self.std and self.cov:
            raise InputError("Give std or cov, not both.")
        if self.cov and self.cov > 5:
            raise InputError(
                f"A cov of {self.cov:g} looks like a percentage. Write {self.cov / 100:g}, "
                "or give std if the scatter really is so wide."
            )
        forms, wanted = _FORMS[self.distribution]
        if {"spread" if key in ("std", "cov") else key for key in given} not in forms:
            raise InputError(
                f"A {self.distribution} distribution takes {wanted}. "
                f"This one has {', '.join(given) or 'none of them'}."
            )


def build_variables(
    quantities: Mapping[str, Quantity],
    correlations: Iterable[CorrelationTable] = (),
    fields: Mapping[str, Field] | None = None,
) -> Variables:
    """The random ones among the named quantities, in order, with their correlations."""
    random = [
        Variable(name, quantity.distribution, (fields or {}).get(name))
        for name, quantity in quantities.items()
        if quantity.distribution
    ]
    require_within(len(random), MAX_RANDOM_VARIABLES, "random variables", "Fix the minor ones.")
    pairs = []
    for number, table in enumerate(correlations, 1):
        for name in table.between:
            if name in quantities and not quantities[name].distribution:
                raise key_error(
                    f"correlations.{number}: {name} is a fixed number. "
                    "Give it a distribution, or remove the correlation."
                )
        pairs.append(Correlation(table.between[0], table.between[1], table.rho, table.pearson))
    try:
        return Variables(random, pairs)
    except InputError as error:
        raise key_error(f"correlations: {error}") from None


def with_quantities(value: Any, name: str, change: Callable[[str, Quantity], Quantity]) -> Any:
    """A checked table, with `change` applied to each quantity in it and to its variable's name."""
    if isinstance(value, Quantity):
        return change(name, value)
    if isinstance(value, list):
        return [with_quantities(x, f"{name}.{n}", change) for n, x in enumerate(value, 1)]
    if isinstance(value, Table):
        changed = {key: with_quantities(x, f"{name}.{key}", change) for key, x in value}
        return value.model_copy(update=changed)
    return value
