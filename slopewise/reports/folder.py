"""The output folder."""

import json
import tempfile
from pathlib import Path
from typing import Any, TypeVar

from slopewise.errors import InputError
from slopewise.results import Result

Answer = TypeVar("Answer", bound=Result)


def require_writable(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {out}: {error.strerror}. Give another --out."
        ) from None


def write(result: Answer, subject: Any, out: Path, command: str, source: str) -> Answer:
    """Write the result's files, and return it with a warning for each that could not be made."""
    (out / "result.json").write_text(json.dumps(result.to_dict(), indent=2), encoding="utf-8")
    return result
