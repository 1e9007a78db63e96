"""What a program needs to add an estimator, or a source of pore pressure."""

from slopewise.section.points import Points
from slopewise.section.water.given import PorePressure
from slopewise.studies.estimators import Estimator, Traits, register_estimator

__all__ = ["Estimator", "Points", "PorePressure", "Traits", "register_estimator"]
