"""The default `fs` and `pf`: their answers beside a separate program's bounds, and their cost."""

import json
import time

import numpy as np

import slopewise
from benchmarks.harness import CASES, HERE, in_process, target
from benchmarks.release import COMMIT, released

# Where that program's bounds put each probability, and the widest interval to accept.
PROBABILITIES = {"cannon-dam": (0.9e-3, 1.3e-3, 1.7), "cho-c-phi": (0.018, 0.026, 1.8)}
PAIRS = 5


def associated(path) -> slopewise.Study:
    table = slopewise.load(path).table
    for material in table["materials"].values():
        material.pop("dilation_angle", None)
    return slopewise.Study(table)


def factors() -> None:
    gaps, widths, triangles, places = [], [], [], []
    for name, (least, most) in json.loads((CASES / "bounds.json").read_text()).items():
        study = associated(CASES / name)
        found, uniform = study.factor_of_safety(), study.factor_of_safety(elements=1500)
        lower, upper = found.bounds
        print(
            f"{name}: {lower:.4f} to {upper:.4f} on {found.elements} triangles, beside {least} to "
            f"{most}; estimate {found.factor_of_safety:.4f}; uniform {uniform.factor_of_safety:.4f}"
        )
        gaps.append(max(lower - most, least - upper))
        widths.append(upper / lower - 1)
        triangles.append(found.elements)
        places.append(uniform.factor_of_safety / found.factor_of_safety - 1)
    print(f"{min(triangles)} to {max(triangles)} triangles")
    print(f"1,500 uniform elements are {min(places):+.1%} to {max(places):+.1%} from the estimate")
    target("slopes whose bounds do not overlap the other's", sum(g > 0 for g in gaps), at_most=0)
    target("widest bounds", max(widths), at_most=0.01)


def probabilities() -> None:
    for name, (least, most, width) in PROBABILITIES.items():
        runs = [slopewise.load(name).probability_of_failure(seed=seed) for seed in range(1, 11)]
        values = [run.probability_of_failure for run in runs]
        print(name, *(f"{value:.3g}" for value in values))
        print("solves", *(f"{run.evaluations}+{run.mesh_error.solves}" for run in runs))
        target(f"{name}, least Pf", min(values), at_least=least)
        target(f"{name}, greatest Pf", max(values), at_most=most)
        widest = max(run.interval[1] / run.interval[0] for run in runs)
        target(f"{name}, widest interval", widest, at_most=width)


def timed(folder, *command: str) -> tuple[float, float]:
    start = time.perf_counter()
    peak = in_process("-m", "slopewise", *command, "--json", folder=folder)["peak_megabytes"]
    return time.perf_counter() - start, peak


def costs() -> None:
    """Whole commands, on every core. The first pair compiles, and is left out."""
    for command, most in (("fs", 4), ("pf", 2)):
        pairs = []
        for seed in range(PAIRS + 1):
            arguments = [command, "cannon-dam", *(["--seed", str(seed)] if command == "pf" else [])]
            pairs.append([timed(folder, *arguments) for folder in (HERE.parent, released())])
        (now, then), (peak, _) = np.transpose(pairs[1:])
        print(f"{command} cannon-dam: {np.median(now):.1f} s, beside {np.median(then):.1f} s")
        target(f"{command}, time over that of {COMMIT}", np.median(now / then), at_most=most)
        target(f"{command}, peak MB", peak.max(), at_most=1000)


def main() -> None:
    factors()
    probabilities()
    costs()
