"""Numbers and names as an engineer reads them. The terminal and the report both use these."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from slopewise.errors import listing

MISSING = "-"


def number(value: float | None, digits: int = 3) -> str:
    """A number to some significant digits, with an exponent only where it saves counting zeros."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if 10**digits <= abs(value) + 0.5 < 1e12:
        return f"{value:,.0f}"
    return _short_exponent(f"{value + 0.0:.{digits}g}")


def given(value: float | None) -> str:
    """An input, with all the digits that its author is likely to have typed."""
    return number(value, 6)


def factor(value: float | None) -> str:
    return f"{value:.3f}" if value is not None and math.isfinite(value) else number(value)


def index(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and math.isfinite(value) else number(value)


def probability(value: float | None, digits: int = 3) -> str:
    if value is None or value in (0, 1) or math.isnan(value):
        return number(value)
    if value > 0.999:
        return f"{value:.{min(2 - math.floor(math.log10(abs(1 - value))), 15)}f}"
    return f"{value:#.{digits}g}" if value >= 0.01 else _short_exponent(f"{value:.{digits - 1}e}")


def odds(value: float) -> str:
    """Such as "1 in 8,300". Two digits are as many as sampling supports."""
    return f"1 in {number(float(f'{1 / value:.2g}'), 2)}"


def percent(share: float | None) -> str:
    return MISSING if share is None or math.isnan(share) else f"{number(100 * share, 2)}%"


def count(value: float | None) -> str:
    return MISSING if value is None or math.isnan(value) else f"{value:,.0f}"


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def duration(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{number(seconds, 2)} s" if seconds >= 0.01 else "under 0.01 s"


def time_unit(seconds: float) -> tuple[float, str]:
    """The size and name of the unit that suits this time."""
    units = ((86400.0, "days"), (3600.0, "hours"))
    return next((each for each in units if seconds >= 2 * each[0]), (1.0, "s"))


def moment(seconds: float) -> str:
    """A time in seconds as --time takes them, and in a unit that a reader can feel."""
    size, unit = time_unit(seconds)
    return f"{seconds:.10g} s ({seconds / size:.3g} {unit})" if size > 1 else f"{seconds:.10g} s"


def points(line: Any, most: int = 60) -> str:
    return listing((f"({round(x, 4):.11g},\u00a0{round(y, 4):.11g})" for x, y in line), most, " ")


def span(ends: Sequence[float] | None, style: Callable[[float], str] = probability) -> str:
    return MISSING if ends is None else f"{style(ends[0])} to {style(ends[1])}"


def outward(bounds: tuple[float, float] | None) -> list[str]:
    """Bounds on a factor, rounded outward, so that they are still bounds."""
    if bounds is None:
        return [MISSING] * 2
    lower, upper = bounds
    top = f"{math.ceil(1000 * upper) / 1000:.3f}" if math.isfinite(upper) else "infinity"
    return [f"{math.floor(1000 * lower) / 1000:.3f}", top]


def with_error(value: float | None, error: float | None) -> str:
    return MISSING if value is None else f"{value:+.2f} ± {error or 0:.2f}"


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def printable(text: str) -> str:
    """The text without control characters, which steer a terminal and have no place in XML."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def _short_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", text)
