"""The lines, fills and texts of a DXF drawing's model space, in the study's unit."""

import io
import logging
import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.encoding import read_bytes
from slopewise.io.formats.dxf_blocks import Shown, shown
from slopewise.io.formats.dxf_curves import CURVES, FILLS, chains
from slopewise.io.formats.dxf_tags import SIMPLIFY, text_tags, within_limits
from slopewise.io.geometry.snapping import METRES, Stroke, at
from slopewise.io.limits import MAX_DRAWING_BYTES, MAX_VERTICES, require_within
from slopewise.units import SI, System

Wanted = Callable[[str, bool], bool]

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 15: "dam"}
_UNITS |= {16: "hm", 21: "us-ft", 22: "us-in", 23: "us-yd"}
_METRES = METRES | {"dm": 0.1, "dam": 10, "hm": 100, "us-in": 100 / 3937, "us-yd": 3600 / 3937}
_SOLIDS = {"3DFACE", "3DSOLID", "MESH", "REGION", "BODY", "SURFACE"}
_TEXTS = {"TEXT", "MTEXT", "ATTRIB"}
_ANNOTATION = {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE", "ACAD_TABLE"}
_ANNOTATION |= {"LEADER", "MLEADER", "MULTILEADER", "ATTDEF", "POINT", "VIEWPORT"}
_SAG = 0.005  # m, between a curve and the chords that replace it


@dataclass(frozen=True, eq=False)
class Fill:
    """A hatch: its outer boundaries, and what it covers once its islands are taken out."""

    outlines: list[Stroke]
    area: shapely.Geometry


@dataclass(eq=False)
class Drawing:
    unit: str
    scale: float  # that unit in the study's
    lines: list[Stroke] = field(default_factory=list)
    fills: list[Fill] = field(default_factory=list)
    texts: list[tuple[str, Floats]] = field(default_factory=list)
    unread: dict[tuple[str, str], None] = field(default_factory=dict)  # each layer and kind
    hidden: dict[str, None] = field(default_factory=dict)  # layers that were read all the same
    vertices: int = 0


def read_drawing(
    path: Path, units: str | None, encoding: str | None, wanted: Wanted, system: System = SI
) -> Drawing:
    """`wanted(layer, is_hidden)` chooses the layers."""
    document = _load(path, encoding, wanted)
    unit = units or _UNITS.get(document.header.get("$INSUNITS", 0))
    if document.loaded_dxfversion <= "AC1009":
        unit = units  # such a drawing cannot state its units
    if unit is None:
        raise InputError(
            "The drawing does not state its units. Under [geometry] add "
            f'units = "{system.length}", or another of {", ".join(METRES)}.'
        )
    drawing = Drawing(unit, system.from_si(_METRES[unit]))
    try:
        _read(document, drawing, wanted)
    except InputError:
        raise
    except Exception as error:  # ezdxf meets a damaged entity only now, and raises many kinds
        raise _damaged(error) from None
    once = {(s.label, min(s.points.tobytes(), s.points[::-1].tobytes())): s for s in drawing.lines}
    drawing.lines = list(once.values())
    return drawing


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


def _read(document: Any, drawing: Drawing, wanted: Wanted) -> None:
    """Freezing a block's layer hides all of the block. Turning it off hides only its layer 0."""
    from ezdxf import decode_dxf_unicode

    frozen = {each.dxf.name.lower() for each in document.layers if each.is_frozen()}
    hidden = frozen | {each.dxf.name.lower() for each in document.layers if each.is_off()}

    def hides_block(raw: str) -> bool:
        return not wanted(decode_dxf_unicode(raw), raw.lower() in frozen)

    for found in shown(document.modelspace(), hides_block):
        layer, kind = decode_dxf_unicode(found.layer), found.entity.dxftype()
        if kind in _ANNOTATION or not _takes(wanted, found.layer, found.layer.lower() in hidden):
            continue
        if kind in _SOLIDS or (kind == "POLYLINE" and found.entity.dxf.flags & (16 | 64)):
            raise InputError(
                f"Layer '{layer}' holds a {kind}, which is a surface or solid and not an outline. "
                "Explode it into a flat section, or list the layer under geometry.ignore."
            )
        if found.layer.lower() in hidden:
            drawing.hidden[layer] = None
        if kind in _TEXTS:
            _add_text(drawing, found)
        elif kind in CURVES:
            drawing.lines += _strokes(drawing, found, layer)
        elif kind in FILLS:
            drawing.fills += _fills(_strokes(drawing, found, layer))
        else:
            drawing.unread[layer, kind] = None


def _add_text(drawing: Drawing, found: Shown) -> None:
    from ezdxf import decode_dxf_unicode

    text = found.entity
    point = text.dxf.insert
    if text.dxftype() != "MTEXT":
        point = text.ocs().to_wcs(text.get_placement()[1])
    if found.shows(place := np.array([point.x, point.y])):
        drawing.texts.append((decode_dxf_unicode(text.plain_text()), place * drawing.scale))


def _strokes(drawing: Drawing, found: Shown, layer: str) -> list[Stroke]:
    strokes, scale, sag = [], drawing.scale, _SAG / _METRES[drawing.unit]
    for whole in chains(found.entity, layer, sag):
        drawing.vertices += len(whole)
        require_within(drawing.vertices, MAX_VERTICES, "or more vertices", SIMPLIFY)
        kind = found.entity.dxftype().lower()
        place = f"the {kind} from {at(whole[0] * scale)} on layer '{layer}'"
        if not (np.abs(whole) < 1e15).all():
            raise InputError(f"A coordinate of {place} is not a number. Draw it again.")
        if np.ptp(whole[:, 2]) > sag:
            raise InputError(f"The drawing is 3D: z varies along {place}. Flatten it.")
        strokes += [Stroke(layer, place, part[:, :2] * scale) for part in found.clipped(whole)]
    return strokes


def _fills(loops: list[Stroke]) -> list[Fill]:
    """A loop inside an odd number of others is an island."""
    if not (loops := [each for each in loops if len(each.path) > 2]):
        return []
    areas = shapely.make_valid([shapely.Polygon(each.path) for each in loops], method="structure")
    inside, _ = shapely.STRtree(areas).query(areas, "within")
    depths = np.bincount(inside, minlength=len(loops)) - 1
    outer = [each for each, depth in zip(loops, depths, strict=True) if depth % 2 == 0] or loops[:1]
    return [Fill(outer, reduce(shapely.symmetric_difference, areas))]
