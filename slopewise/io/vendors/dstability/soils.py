"""D-Stability's soils as a study's materials, for one kind of calculation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopewise.io.vendors.analysis import Analysis, Refused, Table, number
from slopewise.io.vendors.dstability.parts import Part, items

FIVE_PERCENT = -1.6448536269514729  # of a standard normal
_DRAINED = ("CPhi", "MohrCoulombAdvanced", "MohrCoulombClassic")
_SPREAD, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


@dataclass(frozen=True)
class Values:
    """A calculation takes the plain values, their 5% fractiles, or lognormal distributions."""

    kind: str  # "Deterministic", "Design", "Mean" or "Probabilistic"

    def moments(self, holder: Part, key: str, is_random: bool) -> tuple[float, float]:
        """The value that it uses, and the standard deviation about that."""
        given = holder.get(f"{key}StochasticParameter") or {}
        if self.kind == "Deterministic" or not (is_random and given.get("IsProbabilistic")):
            return number(holder[key], key), 0.0
        mean, std = number(given["Mean"], key), number(given["StandardDeviation"], key)
        if self.kind == "Design" and mean > 0:
            return float(_lognormal(mean, std, FIVE_PERCENT)), 0.0
        return mean, std if self.kind == "Probabilistic" and mean > 0 else 0.0


def model_of(soil: Part, is_wet: bool) -> str:
    return str(soil[f"ShearStrengthModelType{'Below' if is_wet else 'Above'}PhreaticLevel"])


def weights_of(soil: Part) -> list[float]:
    keys = (f"VolumetricWeight{side}PhreaticLevel" for side in ("Above", "Below"))
    return [number(soil[key], key) for key in keys]


def material(analysis: Analysis, name: str, soil: Part, model: str, values: Values) -> Table:
    """It also adds the soil's own correlation to the analysis."""
    dry, wet = weights_of(soil)
    table: Table = {"unit_weight": dry} | ({} if wet == dry else {"saturated_unit_weight": wet})
    own = soil.get("SuTable" if model == "SuTable" else f"{model}ShearStrengthModel") or soil

    def moments(key: str) -> tuple[float, float]:
        return values.moments(own, key, bool(soil.get("IsProbabilistic")))

    if model in _DRAINED:
        pair, flag = ("cohesion", "friction_angle"), "CohesionAndFrictionAngleCorrelated"
        table |= _drained(analysis, moments, has_dilatancy=model != "MohrCoulombClassic")
    elif model in ("Su", "SuTable"):
        pair, flag = (
            ("strength_ratio", "exponent"),
            "ShearStrengthRatioAndShearStrengthExponentCorrelated",
        )
        ratio = moments("ShearStrengthRatio") if model == "Su" else _of_table(soil, own, values)
        table = {"model": "shansep"} | table | {"strength_ratio": quantity(*ratio)}
        if model == "Su":
            table["exponent"] = quantity(*moments("StrengthIncreaseExponent"))
    else:
        raise Refused.of(f"the strength model {model[:40]} in {name}")
    if model == "SuTable":
        if "Cohesion" not in soil:  # a result in the old layout shows that it does not
            analysis.guess("A table of undrained strength is taken not to grow with the OCR.")
        rows = items(own, "SuTablePoints")
        table["strength_table"] = [
            [number(x[k], k) for k in ("EffectiveStress", "Su")] for x in rows
        ]
    if own.get(flag) and all(isinstance(table.get(key), dict) for key in pair):
        analysis.guess("Properties that it marks as correlated are taken as fully so.")
        between = [f"{name}.{key}" for key in pair]
        analysis.table.setdefault("correlations", []).append({"between": between, "rho": 1})
    return table


def quantity(mean: float, std: float) -> Any:
    return {"distribution": "lognormal", "mean": mean, "std": std} if std > 1e-9 * mean else mean


def _of_table(soil: Part, own: Part, values: Values) -> tuple[float, float]:
    """The multiple of a table of strength."""
    scatter = {"IsProbabilistic": own.get("IsSuTableProbabilistic"), "Mean": 1}
    scatter["StandardDeviation"] = own.get("SuTableVariationCoefficient")
    holder = {"Su": 1, "SuStochasticParameter": scatter}
    return values.moments(holder, "Su", bool(soil.get("IsProbabilistic")))


def _drained(
    analysis: Analysis, moments: Callable[[str], tuple[float, float]], has_dilatancy: bool
) -> Table:
    """Davis's (1968) strengths. With k = cos(psi) / (1 - sin(psi) sin(phi)):

    c* = k c cos(phi),    tan(phi*) = k sin(phi)
    """
    (cohesion, scatter), friction = moments("Cohesion"), moments("FrictionAngle")
    if not has_dilatancy:
        return {"cohesion": quantity(cohesion, scatter), "friction_angle": quantity(*friction)}
    psi = math.radians(moments("Dilatancy")[0])
    phi = np.radians(_lognormal(*friction, _SPREAD) if friction[1] else np.full(9, friction[0]))
    k = math.cos(psi) / (1 - math.sin(psi) * np.sin(phi))
    share, angle = k * np.cos(phi), np.degrees(np.arctan(k * np.sin(phi)))
    mean_share, mean = (float(np.average(each, weights=_WEIGHTS)) for each in (share, angle))
    std = math.sqrt(np.average((angle - mean) ** 2, weights=_WEIGHTS))
    if friction[1]:
        analysis.guess(
            "A random friction angle keeps a lognormal form after its dilatancy is applied."
        )
    return {
        "cohesion": quantity(cohesion * mean_share, scatter * mean_share),
        "friction_angle": quantity(mean, std),
    }


def _lognormal(mean: float, std: float, normal: Any) -> Any:
    variance = math.log1p((std / mean) ** 2)
    return mean * np.exp(math.sqrt(variance) * normal - variance / 2)
