"""The manual builds, and what it says of the code is so."""

import ast
import re
import subprocess
import sys
from importlib import import_module

import pytest

import slopewise
from manual import study_keys, tables
from slopewise.section.strength import MODELS
from slopewise.studies import option_table
from tests.manual.pages import DOCS, PAGES, ROOT

TEXT = "\n".join(PAGES.values())
MARKED = [name for mark in tables.MARK.finditer(TEXT) for name in mark[2].split(", ")]


def test_the_tables_are_up_to_date():
    stale = [name for name, text in PAGES.items() if tables.filled(text) != text]
    assert not stale, "Run: python -m manual tables"


def test_every_option_is_in_a_table():
    def options(groups):
        return {
            name for group in groups for name in option_table.rows(getattr(option_table, group))
        }

    shown = options(name for name in MARKED if name.endswith("Options"))
    assert shown == options(name for name in vars(option_table) if name.endswith("Options"))


def test_every_key_of_a_study_file_is_in_a_table():
    def within(table):
        yield table
        for field in table.model_fields.values():
            for inner in study_keys.tables_in(field):
                yield from within(inner)

    shown = [study_keys.table_at(name.split()[0]) for name in MARKED if "Options" not in name]
    for table in (each for root in study_keys.ROOTS.values() for each in within(root)):
        assert any(issubclass(each, table) for each in shown), table
    for name, model in MODELS.items():
        assert not model.required or f"soil.materials {name}" in MARKED


def test_each_warning_that_it_quotes_is_in_the_code():
    sources = (ast.parse(path.read_text("utf-8")) for path in ROOT.glob("slopewise/**/*.py"))
    nodes = (node for source in sources for node in ast.walk(source))
    said = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    cells = re.findall(r'^\| `.*?` \| (".*?) \|', PAGES["docs/trust.md"], re.M)
    quotations = re.findall(r'"(.*?)"', " ".join(cells))
    assert len(quotations) > 30
    assert not [words for words in quotations if words not in said]


def test_the_files_and_benchmarks_that_it_names_exist():
    paths = re.findall(r"`(?:[\w ./-]* )?(tests/[\w/.]+|[\w/]+/\w+\.py)(?: -m slow)?`", TEXT)
    assert paths and not [p for p in paths if not any(ROOT.glob(p)) and not _in_package(p)]
    lines = re.findall(r"`(?:python -m )?benchmarks[ .]([a-z_]+)", TEXT)
    paths = list(ROOT.glob("benchmarks/**/*"))
    known = {path.stem for path in paths} | {f"{p.parent.name}_{p.stem}" for p in paths}
    assert lines and set(lines) <= known


def _in_package(path):
    return any(ROOT.glob(f"slopewise/**/{path}"))


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {slopewise.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert f" to {slopewise.__version__}\n" in PAGES["CHANGELOG.md"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


def test_it_builds_strictly_with_its_equations_and_every_public_name(site):
    for page in DOCS.glob("methods/*.md"):
        built = (site / "methods" / f"{page.stem}.html").read_text("utf-8")
        assert "<math" in built and "$$" not in built, page
    api = "".join(page.read_text("utf-8") for page in site.glob("api/*.html"))
    for name in (
        "",
        ".reliability",
        ".surrogates",
        ".variables",
        ".reports.figures",
        ".extensions",
    ):
        for public in import_module(f"slopewise{name}").__all__:
            assert re.search(rf'id="slopewise[\w.]*\.{public}"', api), public
    assert "mesh_tolerance" in api and "{options}" not in api
    assert "Built-in immutable sequence" not in api  # the docstring of a default's type
