"""A study's mesh file: its text, its materials, and the zones that its elements make."""

import re
from pathlib import Path

import numpy as np
import shapely

from slopewise.errors import InputError
from slopewise.io.encoding import decode, read_bytes
from slopewise.io.geometry.material_labels import Labels
from slopewise.io.geometry.polygonize import Face
from slopewise.io.geometry.snapping import at
from slopewise.io.limits import MAX_ELEMENTS, MAX_MESH_BYTES
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.readers.meshio_formats import read_cells
from slopewise.meshes.readers.validate import conform

_BINARY = re.compile(rb'\A\$MeshFormat\s+\S+ 1 |\A# vtk.*\n.*\nBINARY|<AppendedData encoding="raw"')
_STRAIGHT = 1e-4  # m; nodes this near to a zone's side are not corners of the zone


def mesh_source(path: Path, encoding: str | None) -> str | bytes:
    """A text file's text, or a binary file's bytes."""
    content = read_bytes(path, MAX_MESH_BYTES)
    return content if _BINARY.search(content) else decode(content, encoding)


def read_mesh(
    path: Path, labels: Labels, scale: float, encoding: str | None, notes: list[str]
) -> Mesh:
    """The mesh, whose `material` indexes `labels.materials`, with its lengths times `scale`."""
    cells = read_cells(mesh_source(path, encoding), path.suffix.lower(), MAX_ELEMENTS, notes)
    mesh, groups = conform(cells, scale, notes)
    if len(labels.materials) == 1 and len(groups) <= 1 and all(map(str.isdigit, groups)):
        return mesh
    material = np.full(len(mesh), -1)
    for label, members in groups.items():
        if name := labels.find(label):
            index = labels.materials.index(name)
            if len(clash := members[~np.isin(material[members], (-1, index))]):
                raise InputError(
                    f"The element at {at(mesh.centres[clash[0]])} is both {name} and "
                    f"{labels.materials[material[clash[0]]]}. Put it in one group only."
                )
            material[members] = index
    if (material < 0).any():
        element = material.argmin()
        subject = f"The element at {at(mesh.centres[element])}"
        if holding := [label for label, members in groups.items() if element in members]:
            raise labels.unknown(subject, sorted(holding, key=lambda label: len(groups[label])))
        raise InputError(
            f"{subject} has no material. Label every element: by named physical surfaces in gmsh, "
            "element sets in Abaqus, or a cell array 'material' in VTU."
        )
    return Mesh(mesh.nodes, mesh.elements, material)


def mesh_faces(mesh: Mesh, labels: Labels) -> list[Face]:
    faces, elements = [], shapely.remove_repeated_points(shapely.polygons(mesh.corners))
    for index in np.unique(mesh.material):
        name = labels.materials[index]
        region = shapely.make_valid(shapely.coverage_union_all(elements[mesh.material == index]))
        for part in shapely.get_parts(region):
            place = f"the zone around {at(part.representative_point().coords[0])} ({name})"
            faces.append(Face(name, place, part.simplify(_STRAIGHT)))
    return faces
