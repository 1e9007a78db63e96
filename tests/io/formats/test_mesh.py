import meshio
import numpy as np
import pytest

from slopewise import InputError
from slopewise.io.formats import mesh
from slopewise.meshes import generate
from slopewise.studies.model.soil import SoilSlope
from tests.io.samples import (
    ELEMENTS,
    NODES,
    abaqus_text,
    assert_same_zones,
    cutting,
    dam,
    gmsh_text,
    imported,
    vtu_text,
)

NUMBERS = {str(tag): name for tag, name in enumerate(dam()["materials"], 1)}


@pytest.fixture(scope="module")
def dam_mesh():
    return generate(SoilSlope.from_table(dam()).section, 400)


def assert_sound(mesh):
    assert (mesh.areas > 0).all()
    assert np.array_equal(np.unique(mesh.elements[mesh.elements >= 0]), np.arange(len(mesh.nodes)))
    for row in mesh.elements:
        corners, middles = np.split(mesh.nodes[row[row >= 0]], 2)
        assert np.allclose(middles, (corners + np.roll(corners, -1, axis=0)) / 2, rtol=0)


@pytest.mark.parametrize("kind", ["quad", "quad8", "triangle"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.msh", {"file_format": "gmsh22", "binary": True}),
        ("a.vtu", {}),
        ("a.vtk", {}),
        ("a.inp", {}),
    ],
)
def test_the_dam_keeps_its_zones_through_meshio(tmp_path, dam_mesh, kind, name, options):
    assert not dam_mesh.is_triangle.any()
    cells, tags = dam_mesh.elements[:, : 8 if kind == "quad8" else 4], dam_mesh.material + 1
    if kind == "triangle":  # half of them clockwise
        cells, tags = np.vstack([cells[:, :3], cells[:, [0, 3, 2]]]), np.tile(tags, 2)
    mesh = meshio.Mesh(np.c_[dam_mesh.nodes, np.zeros(len(dam_mesh.nodes))], [(kind, cells)])
    if name == "a.inp":
        mesh.cell_sets = {NUMBERS[str(t)]: [np.flatnonzero(tags == t)] for t in np.unique(tags)}
    else:
        mesh.cell_data = {"gmsh:physical" if name == "a.msh" else "soil": [tags]}
    mesh.write(tmp_path / name, **options)
    slope = imported(dam(), tmp_path / name, labels=NUMBERS)
    assert_same_zones(slope, dam(), 0.01)
    assert_sound(slope.mesh)
    assert np.array_equal(slope.mesh.material, tags - 1)
    assert not slope.warnings


@pytest.mark.parametrize(
    ("name", "version", "binary"),
    [("a.msh", 4.1, 0), ("a.msh", 4.1, 1), ("a.msh", 2.2, 0), ("a.inp", 4.1, 0)],
)
def test_files_that_gmsh_writes(tmp_path, name, version, binary):
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        settings = {"MshFileVersion": version, "Binary": binary, "ElementOrder": 2}
        gmsh.option.setNumber("General.Terminal", 0)
        for option, value in settings.items():
            gmsh.option.setNumber(f"Mesh.{option}", value)
        geo = gmsh.model.geo
        for x, y in NODES:
            geo.addPoint(x, y, 0, 3)
        for ends in [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (4, 6), (6, 7), (7, 5)]:
            geo.addLine(*ends)
        for loop in ([4, -8, -7, -6], [1, 2, 3, 4, 5]):
            geo.addPlaneSurface([geo.addCurveLoop(loop)])
        geo.mesh.setRecombine(2, 2)
        geo.synchronize()
        for group, dimension, tags in (("all", 2, [1, 2]), ("fill", 2, [1]), ("clay", 2, [2])):
            gmsh.model.addPhysicalGroup(dimension, tags, name=group)
        gmsh.model.addPhysicalGroup(1, [1], name="base")
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / name))
    finally:
        gmsh.finalize()
    slope = imported(cutting(), tmp_path / name)
    assert_same_zones(slope, cutting())
    assert_sound(slope.mesh)


def test_units_planes_unused_materials_and_doubled_nodes(tmp_path):
    nodes = [[1000 * x + 4e9, 7, 1000 * y] for x, y in [*NODES, NODES[4]]]
    text = gmsh_text(nodes=nodes, elements=[(0, [7, 6, 4, 8]), *ELEMENTS[1:]])
    table = cutting()
    table["materials"] = {"spare": table["materials"]["fill"]} | table["materials"]
    slope = imported(table, tmp_path / "a.msh", text, units="mm")
    assert_same_zones(slope, cutting(), origin=(4e6, 0))
    assert slope.mesh.material.tolist() == [0, 1, 1]
    assert slope.warnings[0].startswith("Joined 1 nodes")


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        (".msh", gmsh_text(nodes=[[x, y, x * y] for x, y in NODES]), "3D"),
        (".msh", gmsh_text().replace("1 3 2 1 1 5 4 6 7", "1 4 2 1 1 5 4 6 7"), "3D.*tetra"),
        (".msh", gmsh_text(elements=[(0, [5, 6, 4, 7]), *ELEMENTS[1:]]), "inverted"),
        (".msh", gmsh_text(nodes=[*NODES[:2], [15, 3], *NODES[3:]]), "inverted.*fold"),
        (".msh", gmsh_text(elements=[ELEMENTS[0], (1, [1, 2, 3, 5])]), "do not join"),
        (".msh", gmsh_text(elements=[ELEMENTS[0], ELEMENTS[2]]), "do not join"),
        (".msh", gmsh_text(elements=[*ELEMENTS, (0, [2, 3, 4])]), "is both"),
        (".msh", gmsh_text(elements=[*ELEMENTS[:2], (-1, [2, 3, 4])]), "has no material"),
        (".msh", gmsh_text(("fill", "cley")), "'cley'.*Did you mean 'clay'"),
        (".msh", gmsh_text(elements=[(0, [1, 2])]), "no triangles"),
        (".msh", gmsh_text(elements=[(0, [1, 2, 99])]), "cannot be read"),
        (".msh", gmsh_text().replace("$Nodes\n7", "$Nodes\n7000000000"), "limit"),
        (".vtu", vtu_text(()), "'0' is not in the study"),
        (".vtu", "<html/>", "cannot be read"),
        (".inp", abaqus_text().replace("CPE4", "C3D4"), "line 12: The mesh is 3D"),
        (".inp", abaqus_text().replace("70, 0, 15", "71, 0, 15"), "node 70"),
        (".inp", "*Include, input=nodes.inp", "line 1: .INCLUDE"),
        (".stl", "solid", "Save the geometry as"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_faulty_meshes_are_refused(tmp_path, suffix, text, message):
    with pytest.raises(InputError, match=rf"a\{suffix}: .*{message}"):
        imported(cutting(), tmp_path / f"a{suffix}", text)


@pytest.mark.parametrize(("name", "text"), [("a.msh", gmsh_text), ("a.inp", abaqus_text)])
def test_too_many_elements_are_refused(tmp_path, monkeypatch, name, text):
    monkeypatch.setattr(mesh, "MAX_ELEMENTS", 2)
    with pytest.raises(InputError, match="3 elements, and the limit is 2"):
        imported(cutting(), tmp_path / name, text())
