"""Strength models, one to a file."""

from slopewise.section.strength.mohr_coulomb import MohrCoulomb
from slopewise.section.strength.protocol import StrengthModel

__all__ = ["MohrCoulomb", "StrengthModel"]
