"""Readings in each format, and those that are left out or refused. All the files are invented."""

import sys
import zipfile

import numpy as np
import openpyxl
import pytest

import slopewise
from slopewise import InputError
from tests.site.sites import clay

TABLE = "boring,x,elevation,value\nB1,4,8,25\nB1,4,6,21\nB2,24,3,30\n"
EXPECTED = [[4, 8, 0, 25], [4, 6, 0, 21], [24, 3, 0, 30]]
NORTHWARD = {"line": [[1000, 2000], [1000, 2100]]}

AGS = """\
"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"UNIT","","m","m","m"
"DATA","B1","1000","2004","10"
"DATA","B2","1000","2024","5"

"GROUP","IVAN"
"HEADING","LOCA_ID","IVAN_DPTH","IVAN_IVAN"
"UNIT","","m","kPa"
"DATA","B1","2","25"
"DATA","B1","4","21"
"DATA","B2","2","30"
"""
AGS_CONE = """
"GROUP","SCPG"
"HEADING","LOCA_ID","SCPG_TESN","SCPG_CAR"
"UNIT","","",""
"DATA","B1","1","0.8"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES","SCPT_PWP2"
"UNIT","","","m","MN/m2","kN/m2"
"DATA","B1","1","2","0.5","100"
"DATA","B1","1","3","","120"
"DATA","B1","1","4","0.6","200"
"""
CONE_TABLE = "x,ground_level,depth,qc (MPa),u2 (kPa)\n4,10,2,0.5,100\n4,10,3,,120\n4,10,4,0.6,200\n"
GEF = """\
#GEFID= 1, 1, 0
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#TESTID= B1
#COLUMN= 3
#COLUMNINFO= 1, m, penetration length, 1
#COLUMNINFO= 2, MPa, cone resistance, 2
#COLUMNINFO= 3, MPa, pore pressure, 6
#COLUMNVOID= 2, 999.999
#COLUMNSEPARATOR= ;
#MEASUREMENTVAR= 3, 0.8, -, area ratio
#XYID= 31000, 1000, 2004
#ZID= 31000, 10
#EOH=
2.0;0.5;0.10
3.0;999.999;0.12
4.0;0.6;0.20
"""
COLUMNS = ("penetrationLength", "depth", "coneResistance", "porePressureU2")
XML = f"""\
<dispatchDataResponse xmlns="urn:d" xmlns:brocom="urn:b" xmlns:cptcommon="urn:c"
    xmlns:gml="urn:g" xmlns:swe="urn:s">
<dispatchDocument><CPT_O>
  <brocom:broId>B1</brocom:broId>
  <deliveredLocation><cptcommon:location srsName="urn:ogc:def:crs:EPSG::28992">
    <gml:pos>1000 2004</gml:pos>
  </cptcommon:location></deliveredLocation>
  <deliveredVerticalPosition><cptcommon:offset>10</cptcommon:offset></deliveredVerticalPosition>
  <conePenetrometerSurvey>
    <cptcommon:conePenetrometer>
      <cptcommon:coneSurfaceQuotient>0.8</cptcommon:coneSurfaceQuotient>
    </cptcommon:conePenetrometer>
    <cptcommon:conePenetrationTest><cptcommon:cptResult>
      <swe:encoding>
        <swe:TextEncoding decimalSeparator="." tokenSeparator="," blockSeparator=";"/>
      </swe:encoding>
      <cptcommon:values>2,2,0.5,0.10;3,3,-999999,0.12;4,4,0.6,0.20;</cptcommon:values>
    </cptcommon:cptResult></cptcommon:conePenetrationTest>
    <cptcommon:parameters>
      {"".join(f"<cptcommon:{name}>ja</cptcommon:{name}>" for name in COLUMNS)}
    </cptcommon:parameters>
  </conePenetrometerSurvey>
</CPT_O></dispatchDocument>
</dispatchDataResponse>
"""


@pytest.fixture
def study_of(tmp_path):
    def made(content, name="site.csv", site=NORTHWARD, field=(), **keys):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return clay(field, {"file": name, "error_cov": 0.1} | keys, tmp_path, site=site)

    return made


def points(study):
    return np.array(study.check().to_dict()["readings"][0]["points"])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([float(c) if c[:1].isdigit() else c for c in line.split(",")])
    book.save(path)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        "Hole,Chainage,Ground level,Depth,su\nB1,4,10,2,25\n,,,4,21\nB2,24,5,2,30\n",
        "hole,easting,northing,RL,value\nB1,1000,2004,8,25\nB1,,,6,21\nB2,1000,2024,3,30\n",
        "x (cm),elevation (cm),value (MPa)\n400,800,0.025\n400,600,0.021\n2400,300,0.03\n",
        AGS,
        AGS.encode("utf-8-sig"),
    ],
)
def test_every_form_gives_the_same_readings(study_of, content):
    assert points(study_of(content)) == pytest.approx(np.array(EXPECTED))


def test_map_coordinates_are_projected_with_their_offset(study_of):
    site = {"line": [[100, 100], [130, 140]]}
    study = study_of("easting,northing,elevation,value\n115.6,100.8,4,25\n", site=site)
    assert points(study) == pytest.approx(np.array([[10, 4, 12, 25]]))
    assert "far off the section's line" in " ".join(study.check().warnings)


def test_a_hole_far_off_the_line_counts_for_less(study_of):
    def change(offset):
        study = study_of(f"x,offset,elevation,value\n10,{offset},4,40\n")
        values = study.realisation(np.zeros(study.dimension))["clay.cohesion"].values
        return np.log(values.max() * np.sqrt(1.09) / 23)

    assert change(20) / change(0) == pytest.approx(np.exp(-1), rel=0.05)


@pytest.mark.parametrize(
    ("content", "name", "keys"),
    [
        (CONE_TABLE, "cone.csv", {"area_ratio": 0.8}),
        (AGS + AGS_CONE, "cone.ags", {"tests": ["SCPT"]}),
        (GEF, "cone.gef", {}),
        (XML, "cone.xml", {}),
    ],
    ids=["table", "AGS4", "GEF", "BRO-XML"],
)
def test_a_sounding_gives_one_profile_in_every_format(study_of, content, name, keys):
    strengths = [(500 + 0.2 * 100 - 20 * 2) / 20, (600 + 0.2 * 200 - 20 * 4) / 20]
    expected = np.column_stack([[4, 4], [8, 6], [0, 0], strengths])
    study = study_of(content, name, **keys)
    assert points(study) == pytest.approx(expected)
    assert study.subject.site.readings[0].shared_error_cov == pytest.approx(0.217, abs=1e-3)


def test_a_sounding_is_averaged_over_each_interval(study_of):
    rows = "".join(f"4,10,{2 + i / 10},{540 + 2 * i + 40 * (i % 2)}\n" for i in range(4))
    found = points(study_of("x,ground_level,depth,qt (kPa)\n" + rows))
    assert found[:, [1, 3]] == pytest.approx(np.array([[7.95, 26], [7.75, 26]]))


def test_a_workbook_serves_for_readings_and_for_materials(study_of, tmp_path):
    soils = "material,unit_weight,cohesion,friction_angle\nclay,20,23,0"
    workbook(tmp_path / "site.xlsx", Soils=soils, Vanes=TABLE)
    study = study_of(None, "site.xlsx")
    assert points(study) == pytest.approx(np.array(EXPECTED))
    plain = slopewise.Study(zones=study.table["zones"], materials="site.xlsx", folder=tmp_path)
    assert plain.subject.section.materials[0].cohesion == 23


def test_two_sheets_that_would_serve_must_be_told_apart(study_of, tmp_path):
    workbook(tmp_path / "site.xlsx", Old=TABLE.replace("25", "26"), New=TABLE)
    with pytest.raises(InputError, match="#"):
        study_of(None, "site.xlsx")
    assert points(study_of(None, "site.xlsx#New"))[0, 3] == 25


def test_a_formula_with_no_saved_result_is_refused(study_of, tmp_path):
    workbook(tmp_path / "site.xlsx", Vanes=TABLE.replace("21", "=3*7"))
    with pytest.raises(InputError, match="D3 holds a formula"):
        study_of(None, "site.xlsx")


def test_a_workbook_that_unpacks_too_large_is_refused(study_of, tmp_path):
    with zipfile.ZipFile(tmp_path / "site.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(31 * 2**20))
    with pytest.raises(InputError, match="unpacks to 31 MB"):
        study_of(None, "site.xlsx")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("B3,40,3,25", "outside the section"),
        ("B3,24,8,25", "outside the section"),
        ("B3,10,3,", "void"),
        ("B3,10,3,>120", "void"),
        ("B3,10,3,0", "not positive"),
    ],
)
def test_a_reading_that_is_left_out_is_named_with_its_reason(study_of, row, reason):
    summary = study_of(TABLE + row).check()
    (warning,) = summary.warnings
    assert reason in warning and "B3" in warning
    assert summary.to_dict()["readings"][0]["used"] == 3


def test_a_reading_in_another_material_is_left_out(study_of, tmp_path):
    table = study_of(TABLE).table
    table["materials"]["sand"] = {"unit_weight": 19, "cohesion": 1, "friction_angle": 35}
    layers = [{"material": "sand", "bottom": 7}, {"material": "clay", "bottom": 0}]
    ground = {"ground": [[0, 10], [10, 10], [20, 5], [30, 5]]}
    study = slopewise.Study(table, zones=[], layers=layers, geometry=ground, folder=tmp_path)
    assert "being in sand: B1 at elevation 8 (line 2)" in study.check().warnings[0]


@pytest.mark.parametrize(
    ("content", "name", "keys", "words"),
    [
        (TABLE.replace("elevation", "z"), "a.csv", {}, "'elevation' or 'depth'"),
        (TABLE.replace("elevation", "depth"), "a.csv", {}, "no ground level"),
        ("x,ground_level,depth,value\n4,10,-2,25\n", "a.csv", {}, "none is negative"),
        (TABLE + "B1,4,8,26\n", "a.csv", {"error_cov": 0}, "two different exact readings"),
        (TABLE, "a.csv", {"of": "clay.cohesio"}, "Did you mean 'clay.cohesion'"),
        (TABLE, "a.csv", {"nkt": 15}, "is for cone soundings"),
        (TABLE, "a.csv", {"error_cov": 10}, "percentage"),
        ("x,elevation,value\n99,3,25\n", "a.csv", {}, "No reading of clay.cohesion"),
        ("x,elevation,value\n" + "4,3,25\n" * 3001, "a.csv", {}, "3,000"),
        (CONE_TABLE.replace(" (MPa)", ""), "a.csv", {}, "both MPa and kPa"),
        (CONE_TABLE, "a.csv", {}, "area_ratio"),
        ('"**PROJ"\n"*PROJ_ID"\n"1"\n', "a.ags", {}, "AGS3"),
        (AGS.replace('"2004","10"', '"2004",""'), "a.ags", {}, "B1 has depths but no ground"),
        (AGS.replace('"kPa"', '""'), "a.ags", {}, "unit of IVAN_IVAN is not given"),
        (AGS[:-8], "a.ags", {}, "line 12"),
        (AGS, "a.ags", {"site": None}, "Say where the section lies"),
        (AGS, "a.ags", {"tests": ["TRIT"]}, "no readings in TRIT"),
        (AGS, "a.ags", {"of": "clay.unit_weight"}, "gives undrained strength"),
        (GEF.replace("#ZID= 31000, 10\n", ""), "a.gef", {}, "no ground level"),
        (GEF[:90], "a.gef", {}, "not a whole cone sounding"),
        (XML[:600], "a.xml", {}, "not a whole cone sounding"),
        (TABLE, "a.gef", {}, "does not begin as GEF"),
        (TABLE, "a.xlsx", {}, "not an xlsx workbook"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_for_its_cause(study_of, content, name, keys, words):
    with pytest.raises(InputError, match=words):
        study_of(content, name, **keys)


def test_the_study_supplies_a_missing_ground_level(study_of):
    site = NORTHWARD | {"holes": {"B1": {"ground_level": 10}}}
    study = study_of(AGS.replace('"2004","10"', '"2004",""'), "a.ags", site)
    assert points(study) == pytest.approx(np.array(EXPECTED))


def test_a_missing_extra_is_named(study_of, tmp_path, monkeypatch):
    workbook(tmp_path / "a.xlsx", Vanes=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"slopewise\[spreadsheets\]"):
        study_of(None, "a.xlsx")


@pytest.mark.parametrize(
    ("content", "field", "words"),
    [
        ("x,elevation,value\n4,8,0.025\n4,6,0.021\n", {}, "another unit"),
        (TABLE, {"scale_of_fluctuation": None}, "Run slopewise fit"),
    ],
)
def test_readings_that_cannot_be_used_stop_an_analysis_but_not_a_check(
    study_of, content, field, words
):
    study = study_of(content, field=field)
    assert words in " ".join(study.check().warnings)
    with pytest.raises(InputError, match=words):
        study.factor_of_safety(solver="bishop")


def test_a_very_unlikely_reading_is_used_with_a_warning(study_of):
    study = study_of(TABLE + "B3,14,2,95\n")
    assert "very unlikely: B3" in " ".join(study.check().warnings)
    assert len(points(study)) == 4
