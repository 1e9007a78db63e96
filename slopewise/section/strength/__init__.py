"""Strength models, one to a file. Rigid rock has no strength, and is in `section/bedrock.py`."""

from slopewise.section.strength.curve import Curve, CurvedEnvelope
from slopewise.section.strength.hoek_brown import HoekBrown
from slopewise.section.strength.mohr_coulomb import MohrCoulomb
from slopewise.section.strength.power_curve import PowerCurve
from slopewise.section.strength.protocol import StrengthModel
from slopewise.section.strength.shansep import Shansep

MODELS: dict[str, StrengthModel] = {
    each.name: each for each in (MohrCoulomb(), PowerCurve(), HoekBrown(), Shansep())
}

__all__ = ["MODELS", "Curve", "CurvedEnvelope", "MohrCoulomb", "Shansep", "StrengthModel"]
