"""Compiled kernels are reused until any source that goes into them changes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import slopewise
from slopewise.kernel_cache import source_digest

PACKAGE = Path(slopewise.__file__).parent
# The kernel is in b_matrix.py. The `load` that it inlines is in simd.py.
PROGRAM = """
from slopewise import simd
from slopewise.fem.assembly.b_matrix import add_multiple

target, multiple, source = simd.zeros(1, 2), simd.zeros(1), simd.zeros(1, 2)
target[:], multiple[:], source[:] = 10, 2, 3
add_multiple(target, multiple, source)
print(target[0, 0, 0], sum(add_multiple.stats.cache_hits.values()))
"""


def copy_of_the_package(folder):
    shutil.copytree(PACKAGE, folder / "slopewise", ignore=shutil.ignore_patterns("__pycache__"))
    return folder / "slopewise"


def run(folder, program):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_a_change_to_an_inlined_file_gives_the_new_result(tmp_path):
    copy = copy_of_the_package(tmp_path)
    assert run(tmp_path, PROGRAM) == ["16.0", "0"]
    assert run(tmp_path, PROGRAM) == ["16.0", "1"]
    with (copy / "simd.py").open("a") as file:
        file.write("\n_load = load\n\n\n@inline\ndef load(a, i):\n    return _load(a, i) + 1.0\n")
    assert run(tmp_path, PROGRAM) == ["23.0", "0"]  # 11 + 3 * 4
    assert len(list(copy.rglob("*add_multiple*.nbi"))) == 1


def test_the_digest_follows_imports_and_nothing_else(tmp_path):
    copy = copy_of_the_package(tmp_path)
    kernel = "lem/equilibrium/least_factor.py"
    program = (
        "from pathlib import Path; from slopewise.kernel_cache import source_digest;"
        f"print(source_digest(Path('slopewise/{kernel}').resolve()))"
    )
    for changed, counts in [("reports/vtu.py", False), ("lem/equilibrium/bishop.py", True)]:
        with (copy / changed).open("a") as file:
            file.write("# changed\n")
        assert (run(tmp_path, program) != [source_digest(PACKAGE / kernel)]) == counts


def test_a_damaged_cache_is_rebuilt(tmp_path):
    copy = copy_of_the_package(tmp_path)
    run(tmp_path, PROGRAM)
    for suffix, damage in [
        ("nbc", lambda _: b""),
        ("nbi", lambda content: content[:20]),
        ("nbc", lambda content: content[:2000] + bytes(2000) + content[4000:]),
    ]:
        (file,) = copy.rglob(f"*add_multiple*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert run(tmp_path, PROGRAM) == ["16.0", "0"]
    assert run(tmp_path, PROGRAM) == ["16.0", "1"]


@pytest.mark.skipif(sys.platform == "win32", reason="It has no limit on a file's size.")
def test_a_cache_that_cannot_be_saved_is_bypassed(tmp_path):
    copy_of_the_package(tmp_path)
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    assert run(tmp_path, full_disk + PROGRAM) == ["16.0", "0"]
