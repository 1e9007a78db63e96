"""What a solve adds to the section: a slide, a mechanism, heads, or a sample of a field."""

import base64
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from slopewise.app.drawing import marks
from slopewise.app.drawing.marks import INK, SLIDE, WATER, Mark
from slopewise.arrays import Floats, Ints
from slopewise.reports import formatting
from slopewise.section import CrossSection
from slopewise.section.water.head_field import HeadField
from slopewise.studies.model.protocol import FieldValues
from slopewise.studies.model.soil import SoilSlope

Layer = dict[str, Any]  # its `name`, its marks `under` and `over` the section's lines, its `scale`

BANDS, ARROWS_ACROSS = 12, 34
_HEADS = ("#f1f8fd", "#aed3ec", "#62a5d4")
_FIELD = ("#00224e", "#575d6d", "#a59c74", "#fee838")  # as the report's


def slide_marks(section: CrossSection, surface: Any) -> list[Mark]:
    points = surface.points if surface.direction == "right" else surface.points[::-1]
    x = section.ground[:, 0]
    above = section.ground[(x >= points[0, 0]) & (x <= points[-1, 0])]
    mass = marks.area([marks.listed(np.vstack([points, above[::-1]]))], fill=SLIDE, alpha=0.13)
    return [mass, marks.line(points, SLIDE, 2.6, halo=True)]


def water_marks(section: CrossSection) -> Iterator[Mark]:
    """The phreatic surface of a solved flow, and that before any drawdown."""
    for water, look in ((section.case.water, {}), (section.case.water.before, {"dash": [2, 4]})):
        if isinstance(water, HeadField):
            surfaces = water.interpolation.phreatic_surface(water.head)
            yield from (marks.line(each, WATER, 1.8, **look) for each in surfaces)


def slide_layer(name: str, slope: SoilSlope, solved: Any) -> Layer:
    water = list(water_marks(slope.section))
    if not (found := solved.mechanism):
        return {"name": name, "over": [*water, *slide_marks(slope.section, solved.surface)]}
    from slopewise.reports.figures.failure_mechanism import HEAT, shear_of

    points, triangles, shear = shear_of(found)
    bands = _bands(points, triangles, shear, np.linspace(0, 1, BANDS + 1), HEAT)
    ground = marks.area(marks.rings_of(slope.section.outline), fill=HEAT[0])
    scale = _scale("Plastic work for each unit of area", HEAT, "none", "most")
    return {
        "name": name,
        "under": [ground, *bands[1:]],
        "over": [*water, _movement(slope.section, found)],
        "scale": scale,
    }


def head_layer(slope: SoilSlope) -> Iterator[Layer]:
    """Nothing, if there is no flow."""
    if not isinstance(flow := slope.section.case.water.earlier, HeadField):
        return
    mesh = slope.water.model.mesh
    pressure = flow.head - mesh.points[:, 1] + 1e-6 * np.ptp(mesh.points[:, 1])
    if not len(wet := flow.head[pressure > 0]) or np.ptp(wet) < 1e-6 * np.ptp(mesh.points[:, 1]):
        return
    (saturated,) = _bands(mesh.points, mesh.triangles, pressure, [0, 2 * pressure.max()], _HEADS)
    levels = np.linspace(wet.min(), wet.max(), BANDS + 1)
    bands = _bands(
        mesh.points, mesh.triangles, np.clip(flow.head, *levels[[0, -1]]), levels, _HEADS
    )
    title = formatting.with_unit("Total head", slope.units.length)
    title += ", before the drawdown" if slope.section.case.drawdown else ""
    yield {
        "name": "Heads",
        "under": [{"kind": "clipped", "rings": saturated["rings"], "marks": bands}],
        "over": list(water_marks(slope.section)),
        "scale": _scale(title, _HEADS, *(f"{each:.4g}" for each in levels[[0, -1]])),
    }


def field_layers(slope: SoilSlope, u: Floats, sample: str) -> Iterator[Layer]:
    """One for each property that is a field. Its colours mean the same in every sample."""
    from slopewise.reports.figures.fields import field_names, property_key, usual_span

    names = field_names(slope)
    values = slope.realisation(u) if names else {}
    for key in dict.fromkeys(property_key(slope, name) for name in names):
        own = [name for name in names if property_key(slope, name) == key]
        span, pictures = usual_span(slope, own), []
        for name in own:
            field, material = values[name], slope.inputs[name].material
            assert isinstance(field, FieldValues) and material is not None
            pictures.append(_cells(slope, material, span(field.values)))
        words = key.replace("_", " ")
        title = formatting.with_unit(
            words.capitalize(), slope.units.symbol(slope.quantities[own[0]].unit)
        )
        scale = _scale(title, _FIELD, formatting.number(span.vmin), formatting.number(span.vmax))
        yield {"name": f"{sample}: {words}", "under": pictures, "scale": scale}


def _scale(title: str, colours: Sequence[str], low: str, high: str) -> dict[str, Any]:
    return {"title": title, "colours": list(colours), "low": low, "high": high}


def _colours(stops: Sequence[str]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    return LinearSegmentedColormap.from_list("stops", list(stops))


def _bands(
    points: Floats, triangles: Ints, values: Floats, levels: Any, stops: Sequence[str]
) -> list[Mark]:
    """Each covers all that lies above its level, so no seam shows between two."""
    from matplotlib.colors import to_hex
    from matplotlib.figure import Figure
    from matplotlib.tri import Triangulation

    grid, ax = Triangulation(points[:, 0], points[:, 1], triangles), Figure().add_subplot()
    colours, bands = _colours(stops)(np.linspace(0, 1, len(levels) - 1)), []
    for level, colour in zip(levels[:-1], colours, strict=True):
        (path,) = ax.tricontourf(grid, values, [level - 1e-9, levels[-1] + 1]).get_paths()
        starts: Any = (
            np.flatnonzero(path.codes == path.MOVETO)[1:] if path.codes is not None else []
        )
        rings = [each.round(3).tolist() for each in np.split(np.asarray(path.vertices), starts)]
        bands.append(marks.area([each for each in rings if each], fill=to_hex(colour)))
    return bands


def _movement(section: CrossSection, found: Any) -> Mark:
    from slopewise.reports.figures.failure_mechanism import movement_of

    left, bottom, right, top = section.bounds
    pitch = max(right - left, 1.8 * (top - bottom)) / ARROWS_ACROSS
    origins, steps = movement_of(found, (left, bottom), pitch)
    return marks.arrows(origins, 15 * steps, INK, width=1)


def _cells(slope: SoilSlope, material: int, shares: Floats) -> Mark:
    from matplotlib.image import imsave

    grid, picture = slope.cells.grids[material], io.BytesIO()
    assert grid
    imsave(picture, _colours(_FIELD)(np.clip(shares[::-1], 0, 1)), format="png")
    zones = [each.polygon for each in slope.section.zones if each.material == material]
    left, bottom = grid.x[0] - grid.dx / 2, grid.y[0] - grid.dy / 2
    corners = [[left, bottom + grid.dy * grid.rows], [left + grid.dx * grid.columns, bottom]]
    address = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    image = {"kind": "image", "address": address, "points": marks.listed(corners)}
    return {"kind": "clipped", "rings": marks.rings_of(shapely.union_all(zones)), "marks": [image]}
