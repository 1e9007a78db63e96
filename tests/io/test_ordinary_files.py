"""Tables, drawings and meshes as other programs and people write them."""

import tracemalloc

import ezdxf
import numpy as np
import pytest
import shapely

import slopewise
from slopewise import InputError
from tests.io.samples import (
    CLAY,
    FILL,
    SOIL,
    abaqus_text,
    assert_same_zones,
    cutting,
    drawing,
    dxf_text,
    imported,
    regions,
)

GROUND = [[0, 20], [50, 20], [150, 10], [1200, 10]]
LENS = [[5, 1], [9, 1], [9, 3], [5, 3]]


def with_ground(folder, text, **keys):
    (folder / "a.csv").write_text(text, "utf-8")
    table = {"materials": {"clay": SOIL}, "layers": [{"material": "clay", "bottom": 0}]} | keys
    return slopewise.Study(table | {"geometry": {"ground": str(folder / "a.csv")}}).subject


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("x,y\nm,m\n0,20\n50,20\n150,10\n1200,10\n", 1),
        ("Station;Elevation\n(ft);(ft)\n0;20\n50;20\n150;10\n1200;10\n", 0.3048),
        ("Station,Elev.\n0+00,20\n0+50,20\n1+50.00,10\n12+00,10\n", 1),
        ("桩号,高程\nK0+000,20\nK0+050,20\nK0+150,10\nK1+200,10\n", 1),
        ("x,y,z\n0,7,20\n50,7,20\n150,7,10\n1200,7,10\n", 1),
        ("x,y,z\n0,20,0\n50,20,0\n150,10,0\n1200,10,0\n", 1),
    ],
)
def test_a_ground_line(text, scale, tmp_path):
    slope = with_ground(tmp_path, text)
    assert slope.section.ground == pytest.approx(scale * np.array(GROUND))
    assert not slope.warnings


@pytest.mark.parametrize(
    ("header", "row", "level"),
    [("x,y,z", "0,8", 8), ("x,y,z", "8,0", 8), ("x,y,elevation", "3,8", 8), ("x,y,z", "3,8", None)],
)
def test_a_level_line_with_three_coordinates(header, row, level, tmp_path):
    (tmp_path / "w.csv").write_text(f"{header}\n0,{row}\n31,{row}\n")
    table = cutting(water={"phreatic": str(tmp_path / "w.csv")})
    if level:
        assert (slopewise.Study(table).subject.section.water.phreatic[:, 1] == level).all()
    else:
        with pytest.raises(InputError, match="Either y or z"):
            slopewise.Study(table)


def test_files_share_the_unit_that_one_of_them_names(tmp_path):
    (tmp_path / "w.csv").write_text("0,10\n1200,10\n")
    water = {"phreatic": str(tmp_path / "w.csv")}
    slope = with_ground(tmp_path, "x (ft),y\n0,20\n150,10\n1200,10\n", water=water)
    assert slope.section.water.phreatic[-1] == pytest.approx([365.76, 3.048])


@pytest.mark.parametrize(("size", "is_named"), [(1000, False), (1, True)])
def test_a_table_beside_a_drawing_in_millimetres(size, is_named, tmp_path):
    (tmp_path / "w.csv").write_text(f"0,{4 * size}\n{31 * size},{4 * size}\n")
    document = drawing([("fill", 1000 * np.array(FILL)), ("clay", 1000 * np.array(CLAY))], units=4)
    table = cutting(water={"phreatic": str(tmp_path / "w.csv")})
    slope = imported(table, tmp_path / "a.dxf", dxf_text(document))
    assert slope.section.water.phreatic[-1] == pytest.approx([31, 4])
    assert any("read in metres" in each for each in slope.warnings) == is_named


@pytest.mark.parametrize(
    "header",
    [
        "Station,Ground,Fill,Clay,Water",
        "x,ground,bottom of fill,clay base,water table",
        "x,Top of fill,Top of clay,Base,GWL",
        "x,fill,clay,base,water",
    ],
)
def test_a_column_for_each_boundary(header, tmp_path):
    rows = "\n0,15,5.25,0,4\n10.125,15,,,\n20.5,5.25,5.25,,\n30.75,5.25,5.25,0,3\n"
    slope = imported(cutting(), path := tmp_path / "a.csv", header + rows)
    assert_same_zones(slope, cutting())
    assert "left out" in slope.warnings[0]  # the water, which the study does not ask for
    if "round" in header:
        layered = slopewise.Study(
            materials=cutting()["materials"],
            geometry={"ground": str(path)},
            layers=[{"material": name, "bottom": str(path)} for name in ("fill", "clay")],
            water={"phreatic": str(path)},
        ).subject
        assert_same_zones(layered, cutting())
        assert layered.section.water.phreatic.tolist() == [[0, 4], [30.75, 3]]
        assert not layered.warnings


def materials(folder, text):
    (folder / "m.csv").write_text(text, "utf-8")
    return slopewise.Study(cutting() | {"materials": str(folder / "m.csv")}).subject


def test_materials_with_a_row_of_units_and_primes(tmp_path):
    text = "soil,gamma,c',phi',E\n,kN/m3,MPa,deg,MPa\nfill,20,0.01,25,30\nclay,20,0.01,25,30\n"
    fill, _ = materials(tmp_path, text).section.materials
    assert (fill.cohesion, fill.youngs_modulus) == (10, 30_000)
    with pytest.raises(InputError, match=r"gamma'.* none is unit_weight"):
        materials(tmp_path, text.replace("gamma", "gamma'"))


@pytest.mark.slow
def test_many_columns_and_short_rows_take_memory_in_proportion(tmp_path):
    header = ",".join(["x", "y", *(f"c{i}" for i in range(16_000))])
    tracemalloc.start()
    with_ground(tmp_path, header + "".join(f"\n{x},{20 - x / 500}" for x in range(3000)) + "\n")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


def hatch(space, layer, *loops):
    paths = space.add_hatch(dxfattribs={"layer": layer}).paths
    for loop in loops:
        paths.add_polyline_path(loop)


@pytest.mark.parametrize("has_lines", [False, True])
def test_a_hatch_with_an_island(has_lines, tmp_path):
    document = drawing([("fill", FILL), ("clay", CLAY)] if has_lines else [])
    for layer, *loops in (("fill", FILL), ("clay", CLAY, LENS), ("fill", LENS)):
        hatch(document.modelspace(), layer, *loops)
    found = regions(imported(cutting(), tmp_path / "a.dxf", dxf_text(document)).section)
    assert (found["clay"] ^ shapely.Polygon(CLAY, [LENS])).area < 1e-9


def test_an_outline_with_a_boundary_and_text_labels(tmp_path):
    document = drawing([("OUTLINE", [*CLAY[:4], *FILL[2:]])])
    space = document.modelspace()
    space.add_line((0, 5.25), (20.5, 5.25))
    space.add_text("Section A-A").set_placement((3, 10))
    space.add_text("FILL").set_placement((3, 8))
    with pytest.raises(InputError, match="is written no material"):
        imported(cutting(), tmp_path / "a.dxf", dxf_text(document))
    space.add_mtext(r"{\C1;Clay}\Pc = 10 kPa").set_location((3, 2))
    slope = imported(cutting(), tmp_path / "a.dxf", dxf_text(document))
    assert_same_zones(slope, cutting())
    assert not slope.warnings


@pytest.mark.parametrize("kind", ["bulge", "arc", "hatch", "clockwise hatch"])
def test_a_long_arc_is_followed_within_5_mm(kind, tmp_path):
    document, layer = ezdxf.new(units=6), {"layer": "fill"}
    space, bulge = document.modelspace(), np.tan(np.pi / 8)
    corners = [(0, 0, 0), (100, 0, bulge), (0, 100, 0)]
    if kind == "arc":
        space.add_arc((0, 0), 100, 0, 90, dxfattribs=layer)
        space.add_lwpolyline([(0, 100), (0, 0), (100, 0)], dxfattribs=layer)
    elif kind == "bulge":
        space.add_lwpolyline(corners, "xyb", close=True, dxfattribs=layer)
    else:
        hatch(space, "fill", corners if kind == "hatch" else [(0, 0), (0, 100, -bulge), (100, 0)])
    ground = imported(cutting(), tmp_path / "a.dxf", dxf_text(document)).section.ground
    points = np.vstack([ground, (ground[1:] + ground[:-1]) / 2])
    assert np.abs(np.hypot(*points.T) - 100).max() <= 0.005


def test_what_is_hidden_or_unknown_is_named(tmp_path):
    document = drawing([("fill", FILL), ("clay", CLAY), ("fill", LENS)])
    document.modelspace()[-1].dxf.invisible = 1
    document.layers.add("CLAY").freeze()
    document.modelspace().add_xline((0, 0), (1, 1))
    slope = imported(cutting(), tmp_path / "a.dxf", dxf_text(document))
    assert_same_zones(slope, cutting())
    assert "XLINE" in slope.warnings[0] and "hides 'clay'" in slope.warnings[1]
    document.modelspace().add_mline([(0, 0), (9, 9)], dxfattribs={"layer": "fill"})
    with pytest.raises(InputError, match="Layer 'fill' holds a MLINE"):
        imported(cutting(), tmp_path / "a.dxf", dxf_text(document))


def test_an_assembly_of_moved_and_turned_parts(tmp_path):
    def part(name, points):
        nodes = "".join(f"{i}, {x}, {y}\n" for i, (x, y) in enumerate(points, 1))
        section = f"*Solid Section, els=all, mat={name}"
        element = "*Element, type=CPE4R, elset=All\n1, 1, 2, 3, 4"
        return f"*Part, name={name}\n*Node\n{nodes}{element}\n{section}\n*End Part\n"

    text = part("clay", [(0, 0), (10, 0), (10, 5), (0, 5)])
    text += part("fill", [(0, 0), (0, -10), (5, -4), (5, 0)]) + "*Assembly, name=A\n"
    for name, placing in (("clay", ""), ("clay", "1.D1, 0\n"), ("fill", "0,5\n0,5,0,0,5,1,90\n")):
        text += f"*Instance, name={name}{len(text)}, part={name}\n{placing}*End Instance\n"
    found = regions(imported(cutting(), tmp_path / "a.inp", text + "*End Assembly\n").section)
    assert (found["clay"] ^ shapely.box(0, 0, 20, 5)).area < 1e-9
    assert (found["fill"] ^ shapely.Polygon([(0, 5), (10, 5), (4, 10), (0, 10)])).area < 1e-9


def test_a_keyword_that_may_change_the_mesh_is_named(tmp_path):
    text = abaqus_text() + "*Step\n*Model Change, remove\nSet-1\n*End Step\n"
    assert "*MODELCHANGE" in imported(cutting(), tmp_path / "a.inp", text).warnings[0]
