"""The grid of cells on which a material's random fields take their values."""

import math
from collections.abc import Mapping, Sequence

import shapely

from slopewise.arrays import Bools
from slopewise.errors import at_key, key_error
from slopewise.io.limits import MAX_FIELD_CELLS, require_within
from slopewise.io.study_file.material_schema import MaterialTable
from slopewise.io.study_file.quantities import Quantity
from slopewise.io.study_file.soil_schema import FieldsTable
from slopewise.notices import Notice
from slopewise.section import Cells, Grid, Ground
from slopewise.studies.model.property_map import Input
from slopewise.units import System
from slopewise.variables import Field
from slopewise.variables.random_fields.autocorrelation import scales_on_axes

Bounds = tuple[float, float, float, float]

# The most cells that a default grid has. Users may ask for more.
_DEFAULT_CELLS = {"exponential": 20_000, "gaussian": 20_000, "markov": 3_000}
_DEFAULT_SIDE = 3_000
_TABLE_CELLS = 12_000
_REMEDY = "Give a larger cell_size under [fields]."


def region(section: Ground, material: int) -> shapely.Geometry:
    return shapely.union_all([zone.polygon for zone in section.zones if zone.material == material])


def inside(section: Ground, material: int, grid: Grid) -> Bools:
    """(rows, columns): whether each cell's midpoint lies in the material."""
    return shapely.intersects_xy(region(section, material), grid.x, grid.y[:, None])


def smallest_scales(fields: Sequence[Quantity]) -> tuple[float, float]:
    """The smallest scales of fluctuation along x and along y."""
    on_axes = (scales_on_axes(field.scales, field.dip) for field in fields if field.scales)
    horizontal, vertical = zip(*on_axes, strict=True)
    return min(horizontal), min(vertical)


def cells_of(
    section: Ground,
    materials: Mapping[str, MaterialTable],
    options: FieldsTable | None,
    notes: list[str],
) -> tuple[Cells, dict[str, tuple[float, float]]]:
    chosen, scales, total, given = [], {}, 0, options or FieldsTable()
    for index, (name, material) in enumerate(materials.items()):
        fields: list[Quantity] = [each for each in material.quantities.values() if each.scales]
        grid = grid_for(section, index, fields, given) if fields else None
        has_points = any(each.points for each in material.quantities.values())
        chosen.append(_for_points(section, index, given) if has_points and not grid else grid)
        if grid:
            total += grid.count * len(fields)
            scales[name] = smallest_scales(fields)
            notes += filter(
                None, [coarseness_warning(name, grid, scales[name], section.units, given.method)]
            )
    require_within(total, MAX_FIELD_CELLS, "field cells", _REMEDY)
    if options and not any(chosen):
        raise key_error(
            "[fields] has no effect, because no property has a scale_of_fluctuation. Remove it."
        )
    return Cells(tuple(chosen)), scales


def _for_points(section: Ground, material: int, options: FieldsTable) -> Grid:
    """The cells of a material whose only varying properties come from tables of points."""
    left, bottom, right, top = region(section, material).bounds
    height = section.bounds[3] - section.bounds[1]
    rows = _count(top - bottom, min(height / 60, (top - bottom) / 4))
    columns = min(_count(right - left, height / 40), _TABLE_CELLS // rows)
    size = options.cell_size or [(right - left) / columns, (top - bottom) / rows]
    return grid_for(section, material, [], options.model_copy(update={"cell_size": size}))


def fields_of(inputs: Mapping[str, Input], cells: Cells, options: FieldsTable) -> dict[str, Field]:
    """Equal fields are one object, so that an expansion is made once."""
    fields, known = {}, dict[Field, Field]()
    for name, each in inputs.items():
        scales, kind = each.quantity.scales, each.quantity.autocorrelation
        if scales and each.material is not None and (grid := cells.grids[each.material]):
            with at_key(f"materials.{name}"):
                shape = grid.columns, grid.rows, grid.dx, grid.dy
                method = each.quantity.dip, options.method, options.terms
                field = Field(*shape, scales, kind, str(each.material), *method)
            fields[name] = known.setdefault(field, field)
    return fields


def grid_for(
    section: Ground, material: int, fields: Sequence[Quantity], options: FieldsTable
) -> Grid:
    """One grid over the material's bounding box, or over the extent that the options fix."""
    left, bottom, right, top = box = _box(section, material, options)
    if options.cell_size:
        dx, dy = options.cell_size
        cells = max((right - left) / dx, 1) * max((top - bottom) / dy, 1)
        require_within(cells * max(len(fields), 1), MAX_FIELD_CELLS, "field cells", _REMEDY)
    else:
        height = top - bottom if options.extent else section.bounds[3] - section.bounds[1]
        dx, dy = _default_size(box, height, fields)
    if options.origin and not options.extent:
        x, y = options.origin
        left = x + dx * math.floor((left - x) / dx + 1e-9)
        bottom = y + dy * math.floor((bottom - y) / dy + 1e-9)
    return Grid(left, bottom, dx, dy, _count(right - left, dx), _count(top - bottom, dy))


def coarseness_warning(
    name: str, grid: Grid, scales: tuple[float, float], units: System, method: str
) -> str | None:
    if grid.dx <= scales[0] / 2 and grid.dy <= scales[1] / 2:
        return None
    effect = "the scatter of the factor of safety is overstated"
    if method == "local-average":
        effect = "thin weak paths are averaged away"
    return Notice(
        f"The field cells of {name}, {grid.dx:.3g} by {grid.dy:.3g} {units.length}, are too coarse "
        f"for its scale of fluctuation, {scales[0]:g} by {scales[1]:g} {units.length}, so "
        f"{effect}. Under [fields], give a cell_size of half the scale or less.",
        "cell-size",
        "fields.cell_size",
    )


def truncation_warnings(fields: Mapping[str, Field]) -> list[str]:
    return [
        Notice(
            f"The {field.size:,} Karhunen-Loeve terms of {name} drop "
            f"{100 * field.dropped_variance:.2g}% of its variance, so the probability of failure "
            "tends to be too low. Give more terms under [fields].",
            "truncated-field",
            "fields.terms",
        )
        for name, field in fields.items()
        if field.dropped_variance > 1e-9
    ]


def _box(section: Ground, material: int, options: FieldsTable) -> Bounds:
    bounds = region(section, material).bounds
    if not (options.origin and options.extent):
        return bounds
    (x, y), (width, height) = options.origin, options.extent
    box = (x, y, x + width, y + height)
    if not shapely.box(*box).buffer(1e-6, join_style="mitre").contains(shapely.box(*bounds)):
        raise key_error(
            f"fields: The origin and extent do not cover {section.materials[material].name}, "
            "which spans ({:.12g}, {:.12g}) to ({:.12g}, {:.12g}). Enlarge them.".format(*bounds)
        )
    return box


def _default_size(box: Bounds, height: float, fields: Sequence[Quantity]) -> tuple[float, float]:
    """Eight cells to a scale of fluctuation, and fine enough to resolve a slip surface."""
    horizontal, vertical = smallest_scales(fields)
    width, depth = box[2] - box[0], box[3] - box[1]
    columns = _count(width, max(min(horizontal, height) / 8, width / _DEFAULT_SIDE))
    rows = _count(depth, max(min(vertical / 8, height / 30), depth / _DEFAULT_SIDE))
    most = min(_DEFAULT_CELLS["markov" if field.dip else field.autocorrelation] for field in fields)
    if (excess := math.sqrt(columns * rows / most)) > 1:
        columns, rows = max(int(columns / excess), 1), max(int(rows / excess), 1)
    return width / columns, depth / rows


def _count(length: float, size: float) -> int:
    return max(math.ceil(length / size - 1e-6), 1)
