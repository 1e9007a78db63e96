"""Each block beside pySLAMMER's, on a generated record, and to the same accuracy."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import cpu_seconds, peer, target
from slopewise.earthquake.block import BLOCKS, Block
from tests.earthquake import plain
from tests.earthquake.motions import motion

PERIOD, DAMPING, COEFFICIENTS = 0.33, 0.15, [0.05, 0.1, 0.15]
ACCURACY = 0.01  # of the slips, beside a plain integration in steps a hundredth as long


def beside_pyslammer(kind: str, file: Path) -> None:
    record = motion(1, 8000, 0.005)
    np.save(file, record.accelerations)
    block = Block(kind) if kind == "rigid" else Block(kind, PERIOD, DAMPING)
    exact = np.array([plain.slip(kind, record, k, block.period, DAMPING) for k in COEFFICIENTS])
    ours, slips = cpu_seconds(lambda: [block.slip(record, 1, k) for k in COEFFICIENTS], 20)
    target(f"{kind}: our error", np.abs(slips / exact - 1).max(), at_most=ACCURACY)
    request = {"step": record.step, "period": PERIOD, "damping": DAMPING, "file": str(file)}
    for parts in (1, 2, 4, 8, 16):
        theirs = peer("run_pyslammer", kind=kind, parts=parts, coefficients=COEFFICIENTS, **request)
        if (error := np.abs(theirs["slips"] / exact - 1).max()) <= ACCURACY:
            break
    each = 1000 / len(COEFFICIENTS)
    print(
        f"Ours takes {each * ours:.3f} ms. pySLAMMER takes {each * theirs['seconds']:.0f} ms, with "
        f"each step in {parts}, for an error of {error:.2%}."
    )
    target(f"{kind}: its time over ours", theirs["seconds"] / ours, at_least=100)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for kind in BLOCKS:
            beside_pyslammer(kind, Path(folder) / "record.npy")
