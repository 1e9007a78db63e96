"""A process that serves a page may read only the files under one folder.

Every reader of a study's files calls `require_allowed`. It does nothing until `confine` is called.
"""

import os
from dataclasses import dataclass, field
from pathlib import Path

from slopewise.errors import InputError

Stamp = tuple[int, int] | None  # the time of a file's last change, and its size


@dataclass(eq=False)
class Confinement:
    root: Path
    asked: dict[str, Stamp] = field(default_factory=dict)  # the files that readers have asked for


_ACTIVE: list[Confinement] = []


def confine(root: Path) -> Confinement:
    """It holds for the rest of the process, on every thread."""
    _ACTIVE[:] = [Confinement(root.resolve())]
    return _ACTIVE[0]


def require_allowed(path: Path) -> None:
    for each in _ACTIVE:
        require_under(each.root, path)
        each.asked[os.path.abspath(path)] = stamp_of(path)


def require_under(root: Path, path: Path) -> None:
    """Links are followed. `root` has none left in it."""
    if "\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(root):
        raise InputError(
            "It lies outside the folder that the app was started in. Copy it into that folder, or "
            "start the app in a folder that holds it."
        )


def stamp_of(path: str | Path) -> Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size
