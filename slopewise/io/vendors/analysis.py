"""What a reader gives for each analysis of a vendor's file."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from shapely.errors import ShapelyError

from slopewise.arrays import Floats
from slopewise.errors import InputError

Table = dict[str, Any]


class Refused(InputError):
    """The analysis has a feature that would change its factor, and that a study cannot say."""

    @classmethod
    def of(cls, feature: str) -> "Refused":
        return cls(f"It has {feature}, which would change the factor and cannot be carried over.")


@dataclass(frozen=True)
class Stored:
    """A factor of safety that the vendor found."""

    solver: str | None  # ours, if we have that method
    method: str  # in the vendor's words
    factor: float
    surface: Table  # the option that fixes its surface
    stale: str = ""  # why it does not belong to the stored model, if it does not


@dataclass(frozen=True, eq=False)
class Points:
    """Rows of x, y and a value, which are written to a file of their own."""

    heading: str
    rows: Floats


@dataclass
class Analysis:
    name: str
    step: str | None = None  # of time
    table: Table = field(default_factory=dict)
    stored: list[Stored] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    refusal: str | None = None

    @property
    def title(self) -> str:
        return self.name if self.step is None else f"{self.name}, step {self.step}"

    def leave_out(self, what: str) -> None:
        self.left_out += [] if what in self.left_out else [what]

    def guess(self, what: str) -> None:
        """Note a mapping that no real file has confirmed."""
        self.guesses += [] if what in self.guesses else [what]

    def filled_by(self, fill: Callable[["Analysis"], None]) -> "Analysis":
        """A fault in one analysis refuses that one alone."""
        try:
            with unexpected_contents():
                fill(self)
        except InputError as error:
            self.refusal = str(error)
        return self


@contextmanager
def unexpected_contents() -> Iterator[None]:
    """No format has a specification, so any part may be absent, or of another kind."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The model lacks {str(error)[:80]}. Save it again.") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        IndexError,
        ArithmeticError,
        ShapelyError,
    ) as error:
        raise InputError(
            f"The model is damaged, or of a version that is not known ({str(error)[:120]})."
        ) from None


def number(value: Any, what: str) -> float:
    try:
        found = float(value)
    except (TypeError, ValueError):
        found = math.nan
    if not abs(found) < 1e15:
        raise InputError(f"{what} is {str(value)[:40]!r}, and not a number.")
    return found


def placed(head: list[float], tail: list[float]) -> Table:
    """The keys that put a support between these ends."""
    angle = math.degrees(math.atan2(tail[1] - head[1], tail[0] - head[0]))
    return {"head": head, "angle": angle, "length": math.dist(head, tail)}


def distinct_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Each name once, whatever its letter case. A repeat gets a number."""
    seen, found = {each.casefold() for each in taken}, []
    counts: dict[str, int] = {}
    for name in names:
        own = name
        while own.casefold() in seen:
            counts[name] = counts.get(name, 1) + 1
            own = f"{name}-{counts[name]}"
        seen.add(own.casefold())
        found.append(own)
    return found


def tidy_name(text: Any, otherwise: str) -> str:
    """One line of printable text. A point would part the name of a variable, so it goes."""
    printable = "".join(c if c.isprintable() and c != "." else " " for c in str(text or ""))
    return " ".join(printable.split())[:80].strip() or otherwise
