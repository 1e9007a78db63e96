"""The longest silence of the default analyses, and the time that a cancel takes to stop them."""

import threading
import time
from collections.abc import Callable

import numpy as np

import slopewise
from benchmarks.harness import CASES, target

TRANSIENT = CASES / "water" / "transient-drawdown.toml"
ANALYSES = {
    "fs cannon-dam": ("cannon-dam", "factor_of_safety", {}),
    "fs zoned-dam": ("zoned-dam", "factor_of_safety", {}),
    "fs transient-drawdown": (TRANSIENT, "factor_of_safety", {}),
    "seepage zoned-dam": ("zoned-dam", "seepage", {}),
    "seepage transient-drawdown": (TRANSIENT, "seepage", {}),
    "pf cannon-dam": ("cannon-dam", "probability_of_failure", {"seed": 1}),
    "pf cannon-dam-fields": ("cannon-dam-fields", "probability_of_failure", {"seed": 1}),
    "pf zoned-dam": ("zoned-dam", "probability_of_failure", {"seed": 1}),
}
CANCELS = 6  # at evenly spaced moments of each run

Analysis = Callable[[slopewise.Job], object]


class Listener:
    def __init__(self) -> None:
        self.times = [time.perf_counter()]

    def announce(self, stage: str, calls: int) -> None:
        self.times.append(time.perf_counter())

    def advance(self, count: int) -> None:
        self.times.append(time.perf_counter())


def silences(analysis: Analysis) -> np.ndarray:
    """The seconds between reports, from the call to its return."""
    listener = Listener()
    analysis(slopewise.Job(listener))
    return np.diff([*listener.times, time.perf_counter()])


def delay(analysis: Analysis, seconds: float) -> float:
    """From a cancel after this many seconds, until the analysis has raised or returned."""
    job = slopewise.Job()
    timer, due = threading.Timer(seconds, job.cancel), time.perf_counter() + seconds
    timer.start()
    try:
        analysis(job)
    except slopewise.Cancelled:
        pass
    finally:
        timer.cancel()
    return max(time.perf_counter() - due, 0)


def main() -> None:
    for command, (name, method, options) in ANALYSES.items():

        def analysis(job, name=name, method=method, options=options):
            return getattr(slopewise.load(name), method)(progress=job, **options)

        analysis(slopewise.Job())  # compiles and loads the kernels
        gaps = silences(analysis)
        moments = gaps.sum() * (np.arange(CANCELS) + 0.5) / CANCELS
        print(f"{command}: {len(gaps) - 1:,} reports in {gaps.sum():.1f} s")
        target(f"{command}, longest silence, s", gaps.max(), at_most=1)
        target(f"{command}, slowest cancel, s", max(delay(analysis, t) for t in moments), at_most=1)
