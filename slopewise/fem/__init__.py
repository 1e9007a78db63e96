"""Strengths on a mesh to a factor of safety."""

from slopewise.fem.mechanism import Mechanism
from slopewise.fem.model import FiniteElementModel, Search
from slopewise.fem.verdict import Verdict

__all__ = ["FiniteElementModel", "Mechanism", "Search", "Verdict"]
