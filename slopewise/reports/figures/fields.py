"""Values on the cells of random fields."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.patches import PathPatch
from numpy.typing import ArrayLike

from slopewise.arrays import Floats
from slopewise.errors import InputError, suggestion
from slopewise.reports import formatting
from slopewise.reports.accessors import importance_densities, outcome_of, soil_slope
from slopewise.reports.figures import canvas
from slopewise.reports.figures.cross_section import ground_axes, outline, region
from slopewise.studies.model.protocol import FieldValues
from slopewise.studies.model.soil import SoilSlope
from slopewise.variables import Distribution

BLUES = ("#f7f4ec", "#9ecae1", "#3182bd", "#08306b")


def field(
    study: Any, u: ArrayLike, name: str | None = None, *, ax: Axes | None = None, bar: bool = True
) -> Axes:
    """One sample's field, from its standard normals `u`.

    `name` is a variable ("clay.cohesion"), or a property of every material ("cohesion"). The
    colours span the 1st to the 99th percentile, so they mean the same in every sample.

    Parameters
    ----------
    study : Study
        The study.
    u : array_like
        One sample's standard normals.
    name : str, optional
        By default, the property of the first field.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    bar : bool, default True
        Draw the colour bar.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = soil_slope(study)
    known = field_names(slope)
    canvas.require(known, "the study has no random field")
    name = name or property_key(slope, known[0])
    if not (chosen := [each for each in known if name in (each, property_key(slope, each))]):
        raise InputError(f"'{name}' is not a random field. {suggestion(name, known)}")
    sample, layers = slope.realisation(np.asarray(u, dtype=float)), {}
    for each in chosen:
        values, material = sample[each], slope.inputs[each].material
        assert isinstance(values, FieldValues) and material is not None
        layers[material] = values.values
    ax, scale = ground_axes(ax, slope.section), usual_span(slope, chosen)
    if slope.section.case.water.varies and slope.has_random_flow:
        soil = slope.soils(np.reshape(u, (1, -1))).sample(0)
        water = slope.section.case.water.with_arrays_of(soil)
        slope = replace(slope, section=slope.section.under(water=water))
    picture = draw_cells(ax, slope, layers, cmap="cividis", norm=scale)
    if bar:
        canvas.colour_bar(
            ax,
            picture,
            formatting.with_unit(name, slope.units.symbol(slope.quantities[chosen[0]].unit)),
        )
    return ax


def usual_span(slope: SoilSlope, names: list[str]) -> Normalize:
    """From the 1st to the 99th percentile of these fields."""
    laws = {each: slope.variables[each].distribution for each in names}
    ends = [slope.inputs[each].clip(_usual_range(slope, each, law)) for each, law in laws.items()]
    kind = LogNorm if slope.inputs[names[0]].is_logarithm else Normalize
    return kind(np.min(ends), np.max(ends))


def _usual_range(slope: SoilSlope, name: str, law: Distribution) -> Floats:
    ends, inside = law.quantile([0.01, 0.99]), slope.inside[slope.inputs[name].material or 0]
    if name not in slope.variables.trends or not inside.any():
        return ends
    return ends * np.quantile(slope.variables.trends[name][inside.ravel()], [0, 1])


def property_key(slope: SoilSlope, variable: str) -> str:
    """A variable's name within its material, such as `cohesion` or `bedding.cohesion`."""
    material = slope.section.materials[slope.inputs[variable].material or 0]
    return variable.removeprefix(f"{material.name}.")


def importance(study: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """Draw where the strength governs failure: the share of the resistance in each unit of area.

    Parameters
    ----------
    study : Study
        The study.
    result : ProbabilityResult
        Of `Study.probability_of_failure`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    slope = soil_slope(study, result)
    canvas.require(outcome_of(result).importance(), "the result has no importance map")
    layers = {index: 100 * x for index, x in importance_densities(slope, result).items()}
    ax = ground_axes(ax, slope.section)
    colours = LinearSegmentedColormap.from_list("blues", BLUES)
    highest = max(layer.max() for layer in layers.values())
    picture = draw_cells(ax, slope, layers, cmap=colours, clim=(0, highest))
    canvas.colour_bar(ax, picture, f"Share of the resistance (% per {slope.units.area})")
    return ax


def field_names(slope: SoilSlope) -> list[str]:
    return [variable.name for variable in slope.variables.variables if variable.field]


def draw_cells(ax: Axes, slope: SoilSlope, layers: Mapping[int, Floats], **colours: Any) -> Any:
    """Each material's values, cut to its zones. The other materials are grey."""
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    left, bottom, right, top = slope.section.bounds
    for index, grid in enumerate(slope.cells.grids):
        shape = region(slope.section, index)
        if index not in layers:
            ax.add_patch(PathPatch(shape, facecolor="#e4e4e4", linewidth=0))
            continue
        extent = (left, right, bottom, top)
        if grid:
            width, height = grid.dx * grid.columns, grid.dy * grid.rows
            extent = (grid.left, grid.left + width, grid.bottom, grid.bottom + height)
        picture = ax.imshow(
            layers[index], origin="lower", extent=extent, interpolation="nearest", **colours
        )
        picture.set_clip_path(shape, ax.transData)
    outline(ax, slope.section)
    ax.set(**limits)
    return picture
