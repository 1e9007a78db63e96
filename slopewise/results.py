"""What every result shares: strict JSON and a notebook display."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from html import escape
from typing import Any

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Result:
    """Base of the frozen result classes.

    A field declared with `field(repr=False)` is bulk data, such as samples or a mesh. It is an
    attribute only, and stays out of the JSON and the display.
    """

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values. A number that is not finite becomes None."""
        return plain(self)

    def _repr_html_(self) -> str:
        shown = {key: value for key, value in self.to_dict().items() if value not in (None, [])}
        return _html(shown)


def plain(value: Any) -> Any:
    """Dataclasses, arrays and numpy scalars as dicts, lists and Python scalars."""
    if is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value) if f.repr}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _html(value: Any) -> str:
    if isinstance(value, dict):
        rows = (f"<tr><th>{_label(key)}</th><td>{_html(v)}</td></tr>" for key, v in value.items())
        return f"<table>{''.join(rows)}</table>"
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        head = "".join(f"<th>{_label(key)}</th>" for key in value[0])
        cells = ("".join(f"<td>{_html(v)}</td>" for v in row.values()) for row in value)
        return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
    if isinstance(value, list):
        if all(isinstance(item, str) for item in value):
            return "<br>".join(map(_html, value))
        if len(value) > 8:
            return f"({len(value):,} entries)"
        return f"[{', '.join(map(_html, value))}]"
    if isinstance(value, float):
        return f"{value:.4g}"
    # Notebooks typeset text between dollar signs, unless an element separates them.
    return "" if value is None else escape(str(value)).replace("$", "<span>$</span>")


def _label(key: str) -> str:
    return _html(key.replace("_", " "))
