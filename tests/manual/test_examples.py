"""Every script, command and study file in the manual runs."""

import re
import tomllib
from unittest import mock

import pytest

import slopewise
from manual import gallery
from slopewise.studies.estimators import ESTIMATORS
from tests.manual.pages import PAGES, TUTORIAL, blocks, commands, run_command

PROSE = [name for name in PAGES if "gallery" not in name and name != TUTORIAL]
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")
FACTOR = re.compile(r"[1-9]\.\d{3}")
QUICK = ("bounds", "rock-wedge")


def test_every_block_is_of_a_kind_that_some_test_runs():
    for name, text in PAGES.items():
        kinds = set(re.findall(r"^```(\w*).*?^```", text, re.S | re.M))
        assert kinds <= {"python", "console", "sh", "toml", "diff", "text"}, name
        assert len("".join(blocks(name, "console")).splitlines()) == len(commands(name)), name
        assert not re.search(r"^(slopewise|python|pip) ", "".join(blocks(name, "text")), re.M), name


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PROSE if blocks(name, "python")])
def test_scripts_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with mock.patch.dict(ESTIMATORS):  # an example registers one
        for code in blocks(name, "python"):
            exec(compile(code, name, "exec"), {"__name__": "__main__"})


@pytest.mark.mostly_slow(7)
@pytest.mark.parametrize("name", [name for name in PROSE if commands(name)])
def test_commands_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in commands(name):
        run_command(line)


@pytest.mark.parametrize("name", [name for name in PROSE if blocks(name, "toml")])
def test_study_files_are_read(name):
    for table in map(tomllib.loads, blocks(name, "toml")):
        assert table
        if {"zones", "layers"} & table.keys():  # the rest are parts of a file
            assert slopewise.Study(table).check().variables


def differences(found, shown):
    """Another processor rounds differently, so its samples scatter as another seed's would.

    The zoned dam's probability has a c.o.v. of 10%, so two such runs differ with one of 14%.
    """
    pairs = zip(NUMBER.findall(found), NUMBER.findall(shown), strict=True)
    return [
        (new, old)
        for new, old in pairs
        if abs(float(new) - float(old)) > (0.005 if FACTOR.fullmatch(old) else 0.3) * float(old)
    ]


def test_the_gallery_would_not_pass_a_wrong_value():
    assert not differences("2.459 and 1.05e-03", "2.457 and 1.1e-03")
    assert len(differences("2.440 and 7.3e-04", "2.457 and 1.1e-03")) == 2
    assert differences("1.65e-03", "1.1e-03")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK))
        for name in gallery.pages()
    ],
)
def test_the_gallery_gives_what_it_shows(name, tmp_path):
    shown = gallery.pages()[name].read_text("utf-8")
    found = gallery.run(shown, tmp_path)
    assert NUMBER.sub("0", found) == NUMBER.sub("0", shown)
    assert not differences(found, shown)
    figures = set(re.findall(rf"\]\({name}/(.*)\)", shown))
    assert figures == {path.name for path in tmp_path.glob("*.png")}
