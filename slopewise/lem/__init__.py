"""Limit equilibrium: strengths on slices to a factor of safety."""

from slopewise.lem.model import METHODS, SliceModel
from slopewise.lem.result import SliceResult, SlipSurface

__all__ = ["METHODS", "SliceModel", "SliceResult", "SlipSurface"]
