"""A material, and the one table of its properties.

The study file's schema, the CSV reader, the batch, the report and the manual all read it.
"""

import math
from dataclasses import dataclass, field
from typing import Literal, cast

from slopewise.section.strength import CurvedEnvelope, MohrCoulomb, StrengthModel
from slopewise.section.water.conditions import Retention
from slopewise.units import (
    ANGLE,
    LENGTH,
    PER_LENGTH,
    POWER_COEFFICIENT,
    RATIO,
    STRESS,
    STRESS_GRADIENT,
    UNIT_WEIGHT,
    VELOCITY,
    Unit,
)


@dataclass(frozen=True)
class Material:
    """A soil at mean values. Under another model than Mohr-Coulomb, c and phi are 0."""

    name: str
    unit_weight: float
    cohesion: float = 0.0
    friction_angle: float = 0.0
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
    coefficient: float | None = None
    offset: float | None = None
    exponent: float | None = None
    ucs: float | None = None
    gsi: float | None = None
    mi: float | None = None
    disturbance: float | None = None
    strength_ratio: float | None = None
    ocr: float | None = None
    pop: float | None = None
    least_strength: float | None = None
    tensile_strength: float | None = None
    bedding_dip: float | None = None  # anticlockwise from +x
    bedding_cohesion: float | None = None
    bedding_friction_angle: float | None = None
    permeability: float | None = None  # horizontal and saturated
    permeability_ratio: float | None = None  # vertical over horizontal
    specific_storage: float | None = None
    retention: Retention | None = None
    suction_angle: float | None = None
    b_bar: float | None = None
    undrained_cohesion: float | None = None
    undrained_friction_angle: float | None = None
    undrained_envelope: Literal["r", "kc1"] | None = None
    strength_table: tuple[tuple[float, float], ...] | None = None  # SHANSEP's: stress and strength

    @property
    def is_bedded(self) -> bool:
        return self.bedding_dip is not None

    @property
    def is_cohesionless(self) -> bool:
        """Whether it has no strength at no stress."""
        at_no_stress = self.strength_table and self.strength_table[0][1]
        return not (at_no_stress or self.cohesion or self.least_strength or self.offset or self.ucs)

    @property
    def pressure_follows_weight(self) -> bool:
        """Whether its pore pressure is a share of the weight of the soil above."""
        return self.ru is not None

    @property
    def curved_envelope(self) -> CurvedEnvelope | None:
        return None if self.model.is_linear else cast(CurvedEnvelope, self.model)

    def has(self, name: str) -> bool:
        """Whether it gives this property, or its model reads it."""
        return getattr(self, name) is not None or name in self.model.optional


@dataclass(frozen=True)
class Property:
    """What is known of one property, whichever material has it.

    A property with a `role` may be random, or a field, and has an array in a batch. It either
    "resists" sliding, "weakens" that resistance or at least may do so, or "drives" the slide.
    """

    name: str
    label: str  # in tables
    unit: Unit
    limits: tuple[float, float]  # the physical range
    role: Literal["resists", "weakens", "drives"] | None = None
    aliases: tuple[str, ...] = ()  # other headings of its column in a CSV file
    open_end: Literal["lower", "upper"] | None = None  # a limit that is itself out of range
    tangent: str | None = None  # for an angle: the array of a batch that holds its tangent
    logarithm: str | None = None  # the array of a batch that holds its logarithm
    same_as: str | None = None  # the property that stands for it when it is not given
    when_absent: str | None = None  # what tables say when it is not given
    shown_with: str | None = None  # tables leave it out where that property is 0
    meaning: str = field(kw_only=True)  # for the manual. It may end in "Default: ..."

    @property
    def array(self) -> str:
        return self.tangent or self.logarithm or self.name

    @property
    def key(self) -> str:
        """The property's path within a material's table."""
        table, _, key = self.name.partition("_")
        return f"{table}.{key}" if table in SUB_TABLES else self.name


SUB_TABLES = ("bedding", "undrained")
_WEIGHTS, _AMOUNTS, _ANGLES = (1e-3, math.inf), (0, math.inf), (0, 89)
_GAMMA = "\N{GREEK SMALL LETTER GAMMA}"

# The order is that of a sample's standard normals, so a new property goes last.
# fmt: off
PROPERTIES = {each.name: each for each in (
    Property("unit_weight", "Unit weight", UNIT_WEIGHT, _WEIGHTS, "drives",
             aliases=("gamma", _GAMMA, "重度"),
             meaning="The total weight."),
    Property("cohesion", "Cohesion", STRESS, _AMOUNTS, "resists",
             aliases=("c", "黏聚力", "粘聚力"),
             meaning="c, or an undrained strength."),
    Property("friction_angle", "Friction", ANGLE, _ANGLES, "resists",
             aliases=("phi", "φ", "内摩擦角"), tangent="tan_phi",
             meaning="phi. It is 0 for an undrained strength."),
    Property("dilation_angle", "Dilation", ANGLE, _ANGLES,
             aliases=("psi", "ψ", "剪胀角"), when_absent="associated",
             meaning="At most the mean friction angle. Finite elements only."),
    Property("youngs_modulus", "E", STRESS, (0, 1e15),
             aliases=("e", "弹性模量"), open_end="lower",
             meaning="Finite elements only."),
    Property("poisson_ratio", "Poisson's ratio", RATIO, (0, 0.5),
             aliases=("nu", "poissons_ratio", "泊松比"), open_end="upper",
             meaning="Finite elements only."),
    Property("saturated_unit_weight", "Saturated", UNIT_WEIGHT, _WEIGHTS, "drives",
             aliases=("gamma_sat", "饱和重度"), same_as="unit_weight",
             meaning="The total weight below the phreatic line."),
    Property("ru", "ru", RATIO, (0, 1), "weakens",
             meaning="Pore pressure over the soil's total overburden, in place of the phreatic "
                     "line's."),
    Property("cohesion_gradient", "Gradient", STRESS_GRADIENT, _AMOUNTS, "resists",
             shown_with="cohesion_gradient",
             meaning="Added to the cohesion for each metre below `cohesion_datum`."),
    Property("cohesion_datum", "Below the level", LENGTH, (-1e15, 1e15),
             shown_with="cohesion_gradient",
             meaning="An elevation. Default: required with a gradient."),
    Property("coefficient", "Coefficient", POWER_COEFFICIENT, _AMOUNTS, "resists",
             meaning="Of the power curve, whose exponent is b."),
    Property("offset", "Offset", STRESS, _AMOUNTS, "resists",
             meaning="Added to the normal stress. Default: 0."),
    Property("strength_ratio", "Strength ratio", RATIO, _AMOUNTS, "resists",
             meaning="S: undrained strength over vertical effective stress, at an OCR of 1."),
    Property("exponent", "Exponent", RATIO, (0, 1), "resists",
             meaning="b of the power curve. For SHANSEP it is m, which `ocr` and `pop` need."),
    Property("ocr", "OCR", RATIO, (1, math.inf), "resists",
             meaning="The overconsolidation ratio. Default: 1."),
    Property("pop", "POP", STRESS, _AMOUNTS, "resists",
             meaning="In place of `ocr`: the pre-overburden pressure."),
    Property("least_strength", "Least strength", STRESS, _AMOUNTS, "resists",
             meaning="A floor on the undrained strength. Default: 0."),
    Property("ucs", "UCS", STRESS, _AMOUNTS, "resists", aliases=("sigma_ci", "sigci"),
             meaning="The strength of intact rock, in kPa and not MPa."),
    Property("gsi", "GSI", RATIO, (0, 100), "resists",
             meaning="The geological strength index."),
    Property("mi", "mi", RATIO, _AMOUNTS, "resists",
             meaning="The constant of intact rock."),
    Property("disturbance", "Disturbance", RATIO, (0, 1), "weakens",
             meaning="D, from blasting or stress relief. Default: 0."),
    Property("tensile_strength", "Tensile strength", STRESS, _AMOUNTS, "resists",
             meaning="Finite elements only. Default: the envelope's."),
    Property("bedding_dip", "Bedding dip", ANGLE, (-180, 180), "weakens",
             meaning="Anticlockwise from +x."),
    Property("bedding_cohesion", "Bedding cohesion", STRESS, _AMOUNTS, "resists",
             meaning="Along the planes."),
    Property("bedding_friction_angle", "Bedding friction", ANGLE, _ANGLES, "resists",
             tangent="bedding_tan_phi",
             meaning="Along the planes."),
    Property("permeability", "Permeability", VELOCITY, (1e-20, 1e4), "weakens",
             aliases=("k", "hydraulic_conductivity", "渗透系数"), logarithm="log_permeability",
             meaning="Horizontal and saturated. Default: required with `[seepage]`."),
    Property("permeability_ratio", "Vertical over horizontal", RATIO, (1e-4, 1e4),
             meaning="Vertical over horizontal. Default: 1."),
    Property("specific_storage", "Specific storage", PER_LENGTH, (0, 1),
             meaning="For transient flow. Default: 0."),
    Property("suction_angle", "Suction angle", ANGLE, _ANGLES, "resists",
             aliases=("phi_b",), tangent="tan_phi_b",
             meaning="phi_b, at most the friction angle. It needs `retention`. Default: 0."),
    Property("b_bar", "B-bar", RATIO, (0, 2), "weakens",
             meaning="The fall in pore pressure over that in the pond, in a drawdown."),
    Property("undrained_cohesion", "Undrained cohesion", STRESS, _AMOUNTS, "resists",
             meaning="Of that envelope."),
    Property("undrained_friction_angle", "Undrained friction", ANGLE, _ANGLES, "resists",
             tangent="undrained_tan_phi",
             meaning="Of that envelope."),
)}
# fmt: on
BY_KEY = {each.key: each for each in PROPERTIES.values()}
