"""The reports of assess and find, and of a result for one case."""

import csv
import html
import json
import re
import shlex

import pytest
from typer.testing import CliRunner

import slopewise
from slopewise import reports
from slopewise.cli.commands import app
from slopewise.reports import figures
from tests.reports.answers import NAMES, TITLE, awkward
from tests.reports.test_report import browse, command_in, figures_in, needs_browser, page_of

FILE = """
title = "Cutting"
required_factor = 1.3
[project]
name = "A road"
[parameters]
berm = 0
[materials.clay]
unit_weight = 20
cohesion = { distribution = "lognormal", mean = 14, cov = 0.2 }
friction_angle = 12
[[zones]]
material = "clay"
polygon = [[0, 0], [40, 0], [40, 5], [20, 5], [10, 10], [0, 10]]
[[zones]]
material = "clay"
polygon = [[20, 5], ["20 + berm", 5], ["16 + berm", 7], [16, 7]]
overlay = "fill"
[analysis]
solver = "spencer"
[cases.code]
partial_factors = "ec7-da1-2"
allowable_probability = 0.01
loads = [{ x = [3, 9], pressure = 25 }]
[cases.wide]
required_factor = 1.3
parameters.berm = 6
"""


@pytest.fixture
def path(tmp_path):
    (file := tmp_path / "cutting.toml").write_text(FILE)
    return file


def run(*words):
    done = CliRunner().invoke(app, [str(each) for each in words], env={"COLUMNS": "80"})
    assert done.exit_code == 0, done.stderr
    return done.stdout


def without_times(text):
    return {key: value for key, value in json.loads(text).items() if key != "seconds"}


def test_one_report_has_the_section_once_and_then_each_case(path):
    printed = run("assess", path, "--out", out := path.parent / "out", "--seed", 1)
    assert "The assessment fails: code (right) fails." in printed
    assert max(map(len, printed.splitlines())) <= 80
    page = page_of(out)
    slices = " trial-surfaces thrust base-stresses" * 3
    assert (
        figures_in(page)
        == f"verdicts section mechanism mechanism mechanism section mechanism{slices}"
    )
    parts = [
        "A road",
        "<h3>Verdicts",
        "ec7-da1-2",
        ">probability<",
        "<h2>The section and its soils",
    ]
    parts += [
        "<h2>The base case",
        "<h2>Case code",
        "Design values",
        "<h2>Case wide",
        "parameters.berm",
    ]
    places = [
        page.index(each) for each in (*parts, "<h2>Method", "<h2>To reproduce", "Slices: loads")
    ]
    assert places == sorted(places) and page.count("Materials, at mean values") == 1
    assert re.findall(r"<b>Figure (\d+)", page) == [str(n) for n in range(1, 17)]
    verdicts = list(csv.DictReader((out / "table.csv").read_text().splitlines()))
    assert [row["verdict"] for row in verdicts] == ["pass", "fail", "pass"]
    assert {
        row["case"] for row in csv.DictReader((out / "slices.csv").read_text().splitlines())
    } == {"base", "code", "wide"}


@pytest.mark.parametrize(
    "words",
    [
        "assess --set berm=2.5 --slices 20",
        "fs --case code --set clay.cohesion=20 --direction right",
        "pf --case wide --samples 200",
        "check --case wide",
        "fs --sweep berm=0,3 --case code",
        "find --vary berm=0:12 --factor 2",
        "find --vary clay.cohesion=8:40 --probability 0.01 --case code --samples 300",
        pytest.param("find --vary clay.cohesion=8:40 --samples 300", marks=pytest.mark.slow),
    ],
)
def test_the_reports_command_gives_its_result_again(path, words):
    name, *flags = words.split()
    first = run(name, path, *flags, "--json", "--out", out := path.parent / "out")
    assert not [each for each in json.loads(first)["warnings"] if "could not be" in each]
    again = run(*shlex.split(command_in(page_of(out)))[1:], "--json")
    assert without_times(again) == without_times(first)
    assert max(map(len, run(name, path, *flags).splitlines()[2:])) <= 80


def test_a_result_is_drawn_on_the_section_that_it_was_solved_on(path):
    study = slopewise.load(path)
    result = study.factor_of_safety(case="wide")
    assert "(26,\u00a05)" in reports.report(study, result).html
    for each in (result, study.assess(seed=1).cases[-1].factor):
        lines = figures.mechanism(study, each).get_lines()
        assert any([22, 7] in line.get_xydata().tolist() for line in lines)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    case = {"title": TITLE, "required_factor": 1, "materials": {NAMES[0]: {"ru": 0.1}}}
    project = dict.fromkeys(("name", "author", "checker"), TITLE)
    study = slopewise.Study(awkward().table, cases=dict.fromkeys(NAMES, case), project=project)
    out = tmp_path_factory.mktemp("hostile")
    assert not [w for w in study.assess(solver="bishop", out=out).warnings if w.code == "report"]
    return out


def test_names_and_titles_stay_text(hostile):
    page = page_of(hostile)
    assert "<script" not in page and "<b>[/i]" not in page and "{{ 7 * 7 }}" in html.unescape(page)
    for name in ("table.csv", "slices.csv"):
        cells = [
            c
            for row in csv.reader((hostile / name).read_text("utf-8-sig").splitlines())
            for c in row
        ]
        assert f"'{NAMES[0]}" in cells and not [cell for cell in cells if cell.startswith("=")]


@needs_browser
def test_a_browser_finds_the_figures_and_no_error(hostile, tmp_path):
    page, console = browse(hostile / "report.html", tmp_path)
    assert figures_in(page) == figures_in(page_of(hostile)) and console == []


def test_rock_has_a_report_too(tmp_path):
    cases = {"high": {"height": 40, "required_factor": 1, "allowable_probability": 0.01}}
    study = slopewise.Study(slopewise.load("rock-plane").table, cases=cases, required_factor=1.2)
    for result in (
        study.assess(out=tmp_path, seed=1),
        study.find("height", 5, 60, factor=1.6, out=tmp_path / "find"),
    ):
        assert not [each for each in result.warnings if each.code == "report"]
    assert figures_in(page_of(tmp_path)) == "verdicts section section"
