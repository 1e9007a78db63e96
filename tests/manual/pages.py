"""The manual's pages, and their blocks of code."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from slopewise.cli.commands import app

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
}
TUTORIAL = "docs/tutorial/index.md"


def blocks(name, language):
    return re.findall(rf"^```{language}(?: .*?)?\n(.*?)^```", PAGES[name], re.S | re.M)


def commands(name):
    return re.findall(r"^\$ slopewise (.*)", "".join(blocks(name, "console")), re.M)


def run_command(line):
    done = CliRunner().invoke(app, shlex.split(line))
    assert done.exit_code == 0 and done.stdout, (line, done.stderr)
    return done
