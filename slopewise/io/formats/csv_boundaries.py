"""A table with a column for each boundary: which headings stand for which line."""

from slopewise.errors import InputError
from slopewise.io.formats.csv_points import PointTable
from slopewise.io.formats.csv_tables import listed, plain_name
from slopewise.io.geometry.material_labels import Labels
from slopewise.io.geometry.snapping import Stroke

GROUND = ("ground", "ground_level", "ground_surface", "ground_elevation", "surface", "gl", "地面")
WATER = ("water", "water_table", "water_level", "phreatic", "phreatic_line", "gwl", "水位")
BASE = ("base", "bottom", "bedrock")
_BOTTOMS = ("{}_bottom", "bottom_of_{}", "bottom_{}", "{}_base", "base_of_{}", "base_{}")
_TOPS = ("{}_top", "top_of_{}", "top_{}")


def bottom_headings(material: str, below: str | None) -> list[str]:
    """A layer's bottom is also the top of the next, or for the last one, the base."""
    own = [form.format(plain_name(material)) for form in _BOTTOMS]
    others = [form.format(plain_name(below)) for form in _TOPS] if below else BASE
    return [*own, *others, plain_name(material)]


def layers_of(table: PointTable, labels: Labels) -> tuple[Stroke, list[Stroke]]:
    """The ground, and each layer's bottom. The columns run from the top layer down."""
    headings = table.sheet.headings
    found = [(*kind, name) for name in headings if (kind := _meaning(name, labels))]
    materials = list(dict.fromkeys(material for material, _, _ in found))
    ground, base = ([name for name in headings if name in names] for names in (GROUND, BASE))
    base = [name for name in base if not labels.find(name)]
    # A bare name is a bottom under a column for the ground, and otherwise a top.
    bare = "bottom" if ground and not base else "top" if base and not ground else "unknown"
    column = {(material, side or bare): name for material, side, name in found}
    if not materials or any(side == "unknown" for _, side in column):
        raise InputError(
            f"The columns are {listed(headings.values())}. For outlines, head them zone, material, "
            "x, y. For layers, head them x, ground, and then 'bottom of' each material."
        )
    tops = [column.get((material, "top")) for material in materials]
    names = [*ground, tops[0]][:1]
    for material, below in zip(materials, [*tops[1:], *base, None], strict=False):
        names.append(column.get((material, "bottom"), below))
    lines = []
    for name, material in zip(names, ["", *materials], strict=True):
        place = f"the layer of {material}" if material else "the ground"
        if name is None:
            line = f"the bottom of {place}" if material else place
            raise InputError(f"No column gives {line}. Add one.")
        lines.append(Stroke(material, place, table.line([name])))
    return lines[0], lines[1:]


def _meaning(heading: str, labels: Labels) -> tuple[str, str] | None:
    for side, forms in (("", ["{}"]), ("bottom", _BOTTOMS), ("top", _TOPS)):
        for before, after in (form.split("{}") for form in forms):
            name = heading.removeprefix(before).removesuffix(after)
            if heading == before + name + after and (material := labels.find(name)):
                return material, side
    return None
