"""Second looks at a critical surface, by another method or with other shapes."""

from collections.abc import Iterator
from dataclasses import replace

from slopewise.errors import option
from slopewise.lem.equilibrium.slice_forces import UNDRIVEN, UNSOLVED
from slopewise.lem.result import circles_on_bedding_warning, sheet_warning, weak_layer_warning
from slopewise.lem.slip_surfaces import Arcs, Shapes
from slopewise.lem.surface_search.critical_surface import SurfaceSearch, lowest_wedge
from slopewise.notices import notices

# Methods and shapes differ by up to 8% on steep or frictionless slopes, with no fault in either.
FAR_LOWER = 0.9
FAR_HIGHER = 1.05  # less is allowed on the unsafe side


def _by(method: str, search: SurfaceSearch) -> SurfaceSearch:
    return SurfaceSearch(replace(search.slicer, method=method), search.soils)


def sounder_factor(
    shape: Shapes, factor: float, own: SurfaceSearch, searches: list[SurfaceSearch]
) -> tuple[float, str]:
    """Spencer's factor on the surface, or Bishop's where that says more; and words for which.

    A method may also have no solution on the weakest circles, so a search is set beside Bishop's.
    """
    found = [(float(_by("spencer", own).factors(shape)[0]), "Spencer's method on this surface")]
    if own.slicer.is_search:
        lowest = min(_by("simplified", each).circles().factors[0] for each in searches)
        if isinstance(shape, Arcs) or lowest < factor:  # other shapes may rightly be far lower
            found.append((float(lowest), "Bishop's method on its own critical circle"))
    elif found[0][0] >= UNDRIVEN and isinstance(shape, Arcs):
        found.append((float(_by("simplified", own).factors(shape)[0]), "Bishop's method"))
    return min(found)


def method_warnings(method: str, factor: float, sounder: float, words: str) -> Iterator[str]:
    if 0 < sounder < UNDRIVEN and not FAR_LOWER < factor / sounder < FAR_HIGHER:
        side = "above" if factor > sounder else "below"
        yield from notices("method")(
            f"The factor by '{method}' is {abs(factor / sounder - 1):.0%} {side} the {sounder:.3f} "
            f"of {words}. It rests on a rougher guess at the forces between slices. Check it with "
            f"{option('solver', 'spencer')} or {option('solver', 'fem')}."
        )


def missed_block_warnings(
    searches: list[SurfaceSearch], factor: float, sounder: float
) -> Iterator[str]:
    """What a search of circles may miss. A block must be far below both factors."""
    frame, ceiling = searches[0].slicer.frame, FAR_LOWER * min(factor, sounder)
    if len(frame.section.materials) > 1:
        wedge = min(lowest_wedge(search, ceiling) for search in searches)
        if wedge < ceiling:
            yield weak_layer_warning(wedge, factor)
    if len(frame.sheets):
        found = (_by("spencer", each).support_blocks(is_quick=True) for each in searches)
        block = min((each.factors[0] for blocks in found for each in blocks), default=UNSOLVED)
        if block < ceiling:
            yield sheet_warning(block, factor)


def missed_bedding_warning(searches: list[SurfaceSearch]) -> str:
    found = (_by("spencer", each).bedding_blocks() for each in searches if each.slicer.is_search)
    lowest = min((each.factors[0] for blocks in found for each in blocks), default=UNSOLVED)
    return circles_on_bedding_warning(lowest)
