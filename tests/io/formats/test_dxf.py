import numpy as np
import pytest

from slopewise import InputError
from tests.io.samples import (
    CLAY,
    FILL,
    assert_same_zones,
    cutting,
    dam,
    drawing,
    dxf_text,
    imported,
    outlines,
    regions,
)

SURVEY = np.array([4_512_345.678, 2_345_678.9])


@pytest.fixture
def load(tmp_path):
    def load(document, table=None, **options):
        return imported(table or cutting(), tmp_path / "a.dxf", dxf_text(document), **options)

    return load


def line(document, layer, *points):
    document.modelspace().add_lwpolyline(points, dxfattribs={"layer": layer})
    return document


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize(("code", "metres"), [(6, 1), (4, 0.001), (2, 0.3048)])
def test_the_dam_in_any_units_at_survey_coordinates(load, loose, code, metres):
    shapes = [(name.upper(), (points + SURVEY) / metres) for name, points in outlines(dam())]
    slope = load(drawing(shapes, code, loose), dam())
    assert_same_zones(slope, dam(), 1e-4, SURVEY)
    assert not slope.warnings


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_drafting_gaps_are_closed_and_reported(load, loose, seed):
    random, document = np.random.default_rng(seed), drawing([])
    for name, points in outlines(dam()):
        ring = np.vstack([points, points[:1]])
        for part in np.stack([ring[:-1], ring[1:]], axis=1) if loose else [ring]:
            line(document, name, *(part + random.uniform(-0.003, 0.003, part.shape)).tolist())
    slope = load(document, dam())
    assert_same_zones(slope, dam(), 1.5)
    assert len(slope.warnings) > 15
    assert all(warning.startswith(("Closed a gap", "Moved points")) for warning in slope.warnings)
    ends = slope.section.ground[[0, -1], 1]
    assert ends == pytest.approx([184.1, 167.4], abs=0.01)  # the sides are still sides


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("thickness", [0.001, 0.005])
def test_a_layer_may_pinch_out_more_thinly_than_the_tolerance(load, loose, thickness):
    fill = [[0, 5.25], [20.5, 5.25], [20.3, 5.25 + thickness], [0, 6]]
    found = regions(load(drawing([("fill", fill), ("clay", CLAY)], loose=loose)).section)
    assert found["fill"].area == pytest.approx(20.3 * 0.75 / 2, abs=0.01)
    [alone] = regions(load(drawing([("fill", fill)], loose=loose)).section).values()
    assert alone.area == pytest.approx(20.3 * 0.75 / 2, abs=0.01)


@pytest.mark.parametrize("owner", ["fill", "clay"])
def test_a_shared_boundary_may_be_drawn_once(load, owner):
    document = line(drawing([]), "fill", *FILL[1:], FILL[0])
    line(document, "clay", CLAY[4], *CLAY[:4])
    assert_same_zones(load(line(document, owner, *FILL[:2])), cutting())


def test_a_wide_gap_needs_a_wider_tolerance(load):
    document = line(drawing([("clay", CLAY)]), "fill", *FILL[1:], [0, 5.3])
    with pytest.raises(InputError, match=r"a.dxf: The outline is open at \(0, 5.3\)"):
        load(document)
    assert load(document, tolerance=0.06).warnings == ("Closed a gap of 50 mm at (0, 5.25).",)


def test_lines_that_leave_the_material_in_doubt_are_refused(load):
    document = drawing([("fill", [*CLAY[:4], *FILL[2:]])])
    with pytest.raises(InputError, match="could be fill or clay"):
        load(line(document, "clay", *FILL[:2]))


@pytest.mark.parametrize("version", ["R12", "R2000"])
def test_unknown_units_must_be_stated(load, version):
    document = drawing(outlines(cutting()), 0, version=version)
    with pytest.raises(InputError, match="does not state its units"):
        load(document)
    assert_same_zones(load(document, units="m"), cutting())


def test_metres_on_a_millimetre_template_are_caught(load):
    with pytest.raises(InputError, match=r"only 0.015 m high"):
        load(drawing(outlines(cutting()), 4))


@pytest.mark.parametrize("closed", [True, False])
def test_a_zone_on_an_unknown_layer_is_refused_until_mapped(load, closed):
    document = drawing([("clay", CLAY), *[("C-FILL", FILL)] * closed])
    line(document, "C-FILL", *FILL[1:], FILL[0]) if not closed else None
    with pytest.raises(InputError, match="has no material: 'C-FILL'"):
        load(document)
    assert_same_zones(load(document, labels={"c-fill": "fill"}), cutting())


def test_annotation_is_left_out_and_the_water_is_read(load):
    frame = [[-9, -9], [50, -9], [50, 50], [-9, 50]]
    document = drawing([*outlines(cutting()), ("Frame", frame), ("Old", frame)])
    document.layers.add("Old").freeze()
    document.modelspace().add_text("Section A", dxfattribs={"layer": "clay"})
    line(line(document, "WT", [30.75, 5], [20, 5]), "WT", [0, 12], [20, 5.002])
    table = cutting(water={"layer": "wt"})
    slope = load(line(document, "Axis", [0, -2], [30, -2]), table, ignore=["frame"])
    assert_same_zones(slope, cutting())
    assert slope.section.water.phreatic.tolist() == [[0, 12], [20, 5], [30.75, 5]]
    assert "'Axis' are left out" in slope.warnings[-1]


def test_blocks_hatches_and_binary_files(tmp_path):
    document = drawing([])
    document.blocks.new("wedge").add_lwpolyline((np.array(FILL) / 2).tolist(), close=True)
    placing = {"layer": "fill", "xscale": 2, "yscale": 2}
    document.modelspace().add_blockref("wedge", (0, 0), dxfattribs=placing)
    document.modelspace().add_hatch(dxfattribs={"layer": "clay"}).paths.add_polyline_path(CLAY)
    document.saveas(tmp_path / "a.DXF", fmt="bin")
    assert_same_zones(imported(cutting(), tmp_path / "a.DXF"), cutting())


def test_a_round_lens_is_cut_out(load):
    document = drawing([("clay", CLAY)])
    document.modelspace().add_circle((10, 2.5), 2, dxfattribs={"layer": "fill"})
    found = regions(load(document).section)
    assert found["fill"].area == pytest.approx(4 * np.pi, rel=0.004)
    assert found["fill"].area + found["clay"].area == pytest.approx(30.75 * 5.25)


def test_chinese_layers_in_an_old_drawing(tmp_path):
    table = cutting(("填土", "粘土"))
    for encoding in ("cp1252", "gbk"):  # escaped as \U+586B, and in the stated code page
        document = drawing(outlines(table), version="R2000")
        document.encoding = encoding
        document.saveas(tmp_path / "a.dxf")
        assert_same_zones(imported(table, tmp_path / "a.dxf"), table)


def test_faulty_drawings_are_refused(load):
    sloping = drawing(outlines(cutting()))
    sloping.modelspace().add_line((0, 0, 0), (1, 1, 5), dxfattribs={"layer": "clay"})
    endless = drawing(outlines(cutting()))
    endless.blocks.new("loop").add_blockref("loop", (0, 0))
    endless.modelspace().add_blockref("loop", (0, 0))
    for document, message in (
        (sloping, "3D"),
        (endless, "contains itself"),
        (drawing([]), "no lines"),
        (drawing([("clay", CLAY), ("fill", np.array(FILL) - [0, 1])]), "overlap"),
        (drawing([("clay", CLAY), ("fill", np.add(FILL, [0, 0.1]))]), "gap"),
    ):
        with pytest.raises(InputError, match=message):
            load(document)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_too_many_vertices_are_refused_before_the_entities_are_built(tmp_path, monkeypatch, form):
    document = drawing(outlines(cutting()))
    contour = np.column_stack([np.linspace(0, 30, 50_001), np.full(50_001, 20)]).tolist()
    document.layers.add("contours")
    document.modelspace().add_lwpolyline(contour, dxfattribs={"layer": "contours"})
    document.saveas(shown := tmp_path / "shown.dxf", fmt=form)
    document.layers.get("contours").freeze()
    document.saveas(frozen := tmp_path / "frozen.dxf", fmt=form)
    assert_same_zones(imported(cutting(), frozen), cutting())
    monkeypatch.setattr("ezdxf.read", None)
    monkeypatch.setattr("ezdxf.readfile", None)
    with pytest.raises(InputError, match="50,001 or more vertices"):
        imported(cutting(), shown)
