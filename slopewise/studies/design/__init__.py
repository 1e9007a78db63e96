"""Safety-factor design against reliability-based design, for a family of slopes."""

from slopewise.studies.design.result import Calibration, Design, DesignResult
from slopewise.studies.design.study import DesignStudy

__all__ = ["Calibration", "Design", "DesignResult", "DesignStudy"]
