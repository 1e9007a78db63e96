"""A figure of a report, with its caption, and its drawing as SVG."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes

# Text stays text, so that the browser's fonts show the scripts that matplotlib's lack.
_SVG = {"svg.fonttype": "none"}
_STYLE_LOCK = threading.Lock()  # matplotlib's settings are global while they are borrowed


@dataclass(frozen=True)
class ReportFigure:
    name: str
    caption: str
    draw: Callable[[], Axes]

    def svg(self) -> str:
        """An element for an HTML page, the same whatever the user's matplotlib settings."""
        style: Any = ["default", _SVG | {"svg.hashsalt": self.name + self.caption}]
        with _STYLE_LOCK, matplotlib.style.context(style), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure: Any = self.draw().figure
            unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            crop = figure.get_tightbbox().padded(0.08)  # "tight" would draw it all twice
            buffer = io.StringIO()
            figure.savefig(buffer, format="svg", dpi=200, metadata=unsigned, bbox_inches=crop)
        text = buffer.getvalue()
        text = re.sub(r' xmlns(:xlink)?="[^"]*"', "", text[text.index("<svg") :], count=2)
        return re.sub(r'<g id="[^"]*"', "<g", text)
