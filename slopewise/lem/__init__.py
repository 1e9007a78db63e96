"""Limit equilibrium: strengths on slices to a factor of safety."""

from slopewise.lem.result import SliceResult, SlipSurface
from slopewise.lem.slope_model import METHODS, SliceModel

__all__ = ["METHODS", "SliceModel", "SliceResult", "SlipSurface"]
