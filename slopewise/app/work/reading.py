"""How a child reads the studies that the server sends it."""

import contextlib
import tomllib
from pathlib import PurePosixPath
from typing import Any

import slopewise
from slopewise.app.document.tables import Table, at, changed, names_at
from slopewise.app.document.typical import SOIL
from slopewise.errors import SlopewiseError
from slopewise.io.study_file import example_text
from slopewise.io.study_file.numbers import Path, leaves

_OF_THE_SECTION = ("units", "parameters", "geometry", "zones", "layers")


def study_of(table: Table, name: str) -> "slopewise.Study":
    """The file's own `out` is left out, since the app chooses where results go."""
    for path in option_paths(table, "out"):
        table = changed(table, path, None)
    return slopewise.Study(table, source=name, folder=PurePosixPath(name).parent)


def option_paths(table: Table, option: str) -> list[Path]:
    """Wherever the study gives this option."""
    holders = [(), *(("cases", case) for case in names_at(table, "cases"))]
    paths = ((*holder, "analysis", option) for holder in holders)
    return [path for path in paths if at(table, path) is not None]


def bare_section(table: Table, name: str) -> Any:
    """The slope of an invalid study's geometry alone, if that much is valid."""
    own = {key: table[key] for key in _OF_THE_SECTION if key in table}
    used = (soil for path, soil in leaves(own, str) if path[-1] == "material")
    names = names_at(table, "materials") or used
    own["materials"] = dict.fromkeys(names, SOIL) or table.get("materials")
    if layer := at(table, ("water", "layer")):
        own["water"] = {"layer": layer}
    with contextlib.suppress(SlopewiseError):
        return study_of(own, name).subject
    return None


def warm_ups() -> list[Table]:
    """Small studies that need the usual kernels: one that is dry, and one with seepage."""
    dry, wet = (tomllib.loads(example_text(name)) for name in ("nailed-cut", "dam-review"))
    del dry["supports"], dry["parameters"], wet["cases"]
    return [dry, changed(wet, ("seepage", "elements"), 200) | {"direction": "right"}]


def svg_file(figure: Any) -> bytes:
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return str(figure.svg()).replace("<svg", f"<svg {spaces}", 1).encode(errors="replace")
