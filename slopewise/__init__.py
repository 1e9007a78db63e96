"""How likely a slope is to fail."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slopewise._version import VERSION
from slopewise.errors import AnalysisError, Cancelled, InputError, SlopewiseError
from slopewise.job import Job
from slopewise.notices import Notice

if TYPE_CHECKING:
    from slopewise.importing import import_model
    from slopewise.problem import Problem
    from slopewise.study import Study, load

__version__ = VERSION
__all__ = ["AnalysisError", "Cancelled", "InputError", "SlopewiseError"]
__all__ += ["Job", "Notice", "Problem", "Study", "import_model", "load"]


def __getattr__(name: str) -> Any:
    """The numerical libraries load on first use, so that the command starts at once."""
    if name in ("Study", "load"):
        return getattr(import_module("slopewise.study"), name)
    if name == "import_model":
        return import_module("slopewise.importing").import_model
    if name == "Problem":
        return import_module("slopewise.problem").Problem
    raise AttributeError(f"module 'slopewise' has no attribute {name!r}")
