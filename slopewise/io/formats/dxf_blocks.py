"""The entities that a CAD program would show, with their blocks exploded."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import shapely

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.formats.dxf_tags import SIMPLIFY
from slopewise.io.limits import MAX_DRAWING_POINTS, require_within

_DEEPEST_BLOCK = 20
Clip = tuple[shapely.Polygon, bool]  # a block's clipping boundary, and whether it hides its inside


@dataclass(frozen=True)
class Shown:
    entity: Any
    layer: str
    clips: tuple[Clip, ...] = ()

    def clipped(self, points: Floats) -> list[Floats]:
        """The parts of a chain of points that its blocks' boundaries leave. A loop stays shut."""
        if not self.clips or len(points) < 2:
            return [points]
        whole = shapely.LineString(points[:, :2])
        if is_loop := whole.is_ring:
            whole = shapely.Polygon(whole)
        left = whole
        for boundary, is_inverted in self.clips:
            left = left - boundary if is_inverted else left & boundary
        if left.equals(whole):
            return [points]
        parts = shapely.get_parts(left if is_loop else shapely.line_merge(left))
        lines = shapely.get_exterior_ring(parts) if is_loop else parts
        return [shapely.get_coordinates(line) for line in lines if line and line.length]

    def shows(self, point: Floats) -> bool:
        return all(shapely.contains_xy(edge, *point) != inverted for edge, inverted in self.clips)


def shown(space: Iterable[Any], hides_block: Callable[[str], bool]) -> Iterator[Shown]:
    """The entities that are visible.

    In a block, layer 0 means the block's. A block that cannot be opened is given as it is.
    """
    tally = count()

    def walk(entities: Iterable[Any], parent: Shown, depth: int) -> Iterator[Shown]:
        for entity in entities:
            require_within(next(tally), MAX_DRAWING_POINTS, "or more entities", SIMPLIFY)
            known = entity.dxf.is_supported("layer")
            own = entity.dxf.all_existing_dxf_attribs() if known else entity.graphic_properties()
            if own.get("invisible"):
                continue
            layer = own.get("layer", "0")
            found = Shown(entity, parent.layer if layer == "0" else layer, parent.clips)
            if entity.dxftype() != "INSERT":
                yield found
            elif not hides_block(found.layer):
                yield from opened(found, depth)

    def opened(found: Shown, depth: int) -> Iterator[Shown]:
        insert = found.entity
        if depth == _DEEPEST_BLOCK:
            raise InputError(f"The block '{insert.dxf.name}' contains itself. Explode it.")
        if (block := insert.block()) is not None and block.block_record.is_xref and not len(block):
            yield found
            return
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            require_within(next(tally), MAX_DRAWING_POINTS, "or more entities", SIMPLIFY)
            inner, skipped = Shown(copy, found.layer, (*found.clips, *_clip(copy))), []
            parts = copy.virtual_entities(skipped_entity_callback=lambda e, _: skipped.append(e))  # noqa: B023
            yield from walk(parts, inner, depth + 1)
            yield from walk(copy.attribs, inner, depth + 1)
            if skipped:
                yield found

    return walk(space, Shown(None, "0"), 0)


def _clip(insert: Any) -> list[Clip]:
    from ezdxf.xclip import XClip

    if not ((clip := XClip(insert)).has_clipping_path and clip.is_clipping_enabled):
        return []
    path = clip.get_wcs_clipping_path()
    points = np.array([(point.x, point.y) for point in path.inner_polygon()])
    return [(shapely.make_valid(shapely.Polygon(points)), path.is_inverted_clip)]
