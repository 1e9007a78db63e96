"""The words for `compare`."""

from typing import Any

from slopewise.reports import numbers
from slopewise.reports.text.digest import Digest, Table


def of_comparison(result: Any) -> Digest:
    rows = [row.to_dict() for row in result.rows]
    cells = [
        [numbers.number(v) if isinstance(v, float) else str(v) for v in r.values()] for r in rows
    ]
    table = Table(result.kind.capitalize(), [key.replace("_", " ") for key in rows[0]], cells)
    return Digest(f"The {result.kind}, side by side.", [], [table])
