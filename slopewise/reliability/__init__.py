"""From a limit state in standard normal space to a probability of failure.

A limit state takes an (n, dimension) array of standard normals and returns margins of shape (n,)
or (n, modes). A margin below zero is a failure. Every estimator returns an `Estimate`.
"""

from slopewise.reliability.active_learning.active_kriging import active_kriging
from slopewise.reliability.active_learning.hybrid_subset import hybrid_subset
from slopewise.reliability.design_point.adaptive_importance import adaptive_importance
from slopewise.reliability.design_point.form_sorm import form, sorm
from slopewise.reliability.design_point.importance_sampling import importance_sampling
from slopewise.reliability.design_point.response_surface import response_surface
from slopewise.reliability.estimate import Estimate
from slopewise.reliability.fault_tree import FaultTree
from slopewise.reliability.sensitivity import Sensitivity, sensitivities
from slopewise.reliability.simulation.monte_carlo import latin_hypercube, monte_carlo
from slopewise.reliability.simulation.subset import generalized_subset, subset_simulation

__all__ = [
    "Estimate",
    "FaultTree",
    "Sensitivity",
    "active_kriging",
    "adaptive_importance",
    "form",
    "generalized_subset",
    "hybrid_subset",
    "importance_sampling",
    "latin_hypercube",
    "monte_carlo",
    "response_surface",
    "sensitivities",
    "sorm",
    "subset_simulation",
]
