"""Safety-factor design against reliability-based design, for a family of slopes."""

from slopewise.studies.design.design_study import DesignStudy
from slopewise.studies.design.result import Calibration, Design, DesignResult

__all__ = ["Calibration", "Design", "DesignResult", "DesignStudy"]
