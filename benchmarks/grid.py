"""Griffiths and Fenton's chart as one sweep, against its 25 separate runs of the command."""

import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from itertools import product
from pathlib import Path

from benchmarks.harness import in_process, target
from slopewise.io.study_file import example_text

COVS, SCALES = (0.3, 0.4, 0.6, 0.8, 1.2), (5, 10, 20, 40, 80)
SWEEP = (
    *("-m", "slopewise", "pf", "griffiths-fenton", "--seed", "1", "--json"),
    *("--sweep", f"cov={','.join(map(str, COVS))}"),
    *("--sweep", f"scale_of_fluctuation={','.join(map(str, SCALES))}"),
)


def timed(*arguments: str) -> tuple[float, dict]:
    start = time.perf_counter()
    found = in_process(*arguments)
    return time.perf_counter() - start, found


def separate_run(cov: float, scale: float, folder: Path) -> tuple[float, dict]:
    """With another seed, so that the two intervals are independent."""
    text = example_text("griffiths-fenton").replace("cov = 0.5", f"cov = {cov}")
    (path := folder / "point.toml").write_text(text.replace("= [20, 20]", f"= [{scale}, {scale}]"))
    return timed("-m", "slopewise", "pf", str(path), "--seed", "2", "--json")


def killed_on_dask_and_resumed(folder: Path, seconds: float) -> tuple[int, dict]:
    """The chunks that were stored when it was killed, and the result of the same command."""
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        command = [*SWEEP, "--out", str(folder), "--scheduler", cluster.scheduler_address]
        with subprocess.Popen([sys.executable, *command]) as run:
            time.sleep(seconds)
            assert run.poll() is None, "it ended before it could be killed"
            run.kill()
        with closing(sqlite3.connect(folder / "solves.sqlite")) as store:
            (chunks,) = store.execute("SELECT count(*) FROM chunks").fetchone()
        return chunks, in_process(*command)


def main() -> None:
    in_process("-m", "slopewise", "pf", "griffiths-fenton", "--seed", "1", "--json")  # compiles
    seconds, grid = timed(*SWEEP)
    apart, solves, overlaps, widths = 0.0, 0, 0, []
    with tempfile.TemporaryDirectory() as folder:
        for point, row in zip(product(COVS, SCALES), grid["rows"], strict=True):
            own_seconds, own = separate_run(*point, Path(folder))
            (low, high), (own_low, own_high) = row["interval"], own["interval"]
            apart, solves = apart + own_seconds, solves + own["evaluations"]
            overlaps += low <= own_high and own_low <= high
            widths.append((high / low - 1) / (own_high / own_low - 1))
            shown = (
                f"{x['probability_of_failure']:.3g} ({x['interval'][0]:.3g} to "
                f"{x['interval'][1]:.3g}{'' if x['converged'] else ', not converged'}), "
                f"{x['evaluations']} solves"
                for x in (row, own)
            )
            print(point, "; alone ".join(shown), f"{own_seconds:.1f} s", flush=True)
        shared = sum(row["evaluations"] for row in grid["rows"])
        print(f"{seconds:.0f} s and {shared:,} solves, against {apart:.0f} s and {solves:,}")
        target("the grid's time over the separate runs'", seconds / apart, at_most=0.4)
        target("its peak memory, MB", grid["peak_megabytes"], at_most=1500)
        target("intervals that overlap", overlaps, at_least=23)
        target("the median ratio of their widths", statistics.median(widths), at_most=1.25)
        chunks, resumed = killed_on_dask_and_resumed(Path(folder) / "run", seconds / 2)
    same = sum(a == b for a, b in zip(grid["rows"], resumed["rows"], strict=True))
    target("chunks stored before the kill", chunks, at_least=1)
    target("rows that are the same on Dask, after that kill", same, at_least=len(grid["rows"]))
    target("peak memory with the store and the report, MB", resumed["peak_megabytes"], at_most=1500)
