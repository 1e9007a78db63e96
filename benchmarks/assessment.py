"""`assess dam-review` against its separate commands, and `find` against one `pf`."""

import statistics
import tempfile
import time

from benchmarks.harness import in_process, target

PAIRS = 3
# The study, the options of both commands, the number that varies, its range, and the probability.
SEARCHES = (
    ("cho-undrained", "", "clay.cohesion", "15:80", "1e-4"),
    ("cho-undrained", "--solver bishop", "clay.cohesion", "15:80", "1e-4"),
    ("cho-c-phi", "--solver spencer", "friction_angle.cov", "0.05:0.4", "1e-2"),
    ("dam-review", "--case reliability", "berm", "0:20", "1e-6"),
    ("dam-review", "--case reliability --solver bishop", "berm", "0:20", "1e-6"),
    ("rock-plane", "", "height", "3:40", "1e-3"),
)


def timed(words: str) -> tuple[float, dict]:
    start = time.perf_counter()
    found = in_process("-m", "slopewise", *words.split(), "--json")
    return time.perf_counter() - start, found


def separate_commands(rows: list[dict]) -> float:
    """The time of just those that the requirements call for. Each must give its row's number."""
    seconds = 0.0
    for row in rows:
        which = f"dam-review --case {row['name']} --direction {row['direction']}"
        for requirement, command, key in (
            ("required_factor", "fs", "factor_of_safety"),
            ("allowable_probability", "pf --seed 1", "probability_of_failure"),
        ):
            if row[requirement]:
                own, alone = timed(f"{command} {which}")
                assert alone[key] == row[key], which
                seconds += own
    return seconds


def assessment() -> None:
    timed("assess dam-review --seed 1")  # compiles
    ratios = []
    for _ in range(PAIRS):
        seconds, found = timed("assess dam-review --seed 1")
        ratios.append(seconds / (apart := separate_commands(found["cases"])))
        print(f"{seconds:.1f} s, against {apart:.1f} s", flush=True)
    target("assess over its separate commands", statistics.median(ratios), at_most=0.6)
    with tempfile.TemporaryDirectory() as folder:
        seconds, written = timed(f"assess dam-review --seed 1 --out {folder}")
    print(f"With the store and the report, {seconds:.1f} s")
    target("its peak memory with them, MB", written["peak_megabytes"], at_most=1500)


def search(study: str, options: str, name: str, ends: str, probability: str) -> None:
    timed(f"pf {study} {options}")  # compiles
    times, solves = [], []
    for seed in range(1, PAIRS + 1):
        common = f"{study} {options} --seed {seed}"
        seconds, found = timed(f"find {common} --vary {name}={ends} --probability {probability}")
        own, alone = timed(f"pf {common} --set {name}={found['value']}")
        times.append(seconds / own)
        for_mesh = (alone["mesh_error"] or {}).get("solves") or 0
        solves.append(found["evaluations"] / (alone["evaluations"] + for_mesh))
    which = f"find over pf, {study} {options}".strip()
    target(f"{which}, time", statistics.median(times), at_most=3)
    target(f"{which}, solves", statistics.median(solves), at_most=3)


def main() -> None:
    assessment()
    for each in SEARCHES:
        search(*each)
