"""Values at scattered points, from a table or from the nodes of a VTK mesh."""

import io
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import read_bytes
from slopewise.io.formats.csv_tables import ASIDES, listed, plain_name, read_sheet, scale_of
from slopewise.io.formats.length_units import LENGTHS
from slopewise.io.formats.mesh import mesh_source
from slopewise.io.limits import MAX_POINT_VALUES, MAX_TABLE_BYTES, require_within
from slopewise.meshes.readers.meshio_formats import read_by_meshio
from slopewise.section.point_values import PointValues
from slopewise.units import System

_AXES = {"z": "y", "elevation": "y", "distance": "x", "station": "x"}


def read_point_values(
    path: Path, names: Mapping[str, Mapping[str, float]], system: System, encoding: str | None
) -> tuple[Floats, str]:
    """Rows of x, y and the value, and which of the `names` it has. Each name comes with its units.

    A table whose only other column has another name holds the first of them.
    """
    if path.suffix.lower() in (".vtu", ".vtk"):
        return _of_mesh(path, list(names), encoding)
    if found := _of_plain_table(path, names):
        return found
    lengths = {name: system.from_si(size) for name, size in LENGTHS.items()}
    sheet = read_sheet(
        path, lambda name: _AXES.get(name, name), ("y",), encoding, ("x", "y", "value")
    )
    require_within(len(sheet.rows), MAX_POINT_VALUES, "points", "Thin them out.")
    others = [name for name in sheet.headings if name not in ("x", "y", *ASIDES)]
    column = _chosen(others, list(names), "columns", is_lenient=True)
    name = column if column in names else next(iter(names))
    axis = next(filter(None, (scale_of(sheet, each, lengths) for each in "yx")), 1.0)
    scales = {
        each: scale_of(sheet, each, lengths) or axis for each in "xy" if each in sheet.columns
    }
    scales[column] = scale_of(sheet, column, names[name]) or 1.0
    rows = np.zeros((len(sheet.rows), 3))
    for index, key in enumerate(("x", "y", column)):
        if key in scales:
            rows[:, index] = [scales[key] * sheet.number(row, key) for row in sheet.rows]
    return rows, name


def as_point_values(rows: Floats) -> PointValues:
    """A point that is given twice, as on the two sides of a wall, takes the mean."""
    if not len(rows):
        raise InputError("There are no points.")
    if not (np.abs(rows) <= 1e15).all():
        raise InputError(f"Point {(np.abs(rows) <= 1e15).all(axis=1).argmin() + 1} is not finite.")
    points, owner = np.unique(rows[:, :2], axis=0, return_inverse=True)
    return PointValues(points, np.bincount(owner.ravel(), rows[:, 2]) / np.bincount(owner.ravel()))


def _of_plain_table(path: Path, names: Collection[str]) -> tuple[Floats, str] | None:
    """A table as a program writes it, which can be read far faster than any other."""
    if path.suffix.lower() != ".csv":
        return None
    header, _, body = read_bytes(path, MAX_TABLE_BYTES).partition(b"\n")
    name = header.strip().removeprefix(b"x,y,").decode("latin-1")
    if not header.startswith(b"x,y,") or name not in names or not body.strip():
        return None
    require_within(body.count(b"\n"), MAX_POINT_VALUES, "points", "Thin them out.")
    try:
        rows = np.loadtxt(io.BytesIO(body), delimiter=",", comments=None, ndmin=2)
    except ValueError:
        return None
    return (rows, name) if rows.shape[1] == 3 else None


def _of_mesh(path: Path, names: Sequence[str], encoding: str | None) -> tuple[Floats, str]:
    source = mesh_source(path, encoding)
    mesh = read_by_meshio(source, path.suffix.lower(), MAX_POINT_VALUES // 2, [])
    require_within(len(mesh.points), MAX_POINT_VALUES, "points", "Coarsen the mesh.")
    scalars = {plain_name(k): v for k, v in mesh.point_data.items() if v.size == len(mesh.points)}
    name = _chosen(list(scalars), names, "arrays at the nodes", is_lenient=False)
    spans = np.ptp(points := np.asarray(mesh.points, dtype=float), axis=0)
    if len(spans) == 3 and spans[1:].min() > 1e-6 * spans.max():
        raise InputError("The mesh is not flat. Save one vertical section of it.")
    return np.column_stack([points[:, 0], points[:, 1 + spans[1:].argmax()], scalars[name]]), name


def _chosen(found: list[str], names: Sequence[str], what: str, is_lenient: bool) -> str:
    if known := [name for name in names if name in found]:
        return known[0]
    if is_lenient and len(found) == 1 and "head" not in found[0]:
        return found[0]
    raise InputError(
        f"The {what} are {listed(found) or 'none'}. Name the one that is meant "
        f"{' or '.join(list(names)[:3])}."
    )
