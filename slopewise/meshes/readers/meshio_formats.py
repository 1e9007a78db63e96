"""Mesh files, by meshio: the plane cells and their labels."""

import io
import re
import tempfile
import warnings
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Ints
from slopewise.errors import InputError
from slopewise.meshes.readers.abaqus import read_abaqus
from slopewise.meshes.readers.meshio_gaps import remedy, within_meshios_reach
from slopewise.meshes.readers.raw_cells import CORNERS, LabelledCells, require_few, solid_error

MESH_SUFFIXES = (".msh", ".vtu", ".vtk", ".inp")

_READERS = {".msh": "gmsh", ".vtu": "vtu", ".vtk": "vtk"}
_LABEL_ARRAYS = ("material", "materialid", "materialids", "gmshphysical", "matid", "zone", "region")
_SEPARATORS = str.maketrans(",;\t", ".  ")  # these formats never separate numbers by commas
_GMSH_HEADERS = {
    f"${end}{name}".lower(): f"${end}{name}"
    for name in ("MeshFormat", "PhysicalNames", "Entities", "Nodes", "Elements")
    for end in ("", "End")
}
_STATED_COUNTS = re.compile(
    rb'NumberOf(?:Cells|Points)="\s*(\d+)|\n(?:POINTS|CELLS) (\d+)'
    rb"|\n\$(?:Nodes|Elements)\n([\d ]+)\n"
)
_STATED_CELLS = re.compile(rb'NumberOfCells="\s*(\d+)|\nCELL_TYPES (\d+)')
HIGHEST_TAG = 20_000_000  # meshio makes an array as long as the highest


def read_cells(content: str | bytes, suffix: str, most: int, notes: list[str]) -> LabelledCells:
    """The cells, from a text file's text, or a binary file's bytes.

    At most `most` elements are accepted.
    """
    if suffix == ".inp":
        return read_abaqus(str(content), most, notes)
    return _plane_cells(read_by_meshio(content, suffix, most, notes), most)


def read_by_meshio(content: str | bytes, suffix: str, most: int, notes: list[str]) -> Any:
    """meshio's own mesh, once the file is known to be whole and small enough."""
    if isinstance(content, str):
        tidy = {".msh": _tidy_gmsh, ".vtu": _tidy_vtu}.get(suffix, str)
        content = f"{tidy(content).strip()}\n".encode()
    if suffix == ".msh" and not re.search(rb"\$EndElements(.*\$End\w+)?\s*\Z", content, re.S):
        raise InputError(
            "The file stops before its last $End line, so it is cut short or is not a gmsh mesh. "
            "Save it again."
        )
    for stated in _STATED_COUNTS.findall(content):
        numbers = [*map(int, b" ".join(stated).split())]
        require_few(max(numbers[:2], default=0), 10 * most, "nodes or cells")
        if max(numbers, default=0) > HIGHEST_TAG:
            raise InputError(
                f"The mesh is numbered up to {max(numbers):,}, and the limit is {HIGHEST_TAG:,}. "
                "Renumber it from 1."
            )
    mesh = _by_meshio(within_meshios_reach(content, suffix, notes), suffix)
    stated_cells = sum(int(a or b) for a, b in _STATED_CELLS.findall(content))
    if (lost := stated_cells - sum(len(block.data) for block in mesh.cells)) > 0:
        raise InputError(
            f"{lost:,} of the file's {stated_cells:,} cells are of a type that is not read, such "
            "as triangle strips. Convert them to triangles or quadrilaterals."
        )
    return mesh


def _tidy_gmsh(text: str) -> str:
    """The text from its first section on, with the spacing, decimal points and headers that gmsh
    writes.
    """
    start = re.search(r"^\s*\$MeshFormat", text, re.I | re.M)
    parts = text[start.start() if start else 0 :].split('"')
    parts[::2] = [part.translate(_SEPARATORS) for part in parts[::2]]  # the rest are names
    lines = filter(None, map(str.strip, '"'.join(parts).split("\n")))
    return "\n".join(_GMSH_HEADERS.get(line.lower(), line) for line in lines)


def _tidy_vtu(text: str) -> str:
    """The text without the XML declaration, whose encoding no longer applies, or a title."""
    text = text[max(text.find("<VTKFile"), 0) :]
    return re.sub(r"(?<=>)[^<>]*[,;][^<>]*(?=<)", lambda data: data[0].translate(_SEPARATORS), text)


def _by_meshio(content: bytes, suffix: str) -> Any:
    import meshio

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"mesh{suffix}")
        path.write_bytes(content)
        try:
            with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
                return getattr(meshio, _READERS[suffix]).read(str(path))
        except (Exception, SystemExit) as error:  # meshio has no one error for a malformed file
            cause = str(error).strip().rstrip(".")[:200] or "its structure is broken"
            raise InputError(
                f"The mesh cannot be read ({cause}). {remedy(content, suffix)}"
            ) from None


def _plane_cells(mesh: Any, most: int) -> LabelledCells:
    plane = [index for index, block in enumerate(mesh.cells) if block.dim == 2]
    for block in mesh.cells:
        if block.dim == 3:
            raise solid_error(block.type)
        known = block.type.startswith(("triangle", "quad"))
        if block.dim == 2 and not (known and block.data.shape[1] in CORNERS):
            raise InputError(
                f"The mesh has {block.type} elements. Use linear or quadratic triangles and "
                "quadrilaterals."
            )
    blocks = [np.asarray(mesh.cells[index].data, dtype=int) for index in plane]
    require_few(sum(map(len, blocks)), most)
    groups = _groups(mesh, plane, np.cumsum([0, *map(len, blocks)])) if blocks else {}
    return LabelledCells(np.asarray(mesh.points, dtype=float), blocks, groups)


def _groups(mesh: Any, plane: list[int], starts: Ints) -> dict[str, Ints]:
    groups: dict[str, Ints] = {}
    if array := _label_array(mesh.cell_data):
        tags = np.concatenate([np.ravel(mesh.cell_data[array][index]) for index in plane])
        if len(tags) != starts[-1] or (tags != np.round(tags)).any():
            raise InputError(f"The cell array '{array}' must hold one whole number for each cell.")
        data = {name: np.ravel(value) for name, value in mesh.field_data.items()}
        names = {v[0]: name for name, v in data.items() if len(v) == 2 and v[1] == 2}
        for tag in np.unique(tags):
            if tag or array != "gmsh:physical":
                groups[names.get(tag, str(int(tag)))] = np.flatnonzero(tags == tag)
    # In gmsh 4 only these show every group of a surface that is in several.
    for name, members in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            parts = [starts[i] + np.asarray(members[block], int) for i, block in enumerate(plane)]
            if len(cells := np.concatenate(parts)):
                groups[name] = cells
    return groups


def _label_array(cell_data: dict[str, Any]) -> str | None:
    names = {re.sub("[^a-z]", "", name.lower()): name for name in cell_data}
    for usual in _LABEL_ARRAYS:
        if usual in names:
            return names[usual]
    whole = [n for n, a in cell_data.items() if a[0].dtype.kind in "iu" and "gmsh:" not in n]
    if len(whole) > 1:
        raise InputError(
            f"Any of the cell arrays {', '.join(whole)} could hold the materials. "
            "Rename the one that does to 'material'."
        )
    return whole[0] if whole else None
