"""The wall time of whole commands, beside release 9c299d7, as medians of pairs."""

import compileall
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import HERE, target
from benchmarks.release import COMMIT, released

# Each command, with the release's that it is held against, the most times that, and the pairs.
COMMANDS = {
    "--help": ("--help", 1, 15),
    "check cannon-dam": ("check cannon-dam", 1, 7),
    "fs cannon-dam": ("fs cannon-dam", 2.5, 5),
    "pf cannon-dam": ("pf cannon-dam", 0.75, 5),
    "pf cannon-dam-fields": ("pf cannon-dam", 2, 5),
    "pf zoned-dam": ("pf cannon-dam", 4, 5),
}
UNDER_A_GIGABYTE = ("fs cannon-dam", "pf cannon-dam", "pf cannon-dam-fields")


def timed(command: str, folder: Path, seed: int) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    words = [*command.split(), *(["--seed", str(seed)] if command.startswith("pf") else [])]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "slopewise", *words], cwd=folder, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"slopewise {command} failed in {folder}.")
    return time.perf_counter() - start, usage.ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def main() -> None:
    for folder in (HERE.parent, released()):
        compileall.compile_dir(folder / "slopewise", quiet=1)  # as pip does on installing
        timed("pf cannon-dam", folder, 0)  # compiles the kernels
    timed("pf cannon-dam-fields", HERE.parent, 0)
    timed("seepage zoned-dam", HERE.parent, 0)
    for command, (against, most, pairs) in COMMANDS.items():
        runs = [
            (*timed(command, HERE.parent, seed), timed(against, released(), seed)[0])
            for seed in range(1, pairs + 1)
        ]
        now, memory, then = np.transpose(runs)
        print(f"{command}: {now.round(2)} s, {memory.max():.0f} MB; {np.median(then):.2f} s")
        target(f"{command}, over {against} at {COMMIT}", np.median(now / then), at_most=most)
        if command in UNDER_A_GIGABYTE:
            target(f"{command}, MB", memory.max(), at_most=1000)


if __name__ == "__main__":
    main()
