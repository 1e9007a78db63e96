"""Distributions, correlation and random fields: standard normals to physical values."""

from slopewise.variables.bounded_distributions import (
    Beta,
    TruncatedExponential,
    TruncatedNormal,
    Uniform,
)
from slopewise.variables.correlation import Correlation
from slopewise.variables.distributions import Distribution, Gumbel, Lognormal, Normal
from slopewise.variables.joint_distribution import Variable, Variables
from slopewise.variables.random_fields.field import Field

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
