"""Results to figures, HTML, CSV and VTU."""

from slopewise.reports.folder import require_writable, write

__all__ = ["require_writable", "write"]
