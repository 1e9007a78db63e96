"""Results to text, figures, HTML, CSV and VTU. Only `figures` needs matplotlib to import."""

from slopewise.reports.folder import require_writable, write
from slopewise.reports.page import Report, report

__all__ = ["Report", "report", "require_writable", "write"]
