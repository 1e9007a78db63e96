"""A DXF entity as chains of points, each within a given sag of its curves.

ezdxf's paths stand Bezier curves in for arcs, which are off by 0.03% of the radius. So the arcs are
flattened themselves.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError

CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
FILLS = {"HATCH", "MPOLYGON"}
_FRAME_VERTEX = 16  # of a spline-fit polyline: it steers the curve, and is not on it


def chains(entity: Any, layer: str, sag: float) -> Iterator[Floats]:
    from ezdxf import path
    from ezdxf.math import Vec3

    kind = entity.dxftype()
    if kind == "POLYLINE":
        entity = entity.copy()
        entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _FRAME_VERTEX]
    rough = list(path.from_hatch(entity)) if kind in FILLS else [path.make_path(entity)]
    if not (points := [point for each in rough if len(each) for point in each.control_vertices()]):
        return
    if not (size := np.ptp(np.array(points), axis=0).max()) < 1e15:
        raise InputError(f"A {kind} on layer '{layer}' has no finite size. Draw it again.")
    sag = max(sag, 1e-6 * size)
    if kind in FILLS:
        offset = entity.dxf.get_default("offset_vector") if kind == "MPOLYGON" else Vec3()
        for each in filter(len, path.from_hatch(_straightened(entity, sag), offset)):
            yield np.array(list(each.flattening(sag, segments=2)))
    elif not rough[0].has_curves:
        yield np.array(points)
    else:
        yield _flattened(entity, sag, np.array(rough[0].start))


def _flattened(entity: Any, sag: float, start: Floats) -> Floats:
    if not entity.dxftype().endswith("POLYLINE"):
        return np.array(list(entity.flattening(sag)))
    chain = [start[None]]
    for part in entity.virtual_entities():
        is_line = part.dxftype() == "LINE"
        points = np.array([part.dxf.start, part.dxf.end] if is_line else [*part.flattening(sag)])
        if len(points):  # an arc runs anticlockwise, whichever way its polyline does
            first, last = np.linalg.norm(points[[0, -1]] - chain[-1][-1], axis=1)
            chain.append((points if first <= last else points[::-1])[1:])
    return np.vstack(chain)


def _straightened(hatch: Any, sag: float) -> Any:
    from ezdxf.entities import EdgePath, LineEdge

    hatch = hatch.copy()
    hatch.paths.polyline_to_edge_paths(just_with_bulge=True)
    for boundary in (each for each in hatch.paths if isinstance(each, EdgePath)):
        edges: list[Any] = boundary.edges
        boundary.edges = []
        for edge in edges:
            if isinstance(edge, LineEdge):
                boundary.edges.append(edge)
                continue
            points = list(edge.construction_tool().flattening(sag))
            points = points if getattr(edge, "ccw", True) else points[::-1]
            for start, end in pairwise(points):
                boundary.add_line(start, end)
    return hatch
