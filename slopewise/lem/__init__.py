"""Limit equilibrium: strengths on slices to a factor of safety."""

from slopewise.lem.methods import METHODS
from slopewise.lem.result import SliceResult, SlipSurface
from slopewise.lem.slope_model import SliceModel

__all__ = ["METHODS", "SliceModel", "SliceResult", "SlipSurface"]
