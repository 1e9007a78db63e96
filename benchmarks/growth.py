"""Wall time and memory of whole commands, at ten times the elements, the cells and the samples."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import in_process
from slopewise.io.study_file import locate

SAMPLING = "cannon-dam --solver bishop --method monte-carlo --samples"
JOBS = {
    "elements": ("cannon-dam --elements 800", "cannon-dam --elements 8000"),
    "cells": ("{}/coarse.toml --elements 430", "{}/fine.toml --elements 430"),
    "samples": (f"{SAMPLING} 100000", f"{SAMPLING} 1000000"),
}
CELL_SIZES = {"coarse": [1.25, 0.5], "fine": [0.5, 0.125]}  # 720 and 7,200 in each field


def timed(arguments: str) -> str:
    start = time.perf_counter()
    found = in_process("-m", "slopewise", "pf", *arguments.split(), "--seed", "1", "--json")
    seconds = time.perf_counter() - start
    return f"{seconds:.1f} s, {found['peak_megabytes']:.0f} MB, {found['evaluations']:,} solves"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, size in CELL_SIZES.items():
            text = f"{locate('cho-c-phi').read_text()}\n[fields]\ncell_size = {size}\n"
            (Path(folder) / f"{name}.toml").write_text(text)
        for what, jobs in JOBS.items():
            small, large = (job.format(folder) for job in jobs)
            timed(small)  # compiles the kernels
            print(f"Ten times the {what}: from {timed(small)} to {timed(large)}", flush=True)
