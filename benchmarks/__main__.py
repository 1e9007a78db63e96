"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all. `peers` names six."""

import importlib
import sys

from benchmarks import harness

PEERS = ["elements_peer", "bishop", "subset_peer", "seepage_peer", "conditioning", "cone_peer"]
IN_FOLDERS = {
    "app_speed": "app.speed",
    "app_memory": "app.memory",
    "rare": "rare.accuracy",
    "fine_meshes": "rare.fine_meshes",
    "exact": "exact.coverage",
    "ordinary": "ordinary.default_run",
    "calibration": "updating.calibration",
    "outcomes": "updating.outcomes",
    "piezometers": "updating.piezometers",
    "updating_cost": "updating.cost",
    "supports_closing": "supports.closing",
    "supports_probability": "supports.probability",
    "supports_cost": "supports.cost",
    "earthquake_blocks": "earthquake.blocks",
    "earthquake_cost": "earthquake.cost",
    "earthquake_probability": "earthquake.probability",
}
NOT_BENCHMARKS = ("__init__", "__main__", "harness", "vendor_rows")


def main() -> None:
    files = (p.stem for p in harness.HERE.glob("*.py") if p.stem not in NOT_BENCHMARKS)
    known = sorted([*files, *IN_FOLDERS])
    names = [
        each for name in sys.argv[1:] or known for each in (PEERS if name == "peers" else [name])
    ]
    if unknown := set(names) - set(known):
        sys.exit(f"No benchmark is named {unknown.pop()}. Choose from: peers, {', '.join(known)}.")
    del sys.argv[1:]
    for name in names:
        print(f"\n== {name}", flush=True)
        importlib.import_module(f"benchmarks.{IN_FOLDERS.get(name, name)}").main()
    if harness.missed:
        sys.exit(f"\nMissed: {'; '.join(harness.missed)}")


if __name__ == "__main__":
    main()
