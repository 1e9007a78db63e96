"""Sound files that meshio 5.3 cannot read: those that a small change mends, and why not others."""

import re

from slopewise.errors import InputError

_TEXT_ARRAY = re.compile(rb'<(Array|DataArray)\b(?=[^>]*type="String")[^>]*?(?:/>|>.*?</\1>)', re.S)
_ENTITIES = re.compile(rb"(?<=\n\$Entities\n).*?(?=\n\$EndEntities)", re.S)


def within_meshios_reach(content: bytes, suffix: str, notes: list[str]) -> bytes:
    return {".vtu": _vtu, ".vtk": _vtk, ".msh": _gmsh}[suffix](content, notes)


def remedy(content: bytes, suffix: str) -> str:
    if suffix == ".msh":
        return "Save it again in format 2.2 or 4.1, with physical surfaces and Mesh.SaveAll off."
    is_whole = b"</VTKFile>" in content[-200:] if suffix == ".vtu" else _ends_whole(content)
    if is_whole:
        return "Save it again as an unstructured grid, in text, with only the materials' array."
    return "It may be cut short. Save it again."


def _ends_whole(legacy: bytes) -> bool:
    """Such a file has no closing line, so it is whole if it reaches its last array's end."""
    last = [*re.finditer(rb"\n(?:CELL_TYPES|CELL_DATA|POINT_DATA) (\d+)", legacy)][-1:]
    if not last:
        return False
    rest = legacy[last[0].end() :]
    size = len(rest) // 4 if b"BINARY" in legacy[:400] else len(rest.split())
    return size >= int(last[0][1]) + 5


def _vtu(content: bytes, notes: list[str]) -> bytes:
    head, mark, data = content.partition(b"<AppendedData")
    if b"vtkLZ4DataCompressor" in head[:1000]:
        raise InputError("The file is compressed by LZ4. Save it with zlib, LZMA or none.")
    if (kind := re.search(rb'<VTKFile[^>]* type="(\w+)', head)) and kind[1] != b"UnstructuredGrid":
        raise InputError(f"The file holds {kind[1].decode()}. Save it as an unstructured grid.")
    if b'type="String"' not in head:
        return content
    names = (re.search(rb'Name="([^"]*)', each[0]) for each in _TEXT_ARRAY.finditer(head))
    if listed := ", ".join(name[1].decode(errors="replace") for name in names if name):
        notes.append(f"Arrays of text are left out: {listed}. Materials come from whole numbers.")
    return _TEXT_ARRAY.sub(b"", head) + mark + data


def _vtk(content: bytes, notes: list[str]) -> bytes:
    """meshio takes version 5's `int` for eight bytes, and needs a line end that gmsh omits."""
    if re.match(rb"# vtk DataFile Version 5", content):
        declared = rb"(\n(?:SCALARS \S+|\S+ \d+ \d+)) int\b"
        content = re.sub(declared, rb"\1 vtktypeint32", content)
    return content + b"\n"


def _gmsh(content: bytes, notes: list[str]) -> bytes:
    """Mesh.SaveAll keeps entities that are in no physical group. They get the group 0."""
    if not re.match(rb"\$MeshFormat\s+4\.1 0", content) or not (found := _ENTITIES.search(content)):
        return content
    counts, *rows = (line.split() for line in found[0].split(b"\n"))
    points = int(counts[0]) if counts and counts[0].isdigit() else 0
    for number, row in enumerate(rows):
        place = 4 if number < points else 7
        if row[place : place + 1] == [b"0"]:
            row[place] = b"1 0"
    mended = b"\n".join(map(b" ".join, [counts, *rows]))
    return content[: found.start()] + mended + content[found.end() :]
