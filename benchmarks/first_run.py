"""`slopewise pf cannon-dam` as a new user has it: installed from a wheel and from a git URL."""

import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

from benchmarks.harness import HERE, in_process, target

REFERENCE = 1.1e-3  # strict bounds put it between 0.94e-3 and 1.2e-3


def run(python: Path, seed: int) -> dict:
    start = time.perf_counter()
    # -I keeps the checkout off the path.
    arguments = ["-I", "-m", "slopewise", "pf", "cannon-dam", "--json", "--seed", str(seed)]
    return in_process(*arguments, python=python) | {"wall": time.perf_counter() - start}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, checkout = Path(name), HERE.parent
        subprocess.run(["git", "clone", "-q", checkout, folder / "clone"], check=True)
        build = [sys.executable, "-m", "build", "--wheel", "-o", folder, folder / "clone"]
        subprocess.run(build, check=True, capture_output=True)
        venv.create(folder / "env", with_pip=True)
        python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
        for label, source in (
            ("wheel", next(folder.glob("*.whl"))),
            ("git", f"git+{checkout.as_uri()}"),
        ):
            subprocess.run([python, "-m", "pip", "install", "-q", source], check=True)
            runs = [run(python, seed) for seed in range(1, 11)]
            subprocess.run([python, "-m", "pip", "uninstall", "-qy", "slopewise"], check=True)
            later = sorted(each["wall"] for each in runs[1:])[4]
            print(f"{label}: first run {runs[0]['wall']:.1f} s, later runs {later:.1f} s")
            print(*(f"{each['probability_of_failure']:.3g}" for each in runs))
            errors = [abs(each["probability_of_failure"] / REFERENCE - 1) for each in runs]
            target(f"{label}, worst error in Pf", max(errors), at_most=0.25)
            target(f"{label}, most solves", max(each["evaluations"] for each in runs), at_most=350)
            target(f"{label}, peak MB", max(each["peak_megabytes"] for each in runs), at_most=1024)


if __name__ == "__main__":
    main()
