"""From a limit state in standard normal space to a probability of failure.

A limit state takes an (n, dimension) array of standard normals and returns margins of shape (n,)
or (n, modes). A margin below zero is a failure.
"""

from slopewise.reliability.active import active_kriging
from slopewise.reliability.direct_sampling import latin_hypercube, monte_carlo
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.hybrid import hybrid_subset
from slopewise.reliability.subset import generalized_subset, subset_simulation

__all__ = [
    "Estimate",
    "FaultTree",
    "active_kriging",
    "generalized_subset",
    "hybrid_subset",
    "latin_hypercube",
    "monte_carlo",
    "subset_simulation",
]
