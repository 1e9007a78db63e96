"""A material, and the one table of its properties.

The study file's schema, the CSV reader, `Soils`, the gradients and the report all read this table.
"""

import math
from dataclasses import dataclass
from typing import Literal

from slopewise.section.strength import MohrCoulomb, StrengthModel
from slopewise.units import ANGLE, LENGTH, RATIO, STRESS, STRESS_GRADIENT, UNIT_WEIGHT, Unit


@dataclass(frozen=True)
class Material:
    """A soil at mean values. A property with no default here is required in a study file."""

    name: str
    unit_weight: float
    cohesion: float
    friction_angle: float
    dilation_angle: float | None = None
    youngs_modulus: float = 1e5
    poisson_ratio: float = 0.3
    saturated_unit_weight: float | None = None  # below the phreatic line
    ru: float | None = None  # pore pressure over soil overburden; replaces the phreatic line
    cohesion_gradient: float = 0.0
    cohesion_datum: float = 0.0
    model: StrengthModel = MohrCoulomb()  # noqa: RUF009  (it is frozen)
    # A piezometric line of its own, x ascending. It gives pore pressure, and makes no pond.
    phreatic: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True)
class Property:
    """What is known of one property, whichever material has it.

    A property with a `role` may be random, or a field, and has an array in `Soils`. It either
    "resists" sliding, "weakens" that resistance, or "drives" the slide.
    """

    name: str
    label: str  # in tables
    unit: Unit
    limits: tuple[float, float]  # the physical range
    role: Literal["resists", "weakens", "drives"] | None = None
    aliases: tuple[str, ...] = ()  # other headings of its column in a CSV file
    open_end: Literal["lower", "upper"] | None = None  # a limit that is itself out of range
    tangent: str | None = None  # for an angle: the array of Soils that holds its tangent
    same_as: str | None = None  # the property that stands for it when it is not given
    when_absent: str | None = None  # what tables say when it is not given
    shown_with: str | None = None  # tables leave it out where that property is 0

    @property
    def array(self) -> str:
        return self.tangent or self.name


_WEIGHTS, _AMOUNTS, _ANGLES = (1e-3, math.inf), (0, math.inf), (0, 89)
_GAMMA = "\N{GREEK SMALL LETTER GAMMA}"

# The order is that of a sample's standard normals, so a new property goes last.
# fmt: off
PROPERTIES = {each.name: each for each in (
    Property("unit_weight", "Unit weight", UNIT_WEIGHT, _WEIGHTS, "drives",
             aliases=("gamma", _GAMMA, "重度")),
    Property("cohesion", "Cohesion", STRESS, _AMOUNTS, "resists",
             aliases=("c", "黏聚力", "粘聚力")),
    Property("friction_angle", "Friction", ANGLE, _ANGLES, "resists",
             aliases=("phi", "φ", "内摩擦角"), tangent="tan_phi"),
    Property("dilation_angle", "Dilation", ANGLE, _ANGLES,
             aliases=("psi", "ψ", "剪胀角"), when_absent="associated"),
    Property("youngs_modulus", "E", STRESS, (0, 1e15),
             aliases=("e", "弹性模量"), open_end="lower"),
    Property("poisson_ratio", "Poisson's ratio", RATIO, (0, 0.5),
             aliases=("nu", "poissons_ratio", "泊松比"), open_end="upper"),
    Property("saturated_unit_weight", "Saturated", UNIT_WEIGHT, _WEIGHTS, "drives",
             aliases=("gamma_sat", "饱和重度"), same_as="unit_weight"),
    Property("ru", "ru", RATIO, (0, 1), "weakens"),
    Property("cohesion_gradient", "Gradient", STRESS_GRADIENT, _AMOUNTS, "resists",
             shown_with="cohesion_gradient"),
    Property("cohesion_datum", "Below the level", LENGTH, (-1e15, 1e15),
             shown_with="cohesion_gradient"),
)}
# fmt: on
