"""The JSON Schema that editors use accepts every valid study, and marks common mistakes."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

import slopewise
from manual import json_schema
from slopewise.cli.commands import app
from slopewise.io.study_file import read_table

ROOT = Path(__file__).parents[3]
FOLDERS = ("slopewise/examples", "tests/cases", "tests/faults", "docs")


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_shipped_schema_is_that_of_the_code():
    assert json_schema.PATH.read_text("utf-8") == json_schema.text(), "run python -m manual schema"


def test_it_accepts_every_study_that_loads(validator):
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.toml")]
    assert len(paths) > 150
    for path in paths:
        try:
            faults = list(validator.iter_errors(read_table(path)))
            if faults:
                slopewise.load(path)
        except slopewise.InputError:
            continue
        assert not faults, path


@pytest.mark.parametrize(
    "example, change, is_valid",
    [
        (
            "cannon-dam",
            {"loads": [{"x": [0, 5], "pressure": [0, {"distribution": "normal"}]}]},
            True,
        ),
        (
            "cannon-dam",
            {"materials": "soils.csv", "analysis": {"min-depth": 1, "region": "0,9"}},
            True,
        ),
        ("cannon-dam", {"seepage": {"left_level": [[0, 5], [60, 2]]}}, True),
        ("cannon-dam", {"loads": [{"x": [0, 5], "pressure": -1}]}, False),
        ("cannon-dam", {"materials": {"clay": {"cohesoin": 1}}}, False),
        (
            "cannon-dam",
            {"materials": {"clay": {"cohesion": {"distribution": "lognormall"}}}},
            False,
        ),
        ("cannon-dam", {"analysis": {"solver": "fellenius"}}, False),
        ("cannon-dam", {"kind": "rock"}, False),
        ("rock-wedge", {"zones": []}, False),
        ("design-one-layer", {"direction": "left"}, False),
    ],
)
def test_it_checks_keys_forms_and_ranges(validator, example, change, is_valid):
    assert validator.is_valid(slopewise.load(example).table | change) == is_valid


def test_each_key_has_words_for_an_editor_to_show(validator):
    tables = validator.schema["$defs"].values()
    bare = {
        key for each in tables for key, x in each["properties"].items() if "description" not in x
    }
    assert bare == {"sweep"}
