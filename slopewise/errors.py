"""The two ways in which slopewise declines to give a number."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_NAMED = 30


class SlopewiseError(Exception):
    """Base of every error that slopewise raises on purpose."""


class InputError(SlopewiseError, ValueError):
    """The input is wrong. The message names the place, the cause and the remedy. Exit code 2."""


class AnalysisError(SlopewiseError, RuntimeError):
    """The input is valid, but no trustworthy result came of it. Exit code 3."""


class Cancelled(BaseException):
    """`Job.cancel` stopped the analysis. Like KeyboardInterrupt, it passes `except Exception`."""


def listing(names: Iterable[str], most: int = MOST_NAMED, joint: str = "; ") -> str:
    """The first few, and how many more there are."""
    every = list(names)
    return joint.join(every[:most]) + f"{joint}and {len(every) - most:,} more" * (len(every) > most)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}."


def option(name: str, value: object = "") -> str:
    """An option as messages name it. No solver knows how the command line spells one."""
    return f"--{name.replace('_', '-')} {value}".rstrip()
