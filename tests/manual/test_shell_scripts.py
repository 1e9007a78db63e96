"""The manual's shell scripts and patches, each run in a folder of its own."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from slopewise.io.study_file import locate
from tests.manual.pages import PAGES, ROOT, blocks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the scripts are for Linux")
DASK, SLURM = blocks("docs/how-to/long-runs.md", "sh")
INSTALL, LIBRARIES = blocks("docs/index.md", "sh")
(START,) = blocks("README.md", "sh")
(APP,) = blocks("docs/app.md", "sh")


def shell(script, folder, **variables):
    """What the script printed. All that it left running is stopped."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    environment = {k: v for k, v in environment.items() if k not in ("PYTHONPATH", "SLOPEWISE_ENV")}
    with (log := folder / "printed.txt").open("w") as printed:
        process = subprocess.Popen(
            ["bash", "-ec", script],
            cwd=folder,
            env=environment | variables,
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
    try:
        assert process.wait(timeout=900) == 0, log.read_text()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return log.read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def test_these_are_all_the_scripts():
    assert sum(len(blocks(name, "sh")) for name in PAGES) == 6
    assert [name for name in PAGES if blocks(name, "diff")] == ["CONTRIBUTING.md"]


def test_the_system_libraries_are_those_that_run_installs():
    listed = re.search(r"packages=\((.*)\)", (ROOT / "run").read_text())[1]
    assert f"apt-get install {listed}\n" == LIBRARIES


@pytest.mark.slow
def test_a_cluster_on_one_machine(tmp_path):
    script = DASK.replace("8786", str(free_port())).replace("8787", "0")
    assert "The probability of failure is" in shell(script, tmp_path)


@pytest.mark.slow
def test_the_slurm_job_with_this_machine_as_its_one_node(tmp_path):
    shutil.copy(locate("rock-plane"), tmp_path / "dam.toml")
    script = SLURM.replace("ib0", "lo").replace("dask scheduler", "dask scheduler --port 0")
    srun = 'srun() { shift; "$@" --dashboard-address 127.0.0.1:0; }\n'
    printed = shell(srun + script, tmp_path, SLURM_JOB_ID="1", SLURM_CPUS_PER_TASK="1")
    assert "The probability of failure is" in printed


@pytest.fixture
def clone(tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path], check=True)
    return tmp_path


@pytest.mark.slow
def test_the_readme_starts_a_fresh_clone(clone):
    app, first, review, tests = (line.split("#")[0].strip() for line in START.splitlines())
    assert "The probability of failure is" in shell(first, clone)
    assert "The assessment fails" in shell(review, clone)
    assert f"\n{tests}\n" in (ROOT / ".ci/run").read_text()
    shutil.copy(locate("cannon-dam"), clone / "dam.toml")
    for line in (app, *(each.split("#")[0] for each in APP.splitlines())):
        # It serves until it is stopped. The "browser" only prints what it is given to open.
        script = f"{line} & until grep -q opening printed.txt; do kill -0 $!; sleep 0.2; done"
        assert "/?token=" in shell(script, clone, BROWSER="echo opening %s")


@pytest.mark.slow
def test_pip_installs_a_fresh_clone(clone):
    script = f"python -m venv env; . env/bin/activate; {INSTALL} cd env; slopewise check zoned-dam"
    assert "core" in shell(script, clone)


def test_the_worked_change_applies_and_passes_its_test(tmp_path):
    shutil.copytree(ROOT / "slopewise", tmp_path / "slopewise")
    (tmp_path / "change.diff").write_text("".join(blocks("CONTRIBUTING.md", "diff")))
    script = "git apply change.diff; python -m pytest -q tests"
    assert "2 passed" in shell(script, tmp_path)


def test_the_script_for_windows_installs_what_the_other_does():
    script = (ROOT / "run.cmd").read_bytes()
    assert script.count(b"\n") == script.count(b"\r\n")  # or cmd misses its labels
    extras = r"extras=([\w,]+)"
    assert set(re.findall(extras, script.decode())) == set(
        re.findall(extras, (ROOT / "run").read_text())
    )
