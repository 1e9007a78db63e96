"""Errors and warnings say which key they concern, and each kind of warning has a code."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path

import pytest

import slopewise
from slopewise.notices import SEVERITIES
from tests.strength.slopes import FACE

ROOT = Path(__file__).parents[1]
SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}
WIDE = {"distribution": "lognormal", "mean": 10, "cov": 3}


def study(soil=(), **keys):
    table = {"geometry": {"ground": FACE}, "layers": [{"material": "soft clay", "bottom": -4}]}
    return slopewise.Study(table | {"materials": {"soft clay": SOIL | dict(soil)}} | keys)


@pytest.mark.parametrize(
    "keys, path",
    [
        ({"soil": {"cohesion": -1}}, "materials.soft clay.cohesion"),
        ({"soil": {"cohesoin": 1}}, "materials.soft clay.cohesoin"),
        ({"soil": {"cohesion": WIDE | {"cov": -1}}}, "materials.soft clay.cohesion.cov"),
        ({"loads": [{"x": [1, 2], "pressure": 1}, {"x": [1, 2]}]}, "loads.2.pressure"),
        ({"loads": [{"x": [70, 80], "pressure": 1}]}, "loads.1.x"),
        ({"water": {"phreatic": [[70, 1], [80, 1]]}}, "water.phreatic"),
        ({"seepage": {"left_level": 8}}, "materials.soft clay.permeability"),
        ({"seepage": {}, "water": {"inclined": True}}, "water.inclined"),
        ({"tension_crack": {"depth": 99}}, "tension_crack.depth"),
        ({"layers": [{"material": "sand", "bottom": -4}]}, "layers.1.material"),
        ({"fields": {"cell_size": [1, 1]}}, "fields"),
        ({"readings": [{"of": "soft clay.cohesion", "file": "absent.csv"}]}, "readings.1"),
        ({"analysis": {"elements": 1}}, "analysis.elements"),
        ({"analysis": {"slices": 10}}, "analysis.slices"),
    ],
)
def test_an_error_has_the_path_of_its_key(keys, path):
    with pytest.raises(slopewise.InputError) as caught:
        study(**keys).check()
    assert caught.value.path == pickle.loads(pickle.dumps(caught.value)).path == path


@pytest.mark.parametrize("options", [{"elements": 1}, {"slices": 10}, {"region": (70, 80)}])
def test_an_error_of_an_option_has_its_name(options):
    with pytest.raises(slopewise.InputError) as caught:
        study().factor_of_safety(**options)
    assert [caught.value.path] == list(options)


@pytest.mark.parametrize(
    "keys, code, path",
    [
        ({"soil": {"unit_weight": 2}}, "unit", "materials.soft clay.unit_weight"),
        ({"soil": {"cohesion": WIDE}}, "scatter", "materials.soft clay.cohesion"),
        ({"loads": [{"x": [-5, 2], "pressure": 1}]}, "load", "loads.1"),
        ({"water": {"phreatic": [[5, -1], [20, -1]]}}, "water", "water.phreatic"),
    ],
)
def test_a_warning_is_text_with_a_code_and_a_path(keys, code, path):
    summary = study(**keys).check()
    for (warning,) in (
        summary.warnings,
        pickle.loads(pickle.dumps(copy.deepcopy(summary.warnings))),
    ):
        assert (warning.code, warning.severity, warning.path) == (code, "input", path)
    assert json.loads(json.dumps(summary.to_dict()))["warnings"] == [str(warning)]


def test_a_sweep_keeps_the_codes_of_its_rows():
    options = {"solver": "bishop", "method": "monte-carlo", "samples": 20, "seed": 1}
    swept = study({"cohesion": WIDE | {"cov": 0.01}}).sweep("cohesion", [30], **options)
    (warning,) = (each for each in swept.warnings if "No sample failed" in each)
    assert warning.startswith("At cohesion = 30: ")
    assert (warning.code, warning.severity) == ("no-failure", "unconverged")


def test_each_code_in_the_source_is_listed_and_the_manual_explains_each():
    trees = (ast.parse(path.read_text("utf-8")) for path in ROOT.glob("slopewise/**/*.py"))
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    places = {"notices": 0, "Notice": 1, "reading": 1}
    given = (
        call.args[places[call.func.id]] for call in calls if getattr(call.func, "id", "") in places
    )
    used = {each.value for each in given if isinstance(each, ast.Constant)}
    listed = {code for codes in SEVERITIES.values() for code in codes.split()}
    assert used | {"other"} == listed
    manual = (ROOT / "docs/trust.md").read_text("utf-8")
    assert set(re.findall(r"^\| `([a-z-]+)` \|", manual, re.M)) == listed
