"""Each way of saving, on each text format, gives the study that the clean file gives."""

import re

import pytest

from slopewise import InputError
from slopewise.io.encoding import decode
from slopewise.io.formats.csv_numbers import decimal_mark, parse_number
from slopewise.io.study_file import read_table
from slopewise.studies.model.soil import SoilSlope
from tests.io import samples
from tests.io.samples import CLAY, FILL, cutting, with_file

PLAIN, WESTERN, CHINESE = ("fill", "clay"), ("Löß", "argile_altérée"), ("填土", "粉质粘土")


def study_toml(names):
    text = 'format = 1\ntitle = "Cutting"\n'
    for name, polygon in zip(names, (FILL, CLAY), strict=True):
        text += f"[materials.{name}]\nunit_weight = 19.5\ncohesion = 10\nfriction_angle = 25\n"
        text += f'[[zones]]\nmaterial = "{name}"\npolygon = {polygon}\n'
    return text


def materials_csv(names):
    return (
        "material,unit_weight,cohesion,cohesion_cov,cohesion_distribution,friction_angle\n"
        f"{names[0]},19.5,10.25,0.3,lognormal,25\n{names[1]},20,1.125,,,30.5\n"
    )


def as_geometry(path, names):
    return with_file(cutting(names), path)


FORMATS = {
    "study.toml": (study_toml, lambda path, names: read_table(path)),
    "zones.csv": (lambda names: samples.points_csv(cutting(names)), as_geometry),
    "materials.csv": (materials_csv, lambda path, names: cutting(names, materials=str(path))),
    "line.csv": (
        lambda names: f"x,y,note\n0,12.5,{names[0]}\n20.125,5.25,{names[1]}\n30.75,5,end\n",
        lambda path, names: cutting(names, water={"phreatic": str(path)}),
    ),
    "zones.dxf": (
        lambda names: samples.dxf_text(samples.drawing(samples.outlines(cutting(names)))),
        as_geometry,
    ),
    "mesh.msh": (samples.gmsh_text, as_geometry),
    "mesh.inp": (samples.abaqus_text, as_geometry),
    "mesh.vtu": (samples.vtu_text, as_geometry),
}
SHEETS = [name for name in FORMATS if name.endswith(".csv")]


def decimal_commas(text, separator):
    return text.replace(",", separator).replace(".", ",")


def recased(text, case):
    header, rest = text.split("\n", 1)
    return f"{case(header)}\n{rest}"


SHEET_STYLES = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: decimal_commas(text, ";"),
    "decimal commas and tabs": lambda text: decimal_commas(text, "\t"),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "upper case": lambda text: recased(text, str.upper),
    "title case": lambda text: recased(text, lambda line: line.replace("_", " ").title()),
    "rows of separators": lambda text: text.replace("\n", "\n,,,\n"),
    "title": lambda text: "Section A-A, rev. 2; chainage 1.250\n\n" + text,
    "one label in capitals": lambda text: text.replace("1,fill", "1,FILL", 1),
    "padding": lambda text: text.replace(",", " , ").replace("\n", ",,\n"),
    "everything": lambda text: "sep=;\nDam, 2024;;\n;;\n" + decimal_commas(text, ";").rstrip(),
}


def fingerprint(folder, file, names, change=lambda text: text, encoding="utf-8"):
    write, study = FORMATS[file]
    (folder / file).write_bytes(change(write(names)).encode(encoding))
    return SoilSlope.from_table(study(folder / file, names)).fingerprint


@pytest.mark.parametrize("file", FORMATS)
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8-sig", CHINESE),
        ("utf-16", CHINESE),
        ("utf-16-le", WESTERN),
        ("utf-16-be", PLAIN),
        ("cp1252", WESTERN),
        ("gbk", CHINESE),
    ],
)
def test_encodings(tmp_path, file, encoding, names):
    clean = fingerprint(tmp_path, file, names)
    assert fingerprint(tmp_path, file, names, encoding=encoding) == clean


@pytest.mark.parametrize("file", FORMATS)
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_line_endings(tmp_path, file, ending):
    changed = fingerprint(tmp_path, file, PLAIN, lambda text: text.replace("\n", ending))
    assert changed == fingerprint(tmp_path, file, PLAIN)


@pytest.mark.parametrize("file", FORMATS)
def test_empty_rows(tmp_path, file):
    def spread(text):
        return "\n" + re.sub(r"(.*\n.*\n)", "\\1\n", text) + "\n\n"

    assert fingerprint(tmp_path, file, PLAIN, spread) == fingerprint(tmp_path, file, PLAIN)


@pytest.mark.parametrize("file", SHEETS)
@pytest.mark.parametrize("style", SHEET_STYLES)
def test_spreadsheet_styles(tmp_path, file, style):
    changed = fingerprint(tmp_path, file, PLAIN, SHEET_STYLES[style])
    assert changed == fingerprint(tmp_path, file, PLAIN)


def between_numbers(text, separator):
    return re.sub(r"(?m)^[-\d., ]*\d$", lambda row: separator.join(row[0].split()), text)


def commas_in_data(text):
    return re.sub(r"(?m)^[-\d.;\t e+]+$", lambda row: row[0].replace(".", ","), text)


def parted(text, separator):
    """Abaqus and TOML part their numbers by commas, and the others by spaces or lines."""
    return re.sub(", ?", separator, text) if ", " in text else between_numbers(text, separator)


OTHER_STYLES = {
    "semicolons": lambda text: parted(text, ";"),
    "tabs": lambda text: parted(text, "\t"),
    "decimal commas": lambda text: commas_in_data(parted(text, ";")),
    "decimal commas and tabs": lambda text: commas_in_data(parted(text, "\t")),
    "upper case": str.upper,
    "lower case": str.lower,
    "title": lambda text: "Section A-A, rev. 2\n\n" + text,
}
# TOML and XML forbid these forms, so the refusal names the remedy.
REFUSED = {
    ("study.toml", "upper case"): "Did you mean 'format'",
    ("study.toml", "title"): "line 1.*Start a remark with #",
    **{("study.toml", style): "line 9.*with commas" for style in list(OTHER_STYLES)[:4]},
    **{("mesh.vtu", f"{case} case"): "cannot be read.*Save it" for case in ("upper", "lower")},
}


@pytest.mark.parametrize("file", [file for file in FORMATS if file not in SHEETS])
@pytest.mark.parametrize("style", OTHER_STYLES)
def test_spreadsheet_styles_in_other_formats(tmp_path, file, style):
    if remedy := REFUSED.get((file, style)):
        with pytest.raises(InputError, match=remedy):
            fingerprint(tmp_path, file, PLAIN, OTHER_STYLES[style])
    else:
        changed = fingerprint(tmp_path, file, PLAIN, OTHER_STYLES[style])
        assert changed == fingerprint(tmp_path, file, PLAIN)


@pytest.mark.parametrize("file", ["zones.csv", "zones.dxf", "mesh.msh", "mesh.inp", "mesh.vtu"])
def test_labels_in_another_case(tmp_path, file):
    def shout(text):
        text = text.upper() if file.endswith(".inp") else text
        return text.replace("fill", "FILL").replace("clay", "Clay")

    assert fingerprint(tmp_path, file, PLAIN, shout) == fingerprint(tmp_path, file, PLAIN)


@pytest.mark.parametrize("file", ["zones.dxf", "mesh.msh", "mesh.inp", "mesh.vtu"])
def test_a_file_cut_short_is_refused_by_name(tmp_path, file):
    for percent in range(0, 92, 4):
        with pytest.raises(InputError, match=file):
            fingerprint(tmp_path, file, PLAIN, lambda text, p=percent: text[: len(text) * p // 100])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(text, "cp1252") for text in ("Größe", "FUNDAÇÃO", "kN/m³,25°C", "Löß,20", "Böschung Süd")]
    + [(text, "gbk") for text in ("粘土", "A区,1", '"砾"', "壩體填築料", "淤泥质土 ①")],
)
def test_code_pages_are_told_apart(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("cells", "separator", "first"),
    [
        (["1,234", "2,5"], "\t", 1.234),
        (["1,234", "2.5"], "\t", 1234),
        (["1,234", "7"], ";", 1.234),
        (["1.234", "7"], ",", 1.234),
        (["4.500.000,25"], ";", 4500000.25),
        (["4,500,000.25"], ",", 4500000.25),
        (["4\u00a0500\u00a0000,25"], ";", 4500000.25),
        (["\u22120,125"], "\t", -0.125),
        (["1,5E+03"], ";", 1500),
    ],
)
def test_numbers(cells, separator, first):
    assert parse_number(cells[0], decimal_mark(cells, separator)) == first


@pytest.mark.parametrize("cells", [["1,234", "7"], ["1.234", "2,5", "2.5"], ["nan"], ["1_0"], [""]])
def test_doubtful_numbers_are_refused(cells):
    with pytest.raises(InputError):
        parse_number(cells[0], decimal_mark(cells, "\t"))
