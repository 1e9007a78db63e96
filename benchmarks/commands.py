"""The wall time of whole commands, beside those of releases, as medians of pairs."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import HERE, target
from benchmarks.release import COMMIT, released

NOW, LATEST = "this commit", "cfc2c6f"
COMBINATION = f"pf {Path('tests', 'faults', 'slow-pf-combination', 'study.toml')}"
PAIRS = {"--help": 15, "check": 7, "fs": 5, "pf": 5}
# Each command, with those that it is held against, their versions, and the most times as long.
TARGETS = {
    "--help": [("--help", COMMIT, 1)],
    "check cannon-dam": [("check cannon-dam", COMMIT, 1)],
    "fs cannon-dam": [("fs cannon-dam", COMMIT, 2.5)],
    "pf cannon-dam": [("pf cannon-dam", LATEST, 1.5), ("pf cannon-dam", COMMIT, 0.75)],
    "pf cannon-dam-fields": [("pf cannon-dam-fields", LATEST, 1.5), ("pf cannon-dam", COMMIT, 2)],
    "pf zoned-dam": [("pf cannon-dam", COMMIT, 4)],
    COMBINATION: [("pf zoned-dam", NOW, 1)],
}
UNDER_A_GIGABYTE = ("fs cannon-dam", "pf cannon-dam", "pf cannon-dam-fields")

Timer = Callable[[str, str, int], tuple[float, float]]


def folder_of(version: str) -> Path:
    return HERE.parent if version == NOW else released(version)


def timed(command: str, version: str, seed: int) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    words = [*command.split(), *(["--seed", str(seed)] if command.startswith("pf") else [])]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    folder, start = folder_of(version), time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "slopewise", *words], cwd=folder, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"slopewise {command} failed in {folder}.")
    return time.perf_counter() - start, usage.ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def warm_up() -> None:
    """Compile the modules, as pip does on installing, and the kernels."""
    for version in (NOW, LATEST, COMMIT):
        compileall.compile_dir(folder_of(version) / "slopewise", quiet=1)
        timed("pf cannon-dam", version, 0)
    for version in (NOW, LATEST):
        timed("pf cannon-dam-fields", version, 0)
    timed("seepage zoned-dam", NOW, 0)


def compare(command: str, timer: Timer) -> None:
    rivals = TARGETS[command]
    runs = [
        (
            *timer(command, NOW, seed),
            *(timer(name, version, seed)[0] for name, version, _ in rivals),
        )
        for seed in range(1, PAIRS[command.split()[0]] + 1)
    ]
    now, memory, *others = np.transpose(runs)
    print(f"{command}: {now.round(2)} s, {memory.max():.0f} MB")
    for (name, version, most), then in zip(rivals, others, strict=True):
        label = f"{command}, over {name} at {version} ({np.median(then):.2f} s)"
        target(label, np.median(now / then), at_most=most)
    if command in UNDER_A_GIGABYTE:
        target(f"{command}, MB", memory.max(), at_most=1000)


def main() -> None:
    """Words after the module's name choose the commands that hold them."""
    warm_up()
    timer = cache(timed)  # a run that several commands are held against is made once
    for command in TARGETS:
        if not sys.argv[1:] or any(word in command for word in sys.argv[1:]):
            compare(command, timer)


if __name__ == "__main__":
    main()
