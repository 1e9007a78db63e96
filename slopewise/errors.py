"""The ways in which slopewise declines to give a number, and the words of their messages."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from difflib import get_close_matches

MOST_NAMED = 30


class SlopewiseError(Exception):
    """Base of every error that slopewise raises on purpose."""


class InputError(SlopewiseError, ValueError):
    """The input is wrong. The message names the place, the cause and the remedy. Exit code 2.

    Attributes
    ----------
    path : str
        The key of the study file or the option that is at fault, such as "loads.2.x". Lists count
        from 1. It is empty if no one key is.
    """

    def __init__(self, *message: object, path: str = "") -> None:
        super().__init__(*message)
        self.path = path


class AnalysisError(SlopewiseError, RuntimeError):
    """The input is valid, but no trustworthy result came of it. Exit code 3."""


class Cancelled(BaseException):
    """`Job.cancel` stopped the analysis. Like KeyboardInterrupt, it passes `except Exception`."""


def listing(names: Iterable[str], most: int = MOST_NAMED, joint: str = "; ") -> str:
    """The first few, and how many more there are."""
    every = list(names)
    rest = [f"and {len(every) - most:,} more"] if len(every) > most else []
    return joint.join(every[:most] + rest)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}."


def cause(error: Exception) -> str:
    """Another library's error, or a user's, to quote in a message."""
    return f"{type(error).__name__}: {error}".rstrip(".: ")


def option(name: str, value: object = "") -> str:
    """An option as messages name it. No solver knows how the command line spells one."""
    return f"--{name.replace('_', '-')} {value}".rstrip()


@contextmanager
def within(place: object, path: str = "") -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}", path=error.path or path) from None


def at_key(path: str) -> AbstractContextManager[None]:
    """Put a key of the study file before the message of any InputError, and make it the path."""
    return within(path, path)


def key_error(message: str) -> InputError:
    """An error whose path is the message's first word, such as "loads.2.x" or "[seepage]"."""
    return InputError(message, path=message.split()[0].strip("[]:"))
