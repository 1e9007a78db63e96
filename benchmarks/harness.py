"""What the benchmarks share: timing, targets, and the peers' own environment."""

import json
import multiprocessing
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
CASES = HERE.parent / "tests" / "cases"
PEERS = HERE.parent / ".peers"

missed: list[str] = []


def cpu_seconds(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least CPU time of `work` over some repeats, and what it returned."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        times.append(time.process_time() - start)
    return min(times), answer


def target(
    name: str, value: float, *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Print a figure beside its target, and remember a miss."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    bounds = [("at least", at_least), ("at most", at_most)]
    goal = ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
    print(f"{'met   ' if met else 'MISSED'} {name}: {value:.4g} ({goal})", flush=True)
    if not met:
        missed.append(name)


def on_every_core(work: Callable[..., Any], jobs: list[tuple]) -> list[Any]:
    """`work` on each tuple of arguments, in order."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(work, *zip(*jobs, strict=True)))


def in_process(
    *arguments: str, python: str | Path = sys.executable, folder: Path = HERE.parent
) -> dict[str, Any]:
    """Run Python in a new process. Return the JSON on its last line, with `peak_megabytes`."""
    watcher = (
        "import resource, subprocess, sys; code = subprocess.call(sys.argv[1:]); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(code)"
    )
    command = [sys.executable, "-c", watcher, str(python), *arguments]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, cwd=folder)
    *_, answer, peak = done.stdout.splitlines()
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return json.loads(answer) | {"peak_megabytes": int(peak) / per_megabyte}


def peer(script: str, **request: Any) -> dict[str, Any]:
    """Run `peers/<script>.py` in the peers' environment, with the request as its JSON argument."""
    python, stamp = PEERS / "bin" / "python", PEERS / "installed.txt"
    requirements = HERE / "peers" / "requirements.txt"
    if not stamp.exists() or stamp.read_text() != requirements.read_text():
        venv.create(PEERS, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "-r", requirements], check=True)
        stamp.write_text(requirements.read_text())
    return in_process(str(HERE / "peers" / f"{script}.py"), json.dumps(request), python=python)
