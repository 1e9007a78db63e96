"""The manual builds, its examples run, and it names every option."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from typer.testing import CliRunner

from slopewise.cli.commands import app
from slopewise.studies.estimators import ESTIMATORS
from tests import option_reference

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = {
    str(page.relative_to(ROOT)): page for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
}


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[name].read_text("utf-8"), re.S | re.M)


def commands(name):
    return re.findall(r"^\$ slopewise (.*)", "".join(blocks(name, "console")), re.M)


@pytest.mark.mostly_slow(11)
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with mock.patch.dict(ESTIMATORS):  # an example registers one
        for code in blocks(name, "python"):
            exec(compile(code, name, "exec"), {"__name__": "__main__"})


@pytest.mark.mostly_slow(7)
@pytest.mark.parametrize("name", [name for name in PAGES if commands(name)])
def test_commands_run(name, tmp_path, monkeypatch):
    shutil.copytree(DOCS / "tutorial", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for line in commands(name):
        done = CliRunner().invoke(app, shlex.split(line))
        assert done.exit_code == 0 and done.stdout, (line, done.stderr)


def test_the_tutorial_shows_its_study_file_as_it_is():
    assert blocks("docs/tutorial/index.md", "toml") == [
        (DOCS / "tutorial/embankment.toml").read_text()
    ]


def test_the_reference_shows_the_option_table_as_it_is():
    text = option_reference.PAGE.read_text("utf-8")
    assert text == option_reference.updated(text), "Run: python -m tests.option_reference"


def test_the_manual_builds_strictly(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
