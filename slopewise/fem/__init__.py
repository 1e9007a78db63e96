"""Strengths on a mesh to a factor of safety."""

from slopewise.fem.mechanism import Mechanism
from slopewise.fem.slope_model import FiniteElementModel, Search
from slopewise.fem.solution import Solution

Verdict = Solution  # its name in 0.2.0

__all__ = ["FiniteElementModel", "Mechanism", "Search", "Solution", "Verdict"]
