"""Distributions, correlation and random fields: standard normals to physical values."""

from slopewise.variables.bounded import Beta, TruncatedExponential, TruncatedNormal, Uniform
from slopewise.variables.correlation import Correlation
from slopewise.variables.distributions import Distribution, Gumbel, Lognormal, Normal
from slopewise.variables.fields import Field
from slopewise.variables.joint import Variable, Variables

__all__ = [
    "Beta",
    "Correlation",
    "Distribution",
    "Field",
    "Gumbel",
    "Lognormal",
    "Normal",
    "TruncatedExponential",
    "TruncatedNormal",
    "Uniform",
    "Variable",
    "Variables",
]
