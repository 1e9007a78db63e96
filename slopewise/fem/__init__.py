"""Strengths on a mesh to a factor of safety."""

from slopewise.fem.mechanism import Mechanism
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.fem.solution import Verdict

__all__ = ["FiniteElementModel", "Mechanism", "Search", "Verdict"]
