"""The app needs nothing that a wheel leaves out, and holds no one else's JavaScript."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.app.driving import Server, User
from tests.manual.pages import ROOT

PACKAGE = ROOT / "slopewise"


def test_every_file_of_the_page_is_package_data_and_imports_only_its_neighbours():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    shipped = {
        path for each in settings["package-data"]["slopewise"] for path in PACKAGE.glob(each)
    }
    own = [*(PACKAGE / "app" / "static").rglob("*.*"), *(PACKAGE / "app").rglob("*.toml")]
    assert len(own) > 20 and set(own) <= shipped
    for path in (each for each in own if each.suffix == ".js"):
        text = path.read_text("utf-8")
        assert all((path.parent / each).is_file() for each in re.findall(r'from "(.*)"', text))
        assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|eval\(", text), path


@pytest.mark.slow
def test_it_runs_from_a_wheel_outside_the_checkout(browser, tmp_path, monkeypatch):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    shutil.copytree(PACKAGE, source / "slopewise", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", source], check=True)
    shutil.unpack_archive(next(source.glob("dist/*.whl")), site, "zip")
    work.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site))
    with Server(work) as server:
        user = User(browser, server).tile("Cutting").click("Create")
        assert float(user.factor) > 1 and not user.faults
        user.context.close()
    assert list(site.rglob("*.nbi"))  # so the kernels that ran were the wheel's
