"""Results to text, figures, HTML, CSV and VTU. Only `figures` needs matplotlib to import."""

from slopewise.reports.html_report import Report, report
from slopewise.reports.output_folder import require_writable, write

__all__ = ["Report", "report", "require_writable", "write"]
