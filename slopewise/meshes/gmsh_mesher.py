"""Mesh a section with gmsh."""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import AnalysisError, InputError, option
from slopewise.meshes.mesh import Mesh
from slopewise.meshes.simplify import is_dense, thinned
from slopewise.section import CrossSection

_GMSH_LOCK = threading.Lock()  # gmsh has one global state
_TRIANGLE, _QUADRILATERAL = 9, 16  # gmsh's numbers for the six- and eight-node elements
_REVERSED = {_TRIANGLE: [0, 2, 1, 5, 4, 3], _QUADRILATERAL: [0, 3, 2, 1, 7, 6, 5, 4]}
_ATTEMPTS = 6

_NO_GMSH = (
    "Meshing this section needs gmsh, which cannot be imported ({error}). On Debian or Ubuntu, "
    "run: apt-get install libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 "
    "libgomp1. On Linux ARM, install gmsh from conda-forge. Or give the study a mesh file, or "
    f"use {option('solver', 'bishop')}."
)


@dataclass(frozen=True, eq=False)
class Sizes:
    """Element sizes wanted at the nodes of a mesh. Only their ratios matter."""

    mesh: Mesh
    at_nodes: Floats


def generate(
    section: CrossSection,
    elements: int,
    sizes: Sizes | None = None,
    *,
    at_most: float = np.inf,
    triangles: bool = False,
) -> Mesh:
    """A conforming mesh of about `elements` quadrilaterals, uniform unless `sizes` is given.

    A section of many small or thin zones needs a least number of elements, and gets that many.
    """
    size = np.sqrt(section.outline.area / elements * (2.5 if triangles else 1.25))
    sound, largest = [], np.inf
    if is_dense(section, size, elements):
        # Meeting the count by coarsening the inside would leave no elements where the slope fails.
        section, largest = thinned(section, size), 1.5 * size
    with _gmsh() as gmsh:
        for _ in range(_ATTEMPTS):
            mesh = _mesh(gmsh, section, size, sizes, triangles)
            excess = len(mesh) / elements
            if _is_sound(mesh, section):
                sound.append(mesh)
                if abs(excess - 1) < 0.03 and len(mesh) <= at_most:
                    break
                if size == largest and excess > 1:
                    break
            growth = np.sqrt(min(excess, 4.0)) if abs(excess - 1) > 0.01 else 1.005
            size = min(size * growth, largest)
    if sound:
        return min(sound, key=lambda mesh: (len(mesh) > at_most, abs(len(mesh) - elements)))
    if not triangles:
        return generate(section, elements, sizes, at_most=at_most, triangles=True)
    raise AnalysisError(f"gmsh could not mesh the whole section. Try another {option('elements')}.")


def _is_sound(mesh: Mesh, section: CrossSection) -> bool:
    """Recombination in a thin zone can leave a folded or concave quadrilateral."""
    sides = (np.roll(mesh.corners, -1, axis=1) - mesh.corners)[~mesh.is_triangle] @ [1, 1j]
    turns = np.sin(np.angle(np.roll(sides, -1, axis=1) / sides))
    return bool((turns > 0).all() and np.isclose(mesh.areas.sum(), section.outline.area, rtol=1e-4))


@contextmanager
def _gmsh() -> Iterator[Any]:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise InputError(_NO_GMSH.format(error=error)) from error
    with _GMSH_LOCK, _muted():
        if gmsh.isInitialized():
            raise InputError("gmsh is in use by this program. Call gmsh.finalize() first.")
        # The default would take over Ctrl-C, and fails off the main thread.
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            yield gmsh
        finally:
            gmsh.finalize()


@contextmanager
def _muted() -> Iterator[None]:
    """Silence gmsh. On large meshes it prints from C, which would spoil the command's JSON."""
    libc = ctypes.CDLL("msvcrt" if os.name == "nt" else None)
    libc.fflush(None)
    with open(os.devnull, "wb") as nowhere:
        saved = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            libc.fflush(None)
            os.dup2(saved, 1)
            os.close(saved)


def _mesh(
    gmsh: Any, section: CrossSection, size: float, sizes: Sizes | None, triangles: bool
) -> Mesh:
    gmsh.clear()
    origin = np.array(section.bounds[:2])
    surfaces = _draw(gmsh.model.geo, section, origin)
    # Recombining at twice the size and then subdividing leaves no triangles.
    size = size if triangles else 2 * size
    options = {
        "Algorithm": 6,  # frontal Delaunay
        "RecombineAll": not triangles,
        "SubdivisionAlgorithm": not triangles,
        "MeshSizeMax": size if sizes is None else 1e22,
        "MeshSizeFromPoints": 0,
        "MeshSizeExtendFromBoundary": 0,
        "MinimumLineNodes": 2,
        "SecondOrderIncomplete": 0,  # subdivision needs the centre nodes
        "SecondOrderLinear": 1,
        "Smoothing": 5,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", float(value))
    if sizes is not None:
        _set_sizes(gmsh, sizes, size, origin)
    try:
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        gmsh.model.mesh.setOrder(2)
    except Exception as error:  # gmsh raises nothing narrower
        raise AnalysisError(f"gmsh could not mesh the section: {error}") from error
    return _read(gmsh.model.mesh, section, surfaces, origin)


def _draw(geo: Any, section: CrossSection, origin: Floats) -> list[int]:
    """Neighbouring zones have equal vertices, so they share points and lines, and then nodes."""
    points: dict[tuple[float, float], int] = {}
    lines: dict[tuple[int, int], int] = {}

    def point(x: float, y: float) -> int:
        if (x, y) not in points:
            # Rounding makes a section that was moved mesh as it did before.
            points[x, y] = geo.addPoint(round(x - origin[0], 6), round(y - origin[1], 6), 0)
        return points[x, y]

    def line(start: int, end: int) -> int:
        if (start, end) not in lines:
            lines[start, end] = geo.addLine(start, end)
            lines[end, start] = -lines[start, end]
        return lines[start, end]

    def loop(ring: shapely.LinearRing) -> int:
        tags = [point(x, y) for x, y in ring.coords]
        return geo.addCurveLoop([line(*pair) for pair in pairwise(tags)])

    polygons = (zone.polygon.normalize() for zone in section.zones)
    surfaces = [geo.addPlaneSurface([loop(r) for r in shapely.get_rings(p)]) for p in polygons]
    geo.synchronize()
    return surfaces


def _set_sizes(gmsh: Any, sizes: Sizes, mean_size: float, origin: Floats) -> None:
    mesh = sizes.mesh
    triangles = mesh.triangles
    density = (mesh.areas / sizes.at_nodes[mesh.elements[:, :3]].mean(axis=1) ** 2).sum()
    scale = mean_size * np.sqrt(density / mesh.areas.sum())
    x, y = np.moveaxis(mesh.nodes[triangles] - origin, -1, 0)
    rows = np.hstack([x, y, 0 * x, scale * sizes.at_nodes[triangles]])
    view = gmsh.view.add("sizes")
    gmsh.view.addListData(view, "ST", len(rows), rows.ravel())
    field = gmsh.model.mesh.field
    tag = field.add("PostView")
    field.setNumber(tag, "ViewTag", view)
    field.setAsBackgroundMesh(tag)


def _read(source: Any, section: CrossSection, surfaces: list[int], origin: Floats) -> Mesh:
    tags, coordinates, _ = source.getNodes()
    position = np.zeros((int(tags.max()) + 1, 2))
    position[tags] = coordinates.reshape(-1, 3)[:, :2]
    blocks, material = [], []
    for zone, surface in zip(section.zones, surfaces, strict=True):
        kinds, _, connections = source.getElements(2, surface)
        for kind, flat in zip(kinds, connections, strict=True):
            block = flat.astype(int).reshape(-1, len(_REVERSED[kind]))
            corners = shapely.linearrings(position[block[:, : block.shape[1] // 2]])
            block = np.where(shapely.is_ccw(corners)[:, None], block, block[:, _REVERSED[kind]])
            blocks.append(np.pad(block, ((0, 0), (0, 8 - block.shape[1])), constant_values=-1))
            material += [zone.material] * len(block)
    elements = np.concatenate(blocks)
    used = np.unique(elements[elements >= 0])
    elements = np.where(elements >= 0, np.searchsorted(used, elements), -1)
    return Mesh(position[used] + origin, elements, np.array(material))
