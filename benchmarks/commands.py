"""The wall time of whole commands beside that of release cfc2c6f, as medians of pairs.

    python -m benchmarks.commands [avx2] [WORD ...]

With `avx2` both versions are kept from using AVX-512. Other words choose the rows that hold them.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import HERE, target
from benchmarks.release import released

LATEST, FIRST = "cfc2c6f", "first "  # a row that begins so has an empty cache of kernels
# Each command's most times as long as the release's, and its count of pairs.
TARGETS = {
    "--help": (1, 31),
    "check cannon-dam": (1, 9),
    "fs cannon-dam": (1, 5),
    "pf cannon-dam": (0.8, 3),
    "pf cannon-dam-fields": (0.6, 3),
    "pf zoned-dam": (0.35, 3),
    f"{FIRST}pf cannon-dam": (0.7, 3),
}
ANNUAL, ANNUAL_SECONDS = "pf zoned-dam-annual", 10
COMBINATION = f"pf {Path('tests', 'faults', 'slow-pf-combination', 'study.toml')}"
SAMPLING = "pf cannon-dam --method latin-hypercube --samples 256 --elements 1500"
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+avx,+bmi,+bmi2,+sse4.2",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


def timed(command: str, seed: int, folder: Path = HERE.parent) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    words = command.removeprefix(FIRST).split()
    words += ["--seed", str(seed)] if words[0] == "pf" else []
    with tempfile.TemporaryDirectory() as empty:
        cache = {"NUMBA_CACHE_DIR": empty} if command.startswith(FIRST) else {}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "slopewise", *words], cwd=folder, env=os.environ | cache, **quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"slopewise {command} failed in {folder}.")
    return seconds, usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)


def warm_up() -> None:
    """Compile the modules, as pip does on installing, and the kernels."""
    for folder in (HERE.parent, released(LATEST)):
        compileall.compile_dir(folder / "slopewise", quiet=1)
        timed("fs cannon-dam --mesh-tolerance 0.1", 0, folder)
        timed("pf zoned-dam --elements 100 --max-solves 48", 0, folder)


def beside_the_release(command: str) -> None:
    most, pairs = TARGETS[command]
    runs = [
        (*timed(command, seed), timed(command, seed, released(LATEST))[0])
        for seed in range(1, pairs + 1)
    ]
    now, memory, then = np.transpose(runs)
    print(f"{command}: {spread(now)}; at {LATEST}, {spread(then)}")
    target(f"{command}, over {LATEST}", np.median(now / then), at_most=most)
    target(f"{command}, MB", memory.max(), at_most=1000)


def spread(seconds: np.ndarray) -> str:
    return f"{np.median(seconds):.3g} s, from {seconds.min():.3g} to {seconds.max():.3g}"


def annual() -> None:
    seconds, memory = np.transpose([timed(ANNUAL, seed) for seed in (1, 2, 3)])
    print(f"{ANNUAL}: {spread(seconds)}")
    target(f"{ANNUAL}, seconds", np.median(seconds), at_most=ANNUAL_SECONDS)
    target(f"{ANNUAL}, MB", memory.max(), at_most=1000)


def combination() -> None:
    ratios = [timed(COMBINATION, seed)[0] / timed("pf zoned-dam", seed)[0] for seed in (1, 2, 3)]
    target(f"{COMBINATION}, over pf zoned-dam", np.median(ratios), at_most=1)


def workers() -> None:
    pairs = [[timed(f"{SAMPLING} --workers {n}", seed)[0] for n in (1, 2)] for seed in (1, 2, 3)]
    one, two = np.transpose(pairs)
    print(f"{SAMPLING}: {spread(one)} on one worker, and {spread(two)} on two")
    target("two workers over one", np.median(one / two), at_least=1.8)


def main() -> None:
    words = set(sys.argv[1:]) - {"avx2"}
    os.environ.update(AVX2 if "avx2" in sys.argv else {})
    warm_up()
    for command in TARGETS:
        if not words or any(word in command for word in words):
            beside_the_release(command)
    for row in (annual, workers, combination):
        if not words or row.__name__ in words:
            row()


if __name__ == "__main__":
    main()
