"""The lines of a DXF drawing's model space, in metres."""

import io
import logging
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import read_bytes
from slopewise.io.formats.dxf_tags import SIMPLIFY, text_tags, within_limits
from slopewise.io.geometry.snapping import METRES, Stroke, at
from slopewise.io.limits import (
    MAX_DRAWING_BYTES,
    MAX_DRAWING_POINTS,
    MAX_VERTICES,
    require_within,
)

Wanted = Callable[[str, bool], bool]

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 21: "us-ft"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_SOLIDS = {"3DFACE", "3DSOLID", "MESH", "REGION", "BODY", "SURFACE"}
_SAG = 0.005  # m, between a curve and the chords that replace it
_DEEPEST_BLOCK = 20
_SMALLEST = 0.5  # m; a lower section was probably drawn in metres on a template in millimetres


def read_strokes(
    path: Path, units: str | None, encoding: str | None, wanted: Wanted
) -> list[Stroke]:
    """`wanted(layer, is_hidden)` chooses the layers. Hatches count where a layer has no lines."""
    document = _load(path, encoding, wanted)
    unit = units or _UNITS.get(document.header.get("$INSUNITS", 0))
    if document.loaded_dxfversion <= "AC1009":
        unit = units  # such a drawing cannot state its units
    if unit is None:
        raise InputError(
            'The drawing does not state its units. Under [geometry] add units = "m", '
            f"or another of {', '.join(METRES)}."
        )
    try:
        strokes = _strokes(document, METRES[unit], wanted)
    except InputError:
        raise
    except Exception as error:  # ezdxf meets a damaged entity only now, and raises many kinds
        raise _damaged(error) from None
    if not strokes:
        raise InputError("The model space has no lines or polylines. Draw the zones there.")
    height = np.ptp(np.concatenate([stroke.points[:, 1] for stroke in strokes]))
    if height < _SMALLEST and not units:
        raise InputError(
            f"The drawing says that its unit is {unit}, which makes it only {height:.3g} m high. "
            'State the true unit under [geometry], such as units = "m".'
        )
    return strokes


def _load(path: Path, encoding: str | None, wanted: Wanted) -> Any:
    try:
        import ezdxf
        from ezdxf.lldxf.tagger import binary_tags_loader
    except ImportError:
        raise InputError("DXF needs ezdxf. Install it: pip install ezdxf") from None

    content = read_bytes(path, MAX_DRAWING_BYTES)
    if re.match(rb"AC10\d\d", content):
        raise InputError("This is a DWG file. Save the drawing as DXF.")
    log = logging.getLogger("ezdxf")
    if not log.handlers:
        log.addHandler(logging.NullHandler())  # or Python would print ezdxf's notes
    takes, text = partial(_takes, wanted), io.StringIO()
    try:
        if content.startswith(b"AutoCAD Binary DXF"):
            tags = ((tag.code, tag.value) for tag in binary_tags_loader(content))
            deque(within_limits(tags, takes), maxlen=0)
            return ezdxf.readfile(path)
        for code, value in within_limits(text_tags(content, encoding), takes):
            text.write(f"{code}\n{value}\n")
        text.seek(0)
        return ezdxf.read(text)
    except InputError:
        raise
    except Exception as error:
        raise _damaged(error) from None


def _takes(wanted: Wanted, raw: str, hidden: bool) -> bool:
    from ezdxf import decode_dxf_unicode

    return wanted(decode_dxf_unicode(raw), hidden or raw.lower() == "defpoints")


def _damaged(error: Exception) -> InputError:
    cause = str(error).strip().rstrip(".") or type(error).__name__
    return InputError(f"The drawing is damaged ({cause}). Audit it in CAD, and save it again.")


def _strokes(document: Any, scale: float, wanted: Wanted) -> list[Stroke]:
    from ezdxf import decode_dxf_unicode

    hidden = {each.dxf.name for each in document.layers if each.is_off() or each.is_frozen()}
    lines: list[Stroke] = []
    hatches: list[Stroke] = []
    vertices = 0
    for entity, raw in _entities(document.modelspace(), "0", 0, count()):
        layer, kind = decode_dxf_unicode(raw), entity.dxftype()
        if not _takes(wanted, raw, raw in hidden):
            continue
        for points in _polylines(entity, layer, _SAG / scale):
            vertices += len(points)
            require_within(vertices, MAX_VERTICES, "or more vertices", SIMPLIFY)
            place = f"the {kind.lower()} from {at(points[0] * scale)} on layer '{layer}'"
            if not (np.abs(points) < 1e15).all():
                raise InputError(f"A coordinate of {place} is not a number. Draw it again.")
            if np.ptp(points[:, 2]) * scale > _SAG:
                raise InputError(f"The drawing is 3D: z varies along {place}. Flatten it.")
            stroke = Stroke(layer, place, points[:, :2] * scale)
            (hatches if kind == "HATCH" else lines).append(stroke)
    drawn = {stroke.label for stroke in lines}
    once = {(s.label, min(s.points.tobytes(), s.points[::-1].tobytes())): s for s in lines}
    return list(once.values()) + [stroke for stroke in hatches if stroke.label not in drawn]


def _entities(
    space: Iterable[Any], inherited: str, depth: int, tally: Iterator[int]
) -> Iterator[tuple[Any, str]]:
    """Each entity and its layer, with blocks exploded. In a block, layer 0 means the block's."""
    for entity in space:
        require_within(next(tally), MAX_DRAWING_POINTS, "or more entities", SIMPLIFY)
        if entity.dxftype() not in {"INSERT", "HATCH", *_CURVES, *_SOLIDS}:
            continue
        layer = inherited if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() != "INSERT":
            yield entity, layer
            continue
        if depth == _DEEPEST_BLOCK:
            raise InputError(f"The block '{entity.dxf.name}' contains itself. Explode it.")
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _entities(copy.virtual_entities(), layer, depth + 1, tally)


def _polylines(entity: Any, layer: str, sag: float) -> Iterator[Floats]:
    from ezdxf import path

    kind = entity.dxftype()
    if kind in _SOLIDS or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
        raise InputError(
            f"Layer '{layer}' holds a {kind}, which is a surface or solid and not an outline. "
            "Explode it into a flat section, or list the layer under geometry.ignore."
        )
    for curve in path.from_hatch(entity) if kind == "HATCH" else [path.make_path(entity)]:
        if len(curve):
            size = np.ptp(np.array(curve.control_vertices()), axis=0).max()
            if not size < 1e15:
                raise InputError(f"A {kind} on layer '{layer}' has no finite size. Draw it again.")
            yield np.array(list(curve.flattening(max(sag, 1e-6 * size), segments=2)))
