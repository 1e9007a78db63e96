"""The seed, workers, cluster and store of one analysis, from its options."""

import secrets
from dataclasses import dataclass
from typing import Any, Protocol

from slopewise.studies.options import Options
from slopewise.studies.runs import Run, stored_seed


class Progress(Protocol):
    def announce(self, stage: str, calls: int) -> None: ...

    def advance(self, count: int) -> None: ...


class Silent:
    def announce(self, stage: str, calls: int) -> None:
        pass

    def advance(self, count: int) -> None:
        pass


@dataclass(frozen=True)
class RunSetup:
    seed: int
    run: Run
    identity: dict[str, Any]


def set_up_run(options: Options, subject: str, fingerprint: str, progress: Progress) -> RunSetup:
    """Take the last options and refuse the rest. Without a seed, a stored run keeps its own."""
    settings = options.take_present(["workers", "scheduler", "out"])
    if (seed := options.take("seed")) is None:
        stored = stored_seed(settings["out"]) if "out" in settings else None
        seed = options.take("seed", secrets.randbits(31) if stored is None else stored)
    options.refuse_unused(subject)
    identity = {"study": fingerprint} | options.identity
    return RunSetup(seed, Run(**settings, identity=identity, progress=progress), options.identity)
