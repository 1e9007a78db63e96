"""Every way that a command can end, as a message and an exit code."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from slopewise.errors import AnalysisError, InputError

BAD_INPUT, NO_RESULT, INTERRUPTED = 2, 3, 130


@contextmanager
def exit_codes(out: str | None = None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _stop(f"Error: {error}", BAD_INPUT) from None
    except AnalysisError as error:
        raise _stop(f"No result: {error}", NO_RESULT) from None
    except KeyboardInterrupt:
        kept = f"Finished solves are in {out}. Run the same command again to resume."
        advice = kept if out else "With --out DIR, a stopped run can resume."
        raise _stop(f"Stopped. {advice}", INTERRUPTED) from None
    except MemoryError:
        remedy = "Use fewer elements, field cells, samples or workers."
        raise _stop(f"No result: the memory ran out. {remedy}", NO_RESULT) from None
    except BrokenPipeError:
        raise
    except Exception as error:
        if os.environ.get("SLOPEWISE_DEBUG"):
            raise
        raise _stop(
            f"No result: slopewise met a fault of its own ({type(error).__name__}: {error}). "
            "Set SLOPEWISE_DEBUG=1 to see where, and please report it.",
            NO_RESULT,
        ) from None


def _stop(message: str, code: int) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(code)
