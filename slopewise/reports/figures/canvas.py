"""What the figures share: colours, axes, legends, and text that stays text."""

import io
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from rich.cells import cell_len

from slopewise.errors import InputError
from slopewise.reports import formatting

# Okabe and Ito's colours, which readers with each common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, INK, GREY = "#56b4e9", "#cc79a7", "#222222", "#767676"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
MARKERS = "osD^vP<X>"

Entries = list[tuple[Any, str]]  # a legend's handles and labels

WIDTH = 6.6  # inches, of axes across a page
TEXT = 9  # points
LONGEST_NAME = 40

_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Zen Hei",
)


class CroppedFigure(Figure):
    """A figure that is cropped to its contents, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **keywords: Any) -> None:
        keywords.setdefault("bbox_inches", "tight")
        super().savefig(*args, **keywords)

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png", dpi=120)
        return buffer.getvalue()


def axes(ax: Axes | None, width: float = WIDTH, height: float = 3.0) -> Axes:
    """The caller's axes, or new ones of this size in inches."""
    if ax is None:
        ax = CroppedFigure(figsize=(width, height)).add_axes((0, 0, 1, 1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(which="both", color=GREY, labelsize=TEXT - 0.5)
    return ax


def chart(ax: Axes | None, x: str, y: str, width: float = 5.8, height: float = 3.0) -> Axes:
    ax = axes(ax, width, height)
    label(ax, x, y)
    ax.grid(color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def rows_chart(ax: Axes | None, x: str, names: Sequence[str], pitch: float = 0.3) -> Axes:
    """A row for each name, from the top, at y = 0, 1, 2 and so on."""
    ax = chart(ax, x, "", 4.6, pitch * (len(names) + 0.5))
    ax.set_yticks(range(len(names)), map(plain, names), fontfamily=fonts())
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    return ax


def label(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(plain(x, 80), fontsize=TEXT, fontfamily=fonts())
    ax.set_ylabel(plain(y, 80), fontsize=TEXT, fontfamily=fonts())


def title(ax: Axes, text: str) -> None:
    ax.set_title(plain(text, 80), loc="left", fontsize=TEXT, fontfamily=fonts())


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], columns: int = 6) -> None:
    """Above the axes, where it can hide nothing. It has fewer columns if the labels are long."""
    if not entries:
        return
    handles, labels = zip(*((handle, plain(text, 70)) for handle, text in entries), strict=True)
    room = 72 * max(ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi, 5)
    widths = np.array([cell_len(text) * TEXT * 0.5 + 32 for text in labels])
    columns = min(columns, len(labels))
    while columns > 1 and sum(part.max() for part in np.array_split(widths, columns)) > room:
        columns -= 1
    box = ax.legend(
        handles,
        ["-"] * len(handles),  # matplotlib would drop a name that starts with an underscore
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        ncols=columns,
        frameon=False,
        borderpad=0,
        borderaxespad=0.3,
        columnspacing=1.4,
        handletextpad=0.5,
        prop={"size": TEXT - 0.5, "family": fonts()},
    )
    for holder, text in zip(box.get_texts(), labels, strict=True):
        holder.set_text(text)


def colour_bar(ax: Axes, picture: Any, text: str, ticks: ticker.Locator | None = None) -> None:
    """Draw a colour bar under the axes and their label, at a distance that does not depend on their
    height.
    """
    foot = ax.figure.dpi_scale_trans + ScaledTranslation(0, 0, ax.transAxes)  # type: ignore[arg-type]
    place = blended_transform_factory(ax.transAxes, foot)
    holder = ax.inset_axes((0.2, -0.62, 0.6, 0.09), transform=place)
    bar = ax.figure.colorbar(picture, cax=holder, orientation="horizontal", ticks=ticks)
    bar.set_label(plain(text, 80), fontsize=TEXT - 0.5, fontfamily=fonts())
    holder.tick_params(labelsize=TEXT - 1, color=GREY, length=2)
    holder.spines["outline"].set_visible(False)


def logarithmic(axis: Axis, values: Sequence[float] | Any, most: float = math.inf) -> None:
    """A log scale around the positive values, labelled as the tables write them."""
    shown = [value for value in values if value is not None and 0 < value < math.inf] or [1.0]
    margin = max((max(shown) / min(shown)) ** 0.05, 1.1)
    low, high = min(shown) / margin, min(max(shown) * margin, most)
    name = "x" if axis is axis.axes.xaxis else "y"
    axis.axes.set(**{f"{name}scale": "log", f"{name}lim": (low, high)})
    decades = ticker.LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,), numticks=9)
    axis.set_major_locator(decades if high / low > 8 else ticker.MaxNLocator(5, steps=[1, 2, 5]))
    axis.set_major_formatter(lambda value, _: _tick(value, low))
    axis.set_minor_locator(ticker.NullLocator())


def plain(text: str, longest: int = LONGEST_NAME) -> str:
    """A name as it was written: matplotlib would read dollar signs as mathematics."""
    text = formatting.printable(text)
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    return text.replace("$", r"\$")


@cache
def fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["sans-serif", *[name for name in _CHINESE_FONTS if name in installed][:1]]


def require(present: Any, lacking: str) -> None:
    if not present:
        raise InputError(f"There is nothing to draw: {lacking}.")


def _tick(value: float, low: float) -> str:
    if low < 1e-3 and 0 < value < 0.0099:
        return formatting.probability(value).replace("0e", "e").replace(".0e", "e")
    return f"{value:g}"
