"""The rows of the verification page that set real files of other programs beside slopewise."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import slopewise
from benchmarks.harness import HERE, target

FOLDER = HERE.parent / "tests" / "vendor-files"
PATIENCE = 30  # seconds, for the bounds of one study


def _bounds(folder: str, study: str, case: str | None) -> str:
    run = "from slopewise.cli import main; main()"
    command = [
        sys.executable,
        "-c",
        run,
        "fs",
        str(Path(folder, study)),
        "--solver",
        "fem",
        "--json",
    ]
    try:
        done = subprocess.run(
            [*command, "--case", case or "base"], capture_output=True, timeout=PATIENCE
        )
    except subprocess.TimeoutExpired:
        return "not in time"
    if done.returncode:
        return "no result"
    result = json.loads(done.stdout)
    lower, upper = (each or 0 for each in result["bounds"] or result["bracket"])
    return f"{lower:.3f} to {upper:.3f}"


def _row(file: str, entries: list[dict]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        result = slopewise.import_model(FOLDER / file, folder)
        checks = [(analysis, check) for analysis in result.analyses for check in analysis.checks]
        pairs = [
            next(
                (a, c) for a, c in checks if abs(c.stored_factor - entry["factor_of_safety"]) < 2e-5
            )
            for entry in entries
        ]
        gaps = [(check.factor_of_safety or 0) / check.stored_factor - 1 for _, check in pairs]
        analysis, check = min(pairs, key=lambda pair: pair[1].stored_factor)
        bounds = _bounds(folder, analysis.study, analysis.case)
    shares = [abs(gap) / entry["tolerance"] for gap, entry in zip(gaps, entries, strict=True)]
    target(file, max(shares), at_most=1)
    worst = shares.index(max(shares))
    allowed = f"{entries[worst]['tolerance']:.0%}" + ", exceeded" * (max(shares) > 1)
    return (
        f"| {result.program} | {Path(file).stem} | {len(gaps)} | {gaps[worst]:+.2%} | "
        f"{allowed} | {check.stored_factor:.3f} | {bounds} |\n"
    )


def vendor_rows() -> list[str]:
    if not FOLDER.exists():
        return []
    expected = json.loads((FOLDER / "expected.json").read_text())
    tested = {file: [x for x in entries if x["tolerance"]] for file, entries in expected.items()}
    files = [file for file in tested if tested[file]]
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda file: _row(file, tested[file]), files))
