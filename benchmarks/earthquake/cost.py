"""An annual probability of a displacement, beside the same study's `pf` with a table of kh.

The table is the earthquake's own equivalent kh, so both commands give the same probability.
"""

import json
import shlex
import statistics
import tempfile
import time
from pathlib import Path

import slopewise
from benchmarks.harness import CASES, in_process, target
from slopewise.io.study_file import example_text

SEEDS = (1, 2, 3)
WEDGE, _, KEYS = (CASES / "earthquake" / "wedge-annual.toml").read_text().partition("[earthquake]")
STUDIES = {
    "wedge-annual": (WEDGE, ""),
    "wedge-annual, by slices": (WEDGE, "--solver spencer --surface '0,0 21.44507,10'"),
    "cannon-dam": (example_text("cannon-dam"), ""),
    "cannon-dam, by slices": (example_text("cannon-dam"), "--solver bishop"),
    "cannon-dam-fields": (example_text("cannon-dam-fields"), ""),
}


def command(path: Path, options: str, seed: int) -> dict:
    start, words = time.perf_counter(), shlex.split(options)
    found = in_process("-m", "slopewise", "pf", str(path), "--json", "--seed", str(seed), *words)
    return found | {"wall": time.perf_counter() - start}


def compare(name: str, folder: Path) -> None:
    text, options = STUDIES[name]
    (own := folder / "earthquake.toml").write_text(f"{text}\n[earthquake]{KEYS}")
    law = slopewise.load(own).subject.variables["earthquake.kh"].distribution
    table = f"values = {json.dumps(law.values)}\nexceedance = {json.dumps(law.exceedance)}\n"
    (other := folder / "table.toml").write_text(
        f'{text}\n[seismic.kh]\ndistribution = "table"\n{table}'
    )
    pairs = [[command(path, options, seed) for path in (own, other)] for seed in SEEDS]
    for side, label in enumerate(("displacement", "table")):
        value, wall = (
            statistics.median(pair[side][key] for pair in pairs)
            for key in ("probability_of_failure", "wall")
        )
        print(f"{name}, {label}: {value:.3g} in {wall:.1f} s")
    ratio = statistics.median(first["wall"] / second["wall"] for first, second in pairs)
    target("its time over the table's", ratio, at_most=1.5)
    target("its peak memory, MB", max(x["peak_megabytes"] for x, _ in pairs), at_most=1000)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in STUDIES:
            compare(name, Path(folder))
