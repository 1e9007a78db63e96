"""Studies and their geometry, written out as other programs would write them."""

import io

import ezdxf
import numpy as np
import shapely

from slopewise.io.study_file import locate, read_table
from slopewise.studies.model.soil import SoilSlope

SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}
FILL = [[0, 5.25], [20.5, 5.25], [10.125, 15], [0, 15]]
CLAY = [[0, 0], [30.75, 0], [30.75, 5.25], [20.5, 5.25], [0, 5.25]]


def cutting(names=("fill", "clay"), **changes):
    zones = [{"material": n, "polygon": p} for n, p in zip(names, (FILL, CLAY), strict=True)]
    return {"materials": {name: dict(SOIL) for name in names}, "zones": zones} | changes


def dam():
    return read_table(locate("cannon-dam"))


def with_file(table, path, **options):
    """The study, with its zones taken from a file instead."""
    rest = {key: value for key, value in table.items() if key != "zones"}
    return rest | {"geometry": {"file": str(path), **options}}


def imported(table, path, content=None, **options):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return SoilSlope.from_table(with_file(table, path, **options))


def regions(section, origin=(0, 0)):
    return {
        material.name: shapely.transform(
            shapely.union_all([z.polygon for z in section.zones if z.material == index]),
            lambda points: points - origin,
        )
        for index, material in enumerate(section.materials)
    }


def assert_same_zones(slope, table, area=1e-6, origin=(0, 0)):
    found, expected = regions(slope.section, origin), regions(SoilSlope.from_table(table).section)
    assert list(found) == list(expected)
    assert max((found[name] ^ expected[name]).area for name in found) <= area


def outlines(table):
    return [(zone["material"], np.array(zone["polygon"], float)) for zone in table["zones"]]


def points_csv(table):
    rows = [
        f"{number},{name},{x},{y}"
        for number, (name, points) in enumerate(outlines(table), 1)
        for x, y in points
    ]
    return "\n".join(["zone,material,x,y", *rows, ""])


def drawing(shapes, units=6, loose=False, version="R2010"):
    document = ezdxf.new(version, units=units)
    space = document.modelspace()
    for layer, points in shapes:
        if loose:
            for start, end in zip(points, np.roll(points, -1, axis=0), strict=True):
                space.add_line(start, end, dxfattribs={"layer": layer})
        else:
            add = space.add_polyline2d if version == "R12" else space.add_lwpolyline
            add(np.array(points).tolist(), close=True, dxfattribs={"layer": layer})
    return document


def dxf_text(document):
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


# The cutting as one quadrilateral of fill on a quadrilateral and a triangle of clay.
NODES = [[0, 0], [30.75, 0], [30.75, 5.25], [20.5, 5.25], [0, 5.25], [10.125, 15], [0, 15]]
ELEMENTS = [(0, [5, 4, 6, 7]), (1, [1, 2, 4, 5]), (1, [2, 3, 4])]


def gmsh_text(names=("fill", "clay"), nodes=NODES, elements=ELEMENTS):
    def spaced(*values):
        return " ".join(map(str, values))

    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(names))]
    lines += [f'2 {tag} "{name}"' for tag, name in enumerate(names, 1)]
    lines += ["$EndPhysicalNames", "$Nodes", str(len(nodes))]
    lines += [spaced(tag, *[*node, 0][:3]) for tag, node in enumerate(nodes, 1)]
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    lines += [spaced(t, len(n) - 1, 2, m + 1, 1, *n) for t, (m, n) in enumerate(elements, 1)]
    return "\n".join([*lines, "$EndElements", ""])


def abaqus_text(names=("fill", "clay")):
    lines = ["*Heading", "** A cutting", "*Part, name=Slope", "*Node"]
    lines += [f"{10 * tag}, {x}, {y}" for tag, (x, y) in enumerate(NODES, 1)]
    for tag, (_, nodes) in enumerate(ELEMENTS, 1):
        lines += [f"*Element, type=CPE{len(nodes)}", f"{tag}, " + ", ".join(f"{n}0" for n in nodes)]
    lines += ["*Elset, elset=Set-1, internal", "1,", "*Elset, elset=Set-2, generate", "2, 3, 1"]
    for number, name in enumerate(names, 1):
        lines += [f"*Solid Section, elset=Set-{number}, material={name}", ","]
    return "\n".join([*lines, "*End Part", ""])


def vtu_text(names=("fill", "clay")):
    def array(name, values, kind="Int64", extra=""):
        tag = f'<DataArray type="{kind}" Name="{name}" {extra} format="ascii">'
        return "\n".join([tag, " ".join(map(str, values)), "</DataArray>"])

    sizes = np.array([len(nodes) for _, nodes in ELEMENTS])
    lines = ['<?xml version="1.0"?>', '<VTKFile type="UnstructuredGrid" version="0.1">']
    lines += ["<UnstructuredGrid>", "<FieldData>"]
    lines += [array(name, [tag, 2]) for tag, name in enumerate(names)]
    lines += ["</FieldData>", '<Piece NumberOfPoints="7" NumberOfCells="3">', "<Points>"]
    points = np.c_[NODES, np.zeros(7)].ravel()
    lines += [array("Points", points, "Float64", 'NumberOfComponents="3"'), "</Points>", "<Cells>"]
    lines += [array("connectivity", [n - 1 for _, nodes in ELEMENTS for n in nodes])]
    lines += [array("offsets", sizes.cumsum()), array("types", np.where(sizes == 3, 5, 9))]
    lines += ["</Cells>", "<CellData>", array("Material", [m for m, _ in ELEMENTS]), "</CellData>"]
    return "\n".join([*lines, "</Piece>", "</UnstructuredGrid>", "</VTKFile>", ""])
