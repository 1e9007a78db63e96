import numpy as np
import pytest

from slopewise import InputError
from slopewise.io.limits import MAX_TABLE_BYTES, MAX_VERTICES
from slopewise.studies.model.soil import SoilSlope
from tests.io.samples import (
    SOIL,
    assert_same_zones,
    cutting,
    dam,
    imported,
    outlines,
    points_csv,
    regions,
)

GROUND = [[0, 15], [10.125, 15], [20.5, 5.25], [30.75, 5.25]]


def layered(*bottoms, ground=GROUND, folder=None):
    names = ["fill", "clay", "sand"][: len(bottoms)]
    table = {
        "materials": dict.fromkeys(names, SOIL),
        "geometry": {"ground": ground},
        "layers": [{"material": n, "bottom": b} for n, b in zip(names, bottoms, strict=True)],
    }
    return SoilSlope.from_table(table, folder=folder)


def test_the_dam_from_points(tmp_path):
    slope = imported(dam(), tmp_path / "dam.csv", points_csv(dam()))
    assert slope.fingerprint == SoilSlope.from_table(dam()).fingerprint


def test_closed_outlines_need_no_zone_column_and_headers_give_units(tmp_path):
    rows = ["Soil,Distance (ft),Elevation (ft)"]
    for name, points in outlines(dam()):
        for index, (x, y) in enumerate(np.vstack([points, points[:1]]) / 0.3048):
            rows.append(f"{'' if index else name},{x},{y}")
    assert_same_zones(imported(dam(), tmp_path / "dam.csv", "\n".join(rows)), dam())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "are .a., .b., and none is x"),
        ("x,y\n1,2", "head them zone, material, x, y"),
        ("material,x,y\n", "no rows"),
        ("material,x,y\n,1,2", "line 2: The zone has no material"),
        ("material,x,y\nclay,1,2\nclay,two,3", "line 3, column x: 'two' is not a number"),
        ("material,x,y\nclay,1,2\nCLAY,3", "line 3: .*cut short"),
        ("material,x,y\nclay,1,5,2,5", "line 2: .*semicolons"),
        ("material,x,y,z\nclay,1,2,3\nclay,2,3,4", "3D"),
        ("material,x (chains),y\nclay,1,2", "unit 'chains'"),
        ("material,x,y\nclay,1,2\nclay,2,3", "line 2 .*no area"),
        ("material,x,y\nsilt,1,2", "line 2 .*no material"),
        ("material\tx\ty\nclay\t1,234\t2", "1.234 or 1234"),
        ("material,x,y\n" + "clay,1,2\n" * (MAX_VERTICES + 5), "limit"),
        ("x" * (MAX_TABLE_BYTES + 1), "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_faulty_points_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        imported(cutting(), tmp_path / "a.csv", text)


def test_a_materials_table_equals_the_same_keys_in_the_study(tmp_path):
    (tmp_path / "soils.csv").write_text(
        "Name;Gamma (kN/m³);c' (MPa);c COV (%);c distribution;c scale horizontal;"
        "c scale vertical;φ' (°);Remarks\nfill;20;0,01;25;Lognormal;40;4;25;compacted\n"
        "clay;20;0,01;0;normal;;;25;\nrock;25;1;;;;;40;\n",
        encoding="utf-8",
    )
    table = cutting()
    field = {"distribution": "lognormal", "mean": 10, "cov": 0.25, "scale_of_fluctuation": [40, 4]}
    table["materials"]["fill"]["cohesion"] = field
    slope = SoilSlope.from_table(cutting(materials="soils.csv"), folder=tmp_path)
    assert (slope.fingerprint, slope.warnings) == (SoilSlope.from_table(table).fingerprint, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,unit_weight,cohesoin\nfill,20,5", "Did you mean 'cohesion'"),
        ("name,unit_weight,c,phi\nfill,20,-5,30", r"line 2 \(fill\): cohesion: .*at least 0"),
        ("name,unit_weight,c,phi\nfill,20,5,30\nfill,20,5,30", "line 3"),
        ("name,unit_weight,c,c_cov,phi\nfill,20,5,0.3,30", "distribution is missing"),
        ("name,unit_weight (t/m3),c,phi\nfill,2,5,30", "unit 't/m3'"),
    ],
)
def test_faulty_materials_are_refused(tmp_path, text, message):
    (tmp_path / "soils.csv").write_text(text)
    with pytest.raises(InputError, match=f"soils.csv: .*{message}"):
        SoilSlope.from_table(cutting(materials="soils.csv"), folder=tmp_path)


@pytest.mark.parametrize(
    "bottom", [5.25, [[-5, 5.25], [50, 5.25]], [[20.5, 5.25], [0, 5.25]], "bottom.csv"]
)
def test_layers_give_the_polygons(tmp_path, bottom):
    (tmp_path / "bottom.csv").write_text("0 5.25\n25 5.25\n")
    assert_same_zones(layered(bottom, 0, folder=tmp_path), cutting())


def test_points_closer_than_the_tolerance_are_not_gaps():
    slope = layered(np.linspace([0, 5.25], [20.5, 5.25], 5000), 0)
    assert_same_zones(slope, cutting(), 1e-3)
    assert not slope.warnings


def test_gaps_at_a_boundarys_ends_are_closed():
    slope = layered([[0.004, 5.25], [20.495, 5.25]], 0)
    assert_same_zones(slope, cutting())
    assert [warning[:20] for warning in slope.warnings] == [f"Closed a gap of {n} mm" for n in "45"]


@pytest.mark.parametrize("seed", range(20))
def test_crossing_boundaries_match_a_column_by_column_sum(seed):
    random, x = np.random.default_rng(seed), np.linspace(0, 30.75, 20001)
    lines = [
        np.c_[np.linspace(0, 30.75, 7), random.uniform(*span, 7)] for span in ((5, 13), (1, 9))
    ]
    found = regions(layered(*lines, 0).section)
    levels = [np.interp(x, *np.transpose(line)) for line in (GROUND, *lines)]
    thickness = -np.diff(np.minimum.accumulate([*levels, 0 * x]), axis=0)
    areas = [region.area for region in found.values()]
    assert areas == pytest.approx(np.trapezoid(thickness, x), abs=0.05)


@pytest.mark.parametrize(
    ("bottoms", "message"),
    [
        (([[0, 8], [5, 8]], 0), r"layer 1 \(fill\) stops inside the soil, at \(5, 8\)"),
        ((0, 5), r"layer 2 \(clay\) is empty"),
        (([[0, 8], [20, 8], [10, 9], [40, 9]], 0), r"layers.1.bottom: .*turns back at \(20, 8\)"),
        ((float("nan"), 0), "layers.1.bottom"),
    ],
)
def test_faulty_layers_are_refused(bottoms, message):
    with pytest.raises(InputError, match=message):
        layered(*bottoms)
