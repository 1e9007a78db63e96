"""The marks that the canvas can paint, and their colours. Points are in the study's units."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

Mark = dict[str, Any]

INK, WATER, POND, SLIDE, SUPPORT = "#27313b", "#0067a5", "#c6e2f6", "#a3123a", "#5b2a86"
# They stay apart, and apart from a pond, with each common colour blindness. Past the fifth,
# hatching tells which is which.
SOILS = ("#f3e5a6", "#e5a98c", "#84c4ae", "#e9e7e3", "#aca2df")
ROCK = "#b4b9bf"


def soil_look(index: int, is_rigid: bool = False) -> Mark:
    if is_rigid:
        return {"fill": ROCK, "hatch": 3}
    return {"fill": SOILS[index % len(SOILS)], "hatch": index // len(SOILS) % 3}


def listed(points: ArrayLike) -> list[list[float]]:
    return np.round(np.asarray(points, dtype=float), 6).tolist()


def rings_of(region: shapely.Geometry) -> list[list[list[float]]]:
    parts = (each for each in shapely.get_parts(region) if isinstance(each, shapely.Polygon))
    return [listed(ring.coords) for part in parts for ring in shapely.get_rings(part)]


def area(rings: list[Any], **look: Any) -> Mark:
    """`look` may hold `fill`, `hatch`, `stroke`, and `alpha`."""
    return {"kind": "area", "rings": rings, **look}


def line(points: ArrayLike, colour: str, width: float = 1.5, **look: Any) -> Mark:
    """`look` may hold `dash` and `halo`."""
    return {"kind": "line", "points": listed(points), "stroke": colour, "width": width, **look}


def label(point: ArrayLike, text: str, colour: str = INK, **look: Any) -> Mark:
    """`look` may hold `shift` in pixels, `align`, `bold`, and the `room` that it must fit in."""
    return {"kind": "label", "points": [listed(point)], "text": text, "fill": colour, **look}


def arrows(points: ArrayLike, steps: ArrayLike, colour: str = INK, **look: Any) -> Mark:
    """Each step is in pixels, with y up. With `ends`, the arrows end at their points."""
    own = {"points": listed(points), "steps": np.round(np.asarray(steps, dtype=float), 1).tolist()}
    return {"kind": "arrows", **own, "stroke": colour, **look}


def dots(points: ArrayLike, colour: str = INK, **look: Any) -> Mark:
    """`look` may hold `symbol`, which is "dot" or "water"."""
    return {"kind": "dots", "points": listed(points), "stroke": colour, **look}
