"""How likely a slope is to fail."""

from slopewise.errors import AnalysisError, InputError, SlopewiseError

__version__ = "0.1.0"
__all__ = ["AnalysisError", "InputError", "SlopewiseError"]
