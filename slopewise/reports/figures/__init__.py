"""Every figure of the reports. Each call draws on `ax`, or on new axes, and returns the axes."""

from slopewise.reports.figures.bound_figures import bounds, stresses
from slopewise.reports.figures.comparisons import comparison
from slopewise.reports.figures.cross_section import section
from slopewise.reports.figures.design import domains, equivalence
from slopewise.reports.figures.earthquake import hazard_curve, record, slip_curve
from slopewise.reports.figures.failure_mechanism import mechanism
from slopewise.reports.figures.fields import field, importance
from slopewise.reports.figures.fragility_curve import fragility
from slopewise.reports.figures.probability import (
    design_point,
    distribution,
    modes,
    sensitivities,
    surrogate,
)
from slopewise.reports.figures.rock import wedge_plan
from slopewise.reports.figures.site import boring_worth, conditional, readings
from slopewise.reports.figures.slice_figures import base_stresses, line_of_thrust, trial_surfaces
from slopewise.reports.figures.strength_envelopes import envelopes
from slopewise.reports.figures.supports import support_capacities
from slopewise.reports.figures.sweeps import sweep
from slopewise.reports.figures.updating import few_data, piezometers, reach, updated_input
from slopewise.reports.figures.verdict_figures import trials, verdicts
from slopewise.reports.figures.water import flow_net, history

__all__ = [
    "base_stresses",
    "boring_worth",
    "bounds",
    "comparison",
    "conditional",
    "design_point",
    "distribution",
    "domains",
    "envelopes",
    "equivalence",
    "few_data",
    "field",
    "flow_net",
    "fragility",
    "hazard_curve",
    "history",
    "importance",
    "line_of_thrust",
    "mechanism",
    "modes",
    "piezometers",
    "reach",
    "readings",
    "record",
    "section",
    "sensitivities",
    "slip_curve",
    "stresses",
    "support_capacities",
    "surrogate",
    "sweep",
    "trial_surfaces",
    "trials",
    "updated_input",
    "verdicts",
    "wedge_plan",
]
