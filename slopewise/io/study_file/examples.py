"""The bundled examples, and finding a study by name or path."""

import os
from difflib import get_close_matches
from pathlib import Path

from slopewise.errors import InputError, suggestion
from slopewise.io.study_file.toml import read_table

FOLDER = Path(__file__).parents[2] / "examples"


def examples() -> dict[str, str]:
    """The title of each bundled example, by name."""
    return {name: read_table(path).get("title", name) for name, path in _paths().items()}


def example_text(name: str) -> str:
    paths = _paths()
    if name not in paths:
        raise InputError(f"There is no example named '{name}'. {suggestion(name, paths)}")
    return paths[name].read_text(encoding="utf-8")


def locate(name_or_path: str | os.PathLike[str]) -> Path:
    """The user's file if there is one of that name, and otherwise the bundled example."""
    name, bundled = os.fspath(name_or_path), _paths()
    path = Path(os.path.expanduser(name))
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if name in bundled:
        return bundled[name]
    if os.path.isdir(path):
        raise InputError(f"'{name}' is a folder. Name the study file itself.")
    beside = path.parent.glob("*.toml") if os.path.isdir(path.parent) else ()
    near = get_close_matches(name, [*bundled, *map(str, beside)], n=1)
    advice = f"Did you mean '{near[0]}'?" if near else f"The examples are {', '.join(bundled)}."
    raise InputError(f"There is no study file or bundled example named '{name}'. {advice}")


def _paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}
