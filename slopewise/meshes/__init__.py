"""A section to a mesh, by gmsh; mesh files, by meshio."""

from slopewise.meshes.gmsh_mesher import generate
from slopewise.meshes.mesh import Mesh

__all__ = ["Mesh", "generate"]
