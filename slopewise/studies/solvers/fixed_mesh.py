"""A section's mesh: the one shipped with the main example if it fits, and otherwise gmsh's."""

from pathlib import Path

import numpy as np

from slopewise.arrays import Floats
from slopewise.io.study_file.examples import FOLDER
from slopewise.meshes import Mesh, generate
from slopewise.section import CrossSection

SHIPPED = FOLDER / "cannon-dam.npz"


def mesh_for(section: CrossSection, elements: int) -> Mesh:
    with np.load(SHIPPED) as stored:
        if np.array_equal(stored["request"], mesh_request(section, elements)):
            return Mesh(stored["nodes"], stored["elements"], stored["material"])
    return generate(section, elements)


def ship(section: CrossSection, elements: int, path: Path = SHIPPED) -> None:
    """Write the shipped mesh again, after a change to the example or to the mesher."""
    mesh = generate(section, elements)
    arrays = {"nodes": mesh.nodes, "elements": mesh.elements, "material": mesh.material}
    np.savez_compressed(path, request=mesh_request(section, elements), **arrays)  # type: ignore[arg-type]


def mesh_request(section: CrossSection, elements: int) -> Floats:
    """All that the mesh depends on."""
    zones = [[z.material, *np.ravel(z.polygon.normalize().exterior.coords)] for z in section.zones]
    return np.concatenate([[elements], *zones])
