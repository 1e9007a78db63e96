"""What the children do, called here: every analysis, and the files that start a study."""

import json
import shutil
from types import SimpleNamespace

import pytest

import slopewise
from slopewise.app.work import chore_child, run_child
from slopewise.app.work.analyses import ANALYSES
from slopewise.io.confinement import Confinement
from slopewise.io.study_file import example_text, read_table
from slopewise.io.study_file.toml import parse_table
from tests.manual.pages import ROOT
from tests.vendors import samples

SLICES = {"solver": "bishop"}
SWEEP = {"vary": "clay.cohesion", "values": "20, 30"}
QUAKE = '[earthquake]\nmodel = "jibson-2007"\npga = 0.4\nmagnitude = 7\n'
RUNS = {  # the example, its options, and a layer or a chart that must come of it
    "seepage": ("zoned-dam", {"at": "20,2"}, "Heads"),
    "fs": ("rock-plane", {}, ""),
    "pf": ("cho-undrained", SLICES | {"seed": 1}, "Failing sample 1: cohesion"),
    "assess": ("nailed-cut", SLICES, "base (left)"),
    "find": (
        "cho-undrained",
        SLICES | {"vary": "clay.cohesion", "low": 5, "high": 50, "factor": 1},
        "chart",
    ),
    "displacement": ("cho-undrained", SLICES, "Slip surface"),
    "fs-sweep": (
        "cho-undrained",
        SLICES | SWEEP | {"second_number": "unit_weight", "second_values": "18:20:2"},
        "chart",
    ),
    "fit": ("cho-borings", {}, "chart"),
    "borings": ("cho-undrained", SLICES | {"seed": 1}, "The best boring"),
    "pf-sweep": ("rock-plane", {"vary": "height", "values": "20,30", "seed": 1}, "chart"),
    "displacement-sweep": ("cho-undrained", SLICES | SWEEP, "chart"),
    "compare-methods": ("rock-wedge", {"methods": "monte-carlo,subset", "repeats": 2}, "chart"),
    "compare-searches": ("cho-undrained", {"samples": 2, "elements": 100}, "chart"),
    "compare-surrogates": ("nailed-cut", SLICES | {"samples": 30, "repeats": 1}, "chart"),
    "design": ("design-one-layer", {"samples": 200, "seed": 1}, "chart"),
    "check": ("nailed-cut", {}, ""),
}


@pytest.mark.mostly_slow(6)
@pytest.mark.parametrize("name", RUNS)
def test_an_analysis_runs_and_its_result_shows(offline, name):
    assert RUNS.keys() == ANALYSES.keys()
    example, options, wanted = RUNS[name]
    offline.open(example_text(example) + (QUAKE if "displacement" in name else ""))
    offline.tab.shows.analysis, offline.tab.shows.options[name] = name, options
    runs = offline.send("run").workspace.runs
    link = SimpleNamespace(send=lambda *_, **__: None, confinement=Confinement(offline.folder))
    request = vars(runs.current) | {"table": offline.table}
    runs._hear({"kind": "done", "answer": run_child._run(link, request, run_child._Progress(link))})
    text, view = offline.refresh().text("panel"), offline.tab.run_view
    result = json.loads((offline.folder / request["folder"] / "result.json").read_text())
    assert view["answer"] in text and "Open the report" in text and "fault" not in text
    assert [warning for warning, _ in view["warnings"]] == result["warnings"]
    shown = ["", *(x["name"] for x in view.get("layers", ())), *("chart" for _ in view["charts"])]
    assert wanted in shown
    assert view["command"].startswith(f"slopewise {name.partition('-')[0]}")


@pytest.mark.parametrize(
    ("content", "areas"),
    [
        ("x,y\n0,0\n10,0\n20,5\n30,5\n", {"soil": 225}),
        (
            "x;ground;bottom of fill;bottom of clay;water\n0;2;0;-3;-1\n10;6;0;-3;1\n",
            {"fill": 40, "clay": 30},
        ),
        (
            "material,x,y\nSand,0,0\n,9,0\n,9,4\nClay,0,0\n,0,-2\n,9,-2\n,9,0\n",
            {"Sand": 18, "Clay": 18},
        ),
    ],
)
def test_a_table_starts_a_study_and_can_be_copied_into_it(offline, content, areas):
    (offline.folder / "a.csv").write_text(content)
    table = parse_table(chore_child._adopted("a.csv", "si")["text"])
    copied = chore_child._copied("a.toml", table, "base")["table"]
    assert "a.csv" not in str(copied) and ("water" in copied) == ("water" in content)
    for each in (table, copied):
        section = slopewise.Study(each).subject.section
        assert {section.materials[z.material].name: z.polygon.area for z in section.zones} == areas


def studies_of_drawings_and_meshes():
    for path in sorted((ROOT / "tests" / "faults").rglob("*.toml")):
        try:
            if not read_table(path).get("geometry", {}).get("file", ".csv").endswith(".csv"):
                yield path
        except slopewise.InputError:
            continue


@pytest.mark.mostly_slow(5)
@pytest.mark.parametrize(
    "path", list(studies_of_drawings_and_meshes()), ids=lambda x: f"{x.parent.name}-{x.stem}"
)
def test_a_drawing_or_a_mesh_that_is_copied_keeps_its_soils(offline, path):
    shutil.copytree(path.parent, offline.folder, dirs_exist_ok=True)
    try:
        study = slopewise.load(path.name)
    except slopewise.InputError:
        with pytest.raises(slopewise.InputError):
            chore_child._copied(path.name, read_table(path), "base")
        return

    def areas(own):
        section = own.subject.section
        return [sum(z.polygon.area for z in section.zones if z.material == n) for n in range(9)]

    copied = chore_child._copied(path.name, study.table, "base")["table"]
    assert "file" not in copied.get("geometry", {})
    assert areas(slopewise.Study(copied)) == pytest.approx(areas(study), rel=1e-5)
    first = parse_table(chore_child._adopted(study.table["geometry"]["file"], "si")["text"])
    if "ignore" not in study.table["geometry"]:  # which the file itself cannot say
        assert sorted(areas(slopewise.Study(first))) == pytest.approx(
            sorted(areas(study)), rel=1e-5
        )


def test_a_vendor_s_model_is_imported_beside_its_file(offline):
    (offline.folder / "models").mkdir()
    samples.zipped(offline.folder / "models" / "a.slim", samples.slide2())
    reply = chore_child._imported("models/a.slim")
    assert reply["studies"] == ["models/a.toml"] and slopewise.load("models/a.toml").kind == "soil"
